"""Bringing every stored name of a component into line with the aliases."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from sqlalchemy import Column, ColumnElement, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.base import Base
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.fmea import FmeaRevision, FmeaRow, FmeaWorksheet
from app.db.tables.imports import EventRevision
from app.db.tables.inspections import Inspection, InspectionSystem
from app.db.tables.text import TextAnswer
from app.db.tables.trees import StoredTree
from app.errors import Conflict
from app.methods.history.names import same_name
from app.services.merges import Aliases
from app.services.merging.moving import Moves, columns_named

Rename = Callable[[Any], Any]


def rename_components(moves: Moves, aliases: Aliases) -> None:
    """Merging types or tags calls for this too, as it brings records under other aliases."""
    for column, type_of_row in component_columns():
        _rename_column(moves, aliases, column, type_of_row)
    answers = Base.metadata.tables[TextAnswer.__tablename__].c
    # An audit compares each answer with the guess. Guesses are no records to count.
    _rename_column(Moves(moves.session), aliases, answers.guessed, answers.type)
    _rename_in_history(moves.session, aliases)
    _rename_in_trees(moves, aliases)
    systems = select(InspectionSystem, Equipment.type).join(Equipment).order_by(InspectionSystem.id)
    for system, type in moves.session.execute(systems.with_for_update(of=InspectionSystem)).all():
        _rename_in_system(moves, system, partial(aliases.component, type))


def component_columns() -> list[tuple[Column[Any], ColumnElement[Any]]]:
    """Each column that names a component, with the type of equipment that its row is about."""
    rows = Base.metadata.tables[FmeaRow.__tablename__]
    of_sheet = select(FmeaWorksheet.type).where(FmeaWorksheet.id == rows.c.worksheet_id)
    found: list[tuple[Column[Any], ColumnElement[Any]]] = [
        (rows.c.item, of_sheet.scalar_subquery())
    ]
    for column in columns_named("component"):
        beside = column.table.c
        if "type" in beside:
            found.append((column, beside.type))
        for name, key in (("equipment_id", Equipment.id), ("equipment", Equipment.tag)):
            if name in beside and "type" not in beside:
                of_machine = select(Equipment.type).where(key == beside[name])
                found.append((column, of_machine.scalar_subquery()))
    return found


def _rename_column(
    moves: Moves, aliases: Aliases, column: Column[Any], type_of_row: ColumnElement[Any]
) -> None:
    query = select(column, type_of_row).where(column.is_not(None)).distinct()
    stored = moves.session.execute(query).all()
    for name, type in stored:
        if (merged := aliases.component(type, name)) != name:
            of_type = type_of_row.is_not_distinct_from(type)
            namesakes = {merged, *(other for other, _ in stored if same_name(other, merged))}
            moves.move(
                column, merged, of_type & (column == name), of_type & among(column, namesakes)
            )


def _renamed(record: Any, field: str, rename: Rename) -> Any:
    return record | {field: rename(record[field])} if record and record.get(field) else record


def _rename_in_history(session: Session, aliases: Aliases) -> None:
    """What a source sent before a person edited it, and what undoing an import brings back."""
    edited = select(Event, Equipment.type).join(Equipment).where(Event.edits.has_key("component"))
    for event, type in session.execute(edited).all():
        event.edits = _renamed(event.edits, "component", partial(aliases.component, type))
    for revision, type in session.execute(select(EventRevision, Equipment.type).join(Equipment)):
        rename = partial(aliases.component, type)
        before = _renamed(revision.before, "component", rename)
        revision.before = _renamed(
            before, "edits", partial(_renamed, field="component", rename=rename)
        )
    sheets = select(FmeaRevision, FmeaWorksheet.type).join(FmeaWorksheet)
    for change, type in session.execute(sheets):
        rename = partial(aliases.component, type)
        for state in ("before", "after"):
            if sheet := getattr(change, state):
                rows = [_renamed(row, "item", rename) for row in sheet["rows"]]
                setattr(change, state, sheet | {"rows": rows})


def _rename_in_trees(moves: Moves, aliases: Aliases) -> None:
    """Leaves keep their names, which requests use; what they stand for changes."""
    types = dict(moves.session.execute(select(Equipment.tag, Equipment.type)).all())
    for tree in moves.session.scalars(select(StoredTree).with_for_update()):
        parts = {}
        for leaf, part in tree.parts.items():
            tag = aliases.tag(part["equipment"])
            rename = partial(aliases.component, types.get(tag))
            parts[leaf] = _renamed(part, "component", rename) | {"equipment": tag}
        moves.moved[StoredTree.__tablename__] += parts != tree.parts
        tree.parts = parts


def _rename_in_system(moves: Moves, system: InspectionSystem, rename: Rename) -> None:
    parts = [_renamed(part, "name", rename) for part in system.definition["components"]]
    if parts == system.definition["components"]:
        return
    if len({part["name"] for part in parts}) < len(parts):
        raise Conflict(
            "merge_conflict",
            f"Inspection system {system.id} measures these as separate parts, so they cannot have "
            "one name. Change the system first. Nothing was changed.",
        )

    def by_new_name(values: Mapping[str, Any]) -> dict[str, Any]:
        return {rename(name): value for name, value in values.items()}

    system.definition = system.definition | {"components": parts}
    system.replace_at = by_new_name(system.replace_at)
    for found in moves.session.scalars(select(Inspection).filter_by(system_id=system.id)):
        found.wear = by_new_name(found.wear)
        found.failed = list(map(rename, found.failed))
        found.replaced = list(map(rename, found.replaced))
        found.outcome = found.outcome | {
            "wear_after": by_new_name(found.outcome["wear_after"]),
            "replace": list(map(rename, found.outcome["replace"])),
        }
    moves.moved[InspectionSystem.__tablename__] += 1
