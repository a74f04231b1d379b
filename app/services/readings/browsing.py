"""Readings as users ask for them back: a page at a time, or thinned for a chart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from math import inf
from operator import itemgetter
from typing import Any

import numpy as np
from sqlalchemy import Row, Select, select, tuple_
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.readings import ReadingBlock
from app.errors import InvalidInput
from app.methods.arrays import to_number
from app.methods.instants import to_date
from app.methods.thinning import keep_peaks
from app.services.equipment import find
from app.services.paging import Listing, PageRequest, cut_page, decode_cursor
from app.services.readings.batch import Reading
from app.services.readings.loading import select_channels
from app.services.readings.points import METER, Points, unpack
from app.services.readings.window import Window

MAX_CHART_CHANNELS = 100

Place = tuple[int, int, float]
"""A moment's place in the list: equipment id, whether dated, and the key on that clock."""

_START: Place = (0, 0, -inf)


@dataclass(frozen=True)
class ChartSeries:
    channel: str
    count: int
    at: list[datetime | None]
    usage: list[float | None]
    values: list[float]


def list_readings(
    session: Session, equipment_ids: Select[Any], window: Window, page: PageRequest
) -> Listing[Reading]:
    """One item for each machine and moment, with every channel that was read then."""
    after: Place = tuple(decode_cursor(page.cursor, int, int, float)) if page.cursor else _START
    block = ReadingBlock
    query = (
        select(block.__table__, Equipment.tag)
        .join(Equipment, Equipment.id == block.equipment_id)
        .where(block.equipment_id.in_(equipment_ids.correlate(None)), *window.blocks())
        .where(block.equipment_id >= after[0])
        .where(
            tuple_(block.equipment_id, block.dated, block.last_key)
            > (after[0], bool(after[1]), after[2])
        )
        .order_by(block.equipment_id, block.dated, block.first_key)
    )
    with session.execute(query.execution_options(yield_per=50)) as blocks:
        found = cut_page(_moments(blocks, window, after), page, itemgetter(0))
    return found.map(itemgetter(1))


def _moments(
    blocks: Iterable[Row[Any]], window: Window, after: Place
) -> Iterator[tuple[Place, Reading]]:
    """Blocks come in order of their start, so whatever lies before one's start is complete."""
    pending: dict[Place, tuple[str, float, dict[str, tuple[float, float]]]] = {}

    def complete(before: tuple[float, ...]) -> Iterator[tuple[Place, Reading]]:
        for place in sorted(place for place in pending if place < before):
            yield place, _reading(*pending.pop(place))

    for block in blocks:
        series = block.equipment_id, int(block.dated)
        yield from complete((*series, block.first_key))
        points = unpack(block.points)
        for at, usage, value, _ in points[window.holds(points)].tolist():
            place = (*series, at if block.dated else usage)
            if place > after:
                pending.setdefault(place, (block.tag, at, {}))[2][block.channel] = usage, value
    yield from complete((inf,))


def _reading(tag: str, at: float, channels: dict[str, tuple[float, float]]) -> Reading:
    names = sorted(channels)  # the meter comes first, and has the newest usage
    usages = (to_number(channels[name][0]) for name in names)
    usage = next((usage for usage in usages if usage is not None), None)
    values = {name: channels[name][1] for name in names if name != METER}
    return Reading(tag, to_date(at), usage, values)


def page_of_channels(
    session: Session, equipment_ids: Select[Any], page: PageRequest
) -> Listing[dict[str, Any]]:
    block = ReadingBlock
    after = decode_cursor(page.cursor, int, str) if page.cursor else (0, METER)
    tag = select(Equipment.tag).where(Equipment.id == block.equipment_id).scalar_subquery()
    query = (
        select_channels()
        .add_columns(tag.label("equipment"))
        .where(block.equipment_id.in_(equipment_ids))
        .where(tuple_(block.equipment_id, block.channel) > tuple(after))
    )
    rows = session.execute(query.limit(page.limit + 1)).all()
    return cut_page(rows, page, lambda row: row[:2]).map(lambda row: row._asdict())


def chart_series(session: Session, tag: str, window: Window, most: int) -> list[ChartSeries]:
    """Each channel of a machine, thinned to at most `most` of its real points."""
    block = ReadingBlock
    wanted = block.equipment_id == find(session, tag).id, block.channel != METER, *window.blocks()
    channels = session.scalars(select(block.channel).where(*wanted).distinct()).all()
    if len(channels) > MAX_CHART_CHANNELS:
        raise InvalidInput(
            "too_many_channels",
            f"{tag} has {len(channels)} channels. Name up to {MAX_CHART_CHANNELS} with channel=.",
        )
    query = select(block.channel, block.points).where(*wanted)
    query = query.order_by(block.channel, block.dated, block.first_key)
    charts = []
    with session.execute(query.execution_options(yield_per=500)) as blocks:
        for channel, rows in groupby(blocks, key=lambda row: row.channel):
            points = unpack(*(row.points for row in rows))
            charts.append(_chart(channel, points[window.holds(points)], most))
    return charts


def _chart(channel: str, points: Points, most: int) -> ChartSeries:
    undated = np.isnan(points["at"])
    if undated.all() or not undated.any():
        positions = np.where(undated, points["usage"], points["at"])
    else:
        positions = np.arange(len(points), dtype=float)
    kept = points[keep_peaks(positions, points["value"], most)]
    return ChartSeries(
        channel,
        len(points),
        [to_date(at) for at in kept["at"].tolist()],
        [to_number(usage) for usage in kept["usage"].tolist()],
        kept["value"].tolist(),
    )
