"""Stops that are planned anyway, into which jobs can be moved."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from app.db.tables.decisions import PlannedStop
from app.db.tables.equipment import Equipment
from app.services.batches import Counts, ItemFault, refuse_items, upsert_rows
from app.services.equipment import find, ids_by_tag, select_ids
from app.services.merges import aliases_of
from app.services.paging import Listing, PageRequest, page_of


@dataclass(frozen=True)
class Stop:
    equipment: str
    name: str
    starts_at: datetime
    ends_at: datetime


def upsert_stops(session: Session, stops: Sequence[Stop]) -> Counts:
    aliases = aliases_of(session)
    stops = [Stop(**aliases.applied(vars(stop))) for stop in stops]
    ids = ids_by_tag(session, {stop.equipment for stop in stops})
    refuse_items(list(_faults(stops, ids)))
    rows = [vars(stop) | {"equipment_id": ids[stop.equipment]} for stop in stops]
    columns = ("equipment_id", "name", "starts_at", "ends_at")
    rows = [{name: row[name] for name in columns} for row in rows]
    return upsert_rows(session, PlannedStop, columns[:2], rows)


def list_stops(
    session: Session, page: PageRequest, under: str | None, since: datetime | None
) -> Listing[Stop]:
    query = _stops()
    if under is not None:
        under = aliases_of(session).tag(under)
        query = query.where(Equipment.id.in_(select_ids(under=under).correlate(None)))
    if since is not None:
        query = query.where(PlannedStop.ends_at >= since)
    return page_of([Stop(*row[1:]) for row in session.execute(query)], page)


def delete_stop(session: Session, equipment: str, name: str) -> int:
    equipment = aliases_of(session).tag(equipment)
    named = delete(PlannedStop).filter_by(equipment_id=find(session, equipment).id, name=name)
    return len(session.scalars(named.returning(PlannedStop.id)).all())


def stops_by_equipment(session: Session, start: datetime, end: datetime) -> dict[int, list[Stop]]:
    """By equipment id, the stops between those dates: its own, and those of all above it."""
    own = defaultdict(list)
    query = _stops().where(PlannedStop.ends_at >= start, PlannedStop.starts_at <= end)
    for row in session.execute(query):
        own[row.id].append(Stop(*row[1:]))
    if not own:
        return {}
    parents = {
        row.id: row.parent_id for row in session.execute(select(Equipment.id, Equipment.parent_id))
    }

    def inherited(equipment_id: int | None) -> Iterator[Stop]:
        while equipment_id is not None:
            yield from own.get(equipment_id, ())
            equipment_id = parents[equipment_id]

    return {key: stops for key in parents if (stops := list(inherited(key)))}


def _stops() -> Select[int, str, str, datetime, datetime]:
    stop = PlannedStop
    return (
        select(Equipment.id, Equipment.tag, stop.name, stop.starts_at, stop.ends_at)
        .join_from(stop, Equipment, Equipment.id == stop.equipment_id)
        .order_by(stop.starts_at, stop.id)
    )


def _faults(stops: Sequence[Stop], ids: dict[str, int]) -> Iterator[ItemFault]:
    seen = set()
    for index, stop in enumerate(stops):
        if stop.equipment not in ids:
            message = f"No equipment has the tag {stop.equipment!r}."
            yield ItemFault(index, "equipment", "unknown_equipment", message)
        if (stop.equipment, stop.name) in seen:
            message = f"The stop {stop.name!r} of {stop.equipment!r} comes twice."
            yield ItemFault(index, "name", "duplicate_stop", message)
        seen.add((stop.equipment, stop.name))
