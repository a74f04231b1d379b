"""Maximum likelihood for gamma wear, with one rate or a gamma-distributed rate for each unit.

Wear between ages s and t is Gamma(shape * (t**power - s**power), rate).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import betaln, gammaln

from app.methods.arrays import Floats
from app.methods.degradation.steps import Steps

ModelName = Literal["gamma", "gamma_unit_rates"]
TimeScale = Literal["linear", "power"]

MIN_POWER, MAX_POWER = 0.2, 6.0
# Wear with no scatter at all has no finite estimate; this shape a step is 0.01% of scatter.
MOST_REGULAR = 1e8
_BOUNDS = np.log([(1e-8, MOST_REGULAR), (0.05, MOST_REGULAR), (MIN_POWER, MAX_POWER)])


@dataclass(frozen=True)
class Process:
    """The rate is Gamma(`rate_shape`, `rate_rate`): over the units if `unit_rates`, else one
    rate as far as it is known."""

    shape: float
    power: float
    rate_shape: float
    rate_rate: float
    unit_rates: bool

    @property
    def rate(self) -> float:
        return self.rate_shape / self.rate_rate

    def shape_between(self, start: Floats, end: Floats) -> Floats:
        return self.shape * (end**self.power - start**self.power)


@dataclass(frozen=True)
class Estimate:
    process: Process
    log_likelihood: float
    free_power: bool

    @property
    def unit_rates(self) -> bool:
        return self.process.unit_rates

    @property
    def model(self) -> ModelName:
        return "gamma_unit_rates" if self.unit_rates else "gamma"

    @property
    def time_scale(self) -> TimeScale:
        return "power" if self.free_power else "linear"


def estimate(steps: Steps, unit_rates: bool, free_power: bool, precision: float = 1e-7) -> Estimate:
    """The rate is solved for inside the search, which leaves it one to three mild dimensions."""
    free = np.array([True, unit_rates, free_power])
    point = _starting_point(steps, unit_rates)

    def evaluate(values: Floats) -> tuple[Process, float]:
        point[free] = values
        step_shape, spread, power = np.exp(point)
        return profile(steps, step_shape, spread if unit_rates else None, power)

    start = point[free]
    found = minimize(
        lambda values: -evaluate(values)[1],
        start,
        method="Nelder-Mead",
        bounds=_BOUNDS[free],
        options={
            "initial_simplex": np.vstack([start, start - np.diag(np.array([0.5, 1, -0.2])[free])]),
            "xatol": precision,
            "fatol": np.inf,
            "maxfev": 800,
        },
    )
    return Estimate(*evaluate(found.x), free_power)


def profile(
    steps: Steps, step_shape: float, rate_shape: float | None, power: float
) -> tuple[Process, float]:
    """The best process whose mean step has this shape, and its log-likelihood."""
    exposure = np.maximum(steps.end**power - steps.start**power, 1e-300)
    shape = step_shape / exposure.mean()
    shapes = np.maximum(shape * exposure, 1e-300)
    shared = float((shapes - 1) @ np.log(steps.rise) - gammaln(shapes).sum())
    if rate_shape is None:
        total, wear = float(shapes.sum()), float(steps.rise.sum())
        fitted = shared + total * float(np.log(total / wear) - 1)
        return Process(shape, power, total, wear, unit_rates=False), fitted

    totals, wears = np.bincount(steps.run, shapes), np.bincount(steps.run, steps.rise)
    own = np.log(rate_shape * wears) - np.log(totals)

    def score(log_rate_rate: float) -> float:
        rate_rate = np.exp(log_rate_rate)
        return float(((rate_shape * wears - totals * rate_rate) / (rate_rate + wears)).sum())

    rate_rate = float(np.exp(brentq(score, own.min() - 1, own.max() + 1)))
    per_run = gammaln(totals) - betaln(rate_shape, totals) - totals * np.log(rate_rate + wears)
    per_run -= rate_shape * np.log1p(wears / rate_rate)
    return Process(shape, power, rate_shape, rate_rate, unit_rates=True), shared + float(
        per_run.sum()
    )


def mean_step_shape(process: Process, steps: Steps) -> float:
    return float(process.shape_between(steps.start, steps.end).mean())


def _starting_point(steps: Steps, unit_rates: bool) -> Floats:
    """Logs of the mean step's shape, the rates' shape and the power, by the method of moments."""
    spans = steps.end - steps.start
    speeds = np.bincount(steps.run, steps.rise) / np.bincount(steps.run, spans)
    speed = speeds[steps.run] if unit_rates else steps.rise.sum() / spans.sum()
    scatter = np.mean((steps.rise / speed - spans) ** 2) / spans.mean() ** 2
    point = -np.log(np.maximum([scatter, np.var(np.log(speeds)), 1], 1e-7))
    return np.clip(point, _BOUNDS[:, 0] + 1, _BOUNDS[:, 1] - 1)
