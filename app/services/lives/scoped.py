"""The lives of one scope, as life data, as failure histories and as rows."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.arrays import NONE, Ints
from app.methods.history.clocks import (
    Clock,
    clock_of_renewals,
    unit_of,
)
from app.methods.history.diagnostics import first_spans_warning, warnings_about_records
from app.methods.history.history import History
from app.methods.history.names import code_of
from app.methods.history.positions import split_by_position
from app.methods.history.records import SERVICE, Parts
from app.methods.history.spans import Lives, build_lives
from app.methods.instants import to_date
from app.methods.lifetime import LifeData
from app.methods.trends import Fleet, renewal_warnings
from app.services.lives.history import booked_history_at, load_records
from app.services.lives.scope import Scope
from app.services.lives.scope_warnings import (
    warning_of_changeouts,
    warnings_about_equipment,
    warnings_about_labels,
    warnings_about_orders,
)
from app.services.paging import Listing, PageRequest, page_of
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class Life:
    equipment: str
    component: str | None
    time: float
    status: Literal["failure", "suspension"]
    entry: float
    running: bool
    started_at: datetime | None
    ended_at: datetime | None
    position: str | None = None


@dataclass(frozen=True)
class ScopedLives:
    scope: Scope
    history: History
    parts: Parts
    lives: Lives
    clock: Clock
    unit: str
    doubts: tuple[AnswerWarning, ...]  # the released name of `record_warnings`

    @property
    def record_warnings(self) -> tuple[AnswerWarning, ...]:
        """Those that hold whatever is done with the lives."""
        return self.doubts

    @property
    def merges_components(self) -> bool:
        return _merges_components(self.scope)

    @cached_property
    def data(self) -> LifeData:
        """Refuses a scope without lives, and says why it has none."""
        if not len(self.lives.spans.time):
            reasons = " ".join(warning.message for warning in self.record_warnings)
            raise InvalidInput(
                "no_lives",
                f"The scope holds no lives. {reasons or 'Record failures or replacements.'}",
            )
        return self.lives.spans.life_data()

    @property
    def histories(self) -> Fleet:
        """Failures as ages of each machine. A machine never observed has `start` = `end`."""
        return self.lives.histories

    @cached_property
    def warnings(self) -> tuple[AnswerWarning, ...]:
        """Those of the records, and a trend in the failures, which no life model describes."""
        return (*self.record_warnings, *renewal_warnings(self.histories))

    @property
    def failures(self) -> int:
        return int(self.lives.spans.failed.sum())

    @property
    def failures_recorded(self) -> int:
        """Breakdowns of the scope's mode, whether or not the age at each is known."""
        return int(self.lives.states.failures.sum())

    @property
    def suspensions(self) -> int:
        return len(self.lives.spans.failed) - self.failures


def load_lives(session: Session, scope: Scope) -> ScopedLives:
    """With each order as it was booked. A warning tells where the plan makes more of them."""
    records = load_records(session, scope.condition(session))
    history = booked_history_at(session, records, scope.as_of)
    machines, component = _machines_and_component(history, scope)
    log = history.timeline.log
    in_scope = np.isin(log.machine, machines) & (log.kind != SERVICE)
    merges_components = _merges_components(scope)
    renewals = log.take(in_scope if merges_components else in_scope & (log.component == component))
    clock = scope.clock or clock_of_renewals(history, machines, renewals)
    parts = Parts(
        machines, np.full(len(machines), component), np.full(len(machines), clock == "usage")
    )
    mode = None if scope.failure_mode is None else code_of(scope.failure_mode, history.modes)
    seen = history.as_whole_machines() if merges_components else history
    fleets = history.register.machines.fleet[machines]
    parts, _ = split_by_position(parts, fleets, seen.timeline.log)
    lives = build_lives(seen.timeline, parts, mode, scope.merge_days or 0.0)
    warnings = (
        *warnings_about_equipment(history, machines),
        *warnings_about_labels(history, scope, renewals),
        *warnings_about_records(seen, parts, lives.states),
        *warnings_about_orders(seen, scope, parts, lives),
        *first_spans_warning(lives.states),
        *warning_of_changeouts(history, records, machines, component),
    )
    return ScopedLives(
        scope, history, parts, lives, clock, unit_of(clock, history.usage_units(machines)), warnings
    )


def rows_on_page(scoped: ScopedLives, page: PageRequest) -> Listing[int]:
    return page_of(list(range(len(scoped.lives.spans.time))), page)


def list_lives(scoped: ScopedLives, page: PageRequest) -> Listing[Life]:
    spans, tags = scoped.lives.spans, scoped.history.register.tags
    positions: dict[int, str | None] = {NONE: None, **dict(enumerate(scoped.history.positions))}
    rows = rows_on_page(scoped, page)
    lives = [
        Life(
            equipment=tags[scoped.parts.machine[spans.part[row]]],
            component=scoped.scope.component,
            time=float(spans.time[row]),
            status="failure" if spans.failed[row] else "suspension",
            entry=float(spans.entry[row]),
            running=bool(spans.running[row]),
            started_at=to_date(spans.started_at[row]),
            ended_at=to_date(spans.ended_at[row]),
            position=positions[scoped.parts.position[spans.part[row]]],
        )
        for row in rows.items
    ]
    return Listing(lives, rows.next_cursor)


def _merges_components(scope: Scope) -> bool:
    return scope.component is None and not scope.without_component


def _machines_and_component(history: History, scope: Scope) -> tuple[Ints, int]:
    """Leaves out the types of a branch that lack the component: a fan has no surviving impeller."""
    machines = np.flatnonzero(history.register.selected & history.is_machine)
    if scope.component is None:
        return machines, NONE
    component = code_of(scope.component, history.components)
    log, fleet = history.timeline.log, history.register.machines.fleet
    having = np.isin(fleet[machines], fleet[log.machine[log.component == component]])
    return (machines[having] if having.any() else machines), component
