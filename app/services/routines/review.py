"""The routines of what is stored, with the planned share of the work."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.routines import RoutineSetting
from app.errors import NotFound
from app.methods.arrays import Floats
from app.methods.history.diagnostics import late_failure_logging, unrecorded_time
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.routines.case import Case
from app.methods.routines.effect import EffectName
from app.methods.routines.programme import Programme
from app.methods.routines.results import Routine, StatedRoutine, parts_of_key
from app.methods.routines.review import find_cases, routine_of
from app.services.lives import Scope
from app.services.lives.history import booked_history_at, load_records
from app.services.merges import aliases_of
from app.services.routines.orders import load_programme
from app.services.strategies import stated_strategies
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class RoutineTotals:
    """The shares are of all the work on record, and None where nothing is recorded."""

    routines: int
    planned_share: float | None
    planned_cost_share: float | None
    planned_hours_share: float | None
    routine_share: float | None
    yearly_cost: float | None
    yearly_hours: float | None
    yearly_saving: float
    trial_saving: float


@dataclass(frozen=True)
class Review:
    """The dearest routine comes first."""

    as_of: datetime
    routines: list[Routine]
    totals: RoutineTotals
    warnings: list[AnswerWarning]

    def matching(self, effects: Collection[EffectName], search: str) -> list[Routine]:
        words = search.casefold().split()
        return [
            routine
            for routine in self.routines
            if (not effects or routine.effect in effects)
            and all(word in f"{routine.name} {routine.type or ''}".casefold() for word in words)
        ]


@dataclass(frozen=True)
class PlannedWork:
    """For a summary. Each routine comes with the reason why it is worth a look."""

    totals: RoutineTotals
    worth_a_look: list[tuple[Routine, str]]


def review_routines(session: Session, scope: Scope, history: History | None = None) -> Review:
    """A `history` that is already loaded for this scope saves loading it again."""
    history = history or _history(session, scope.condition(session), scope.as_of)
    history = history.without_dead_time()
    programme = load_programme(session, history)
    found = map(routine_of, _cases(session, history, programme, scope.merge_days))
    routines = [
        routine
        for routine in found
        if routine and (scope.component is None or same_name(routine.component, scope.component))
    ]
    routines.sort(key=_dearest_first)
    fleets = np.unique(history.register.machines.fleet[history.register.selected])
    warnings = [*late_failure_logging(history, fleets), *unrecorded_time(history, fleets)]
    if any(routine.type is None for routine in routines):
        message = "Machines without a type are taken as alike, so their routines are pooled."
        warnings.append(AnswerWarning("untyped_equipment", message))
    if not routines:
        warnings = [AnswerWarning("no_routines", "No planned work in scope recurs.")]
    return Review(history.as_of, routines, _totals(session, history, programme, routines), warnings)


def planned_work(review: Review, most: int = 5) -> PlannedWork:
    """Decided trials come first, then harm and savings, then the dearest of the rest."""
    looks = [(look, routine) for routine in review.routines if (look := _look(routine))]
    looks.sort(key=lambda pair: pair[0][:2])
    return PlannedWork(review.totals, [(routine, look[2]) for look, routine in looks[:most]])


def _look(routine: Routine) -> tuple[int, float, str] | None:
    """Its rank, its weight within that, and why."""
    progress = routine.trial_progress
    if not routine.is_current:
        return None
    if progress and progress.verdict in ("worse", "pays"):
        return 0, 0.0, routine.reasons[0]
    if routine.effect == "followed_by_failures":
        return 1, -(routine.yearly_cost or 0.0), routine.evidence
    if routine.yearly_saving and not routine.decision:
        return 1 + routine.trial, -routine.yearly_saving, routine.reasons[0]
    missed = [warning.message for warning in routine.warnings if warning.code == "routine_missed"]
    return (3, 0.0, missed[0]) if missed else (4, 0.0, f"{routine.reasons[-1]} {routine.evidence}")


def find_routines(session: Session, keys: Iterable[str], as_of: datetime | None) -> dict[str, Case]:
    """By the keys given, which may be from before a merge of types. Unknown ones are left out."""
    aliases = aliases_of(session)
    parts = {key: parts_of_key(key) for key in keys}
    wanted = {key: (aliases.type(type), digest) for key, (type, digest) in parts.items()}
    types = {type for type, _ in wanted.values()}
    selected = among(Equipment.type, types - {None})
    if None in types:
        selected |= Equipment.type.is_(None)
    history = _history(session, selected, as_of).without_dead_time()
    cases = {
        (case.stated.type, digest): case
        for case in _cases(session, history, load_programme(session, history))
        for digest in case.digests
    }
    return {key: cases[name] for key, name in wanted.items() if name in cases}


def find_routine(session: Session, key: str, as_of: datetime | None) -> Case:
    if case := find_routines(session, [key], as_of).get(key):
        return case
    raise NotFound("unknown_routine", unknown_routine(key))


def unknown_routine(key: str) -> str:
    return (
        f"No routine has the key {key!r}. Take it from the list of routines, as of the same date."
    )


def _history(session: Session, selected: ColumnElement[bool], as_of: datetime | None) -> History:
    return booked_history_at(session, load_records(session, selected, with_orders=False), as_of)


def _cases(
    session: Session, history: History, programme: Programme, merge_days: float | None = None
) -> Iterator[Case]:
    strategies = stated_strategies(session, [type for type in history.register.types if type])
    aliases, columns = aliases_of(session), RoutineSetting.__table__.columns
    rows = session.execute(select(*(c for c in columns if c.name != "id"))).mappings()
    stated = [
        replace(routine, trial_machines=[aliases.tag(tag) for tag in routine.trial_machines or ()])
        for routine in (StatedRoutine(**row) for row in rows)
    ]
    return find_cases(history, programme, strategies, stated, merge_days or None)


def _dearest_first(routine: Routine) -> tuple[float | str, ...]:
    sizes = (routine.yearly_cost, routine.yearly_hours, routine.yearly_visits, routine.orders)
    return (*(-(size or 0) for size in sizes), routine.key)


def _totals(
    session: Session, history: History, programme: Programme, routines: list[Routine]
) -> RoutineTotals:
    register = history.register
    planned = programme.orders.take(register.selected[programme.orders.machine])
    query = select(func.count(), func.sum(Event.cost), func.sum(Event.labour_hours)).where(
        among(Event.equipment_id, register.ids[register.selected].tolist()),
        Event.kind == "failure",
        Event.excluded.is_(None),
        Event.at <= history.as_of,
    )
    failures, repair_cost, repair_hours = session.execute(query).one()

    def share(own: Floats, unplanned: float | None) -> float | None:
        """Not where only one kind of work has the figure."""
        known = float(np.nansum(own))
        is_whole = (unplanned or not failures) and (known or not len(own))
        return known / (known + (unplanned or 0)) if is_whole and (known or unplanned) else None

    def summed(values: Iterable[float | None]) -> float | None:
        known = [value for value in values if value is not None]
        return sum(known) if known else None

    open_advice = [routine for routine in routines if routine.decision != "rejected"]
    orders = len(planned.day) + failures
    return RoutineTotals(
        routines=len(routines),
        planned_share=len(planned.day) / orders if orders else None,
        planned_cost_share=share(planned.cost, repair_cost),
        planned_hours_share=share(planned.hours, repair_hours),
        routine_share=sum(routine.orders for routine in routines) / orders if orders else None,
        yearly_cost=summed(routine.yearly_cost for routine in routines),
        yearly_hours=summed(routine.yearly_hours for routine in routines),
        yearly_saving=sum(one.yearly_saving or 0.0 for one in open_advice if not one.trial),
        trial_saving=sum(one.yearly_saving or 0.0 for one in open_advice if one.trial),
    )
