"""Merge incoming values into the stored series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import insert
from sqlalchemy.orm import Session

from app.db.tables.readings import ReadingRevision
from app.methods.arrays import Flags
from app.services.batches import Counts
from app.services.readings.points import (
    POINT,
    Points,
    SeriesKey,
    binary_cursor,
    read_blocks,
    replace_blocks,
    run_starts,
    runs,
    unpack,
)
from app.stopping import check_stop

# One value on its way in. `row` is its item or source row; `channel` indexes a list of names
# that starts with METER.
VALUE = np.dtype(
    [
        ("equipment", "i8"),
        ("channel", "i4"),
        ("row", "i4"),
        ("at", "f8"),
        ("usage", "f8"),
        ("value", "f8"),
    ]
)
Values = NDArray[np.void]

# Far beyond any measurement, and small enough to square and sum.
LARGEST_VALUE = 1e100
LARGEST_USAGE = 1e15
MAX_SERIES = 200_000  # equipment and channel pairs in one request

_NO_ROW = np.iinfo("i4").max
_UNCHANGED, _CREATED, _UPDATED = 1, 2, 4
_BLOCKS_AT_ONCE = 2_000

# For each series: from the block that its lowest key falls in, to the block of its highest key.
# Keys before all blocks fall in the first.
_BLOCKS_IN_RANGE = """
    SELECT s.number - 1, array_agg(b.id ORDER BY b.first_key),
           array_agg(b.first_key ORDER BY b.first_key)
    FROM unnest(%s::int8[], %s::text[], %s::bool[], %s::float8[], %s::float8[])
         WITH ORDINALITY AS s(equipment_id, channel, dated, low, high, number)
    CROSS JOIN LATERAL (
        SELECT coalesce(
            (SELECT max(first_key) FROM reading_blocks b WHERE {same} AND first_key <= s.low),
            (SELECT min(first_key) FROM reading_blocks b WHERE {same})
        ) AS key OFFSET 0
    ) AS start
    CROSS JOIN LATERAL (
        SELECT id, first_key FROM reading_blocks b
        WHERE {same} AND first_key BETWEEN start.key AND greatest(start.key, s.high) OFFSET 0
    ) AS b
    GROUP BY s.number
""".format(same="(b.equipment_id, b.channel, b.dated) = (s.equipment_id, s.channel, s.dated)")


@dataclass(frozen=True)
class Clash:
    """A row that gives another value for a reading than an earlier row does."""

    row: int
    earlier_row: int
    channel: str


@dataclass(frozen=True)
class _Merge:
    """A stretch of the incoming values that falls in one block, or in none."""

    series: SeriesKey
    span: slice
    block_id: int | None


def without_clashes(values: Values, channels: Sequence[str]) -> tuple[Values, list[Clash]]:
    """The values in series order, less the whole of every row that contradicts an earlier one."""
    values = _in_series_order(values)
    starts = _reading_starts(values)
    firsts = np.flatnonzero(starts)[np.cumsum(starts) - 1]
    differing = np.flatnonzero(values["value"] != values["value"][firsts])
    rows, once = np.unique(values["row"][differing], return_index=True)
    clashes = [
        Clash(int(values["row"][at]), int(values["row"][firsts[at]]), channels[channel])
        for at, channel in zip(differing[once], values["channel"][differing[once]], strict=True)
    ]
    return (values[~np.isin(values["row"], rows)] if clashes else values), clashes


def write_values(
    session: Session, values: Values, channels: Sequence[str], import_id: int = 0
) -> Counts:
    """Store values that `without_clashes` returned, for claimed equipment, and count rows.

    A row is created if all its news is new values, and updated if it changes a stored one.
    """
    if not len(values):
        return Counts()
    rows = np.sort(values["row"])
    rows = rows[run_starts(rows)]  # np.unique is slower, and keeps other threads waiting
    outcomes = np.full(len(rows), _UNCHANGED, np.uint8)
    for part in (values[_reading_starts(values)], _meter_values(values)):
        results = _write(session, part, channels, import_id)
        counted = part["row"] != _NO_ROW
        np.maximum.at(outcomes, np.searchsorted(rows, part["row"][counted]), results[counted])
    return Counts(*(int(np.sum(outcomes == kind)) for kind in (_CREATED, _UPDATED, _UNCHANGED)))


def _keys(values: Values) -> tuple[NDArray[Any], ...]:
    """Equipment, channel, whether dated, and the key on that clock."""
    dated = ~np.isnan(values["at"])
    key = np.where(dated, values["at"], values["usage"])
    return values["equipment"], values["channel"], dated, key


def _in_series_order(values: Values) -> Values:
    return values.take(np.lexsort((values["row"], *reversed(_keys(values)))))


def _reading_starts(values: Values) -> Flags:
    return run_starts(*_keys(values))


def _meter_values(values: Values) -> Values:
    """The usage that came with the channels' values, once for each moment."""
    meter = values[~np.isnan(values["usage"])]
    stated = meter["channel"] == 0
    meter["row"] = np.where(stated, 0, _NO_ROW)
    meter["channel"], meter["value"] = 0, meter["usage"]
    meter = _in_series_order(meter)
    return meter[_reading_starts(meter) & (meter["row"] == _NO_ROW)]


