"""Rows that give the same event as an earlier row of the file."""

from collections.abc import Mapping

from app.services.events.storing import EventRecord
from app.services.imports.fields import FieldReader
from app.wording import listed


def find_repeats(reader: FieldReader, events: Mapping[int, EventRecord]) -> set[int]:
    run, grid = reader.run, reader.rows.grid
    # One part's removal and the next one's fitting are one event, but two stints.
    fitted = reader.texts("fitted_at")
    first: dict[tuple[EventRecord, str | None], int] = {}
    repeats = {
        index: earlier
        for index, event in events.items()
        if (earlier := first.setdefault((event, fitted[index]), index)) != index
    }
    run.repeated = len(repeats)
    differing = {
        index: columns
        for index, earlier in repeats.items()
        if grid[index] != grid[earlier]
        and (columns := _unread_differences(reader, grid[index], grid[earlier]))
    }
    if exact := [index for index in repeats if index not in differing]:
        run.warn(
            "repeated_rows",
            "Rows that repeat an earlier row were stored only once, and count as unchanged: "
            f"{reader.row_list(exact)}.",
        )
    if differing:
        headers = [run.headers[column] for column in sorted(set().union(*differing.values()))]
        run.warn(
            "distinct_rows_merged",
            f"Some rows differ from an earlier one only in {listed(list(map(repr, headers)), 10)}, "
            f"which were not read, and so gave no event of their own: "
            f"{reader.row_list(list(differing))}. If they are separate jobs, read such a column as "
            "the order number, the time of day, the component or the description.",
        )
    return set(repeats)


def _unread_differences(reader: FieldReader, row: list[str], other: list[str]) -> set[int]:
    pairs = enumerate(zip(row, other, strict=True))
    differing = {column for column, (one, two) in pairs if one.strip() != two.strip()}
    return differing - set(reader.columns.values())
