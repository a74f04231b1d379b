"""Import a file of readings, in little memory however long it is."""

import tempfile
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.readings import ReadingBlock
from app.errors import FieldError, InvalidInput
from app.methods.arrays import to_number
from app.methods.instants import to_date
from app.services.imports.headers import recogniser
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.overview import Overview, rows_left_out
from app.services.imports.presets import tag_padding
from app.services.imports.readings.averaging import averaged
from app.services.imports.readings.file_values import ValueReader
from app.services.imports.readings.layout import FIELDS, find_layout
from app.services.imports.report import PREVIEW_ROWS, ImportReport
from app.services.imports.run import ImportRun, read_and_store
from app.services.imports.tags import Asset, all_end_in_point, resolve_tags, warn_of_new_tags
from app.services.jobs import Progress
from app.services.merges import aliases_of
from app.services.readings.batch import check_series
from app.services.readings.points import METER, runs
from app.services.readings.spool import Spool
from app.services.readings.writing import Values, without_clashes, write_values
from app.tabular import read_table
from app.wording import counted, listed

_UNRECORDED_SPAN = timedelta(days=31)
_SHARE_OF_READING = 0.7


def import_readings(
    session: Session,
    upload: Upload,
    options: ImportOptions,
    average: bool = False,
    progress: Progress | None = None,
) -> ImportReport:
    """`average` stores the mean of values that share a channel and a moment."""
    with tempfile.TemporaryFile() as file:
        spool = Spool(file)
        read, store = partial(_read, spool=spool), partial(_write, spool=spool, average=average)
        return read_and_store(session, "readings", upload, options, read, store, progress)


def _read(run: ImportRun, upload: Upload, spool: Spool) -> ValueReader:
    table = read_table(upload.file, run.options.reading, recogniser([FIELDS], run.options.map))
    run.fields = list(FIELDS)
    run.describe(table.headers, 0, {})
    batches = table.batches()
    first = next(batches, None)
    if first is None:
        raise InvalidInput("empty_file", "The file has a header but no rows of readings.")
    layout = find_layout(first, run.options.map, run.options.equipment)
    run.describe(table.headers, 0, layout.columns)
    reader = ValueReader(layout, run.options.equipment)
    for rows in chain([first], batches):
        values, faults = reader.read(rows)
        run.rows += len(rows)
        run.reject(faults)
        check_series(max(len(reader.assets), len(reader.channels)))
        spool.add(values)
        if len(run.preview) < PREVIEW_ROWS:
            run.preview = (run.preview + _preview(values, reader))[:PREVIEW_ROWS]
        run.follow(upload, _SHARE_OF_READING)
    run.warnings += table.warnings
    run.check_rows()
    return reader


def _preview(values: Values, reader: ValueReader) -> list[dict[str, Any]]:
    assets, channels = list(reader.assets), list(reader.channels)
    return [
        {
            "equipment": assets[row["equipment"][0]][0],
            "site": assets[row["equipment"][0]][1],
            "at": to_date(row["at"][0]),
            "usage": to_number(row["usage"][0]),
            "values": {channels[c]: value for c, value in row[["channel", "value"]].tolist() if c},
        }
        for row in (values[span] for span in runs(values["row"])[:PREVIEW_ROWS])
    ]


def _claim(run: ImportRun, assets: list[Asset]) -> list[int]:
    """Each asset's id. It gets the tag that an import of equipment or events would give it."""
    suffix = ".0" if all_end_in_point(number for number, _ in assets) else ""
    plain = {asset: (asset[0].removesuffix(suffix), asset[1]) for asset in assets}
    tags = resolve_tags(run, plain.values(), tag_padding(run.headers))
    aliases = aliases_of(run.session)
    tags = {asset: aliases.tag(tag) for asset, tag in tags.items()}
    ids = run.claim_equipment(tags.values())
    run.fill_in("site", {ids[tag]: site for (_, site), tag in tags.items() if site})
    if run.options.type:
        run.fill_in("type", dict.fromkeys(ids.values(), aliases.type(run.options.type)))
    warn_of_new_tags(run)
    for row in run.preview:
        row["equipment"] = tags[plain[row["equipment"], row.pop("site")]]
    return [ids[tags[plain[asset]]] for asset in assets]


