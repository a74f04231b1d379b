"""The plan of one imported file, in a database that holds nothing else."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from sqlalchemy import select, true, update
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.errors import InvalidInput
from app.methods.history.history import History
from app.methods.history.names import distinct_names, name_key, same_name
from app.methods.instants import day
from app.methods.plan.diagnostics import records_end
from app.methods.plan.inputs import PlanRequest
from app.services.equipment.register import upsert_equipment
from app.services.equipment.types import offer_in_words, offered_types
from app.services.imports.report import ImportReport
from app.services.lives import Scope, load_history
from app.services.plan.selection import PlanQuery, SelectedPlan
from app.services.report.contents import Report, gather_report
from app.services.report.wording import kind_in_words
from app.services.strategies import upsert_strategies
from app.warnings import AnswerWarning, catalogue
from app.wording import counted, listed

DEFAULT_TYPE = "equipment"


@dataclass(frozen=True)
class PartCosts:
    type: str | None  # None is every type
    component: str | None  # None is the whole machine, and components with no costs of their own
    planned: float
    failure: float
    overhaul: float | None = None

    def is_for(self, type: str | None, component: str | None) -> bool:
        pairs = ((self.type, type), (self.component, component))
        return all(stated is None or same_name(stated, name) for stated, name in pairs)


@dataclass(frozen=True)
class FilePlan:
    plan: SelectedPlan
    report: Report
    about_file: list[AnswerWarning]  # what neither of them knows


def plan_import(
    session: Session,
    imported: ImportReport,
    costs: Sequence[PartCosts],
    as_of: datetime | None,
    window_days: float,
    end_is_stated: bool = False,
) -> FilePlan:
    """As of the end of the records, unless another date is given.

    `end_is_stated` has no effect, as the import has settled the end. Released callers pass it.
    """
    history = load_history(session, true())
    _check_records(history, imported, as_of)
    notes = [note for note in imported.warnings if not _is_told_otherwise(note)]
    notes += _unread_components(imported)
    machines = np.flatnonzero(history.has_events)
    notes += _use_offered_types(session)
    if costs:
        notes += _give_default_type(session)
        notes += _store_costs(session, costs)
    scope = Scope(as_of=as_of or records_end(history.log_end[machines]), merge_days=None)
    query = PlanQuery(scope, PlanRequest(window_days))
    report = gather_report(session, query)
    plan = report.plan
    # The plan's account of a matter is as of its own date, and replaces the import's.
    told = {warning.code for warning in plan.outline.warnings}
    return FilePlan(plan, report, [note for note in notes if note.code not in told])


def _is_told_otherwise(warning: AnswerWarning) -> bool:
    """The plan asks for types too, and the file's overview has its doubts."""
    entry = catalogue.entries().get(warning.code)
    return bool(entry and entry.field == "type") or warning.code == "doubtful_totals"


def _check_records(history: History, imported: ImportReport, as_of: datetime | None) -> None:
    if not history.has_events.any():
        raise InvalidInput(
            "no_events",
            f"The file has no past work to plan from. Of its {counted(imported.rows, 'row')}, "
            f"{imported.skipped:,} were skipped and {len(imported.rejected):,} could not be read.",
        )
    dates = history.timeline.log.at
    if as_of and (dates > as_of.timestamp()).all():
        raise InvalidInput(
            "no_events",
            f"The file's records begin on {day(dates.min())}, after the date to plan as of.",
        )


def _unread_components(imported: ImportReport) -> Iterator[AnswerWarning]:
    for question in imported.questions:
        if (question.option, question.subject) == ("map", "component") and question.suggestion:
            yield AnswerWarning(
                "column_not_read",
                f"No column was read as the component. If {question.suggestion!r} holds it, choose "
                "that column to rank and plan parts.",
                {"map": f"component:{question.suggestion}"},
            )


def _use_offered_types(session: Session) -> list[AnswerWarning]:
    offered = offered_types(session)
    if not offered:
        return []
    items = [{"tag": tag, "type": one.type} for one in offered for tag in one.equipment]
    upsert_equipment(session, items)
    message = (
        f"No type is given for {counted(len(items), 'machine')}, so they are planned as "
        f"{offer_in_words(offered)}."
    )
    return [AnswerWarning("types_inferred", message)]


def _give_default_type(session: Session) -> list[AnswerWarning]:
    """Costs belong to a type."""
    untyped = update(Equipment).where(Equipment.type.is_(None)).values(type=DEFAULT_TYPE)
    tags = sorted(session.scalars(untyped.returning(Equipment.tag)))
    message = (
        f"No type is given for {listed(tags)}, so they are pooled as if they were all alike, "
        f"under the type {DEFAULT_TYPE!r}."
    )
    return [AnswerWarning("untyped_equipment", message)] if len(tags) > 1 else []


def _store_costs(session: Session, costs: Sequence[PartCosts]) -> list[AnswerWarning]:
    """Only for parts that the file names: a strategy would give a misspelt one rows of its own."""
    named = select(Equipment.type, Event.component).join(Event).distinct()
    parts = session.execute(named).all()
    items, unused = {}, []
    for one in sorted(costs, key=lambda one: one.type is not None):  # a type's own come last
        types = {type for type, component in parts if one.is_for(type, component)}
        if not types:
            unused.append(kind_in_words(one.type, one.component))
        for type in types:
            items[type, name_key(one.component)] = {
                "type": type,
                "component": one.component,
                "planned_cost": one.planned,
                "failure_cost": one.failure,
                "overhaul_cost": one.overhaul,
            }
    if items:
        upsert_strategies(session, list(items.values()))
    components = distinct_names(component for _, component in parts)
    found = f"Its components are {listed(components, 12)}" if components else "It has no components"
    message = f"The costs of {listed(unused)} were not used, as the file has no such part. {found}."
    return [AnswerWarning("costs_unused", message)] if unused else []
