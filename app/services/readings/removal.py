"""Take readings out again: a range of them, or all that an import wrote."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sqlalchemy import Select, delete, func, select
from sqlalchemy.orm import Session

from app.db.tables.readings import ReadingBlock, ReadingRevision
from app.services.equipment import claim, find
from app.services.readings.points import (
    Points,
    SeriesKey,
    read_blocks,
    replace_blocks,
    unpack,
)
from app.services.readings.window import Window

_BLOCKS_AT_ONCE = 2_000
_BLOCKS = select(
    ReadingBlock.id, ReadingBlock.equipment_id, ReadingBlock.channel, ReadingBlock.dated
)


def delete_readings(session: Session, tag: str, window: Window) -> None:
    """The meter's history goes too, unless the window names channels."""
    equipment_id = find(session, tag).id
    claim(session, [tag])
    blocks = _BLOCKS.where(ReadingBlock.equipment_id == equipment_id, *window.blocks())
    _rewrite(session, blocks, lambda series, points: points[~window.holds(points)])


def undo_import(session: Session, import_id: int) -> None:
    """Remove the import's values and bring back those it replaced. The caller holds the locks.

    A value that was written again since then stays as it is.
    """
    revision, block = ReadingRevision, ReadingBlock
    mine = revision.import_id == import_id
    replacing = func.length(revision.replaced) > 0
    replaced: dict[SeriesKey, Points] = {}
    for row in session.scalars(select(revision).where(mine, replacing)):
        series = _series(row)
        points = unpack(replaced.get(series, unpack()).tobytes(), row.replaced)
        replaced[series] = points[np.argsort(series.of(points))]
    roll_back = partial(_rolled_back, import_id, replaced)

    written = _BLOCKS.distinct().join(
        revision,
        (revision.equipment_id == block.equipment_id)
        & (revision.channel == block.channel)
        & (revision.dated == block.dated)
        & (revision.first_key <= block.last_key)
        & (revision.last_key >= block.first_key),
    )
    _rewrite(session, written.where(mine), roll_back)

    # Undoing a later import must not bring this one's values back.
    equipment = select(revision.equipment_id).where(mine)
    others = select(revision).where(~mine, replacing, revision.equipment_id.in_(equipment))
    for row in session.scalars(others):
        row.replaced = roll_back(_series(row), unpack(row.replaced)).tobytes()
    session.execute(delete(revision).where(mine))


def _series(row: Any) -> SeriesKey:
    return SeriesKey(row.equipment_id, row.channel, row.dated)


def _rolled_back(
    import_id: int, replaced: dict[SeriesKey, Points], series: SeriesKey, points: Points
) -> Points:
    keep = points["import_id"] != import_id
    if (before := replaced.get(series)) is not None:
        places = np.searchsorted(series.of(before), series.of(points))
        earlier = before[np.minimum(places, len(before) - 1)]
        restored = ~keep & (series.of(earlier) == series.of(points))
        points[restored] = earlier[restored]
        keep |= restored
    return points[keep]


def _rewrite(
    session: Session,
    blocks: Select[int, int, str, bool],
    change: Callable[[SeriesKey, Points], Points],
) -> None:
    rows = session.execute(blocks).all()
    for start in range(0, len(rows), _BLOCKS_AT_ONCE):
        some = {row.id: _series(row) for row in rows[start : start + _BLOCKS_AT_ONCE]}
        changed = {}
        for block_id, stored in read_blocks(session, list(some)).items():
            points = change(some[block_id], unpack(stored))
            if points.tobytes() != stored:
                changed[block_id] = (some[block_id], points)
        replace_blocks(session, list(changed), changed.values())
