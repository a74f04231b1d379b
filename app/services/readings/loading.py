"""Stored readings as arrays, for many machines at once."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from math import inf
from typing import Any

from sqlalchemy import BigInteger, Select, func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.readings import ReadingBlock
from app.methods.arrays import Floats
from app.methods.instants import to_date
from app.services.readings.points import METER, binary_cursor, unpack

_BLOCKS = """
    SELECT equipment_id, channel, points FROM reading_blocks
    WHERE equipment_id = ANY(%(ids)s) AND {channels} AND (NOT dated OR first_key <= %(until)s)
    ORDER BY equipment_id, channel, dated, first_key
"""
# Each channel's last block that starts in time; its points matter only if it ends too late.
_NEWEST_BLOCKS = """
    SELECT equipment_id, last_key, CASE WHEN last_key > %(until)s THEN points END
    FROM reading_blocks
    WHERE (equipment_id, channel, dated, first_key) IN (
        SELECT equipment_id, channel, dated, max(first_key) FROM reading_blocks
        WHERE equipment_id = ANY(%(ids)s) AND dated AND first_key <= %(until)s
        GROUP BY equipment_id, channel, dated
    )
"""


@dataclass(frozen=True)
class Series:
    """Undated readings in order of usage, then dated ones in order of time.

    `at` is in Unix seconds. A clock that a reading lacks is NaN.
    """

    at: Floats
    usage: Floats
    values: Floats


@dataclass(frozen=True)
class ChannelSummary:
    """The usage range is that of the channel's undated readings."""

    equipment_id: int
    channel: str
    count: int
    first_at: datetime | None
    last_at: datetime | None
    first_usage: float | None
    last_usage: float | None


def load_readings(
    session: Session,
    equipment_ids: Iterable[int],
    channels: Collection[str] | None = None,
    as_of: datetime | None = None,
) -> dict[int, dict[str, Series]]:
    """Each machine's channels. `as_of` drops later readings, but cannot judge undated ones."""
    until = as_of.timestamp() if as_of else inf
    which = "channel <> ''" if channels is None else "channel = ANY(%(channels)s)"
    given = {"ids": list(map(int, equipment_ids)), "channels": list(channels or ()), "until": until}
    loaded: dict[int, dict[str, Series]] = {}
    with binary_cursor(session) as cursor:
        cursor.execute(_BLOCKS.format(channels=which), given)
        for (equipment_id, channel), rows in groupby(cursor, key=lambda row: row[:2]):
            points = unpack(*(row[2] for row in rows))
            wanted = ~(points["at"] > until)
            series = Series(*(points[name][wanted] for name in ("at", "usage", "value")))
            loaded.setdefault(equipment_id, {})[channel] = series
    return loaded


def load_meters(
    session: Session, equipment_ids: Iterable[int], as_of: datetime | None = None
) -> dict[int, Series]:
    """Every usage that came with a machine's readings, once for each moment."""
    loaded = load_readings(session, equipment_ids, [METER], as_of)
    return {equipment_id: channels[METER] for equipment_id, channels in loaded.items()}


def last_read_at(
    session: Session, equipment_ids: Iterable[int], as_of: datetime
) -> dict[int, datetime]:
    """When each machine was last read, up to `as_of`."""
    until = as_of.timestamp()
    newest: dict[int, float] = {}
    with binary_cursor(session) as cursor:
        cursor.execute(_NEWEST_BLOCKS, {"ids": list(map(int, equipment_ids)), "until": until})
        for equipment_id, last, block in cursor:
            if block:
                times = unpack(block)["at"]
                last = times[times <= until][-1]
            newest[equipment_id] = max(last, newest.get(equipment_id, -inf))
    return {key: moment for key, last in newest.items() if (moment := to_date(last))}


def select_channels() -> Select[Any]:
    """A query for the fields of `ChannelSummary`, which reads no values."""
    block = ReadingBlock
    first, last = func.min(block.first_key), func.max(block.last_key)
    return (
        select(
            block.equipment_id,
            block.channel,
            func.sum(block.size).cast(BigInteger).label("count"),
            func.to_timestamp(first.filter(block.dated)).label("first_at"),
            func.to_timestamp(last.filter(block.dated)).label("last_at"),
            first.filter(~block.dated).label("first_usage"),
            last.filter(~block.dated).label("last_usage"),
        )
        .where(block.channel != METER)
        .group_by(block.equipment_id, block.channel)
        .order_by(block.equipment_id, block.channel)
    )


def list_channels(session: Session, equipment_ids: Iterable[int]) -> list[ChannelSummary]:
    query = select_channels().where(among(ReadingBlock.equipment_id, equipment_ids))
    return [ChannelSummary(*row) for row in session.execute(query)]
