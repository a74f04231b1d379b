"""The two ends of each channel's readings since its machine's last renewal."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from app.methods.arrays import Floats, least, total
from app.methods.condition.baseline import BASELINE_SECONDS, LONGEST_BASELINE, USUAL_BASELINE
from app.methods.condition.channels import Channel, role_by_name
from app.methods.condition.feeds import Feeds
from app.services.condition.limits import ChannelsByType
from app.services.condition.renewals import LastRenewal, Renewals, last_renewal
from app.services.readings.points import BLOCK_POINTS, POINT, binary_cursor, run_starts

_LATEST_READINGS = 160
# Postgres reads a block's points only if the block is returned.
_ENDS = """
    SELECT equipment_id, channel, dated, earlier, size, first_key, points FROM (
        SELECT equipment_id, channel, dated, size, first_key, points,
            sum(size::int) OVER so_far - size AS earlier,
            sum(size::int) OVER whole - sum(size::int) OVER so_far AS later,
            greatest(first_value(first_key) OVER so_far, begins) AS opens
        FROM reading_blocks
        JOIN unnest(%(ids)s::int8[], %(at)s::float8[], %(usage)s::float8[])
            AS machine (equipment_id, at, usage) USING (equipment_id)
        LEFT JOIN unnest(
            %(own_ids)s::int8[], %(own_channels)s::text[], %(own_at)s::float8[],
            %(own_usage)s::float8[]
        ) AS own (equipment_id, channel, at, usage) USING (equipment_id, channel),
        LATERAL (
            SELECT CASE WHEN dated THEN coalesce(own.at, machine.at)
                ELSE coalesce(own.usage, machine.usage) END AS begins
        ) AS renewal
        WHERE channel <> '' AND last_key > begins AND (NOT dated OR first_key <= %(until)s)
        WINDOW whole AS (PARTITION BY equipment_id, channel, dated),
            so_far AS (whole ORDER BY first_key ROWS UNBOUNDED PRECEDING)
    ) AS blocks
    WHERE earlier < %(head)s OR later < %(tail)s
        OR (dated AND first_key < opens + %(opening)s AND earlier < %(longest_head)s)
"""
_READ = """
    SELECT id FROM unnest(%s::int8[]) AS machine (id)
    WHERE EXISTS (SELECT FROM reading_blocks WHERE equipment_id = machine.id AND channel > '')