def _write(run: ImportRun, reader: ValueReader, spool: Spool, average: bool) -> None:
    ids = np.array(_claim(run, list(reader.assets)), np.int64)
    channels = _as_stored(run.session, ids.tolist(), list(reader.channels))
    series = averaged_values = 0
    ends: dict[int, datetime] = {}
    start = np.nan
    for group in spool.groups():
        group["equipment"] = ids[group["equipment"]]
        if average:
            group, changed = averaged(group)
            averaged_values += changed
        values, clashes = without_clashes(group, channels)
        series += len(runs(values["equipment"], values["channel"]))
        check_series(series)
        run.reject(
            FieldError(
                f"Row {clash.earlier_row} gives another value of {clash.channel or 'usage'} for "
                "the same equipment and time. Keep one, or store their mean with average=true. If "
                "a column of times, channels or measuring points was missed, name it with "
                "map=time:COLUMN, map=channel:COLUMN or map=point:COLUMN.",
                row=clash.row,
            )
            for clash in clashes
        )
        counts = write_values(run.session, values, channels, run.id)
        run.created += counts.created
        run.updated += counts.updated
        run.unchanged += counts.unchanged
        stored = (run.created + run.updated + run.unchanged) / run.rows
        run.advance(_SHARE_OF_READING + (1 - _SHARE_OF_READING) * stored)
        start = np.fmin.reduce(values["at"], initial=start)
        for span in runs(values["equipment"]):
            if last := to_date(np.fmax.reduce(values["at"][span])):
                key = int(values["equipment"][span.start])
                ends[key] = max(last, ends.get(key, last))
    if averaged_values:
        run.warn(
            "readings_averaged",
            "Where rows share a machine and a time, their mean was stored. That changed "
            f"{counted(averaged_values, 'value')}, and evens out any peaks among them.",
        )
    _extend_observation(run, ends)
    run.check_rows()
    run.skipped = run.rows - run.created - run.updated - run.unchanged - len(run.rejected)
    named = [name for name in channels if name != METER] or ["the meter"]
    run.overview = Overview(
        start=to_date(start),
        end=max(ends.values(), default=None),
        remarks=[f"Readings of {listed(named)}"],
        left_out=rows_left_out(run.skipped, len(run.rejected)),
    ).of_machines(run.session, ids.tolist())


def _as_stored(session: Session, equipment_ids: Iterable[int], channels: list[str]) -> list[str]:
    """A channel that differs from a stored one only in letter case is that one."""
    query = select(ReadingBlock.channel).where(among(ReadingBlock.equipment_id, equipment_ids))
    stored = set(session.scalars(query.distinct())) | {METER}
    spellings = {name.casefold(): name for name in sorted(stored - set(channels))}
    return [name if name in stored else spellings.pop(name.casefold(), name) for name in channels]


def _extend_observation(run: ImportRun, ends: dict[int, datetime]) -> None:
    now = datetime.now(UTC)
    before = run.journal.before
    if ahead := [before[key]["tag"] for key in ends if ends[key] > now + timedelta(days=1)]:
        run.warn(
            "future_dates",
            f"Readings of {listed(ahead)} are dated in the future, and analyses leave them out "
            "until then. Check the order of day and month, and the clock of the logger.",
        )
    run.extend_observation({key: min(end, now) for key, end in ends.items()})
    extended = [
        before[key]["tag"]
        for key, end in run.journal.observed_until.items()
        if end - (before[key]["observed_until"] or end) > _UNRECORDED_SPAN
    ]
    if extended and not run.options.observed_until:
        run.warn(
            "observation_extended",
            f"The readings of {listed(extended)} go on well past their other records, and that "
            "time now counts as free of failures. Import the work orders for it, or undo this "
            "import and say when the records of failures end.",
        )
