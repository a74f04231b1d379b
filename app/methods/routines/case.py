"""One routine, with all that is worked out about it."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.methods.arrays import NONE, Ints
from app.methods.routines import reasons
from app.methods.routines.advice import Change, Outlook, Prices, best_change, outlook_of
from app.methods.routines.effect import Effect, judge
from app.methods.routines.failures import TypeFailures
from app.methods.routines.practice import Practice
from app.methods.routines.results import (
    RoutineDecision,
    StatedRoutine,
    digest_of,
    key_of,
)
from app.methods.routines.spells import Timing, spells_of, tie
from app.methods.routines.trial import Trial, TrialProgress, choose_machines, follow_trial
from app.methods.routines.wording import name_from

# Where only the repair's cost is known, a longer interval must be safe at this many times that.
_UNRECORDED_LOSS = 3.0
_MOST_COMPANIONS, _MOST_CONSIDERED = 3, 12
_IN_STEP = 0.3
_FEWEST_GAPS_A_MACHINE = 2
_FEWEST_WORDED = 5
_SAME_ADVICE = 1.25


@dataclass(frozen=True)
class Case:
    """Each part is computed when first read."""

    practice: Practice
    failures: TypeFailures
    stated: StatedRoutine
    trial: Trial | None
    siblings: list["Case"]  # the type's routines, the largest first

    @property
    def key(self) -> str:
        return key_of(self.stated.type, self.stated.digest)

    @property
    def digests(self) -> list[str]:
        """Each has served, or may come to serve, in its key."""
        return [self.stated.digest, *map(digest_of, self.practice.task.anchors)]

    @cached_property
    def texts(self) -> Counter[str]:
        task = self.practice.task
        return _counted(task.programme.orders.text[task.rows], task.programme.texts)

    @cached_property
    def name(self) -> str:
        task, orders = self.practice.task, self.practice.task.programme.orders
        texts = self.texts
        if task.is_planned and task.stem and not task.stem.startswith("@"):
            # The CMMS's own wording, not what people wrote over it.
            own = orders.stem[task.rows] == bisect_left(task.programme.stems, task.stem)
            texts = _counted(orders.text[task.rows[own]], task.programme.texts)
            if own.sum() < min(_FEWEST_WORDED, len(own) / 2):
                texts = Counter([task.stem.capitalize()])
        worded = {text: count for text, count in texts.items() if text.strip()}
        component = self.failures.history.component_name(self.component, self.failures.fleet)
        work = "Replacement" if self.replaces else "Planned work"
        unworded = next(iter(self.plans), f"{work}: {component}" if component else work)
        return self.stated.name or (name_from(worded) if worded else unworded)

    @cached_property
    def plans(self) -> list[str]:
        task = self.practice.task
        plans = task.programme.orders.plan[task.rows]
        return sorted(_counted(plans[plans != NONE], task.programme.plans))

    @cached_property
    def component(self) -> int:
        task = self.practice.task
        counts = np.bincount(task.programme.orders.component[task.rows] - NONE)
        return int(counts.argmax()) + NONE if counts.max() > 2 / 3 * len(task.rows) else NONE

    @cached_property
    def replaces(self) -> bool:
        task = self.practice.task
        return bool(task.programme.orders.replaces[task.rows].mean() > 0.5)

    @cached_property
    def judged_component(self) -> int:
        return self.failures.component_judged(self.component, self.name)

    @property
    def subject(self) -> int:
        return self.judged_component if self.component == NONE else self.component

    @cached_property
    def timing(self) -> Timing:
        watch, visits = self.practice.watch, self.practice.task.visits
        spells = spells_of(visits, watch.start[visits.machine], watch.on_record_until(visits))
        return Timing(spells, self.practice.interval)

    @cached_property
    def companions(self) -> list["Case"]:
        """The routines whose dates go with this one's, so that their effects could be confused."""
        others = [case for case in self.siblings[:_MOST_CONSIDERED] if case is not self]
        ties = [max(tie(self.timing, one.timing), tie(one.timing, self.timing)) for one in others]
        closest = np.argsort(ties, kind="stable")[::-1][:_MOST_COMPANIONS]
        return [others[number] for number in closest if ties[number] > _IN_STEP]

    @cached_property
    def effect(self) -> Effect:
        breakdowns = self.failures.breakdowns(self.judged_component)
        companions = [case.timing for case in self.companions]
        is_steady = self.practice.task.visits.is_steady
        return judge(self.timing, breakdowns, self.failures.calendar, companions, is_steady)

    @cached_property
    def cost(self) -> float | None:
        return self.stated.cost or self.practice.a_visit(self.practice.task.programme.orders.cost)

    @cached_property
    def stated_failure_cost(self) -> float | None:
        return self.failures.stated_cost(self.judged_component)

    @cached_property
    def prices(self) -> Prices | None:
        failure = self.stated_failure_cost or self.failures.recorded_cost(self.judged_component)
        if not self.cost or not failure:
            return None
        return Prices(self.cost, failure, self.stated_failure_cost or _UNRECORDED_LOSS * failure)

    @cached_property
    def outlook(self) -> Outlook | None:
        practice = self.practice
        if self.effect.name == "too_few" or not practice.is_current.any():
            return None
        return outlook_of(self.effect, practice.gaps, practice.interval, practice.mean_gap)

    @cached_property
    def bar_to_extending(self) -> reasons.Bar | None:
        strategy = self.failures.strategy(self.subject)
        if self.stated.mandatory:
            return "mandatory"
        if strategy and strategy.hidden:
            return "hidden"
        if self.failures.is_critical(self.subject):
            return "critical"
        if self.trial_progress and self.trial_progress.verdict == "worse":
            return "trial_worse"
        if self.practice.is_current.sum() < 2:
            return "one_machine"
        visits = self.practice.task.visits
        if len(visits.gaps) < _FEWEST_GAPS_A_MACHINE * self.practice.is_current.sum():
            return "new"
        if self.practice.unlike_intervals:
            return "unlike"
        return None if visits.is_steady else "irregular"

    @cached_property
    def change(self) -> Change | None:
        if self.outlook is None or self.prices is None or self.replaces:
            return None
        may_shorten = self.effect.name == "protects"
        return best_change(self.outlook, self.prices, may_shorten, not self.bar_to_extending)

    @property
    def decision(self) -> RoutineDecision | None:
        """One that was about other advice than today's no longer stands."""
        decided_on = self.stated.to_interval
        if self.trial or not self.change or not decided_on:
            return self.stated.decision
        stands = 1 / _SAME_ADVICE < self.change.interval / decided_on < _SAME_ADVICE
        return self.stated.decision if stands else None

    @property
    def is_trial(self) -> bool:
        return self.change is not None and self.change.interval > self.practice.interval

    @cached_property
    def trial_machines(self) -> Ints:
        current = self.practice.machines[self.practice.is_current]
        if not self.is_trial:
            return current[:0]
        if self.trial:
            return self.trial.machines
        return choose_machines(current, self.failures.rates(self.judged_component, current))

    @cached_property
    def trial_progress(self) -> TrialProgress | None:
        if self.trial is None:
            return None
        watch, prices = self.practice.watch, self.prices
        return follow_trial(
            self.trial,
            self.practice.task.visits,
            self.failures.breakdowns(self.judged_component),
            (watch.start, watch.end),
            prices.visit / prices.failure if prices else None,
        )

    @cached_property
    def lacking(self) -> Ints:
        """Machines without a type have no like."""
        machines = self.failures.machines
        return self.practice.lacking(machines) if self.stated.type else machines[:0]


def _counted(codes: Ints, names: Sequence[str]) -> Counter[str]:
    found, counts = np.unique(codes, return_counts=True)
    return Counter(dict(zip(map(names.__getitem__, found.tolist()), counts.tolist(), strict=True)))
