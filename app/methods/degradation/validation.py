"""How well a fit predicts machines that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from app.methods.arrays import Floats
from app.methods.degradation.likelihood import Estimate, Process, estimate
from app.methods.degradation.prediction import (
    Predictor,
    condition_of,
    make_predictor,
    own_rates,
    time_to_reach,
)
from app.methods.degradation.runs import WearRun
from app.methods.degradation.steps import Steps, pooled
from app.stopping import check_stop

_MOST_FOLDS = 25
_MOST_STEPS_REFITTED = 40_000
_MOST_CASES = 600

T = TypeVar("T")


@dataclass(frozen=True)
class Case:
    """The start of a run, some wear that it went on to reach, and how much longer that took."""

    run: WearRun
    wear: float
    truth: float


@dataclass(frozen=True)
class Outcome:
    """`spans` are the `QUANTILES` forecast for a case, by a fit to other machines."""

    case: Case
    spans: Floats
    wear_error: float


@dataclass(frozen=True)
class Validation:
    runs: int
    folds: int
    life_rmse: float
    life_median_error: float  # a share of the true time
    life_bias: float  # the same with its sign: above 0, lives are overestimated
    wear_rmse: float
    coverage: float
    failed_early: float  # the share that got there before the interval's start


@dataclass(frozen=True)
class GammaRefits:
    """The gamma process without each machine. Large fleets are left out in groups."""

    steps: Steps
    found: Estimate
    noise: float

    @cached_property
    def folds(self) -> int:
        affordable = max(_MOST_STEPS_REFITTED // len(self.steps.rise), 3)
        return min(len(np.unique(self.steps.machine)), _MOST_FOLDS, affordable)

    def forecast(self, cases: Sequence[Case]) -> list[Outcome]:
        outcomes = []
        for left_out, process, predictor in self._refits:
            if held := [case for case in cases if case.run.machine in left_out]:
                outcomes += _gamma_outcomes(held, process, predictor)
        return outcomes

    @cached_property
    def _refits(self) -> list[tuple[set[int], Process, Predictor]]:
        """None is made where too little would be left."""
        steps, found, refits = self.steps, self.found, []
        machines = np.unique(steps.machine)
        for fold in range(self.folds):
            check_stop()
            left_out = machines[fold :: self.folds]
            others = steps.where(~np.isin(steps.machine, left_out))
            if len(others.rise) >= 3 and others.runs >= 1 + found.unit_rates:
                refit = estimate(others, found.unit_rates, found.free_power, precision=1e-2)
                predictor = make_predictor(refit, others, self.noise)
                refits.append((set(left_out.tolist()), refit.process, predictor))
        return refits


def summarise(outcomes: Sequence[Outcome], folds: int | None = None) -> Validation | None:
    """Without `folds`, each machine was left out by itself."""
    if not outcomes:
        return None
    truth = np.array([one.case.truth for one in outcomes])
    low, median, high = np.array([one.spans for one in outcomes]).T
    # A life out of sight counts as a miss of ten times the truth, not of infinity.
    error = np.where(np.isfinite(median), median - truth, 10 * truth)
    return Validation(
        runs=len({(one.case.run.machine, one.case.run.start) for one in outcomes}),
        folds=folds or len({one.case.run.machine for one in outcomes}),
        life_rmse=float(np.sqrt(np.mean(error**2))),
        life_median_error=float(np.median(np.abs(error) / truth)),
        life_bias=float(np.median(error / truth)),
        wear_rmse=float(np.sqrt(np.mean([one.wear_error**2 for one in outcomes]))),
        coverage=float(np.mean((low <= truth) & (truth <= high))),
        failed_early=float(np.mean(truth < low)),
    )


def halved_cases(runs: Sequence[WearRun], limit: float) -> list[Case]:
    """Each run from the first half of its readings to the limit, or else to its last level."""
    cases = []
    for run in evenly(runs, _MOST_CASES):
        check_stop()
        ages, wear = pooled(run.ages, run.wear)
        if len(wear) >= 3:
            level = min(wear[-1], limit)
            reached = float(np.interp(level, wear, ages))
            known = (int(np.searchsorted(run.ages, reached)) + 1) // 2
            cases += cut_short(run, known, level, reached)
    return cases


def cut_short(run: WearRun, known: int, wear: float, reached: float) -> list[Case]:
    """The case of the first `known` readings, unless they hold the answer."""
    if known == 0 or run.wear[:known].max() >= wear or run.ages[known - 1] >= reached:
        return []
    start = replace(run, times=run.times[:known], wear=run.wear[:known], failed_at=np.nan)
    return [Case(start, wear, reached - run.ages[known - 1])]


def evenly(items: Sequence[T], most: int) -> list[T]:
    rows = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[row] for row in rows]


def _gamma_outcomes(held: Sequence[Case], process: Process, predictor: Predictor) -> list[Outcome]:
    condition = condition_of([case.run for case in held], new_wear=0)
    levels, truth = np.array([(case.wear, case.truth) for case in held]).T
    spans = time_to_reach(predictor, condition, levels)
    rate_shape, rate_rate = own_rates(process, condition)
    gain = process.shape_between(condition.age, condition.age + truth) * rate_rate / rate_shape
    errors = condition.wear + gain - levels
    return [Outcome(*one) for one in zip(held, spans.T, errors.tolist(), strict=True)]
