"""Rows that give the same event as an earlier row of the file."""

from collections.abc import Mapping

from app.services.events.storing import EventRecord
from app.services.imports.fields import FieldReader, Texts
from app.wording import listed


def find_repeats(events: Mapping[int, EventRecord], fitted: Texts) -> dict[int, int]:
    """For each, the index of the first row with its event."""
    if len({event.external_id for event in events.values()}) == len(events):
        return {}
    # One part's removal and the next one's fitting are one event, but two stints.
    first: dict[tuple[EventRecord, str | None], int] = {}
    return {
        index: earlier
        for index, event in events.items()
        if (earlier := first.setdefault((event, fitted[index]), index)) != index
    }


def warn_of_repeats(reader: FieldReader, repeats: Mapping[int, int]) -> None:
    run = reader.run
    run.repeated = len(repeats)
    unread = [at for at in range(len(reader.headers)) if at not in reader.columns.values()]
    by_column = {column: _differing(reader, column, repeats) for column in unread if repeats}
    differing = set().union(*by_column.values())
    if exact := sorted(repeats.keys() - differing):
        run.warn(
            "repeated_rows",
            "Rows that repeat an earlier row were stored only once, and count as unchanged: "
            f"{reader.row_list(exact)}.",
        )
    if differing:
        headers = [run.headers[column] for column, indexes in by_column.items() if indexes]
        run.warn(
            "distinct_rows_merged",
            f"Some rows differ from an earlier one only in {listed(list(map(repr, headers)), 10)}, "
            f"which were not read, and so gave no event of their own: "
            f"{reader.row_list(sorted(differing))}. If they are separate jobs, read such a column "
            "as the order number, the time of day, the component or the description.",
        )


def _differing(reader: FieldReader, column: int, repeats: Mapping[int, int]) -> list[int]:
    wanted = {*repeats, *repeats.values()}
    cells = {i: cell.strip() for i, cell in enumerate(reader.rows.each_cell(column)) if i in wanted}
    return [index for index, earlier in repeats.items() if cells[index] != cells[earlier]]
