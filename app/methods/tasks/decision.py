"""The questions of reliability-centred maintenance, asked in order. Nothing else chooses a task.

`decide` follows the table in the manual's page on tasks, row by row.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime import Weibull
from app.methods.population.life import FEWEST_FAILURES, PopulationLife
from app.methods.population.practice import SLIP, Practice
from app.methods.tasks.costs import (
    STEP,
    Life,
    Replacement,
    checked_cost_rate,
    cost_rate,
    optimal_replacement,
    renewal_cost,
)
from app.methods.tasks.failure_finding import cautious_model, failure_finding_interval
from app.methods.tasks.risk_limit import RiskLimit, risk_limit
from app.methods.tasks.strategy import Strategy

Task = Literal[
    "on_condition", "time_based", "failure_finding", "run_to_failure", "redesign", "collect_data"
]
Change = Literal["start", "shorten", "keep", "extend", "stop"]
# Which question settled the task, and which the age of a scheduled renewal.
Rule = Literal[
    "hidden", "checks", "renewal", "rated", "thin", "critical", "unpriced_overhaul",
    "unknown_schedule", "nothing_pays", "unpriced",
]  # fmt: skip
Ground = Literal["cost", "risk", "protected", "no_costs", "too_few", "no_better", "checks", "none"]

# A belief that has met no failure stays below this, so it orders no work by itself.
_LIKELY = 0.7
_WORTH_STARTING = 0.02  # a saving, where the life is unsure
# An age within this factor of the present one is not worth the trouble of changing to.
SAME_AGE = 1.1
# The records cover a life if no more than this share of parts would outlast them.
_UNSEEN_SHARE = 0.25
_DETECTABLE = 5


@dataclass(frozen=True)
class Case:
    """One kind of failure, and all that bears on its task."""

    life: PopulationLife
    strategy: Strategy
    practice: Practice
    is_rated: bool = False  # in an FMEA
    detection: float | None = None  # its rating there, from 1 to 10

    @cached_property
    def lives(self) -> Life | None:
        """What policies are priced by. One fit serves if wear-out is shown, and nothing hidden."""
        life = self.life
        is_settled = life.wears_out and not life.borrows and not self.practice.interval
        return life.repairable or (life.model if is_settled else life.alternatives or life.model)

    @cached_property
    def wear_is_likely(self) -> bool:
        life = self.life
        if life.wears_out or life.alternatives is None or life.fits_poorly:
            return life.wears_out
        if self.strategy.hidden or (self.strategy.is_critical and life.is_guess):
            return False  # the cautious end of an uninformed belief is absurdly early
        if self.strategy.is_critical and not (life.borrows or life.shortfall):
            return False  # enough failures have shown none
        return bool(np.mean(life.alternatives.shape > 1) >= _LIKELY)

    @cached_property
    def limit(self) -> RiskLimit | None:
        if not self.wear_is_likely or self.lives is None:
            return None
        return risk_limit(self.lives, self.life.classification, self.strategy)

    @property
    def early_risk(self) -> float | None:
        """The chance of a failure that no replacement prevents, if it is more than is accepted."""
        limit = None if isinstance(self.life.model, Weibull) else self.limit
        return limit.early_risk if limit and limit.early_risk > limit.accepted else None

    @cached_property
    def is_covered(self) -> bool:
        """The records reach well beyond any present interval, to ages that few parts outlast."""
        seen, life = self.practice.well_observed, self.life
        if life.shortfall or seen < STEP * SLIP * (self.practice.interval or 0):
            return False
        lives = life.alternatives or life.model
        return math.isinf(seen) or bool(lives and lives.survival(seen).mean() <= _UNSEEN_SHARE)


@dataclass(frozen=True)
class Renewal:
    """The scheduled replacement or overhaul. A part of another pace has its own age `within`."""

    age: float | None = None
    ground: Ground = "none"
    within: tuple[float, float] = (0.0, math.inf)
    cheapest: Replacement | None = None


@dataclass(frozen=True)
class Decision:
    """`interval` is the age to renew at, or the time between checks or tests, as `task` needs."""

    task: Task
    interval: float | None
    rule: Rule
    renewal: Renewal  # it may stand beside checks or tests
    fallback: Renewal | None = None  # what would serve in their place


def decide(case: Case) -> Decision:
    life, strategy, is_scheduled = case.life, case.strategy, bool(case.practice.interval)
    renewal = _changed_schedule(case) if is_scheduled else _new_schedule(case)
    if strategy.hidden and (tests := _test_interval(case)):
        beside = renewal if is_scheduled else Renewal()
        return Decision("failure_finding", _finite(tests), "hidden", beside, renewal)
    if strategy.pf_interval and strategy.calls_for_checks and not strategy.hidden:
        checks, beside = strategy.pf_interval / 2, _beside_checks(case, renewal)
        if _checks_pay(case, checks, beside, renewal):
            return Decision("on_condition", checks, "checks", beside, renewal)
    if renewal.age and (is_scheduled or not _leaves_too_much_risk(case)):
        return Decision("time_based", renewal.age, "renewal", renewal)
    if life.shortfall and (rated := _rated_task(case)):
        return Decision(rated, None, "rated", Renewal())
    if life.shortfall or strategy.hidden:
        return Decision("collect_data", None, "thin", Renewal())
    if strategy.is_critical:
        return Decision("redesign", None, "critical", Renewal(), renewal)
    if life.repairable and life.wears_out:
        return Decision("collect_data", None, "unpriced_overhaul", Renewal())
    if strategy.mandatory or not case.is_covered:
        return Decision("collect_data", None, "unknown_schedule", Renewal())
    if strategy.costs or strategy.consequence == "non_operational":
        return Decision("run_to_failure", None, "nothing_pays", renewal)
    return Decision("on_condition", None, "unpriced", renewal)


def change_of(present: float | None, age: float | None) -> Change | None:
    if not (present and age):
        return "start" if age else "stop" if present else None
    return "keep" if age == present else "shorten" if age < present else "extend"


def own_ages(renewal: Renewal, present: float | None, paces: Floats | float) -> Floats:
    """The age of renewal for parts whose lives pass so many times as fast. NaN is none."""
    ages = np.clip(np.divide(renewal.age or math.nan, paces), *renewal.within)
    if present is None:
        return ages
    return np.where(
        (present / SAME_AGE < ages) & (ages < present * SAME_AGE) & (renewal.ground != "risk"),
        present,
        ages,
    )


def _new_schedule(case: Case) -> Renewal:
    """Where the part is not replaced on a schedule now."""
    strategy = case.strategy
    costs_decide = strategy.costs is not None and not strategy.is_critical
    limit = None if costs_decide or strategy.consequence == "non_operational" else case.limit
    longest = math.inf if case.is_covered or not case.practice.mostly_planned else _next_step(case)
    within = (0.0, longest)
    cheapest = _cheapest(case, math.inf, within) if case.wear_is_likely and longest else None
    if cheapest and not (limit and limit.age < cheapest.age):
        return Renewal(cheapest.age, "cost", within, cheapest)
    if limit and limit.is_effective and limit.age <= longest:
        return Renewal(limit.age, "risk", within, cheapest)
    return Renewal(cheapest=cheapest)


def _changed_schedule(case: Case) -> Renewal:
    strategy, present = case.strategy, case.practice.interval
    limit = case.limit if strategy.is_critical else None
    assert present is not None

    def keep(ground: Ground) -> Renewal:
        may_be_sooner = ground == "no_better" and case.life.wears_out
        return Renewal(present, ground, (0.0 if may_be_sooner else present, present))

    shortest = 0.0 if case.wear_is_likely else present
    longest = present if strategy.protects_schedule else max(_next_step(case), present)
    cheapest = _cheapest(case, present, (shortest, longest))
    if cheapest and 1 / SAME_AGE < cheapest.age / present < SAME_AGE:
        cheapest = None
    if limit and limit.is_passed_at(present) and not (cheapest and cheapest.age < limit.age):
        return Renewal(limit.age, "risk", (0.0, present), cheapest)
    if cheapest and cheapest.age < present:
        return Renewal(cheapest.age, "cost", (0.0, present), cheapest)
    if strategy.protects_schedule:
        return keep("protected")
    if not (strategy.costs and case.lives and renewal_cost(case.lives, strategy.costs)):
        return keep("no_costs")
    if case.is_covered and not _new_schedule(case).age:
        return Renewal(None, "cost")
    if cheapest:
        within = (0.0 if case.life.wears_out else present, cheapest.age)
        return Renewal(cheapest.age, "cost", within, cheapest)
    return keep("too_few" if longest < SAME_AGE * present else "no_better")


def _next_step(case: Case) -> float:
    """Skipped jobs may have shown much greater ages, but one step is still taken at a time."""
    return STEP * min(case.practice.well_observed, SLIP * (case.practice.interval or math.inf))


def _cheapest(case: Case, present: float, within: tuple[float, float]) -> Replacement | None:
    """The age of least expected cost, if it is likely to save enough."""
    costs, lives, life = case.strategy.costs, case.lives, case.life
    if not (costs and lives and renewal_cost(lives, costs)):
        return None
    if life.shortfall and life.alternatives is None:
        return None
    schedule = case.practice.schedule
    best = optimal_replacement(
        lives, costs, present, within, schedule.first_interval if schedule else None
    )
    if best is None or math.isfinite(present):
        return best if best and best.chance_to_pay >= 0.5 else None
    is_likely = best.saving >= _WORTH_STARTING and best.chance_to_pay >= _LIKELY
    return best if is_likely or lives is not life.alternatives else None


def _leaves_too_much_risk(case: Case) -> bool:
    """No schedule stops the early, random or recurring failures that a safety limit forbids."""
    return case.strategy.is_critical and bool(case.early_risk or case.life.repairable)


def _beside_checks(case: Case, renewal: Renewal) -> Renewal:
    """Checks leave no reason to start a schedule or shorten one, and are no reason to stop one."""
    present = case.practice.interval
    if not present or renewal.age is None:
        return Renewal()
    if renewal.age < present:
        return Renewal(present, "checks", (present, present))
    return replace(renewal, within=(present, renewal.age))


def _checks_pay(case: Case, interval: float, beside: Renewal, otherwise: Renewal) -> bool:
    """Harm is not priced, and neither are checks whose cost is not stated."""
    costs, lives = case.strategy.costs, case.lives
    if not (costs and costs.check and lives) or case.strategy.is_critical or case.life.is_guess:
        return True
    checked = checked_cost_rate(lives, costs, beside.age or math.inf, interval)
    return bool(checked.mean() < cost_rate(lives, costs, otherwise.age or math.inf).mean())


def _test_interval(case: Case) -> float | None:
    life = case.life
    model = cautious_model(life.data) if life.shortfall and life.data is not None else life.model
    return failure_finding_interval(model, case.strategy.unavailability_allowed) if model else None


def _rated_task(case: Case) -> Task | None:
    """An FMEA's ratings can name a kind of task, but never a date."""
    strategy, data = case.strategy, case.life.data
    if (
        not case.is_rated
        or strategy.hidden
        or (data is not None and data.failures >= FEWEST_FAILURES)
    ):
        return None
    if strategy.consequence == "non_operational":
        return None if strategy.mandatory else "run_to_failure"
    if case.detection is None:
        return None
    if case.detection <= _DETECTABLE:
        return "on_condition"
    return "redesign" if strategy.is_critical else None


def _finite(interval: float) -> float | None:
    return interval if math.isfinite(interval) else None