def _write(
    session: Session, values: Values, channels: Sequence[str], import_id: int
) -> NDArray[np.uint8]:
    """Store distinct values in series order, and tell what became of each."""
    results = np.full(len(values), _CREATED, np.uint8)
    points = np.empty(len(values), POINT)
    points["import_id"] = import_id
    for name in ("at", "usage", "value"):
        points[name] = values[name]
    merges = _plan_merges(session, values, channels)
    replaced: dict[SeriesKey, list[Points]] = {}
    written: dict[SeriesKey, list[float]] = {}
    for start in range(0, len(merges), _BLOCKS_AT_ONCE):
        check_stop()
        some = merges[start : start + _BLOCKS_AT_ONCE]
        stored = read_blocks(session, [merge.block_id for merge in some if merge.block_id])
        old_ids, new = [], []
        for merge in some:
            series, merged = merge.series, points[merge.span]
            if merge.block_id:
                old = unpack(stored[merge.block_id])
                merged, before = _merge(series, old, merged, results[merge.span])
                if np.all(results[merge.span] == _UNCHANGED):
                    continue
                old_ids.append(merge.block_id)
                replaced.setdefault(series, []).append(before)
            new.append((series, merged))
            written.setdefault(series, []).extend(series.of(merged)[[0, -1]].tolist())
        replace_blocks(session, old_ids, new)
    if import_id and written:
        _record_revisions(session, import_id, written, replaced)
    return results


def _plan_merges(session: Session, values: Values, channels: Sequence[str]) -> list[_Merge]:
    if not len(values):
        return []
    equipment, channel, dated, key = _keys(values)
    spans = runs(equipment, channel, dated)
    firsts, lasts = [span.start for span in spans], [span.stop - 1 for span in spans]
    names = [channels[code] for code in channel[firsts]]
    series = (equipment[firsts].tolist(), names, dated[firsts].tolist())
    with binary_cursor(session) as cursor:
        cursor.execute(_BLOCKS_IN_RANGE, [*series, key[firsts].tolist(), key[lasts].tolist()])
        blocks = {number: (ids, starts) for number, ids, starts in cursor}
    merges = []
    for number, (span, name) in enumerate(zip(spans, map(SeriesKey, *series), strict=True)):
        if number not in blocks:
            merges.append(_Merge(name, span, None))
            continue
        ids, starts = blocks[number]
        homes = np.maximum(np.searchsorted(starts, key[span], side="right") - 1, 0)
        for run in runs(homes):
            part = slice(span.start + run.start, span.start + run.stop)
            merges.append(_Merge(name, part, ids[homes[run.start]]))
    return merges


def _merge(
    series: SeriesKey, old: Points, new: Points, results: NDArray[np.uint8]
) -> tuple[Points, Points]:
    """The block with the new points in it, and the points they replace. Fills in `results`."""
    places = np.searchsorted(series.of(old), series.of(new))
    nearest = old[np.minimum(places, len(old) - 1)]
    known = series.of(nearest) == series.of(new)
    # A value sent again without its usage keeps the stored one.
    new["usage"] = np.where(known & np.isnan(new["usage"]), nearest["usage"], new["usage"])
    same_usage = (nearest["usage"] == new["usage"]) | np.isnan(new["usage"])
    changed = known & ~((nearest["value"] == new["value"]) & same_usage)
    results[known] = _UNCHANGED
    results[changed] = _UPDATED
    old[places[changed]] = new[changed]
    return np.insert(old, places[~known], new[~known]), nearest[changed]


def _record_revisions(
    session: Session,
    import_id: int,
    written: dict[SeriesKey, list[float]],
    replaced: dict[SeriesKey, list[Points]],
) -> None:
    rows = [
        series._asdict()
        | {
            "import_id": import_id,
            "first_key": keys[0],
            "last_key": keys[-1],
            "replaced": b"".join(points.tobytes() for points in replaced.get(series, ())),
        }
        for series, keys in written.items()
    ]
    session.connection().execute(insert(ReadingRevision), rows)
