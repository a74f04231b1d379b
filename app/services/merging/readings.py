"""Joining the readings of two tags of one machine."""

import numpy as np
from sqlalchemy import func, select, update

from app.db.tables.equipment import Equipment
from app.db.tables.readings import ReadingBlock
from app.errors import Conflict
from app.methods.instants import to_date
from app.services.merging.moving import Moves
from app.services.readings.points import (
    METER,
    SeriesKey,
    read_blocks,
    replace_blocks,
    run_starts,
    unpack,
)


def move_readings(moves: Moves, gone: Equipment, kept: Equipment) -> None:
    """Points keep the import that wrote them, so that it can still be undone."""
    block, session = ReadingBlock, moves.session
    is_moving = block.equipment_id == gone.id
    count = select(func.coalesce(func.sum(block.size), 0)).where(is_moving, block.channel != METER)
    moves.moved["readings"] += int(session.scalar(count) or 0)
    shared = (
        select(block.channel, block.dated, func.array_agg(block.id))
        .where(block.equipment_id.in_([gone.id, kept.id]))
        .group_by(block.channel, block.dated)
        .having(func.count(block.equipment_id.distinct()) == 2)
    )
    for channel, dated, ids in session.execute(shared).all():
        series = SeriesKey(kept.id, channel, dated)
        points = unpack(*read_blocks(session, ids).values())
        # Of two points at one moment, the one that has a usage comes first, and stays.
        points = points[np.lexsort((points["import_id"], points["usage"], series.of(points)))]
        firsts = run_starts(series.of(points))
        for at in np.flatnonzero(~firsts & run_starts(points["value"]))[:1]:
            key = series.of(points)[at]
            moment = f"{to_date(key):%Y-%m-%d %H:%M}" if dated else f"a usage of {key:g}"
            raise Conflict(
                "merge_conflict",
                f"{gone.tag!r} and {kept.tag!r} have different readings of {channel or 'usage'} at "
                f"{moment} ({points['value'][at - 1]:g} and {points['value'][at]:g}), so they may "
                "be two machines. If they are one, delete the wrong readings. Nothing was changed.",
            )
        replace_blocks(session, ids, [(series, points[firsts])])
        if channel != METER:
            moves.repeats["readings"] += int(np.sum(~firsts))
            moves.moved["readings"] -= int(np.sum(~firsts))
    session.connection().execute(update(block).where(is_moving).values(equipment_id=kept.id))
