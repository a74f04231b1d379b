"""Making one machine of two tags."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.imports import EquipmentRevision, EventRevision
from app.db.tables.readings import ReadingBlock
from app.errors import Conflict
from app.plant_time import local_date
from app.services.equipment.register import find_loops
from app.services.equipment.removal import references_to_equipment
from app.services.imports.journal import OBSERVATION, as_json
from app.services.merging.moving import Moves, columns_named
from app.services.merging.readings import move_readings
from app.services.merging.twins import number_alike
from app.warnings import AnswerWarning
from app.wording import listed

_MUST_AGREE = {"type": "types", "usage_unit": "units of usage"}
_MOVED_APART = {table.__tablename__ for table in (ReadingBlock, EquipmentRevision, EventRevision)}


def move_tag(moves: Moves, name: str, into: str) -> None:
    session = moves.session
    gone, kept = (session.scalar(select(Equipment).filter_by(tag=tag)) for tag in (name, into))
    if gone is None:
        return
    moves.moved[Equipment.__tablename__] += 1
    for column in columns_named("equipment"):  # These hold the tag itself.
        moves.move(column, into, column == name)
    if kept is None:
        gone.tag = into
        session.flush()
        return
    number_alike(session, gone.id, kept.id)
    _move_journal(session, gone, kept)
    _join_periods(session, gone, kept)
    _join_descriptions(moves, gone, kept)
    _move_children(session, gone, kept)
    move_readings(moves, gone, kept)
    # Some tables name a machine without a foreign key.
    for column in dict.fromkeys([*references_to_equipment(), *columns_named("equipment_id")]):
        if column.table.name not in _MOVED_APART:
            moves.move(column, kept.id, column == gone.id)
    session.flush()
    session.delete(gone)
    session.flush()


def _join_descriptions(moves: Moves, gone: Equipment, kept: Equipment) -> None:
    """Blanks are filled in. Where both have a value, the kept tag's stands, with a warning."""
    if kept.parent_id == gone.id:
        kept.parent_id = None
    if gone.parent_id == kept.id:
        gone.parent_id = None
    overruled = []
    for name in (*_MUST_AGREE, "name", "site", "external_id", "parent_id"):
        old, new = getattr(gone, name), getattr(kept, name)
        if new is None:
            setattr(kept, name, old)
        elif old not in (None, new) and name in _MUST_AGREE:
            raise Conflict(
                "merge_conflict",
                f"{gone.tag!r} and {kept.tag!r} have different {_MUST_AGREE[name]}, {old!r} and "
                f"{new!r}. If they are one machine, make these agree first. Nothing was changed.",
            )
        elif old not in (None, new):
            shown = moves.session.get_one(Equipment, old).tag if name == "parent_id" else old
            overruled.append(f"{name.removesuffix('_id')} {shown!r}")
    kept.attributes = gone.attributes | kept.attributes
    overruled += [f"{k} {v!r}" for k, v in gone.attributes.items() if kept.attributes[k] != v]
    if gone.retired_at and not kept.retired_at:
        overruled.append(f"retirement on {local_date(gone.retired_at)}")
    if overruled:
        message = (
            f"{kept.tag!r} keeps its own details where those of {gone.tag!r} differed: "
            f"{listed(overruled, 60)}."
        )
        moves.warnings.append(AnswerWarning("merged_details_differ", message))


def _join_periods(session: Session, gone: Equipment, kept: Equipment) -> None:
    """The joint period takes in the events of both. A date left open matters only with events."""
    pair = (kept, gone)
    span = select(func.min(Event.at), func.max(Event.at))
    spans = [session.execute(span.where(Event.equipment_id == one.id)).one() for one in pair]

    def widest(name: str, end: int) -> datetime | None:
        outer = max if end else min
        date = outer(filter(None, (getattr(one, name) for one in pair)), default=None)
        of_open = (s[end] for one, s in zip(pair, spans, strict=True) if not getattr(one, name))
        return date if date and outer([date, *filter(None, of_open)]) == date else None

    commissioned_at = widest("commissioned_at", 0)
    if commissioned_at != kept.commissioned_at:
        kept.original_parts = gone.original_parts and commissioned_at is not None
    kept.commissioned_at = commissioned_at
    kept.observed_from = widest("observed_from", 0)
    kept.observed_until = widest("observed_until", 1)
    kept.retired_at = kept.retired_at and widest("retired_at", 1)


def _move_children(session: Session, gone: Equipment, kept: Equipment) -> None:
    session.execute(update(Equipment).filter_by(parent_id=gone.id).values(parent_id=kept.id))
    if find_loops(dict(session.execute(select(Equipment.id, Equipment.parent_id)).all())):
        raise Conflict(
            "hierarchy_cycle",
            f"Other equipment lies between {gone.tag!r} and {kept.tag!r}, and would end up under "
            "itself. Give it another parent first. Nothing was changed.",
        )


def _move_journal(session: Session, gone: Equipment, kept: Equipment) -> None:
    """Undoing an import of the old tag takes back its records, but not the kept tag's details."""
    session.execute(
        update(EventRevision).filter_by(equipment_id=gone.id).values(equipment_id=kept.id)
    )
    revision = EquipmentRevision
    for state in ("before", "after"):
        under_gone = getattr(revision, state)["parent_id"].astext == str(gone.id)
        for row in session.scalars(select(revision).where(under_gone)):
            setattr(row, state, getattr(row, state) | {"parent_id": kept.id})
    of_both = revision.equipment_id.in_([gone.id, kept.id])
    rows = session.scalars(select(revision).where(of_both).order_by(revision.id)).all()
    for name, outer in zip(OBSERVATION, (min, max), strict=True):
        _join_changes(
            rows, {one.id: as_json(getattr(one, name)) for one in (gone, kept)}, name, outer
        )
    made = [row for row in rows if row.created]
    details = next((row.after for row in made if row.equipment_id == kept.id), {})
    by_import: dict[int, EquipmentRevision] = {}
    for row in rows:
        row.created = False
        if row.equipment_id == gone.id:
            row.before, row.after = _observation(row.before), _observation(row.after)
            row.equipment_id = kept.id
            row.asset_key = None  # or the kept tag would pass for a namesake of itself
        if (first := by_import.setdefault(row.import_id, row)) is not row:
            first.before, first.after = row.before | first.before, first.after | row.after
            first.asset_key = first.asset_key or row.asset_key
            session.delete(row)
    if len(made) == 2:  # else the machine was there before either import
        first = by_import[made[0].import_id]
        first.created, first.after = True, details | _observation(first.after)
    session.flush()


def _join_changes(
    rows: Sequence[EquipmentRevision], now: Mapping[int, str | None], name: str, outer: Any
) -> None:
    """Restate each import's change to one end of observation as a change to the joint period."""
    changes = [row for row in rows if name in row.before]
    ends = {**now, **{row.equipment_id: row.before[name] for row in reversed(changes)}}
    for row in changes:
        ends[row.equipment_id] = row.before[name]
        row.before = row.before | {name: outer(filter(None, ends.values()), default=None)}
        ends[row.equipment_id] = row.after[name]
        row.after = row.after | {name: outer(filter(None, ends.values()), default=None)}


def _observation(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in OBSERVATION if name in values}
