"""Where a scope matches nothing, or pools things that seldom share one life."""

from collections.abc import Iterator

import numpy as np

from app.methods.arrays import NONE, Ints
from app.methods.history.changeout_tally import tally_changeouts
from app.methods.history.changeouts import with_changeouts
from app.methods.history.diagnostics import (
    inferred_failures,
    mixed_modes,
    no_equipment,
    positions_incomplete,
)
from app.methods.history.follow_ups import follow_up_days
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.history.records import FAILURE, Log, Parts, Records
from app.methods.history.spans import Lives, find_renewals
from app.services.lives.scope import Scope
from app.warnings import AnswerWarning
from app.wording import counted, listed


def warnings_about_equipment(history: History, machines: Ints) -> Iterator[AnswerWarning]:
    register = history.register
    types = [register.types[n] or "none" for n in np.unique(register.machines.fleet[machines])]
    if not types:
        yield no_equipment()
    elif len(types) > 1:
        yield AnswerWarning(
            "mixed_types",
            f"The scope pools equipment of {len(types)} types ({listed(types)}), which seldom "
            "share one life.",
        )


def warnings_about_labels(history: History, scope: Scope, renewals: Log) -> Iterator[AnswerWarning]:
    """`renewals` are those in scope, with their components and modes as recorded."""
    components = [history.component_name(code) or "none" for code in np.unique(renewals.component)]
    failure_modes = renewals.mode[renewals.kind == FAILURE]
    modes = [history.modes[code] for code in np.unique(failure_modes) if code != NONE]
    if scope.component is not None and not components:
        recorded = [
            history.components[c] for c in np.unique(history.timeline.log.component) if c >= 0
        ]
        yield AnswerWarning(
            "unknown_component",
            f"Nothing in scope has a failure or replacement of {scope.component!r}. Components on "
            f"record for this kind of equipment: {listed(recorded, 20) or 'none'}.",
        )
    if len(components) > 1:
        yield AnswerWarning(
            "mixed_components",
            f"Renewals of {len(components)} components ({listed(components)}) are merged as if "
            "each renewed the whole machine, which hides wear-out.",
        )
    if scope.failure_mode is None:
        if len(modes) > 1:
            yield mixed_modes(modes)
        return
    if not any(same_name(scope.failure_mode, mode) for mode in modes):
        yield AnswerWarning(
            "unknown_failure_mode",
            f"No failure in scope has the mode {scope.failure_mode!r}. Modes on record: "
            f"{listed(modes, 20) or 'none'}.",
        )
    if unlabelled := int((failure_modes == NONE).sum()):
        yield AnswerWarning(
            "missing_failure_modes",
            f"{counted(unlabelled, 'failure')} without a mode counted as suspensions. If some "
            f"were {scope.failure_mode!r}, its life is shorter than it looks.",
        )


def warning_of_changeouts(
    booked: History, records: Records, machines: Ints, component: int
) -> Iterator[AnswerWarning]:
    """Where the plan would cut a component's lives at other orders."""
    if component < 0 or (weighed := with_changeouts(booked, records)) is booked:
        return
    log = weighed.timeline.log
    in_scope = np.isin(log.machine, machines) & (log.component == component)
    (tally,) = tally_changeouts(log, np.where(in_scope, 0, NONE), 1)
    differences = tally.differences()
    message = (
        "Here every order booked as a failure or a replacement ends a life. The plan "
        f"{listed(differences)}, so its lives differ."
    )
    if tally.weighed_small_jobs:
        yield AnswerWarning("small_jobs_counted", message, {"as_planned": True})
    elif differences:
        yield AnswerWarning("differs_from_plan", message, {"as_planned": True})


def warnings_about_orders(
    history: History, scope: Scope, parts: Parts, lives: Lives
) -> Iterator[AnswerWarning]:
    """Orders that may not be what they are counted as."""
    log, named = history.timeline.log, parts.position != NONE
    if named.any() and not named.all():
        yield positions_incomplete()
    read = log.inferred & (log.kind == FAILURE) & (log.component != NONE)
    if inferred := int((parts.of_events(log.take(read)) != NONE).sum()):
        yield inferred_failures(inferred, int(lives.states.failures.sum()))
    if scope.merge_days or not len(parts):
        return
    orders, one_group = find_renewals(history.timeline, parts), np.zeros(len(parts), np.int64)
    (days,) = follow_up_days(orders, history.timeline.end[parts.machine], one_group, one_group[:1])
    if days:
        merged = len(orders.part) - len(find_renewals(history.timeline, parts, days).part)
        yield AnswerWarning(
            "follow_up_orders",
            f"{counted(merged, 'order')} came within {counted(int(days), 'day')} of a breakdown, "
            "far more than new failures explain. Counted as failures, they make lives look short "
            "and hide wear-out.",
            {"merge_days": float(days)},
        )
