"""Whether a curve foretells the time to the limit better than the gamma process, and which."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from app.methods.arrays import Floats
from app.methods.degradation.curves import Curve, CurveName
from app.methods.degradation.diagnostics import is_extrapolated
from app.methods.degradation.fleet_curve import fit_fleet_curve
from app.methods.degradation.level_curve import LevelEvidence, weigh_levels
from app.methods.degradation.model import WearModel
from app.methods.degradation.paths import WearPath, wear_path
from app.methods.degradation.prediction import QUANTILES
from app.methods.degradation.runs import WearRun
from app.methods.degradation.validation import (
    Case,
    GammaRefits,
    Outcome,
    Validation,
    cut_short,
    evenly,
    summarise,
)

_SHARES_OF_LIFE = np.array([0.2, 0.4, 0.6, 0.75, 0.9])
_MOST_RUNS, _MOST_RUNS_TRIED = 120, 40
# With fewer finished runs, the others are tried too, as far as they have got.
_ENOUGH_FINISHED = 4
_MANY_FINISHED = 8  # enough to judge an interval by
# A curve must cut the loss of steady wear by this share, and by more than luck would.
_LEAST_GAIN, _CONFIDENCE = 0.1, 0.95
_FLEET_GAIN = 0.05  # what the fleet's curve must gain on the level curve, which uses more runs


@dataclass(frozen=True)
class Trial:
    """Runs left out whole, foretold from several ages. No `curve` is the gamma process."""

    curve: CurveName | None
    target: Literal["limit", "last_level"]
    errors: Validation


@dataclass(frozen=True)
class Choice:
    curve: Curve | None
    trials: tuple[Trial, ...]
    evidence: LevelEvidence

    def forecast(self, cases: Sequence[Case]) -> list[Outcome]:
        return _forecast(self.curve, self.evidence, cases) if self.curve else []


def choose_curve(gamma: WearModel, runs: Sequence[WearRun], refits: GammaRefits) -> Choice | None:
    read = [run for run in runs if len(run.ages) > 1]
    new_wear, limit = _new_wear(gamma, read), gamma.gauge.limit
    sample = [(run, wear_path(run, new_wear, limit)) for run in _sample(read)]
    paths = [path for _, path in sample]
    if not any(len(path.rising()[0]) > 1 for path in paths):
        return None
    evidence = weigh_levels(paths)
    curves = [Curve(new_wear, limit, evidence.curve())]
    finished = [(run, path) for run, path in sample if path.finished]
    to_limit = len(finished) >= _ENOUGH_FINISHED and not _only_the_fastest_finished(paths)
    if to_limit and (fleet := fit_fleet_curve(paths)):
        curves.append(replace(curves[0], fleet=fleet))

    furthest = curves[0].level.furthest
    far = [(run, path) for run, path in sample if path.finished or path.level > furthest / 2]
    # Where only a few runs have gone far, the many that have not would hide what those show.
    unfinished = far if len(far) < _ENOUGH_FINISHED else sample
    tried = evenly(finished if to_limit else unfinished, _MOST_RUNS_TRIED)
    of_gamma = refits.forecast([case for one in tried for case in _cases(*one, curves[0])])
    cases = [outcome.case for outcome in of_gamma]
    outcomes = [_forecast(curve, evidence, cases) for curve in curves]
    names = [None, *(curve.name for curve in curves)]
    trials = tuple(
        Trial(name, "limit" if to_limit else "last_level", errors)
        for name, found in zip(names, [of_gamma, *outcomes], strict=True)
        if (errors := summarise(found))
    )

    losses = [_losses(found) for found in outcomes]
    best = int(losses[-1].sum() < (1 - _FLEET_GAIN) * losses[0].sum())
    steady = gamma.process.power == 1
    # Only a curve's interval allows for a bend that too few runs have shown.
    unproven = is_extrapolated(gamma, furthest) or not (
        steady or (to_limit and len(finished) >= _MANY_FINISHED)
    )
    if not unproven and _gamma_stands(of_gamma, losses[best], steady):
        return Choice(None, trials, evidence)
    chosen = replace(curves[best], widening=_widening(outcomes[best]), finished=len(finished))
    return Choice(chosen, trials, evidence)


def _only_the_fastest_finished(paths: Sequence[WearPath]) -> bool:
    """Then a trial on the finished runs alone would reward a forecast for being too short."""
    lives = [path.life for path in paths if path.finished]
    typical = np.median(lives)
    return sum(not path.finished and path.ages[-1] > typical for path in paths) > len(lives) / 2


def _new_wear(gamma: WearModel, runs: Sequence[WearRun]) -> float:
    """Where the readings start, unless most parts were already worn by then."""
    firsts = [wear_path(run, gamma.new_wear, gamma.gauge.limit).levels[0] for run in _sample(runs)]
    first = float(np.median(firsts))
    return gamma.new_wear + (first * gamma.span if abs(first) < 0.1 else 0)


def _sample(runs: Sequence[WearRun]) -> list[WearRun]:
    """An even share of a large fleet, with the run that has shown most of the curve."""
    sample, furthest = evenly(runs, _MOST_RUNS), max(runs, key=lambda run: run.wear[-1])
    return sample if any(run is furthest for run in sample) else [*sample, furthest]


def _cases(run: WearRun, path: WearPath, curve: Curve) -> list[Case]:
    ages, levels = path.rising()
    reached = path.life if path.finished else float(ages[-1])
    wear = curve.limit if path.finished else curve.wear_at(float(levels[-1]))
    counts = np.unique(np.searchsorted(run.ages, _SHARES_OF_LIFE * reached, "right"))
    return [case for count in counts.tolist() for case in cut_short(run, count, wear, reached)]


def _forecast(curve: Curve, evidence: LevelEvidence, cases: Sequence[Case]) -> list[Outcome]:
    """Each case by the curve of the other machines."""
    by_machine = defaultdict(list)
    for case in cases:
        by_machine[case.run.machine].append(case)
    outcomes = []
    for machine, own in by_machine.items():
        fleet = curve.fleet.without(machine) if curve.fleet else None
        others = replace(curve, level=evidence.curve(without=machine), fleet=fleet)
        if others.level.furthest > 0:
            outcomes += [_outcome(others, case) for case in own]
    return outcomes


def _outcome(curve: Curve, case: Case) -> Outcome:
    path, level = curve.path(case.run), curve.level_of(case.wear)
    life = curve.life(path, level)
    wear, times = curve.course(path, life.median, level)
    overrun = max(case.truth - life.median, 0) * (wear[-1] - wear[0]) / life.median
    return Outcome(case, life.quantiles(), np.interp(case.truth, times, wear) + overrun - case.wear)


def _losses(outcomes: Sequence[Outcome]) -> Floats:
    """Each machine's mean quantile loss. Its unit lies between the run's life and what is left,
    so that neither early nor late forecasts outweigh the others."""
    by_machine = defaultdict(list)
    for one in outcomes:
        truth, age = one.case.truth, one.case.run.ages[-1]
        misses = (truth - np.minimum(one.spans, 10 * (age + truth))) / (truth + age / 4)
        by_machine[one.case.run.machine].append((misses * (QUANTILES - (misses < 0))).sum())
    return np.array([np.mean(by_machine[machine]) for machine in sorted(by_machine)])


def _gamma_stands(of_gamma: Sequence[Outcome], curve_losses: Floats, steady: bool) -> bool:
    """Steady wear whose intervals hold is the simplest account, and has the benefit of doubt."""
    losses, errors = _losses(of_gamma), summarise(of_gamma)
    if errors is None or len(losses) != len(curve_losses):
        return True
    ratio = curve_losses.sum() / max(losses.sum(), 1e-9)
    if not steady:
        return bool(ratio >= 1 and errors.failed_early <= 0.1)
    if errors.runs >= _MANY_FINISHED and errors.coverage < 0.8:
        return bool(ratio >= 1)
    if len(losses) < _ENOUGH_FINISHED:
        return bool(ratio > 0.5 and errors.failed_early < 0.5)
    gains = np.log(losses + 1e-4) - np.log(curve_losses + 1e-4)
    luck = stdtrit(len(gains) - 1, _CONFIDENCE) * gains.std(ddof=1) / np.sqrt(len(gains))
    return bool(gains.mean() <= luck or ratio > 1 - _LEAST_GAIN)


def _widening(outcomes: Sequence[Outcome]) -> float:
    """How much wider the intervals must be to have held nine in ten of the runs left out."""
    if len(outcomes) < 10:
        return 1.0
    low, median, high = np.log([one.spans for one in outcomes]).T
    misses = np.log([one.case.truth for one in outcomes]) - median
    shares = misses / np.where(misses < 0, low - median, high - median)
    return float(np.clip(np.quantile(shares, 0.9), 1, 4))
