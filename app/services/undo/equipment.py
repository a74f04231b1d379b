"""Taking back what an import did to equipment, field by field."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.imports import EquipmentRevision
from app.errors import Conflict
from app.services.equipment.observation import advance_observed_until
from app.services.equipment.register import find_loops
from app.services.equipment.removal import history_of
from app.services.imports.journal import OBSERVATION, as_json, from_json, snapshot


def undo_equipment(session: Session, import_id: int) -> tuple[int, int, list[str]]:
    """How many were removed, how many restored, and the tags of new ones that had to stay."""
    revisions = session.scalars(select(EquipmentRevision).filter_by(import_id=import_id)).all()
    own = {revision.equipment_id: revision for revision in revisions}
    current = snapshot(session, own)
    later = defaultdict(list)
    for revision in session.scalars(
        select(EquipmentRevision)
        .where(among(EquipmentRevision.equipment_id, own))
        .where(EquipmentRevision.id > min((revision.id for revision in revisions), default=0))
        .order_by(EquipmentRevision.id)
    ):
        if revision.id > own[revision.equipment_id].id:
            later[revision.equipment_id].append(revision)

    changes = {key: _take_back(own[key], later[key], current[key]) for key in own}
    changes = {key: change for key, change in changes.items() if change}
    parents = _restore(session, changes)

    created = {key for key in own if own[key].created}
    for key in created:
        for heir in later[key][:1]:
            heir.created, heir.after = True, own[key].after | heir.after
    unused = {key for key in created if not later[key] and _unedited(own[key], current[key])}
    removed = _childless(unused - history_of(session, unused).keys(), parents)
    session.flush()
    session.connection().execute(delete(EquipmentRevision).filter_by(import_id=import_id))
    session.connection().execute(delete(Equipment).where(among(Equipment.id, removed)))
    kept = sorted(current[key]["tag"] for key in created - removed)
    return len(removed), len(changes.keys() - created), kept


def _take_back(
    own: EquipmentRevision, later: Sequence[EquipmentRevision], current: Mapping[str, Any]
) -> dict[str, Any]:
    """The values to restore. A field that someone changed since is theirs, and stays."""
    change: dict[str, Any] = {}
    for name, value in own.before.items():
        written = own.after[name]
        if name == "attributes":
            restored = _take_back_attributes(value, written, later, current[name])
            change |= {name: restored} if restored != current[name] else {}
            continue
        for revision in later:
            if name in revision.before:
                if revision.before[name] == written:
                    revision.before = revision.before | {name: value}
                break
            # Without this import, the later one would have been the one to move the end.
            later_end = as_json(revision.vouched_until)
            if name == "observed_until" and later_end and (value is None or value < later_end):
                revision.before = revision.before | {name: value}
                revision.after = revision.after | {name: later_end}
                value = later_end
        else:
            if as_json(current[name]) == written != value:
                change[name] = from_json(name, value)
    return change


def _take_back_attributes(
    before: Mapping[str, Any],
    after: Mapping[str, Any],
    later: Sequence[EquipmentRevision],
    current: dict[str, Any],
) -> dict[str, Any]:
    """Each attribute counts as a field of its own."""

    def restored(attributes: dict[str, Any], key: str) -> dict[str, Any]:
        if attributes.get(key) != after[key]:
            return attributes
        others = {name: value for name, value in attributes.items() if name != key}
        return others | {key: before[key]} if key in before else others

    for key in (key for key in after if after[key] != before.get(key)):
        for revision in (revision for revision in later if "attributes" in revision.before):
            old, new = revision.before["attributes"], revision.after["attributes"]
            revision.before = revision.before | {"attributes": restored(old, key)}
            if old.get(key) != new.get(key):
                break
            revision.after = revision.after | {"attributes": restored(new, key)}
        else:
            current = restored(current, key)
    return current


def _restore(session: Session, changes: Mapping[int, dict[str, Any]]) -> dict[int, int | None]:
    """Write the changes, and return the parent of all equipment after them."""
    parents = {
        row.id: row.parent_id for row in session.execute(select(Equipment.id, Equipment.parent_id))
    }
    for key, change in changes.items():
        if "parent_id" in change:
            if change["parent_id"] not in parents:
                change["parent_id"] = None
            parents[key] = change["parent_id"]
    if find_loops(parents):
        raise Conflict(
            "hierarchy_cycle",
            "Restoring the earlier parents would put equipment under itself, as the hierarchy has "
            "changed since. Undo the later changes first.",
        )
    if changes:
        rows = [{"id": key, **change} for key, change in changes.items()]
        session.execute(update(Equipment), sorted(rows, key=sorted))
    # An event that came by another way still shows how far the records reach.
    moved = [key for key, change in changes.items() if change.get("observed_until")]
    last_events = session.execute(
        select(Event.equipment_id, func.max(Event.at))
        .where(among(Event.equipment_id, moved), Event.at <= func.now(), Event.import_id.is_(None))
        .group_by(Event.equipment_id)
    )
    advance_observed_until(session, {key: at for key, at in last_events if at})
    return parents


def _unedited(own: EquipmentRevision, current: Mapping[str, Any]) -> bool:
    # Imports from before there were attributes recorded none.
    after = {"attributes": {}} | own.after
    return all(as_json(current[name]) == after[name] for name in after.keys() - set(OBSERVATION))


def _childless(ids: Collection[int], parents: Mapping[int, int | None]) -> set[int]:
    """Those of `ids` that have nothing below them but others of `ids`."""
    free = set(ids)
    for key in parents.keys() - free:
        above = parents[key]
        while above is not None and above in free:
            free.remove(above)
            above = parents[above]
    return free