"""


class LoadedFeeds(NamedTuple):
    feeds: Feeds
    unplaced: set[int]  # machines with a renewal that is not on the clock of their readings


def machines_with_readings(session: Session, ids: list[int]) -> set[int]:
    with binary_cursor(session) as cursor:
        return {row[0] for row in cursor.execute(_READ, [ids])}


def load_feeds(
    session: Session,
    types: Mapping[int, str | None],
    described: ChannelsByType,
    as_of: datetime,
    reach: int,
    renewals: Mapping[int, Renewals],
) -> LoadedFeeds:
    """Mappings are by equipment id. `reach` multiplies how much of each end is loaded."""

    @cache
    def renewal_of(machine: int, component: str | None) -> LastRenewal:
        return last_renewal(renewals.get(machine, {}), component)

    @cache
    def channel_of(type: str | None, name: str) -> Channel:
        return described.get((type, name)) or Channel(name, role_by_name(name))

    tied = [(type, one) for (type, _), one in described.items() if one.component]
    own = [
        (machine, one.name, renewal_of(machine, one.component))
        for machine in types.keys() & renewals.keys()
        for type, one in tied
        if type == types[machine]
    ]
    given = {
        "ids": list(types),
        "at": [renewal_of(machine, None).resumed_at for machine in types],
        "usage": [renewal_of(machine, None).usage for machine in types],
        "own_ids": [machine for machine, _, _ in own],
        "own_channels": [name for _, name, _ in own],
        "own_at": [last.resumed_at for _, _, last in own],
        "own_usage": [last.usage for _, _, last in own],
        "until": as_of.timestamp(),
        "head": reach * (BLOCK_POINTS + USUAL_BASELINE + 1),
        "tail": reach * _LATEST_READINGS,
        "opening": BASELINE_SECONDS,
        "longest_head": BLOCK_POINTS + LONGEST_BASELINE + 1,
    }
    with binary_cursor(session) as cursor:
        blocks = sorted(cursor.execute(_ENDS, given).fetchall())
    # A channel that has dates is judged on those readings alone.
    if undated := {block[:2] for block in blocks if not block[2]}:
        undated -= {block[:2] for block in blocks if block[2]}
        blocks = [block for block in blocks if block[2] or block[:2] in undated]
    feeds, usage = _as_feeds(blocks, lambda machine, name: channel_of(types[machine], name))
    pairs = zip(feeds.machine.tolist(), feeds.channels, strict=True)
    last = [renewal_of(machine, channel.component) for machine, channel in pairs]
    return _since_renewals(feeds, usage, np.array(last, float).reshape(-1, 4), as_of)


def _as_feeds(blocks: list[Any], channel_of: Callable[[int, str], Channel]) -> tuple[Feeds, Floats]:
    """With the usage of each reading."""
    ids, names, clocks, *numbers, packed = zip(*blocks, strict=True) if blocks else [()] * 7
    machine, dated = np.array(ids, np.int64), np.array(clocks, bool)
    earlier, sizes, first_keys = np.array(numbers, float)
    begins_feed = run_starts(machine, np.array(names, object))
    firsts, feed = np.flatnonzero(begins_feed), np.cumsum(begins_feed) - 1
    skipped = np.where(begins_feed, 0, earlier - np.roll(earlier + sizes, 1))
    resumes = least(feed, np.where(skipped > 0, first_keys, np.inf), len(firsts))
    points = np.frombuffer(b"".join(packed), POINT)
    edges = np.append(0, np.cumsum(sizes)).astype(np.int64)
    feeds = Feeds(
        machine=machine[firsts],
        channels=[channel_of(ids[first], names[first]) for first in firsts.tolist()],
        dated=dated[firsts],
        skipped=total(feed, skipped, len(firsts)).astype(np.int64),
        resumes=resumes,
        edges=edges[[*firsts, -1]],
        positions=points["at"].copy(),  # look-ups in a strided view would copy it each time
        values=points["value"].copy(),
    )
    if not dated.all():
        on_dates = feeds.dated.repeat(feeds.sizes)
        feeds = replace(feeds, positions=np.where(on_dates, points["at"], points["usage"]))
    return feeds, points["usage"]


def _since_renewals(feeds: Feeds, usage: Floats, last: Floats, as_of: datetime) -> LoadedFeeds:
    """`last` has a `LastRenewal` for each feed. A reading at a renewal is the old part's."""
    resumed_at, renewed_usage, undated_usage, lacks_usage = last.T
    unmetered = np.isnan(feeds.last(usage, 1)[:, 0])
    unplaced = np.where(feeds.dated, unmetered & (undated_usage > -np.inf), lacks_usage > 0)
    begins = np.nextafter(np.where(feeds.dated, resumed_at, renewed_usage), np.inf)
    ends = np.where(feeds.dated, np.nextafter(as_of.timestamp(), np.inf), np.inf)
    first, end = feeds.count_before(begins), feeds.count_before(ends)
    spans = np.column_stack(
        [first, np.maximum(end - first, 0), feeds.sizes - np.maximum(end, first)]
    )
    wanted = np.tile([False, True, False], len(first)).repeat(spans.ravel())
    if (undated_usage > -np.inf).any():
        wanted &= ~(usage <= undated_usage.repeat(feeds.sizes))
    return LoadedFeeds(feeds.keep(wanted), set(feeds.machine[unplaced].tolist()))
