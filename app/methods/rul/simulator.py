"""The run-to-failure simulator of Heydari, Shahbi Haghighi and Ahmadi (2017)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.errors import InvalidInput

MAX_SIMULATED_VALUES = 200_000

Mode = Literal["paper", "wear"]


@dataclass(frozen=True)
class Channel:
    """A reading of `start + gain * beta * t^(beta-1) / alpha^beta` plus normal noise.

    The defaults are the paper's estimates for bearing vibration (its Y, K, alpha, beta, sigma).
    """

    start: float = 0.021
    gain: float = 8.62
    alpha: float = 541.8
    beta: float = 3.99
    noise: float = 0.2

    def level(self, ages: NDArray[np.float64]) -> NDArray[np.float64]:
        """The reading without its noise."""
        slope = self.gain * self.beta / self.alpha
        return self.start + slope * (ages / self.alpha) ** (self.beta - 1)

    def age_at(self, level: float) -> float:
        """The age at which the reading without its noise reaches `level`."""
        slope = self.gain * self.beta / self.alpha
        return float(self.alpha * ((level - self.start) / slope) ** (1 / (self.beta - 1)))


@dataclass(frozen=True)
class Simulator:
    """How runs are drawn.

    In `paper` mode every unit wears alike, and fails when a noisy reading passes `limit` or a
    Weibull life ends, so readings say little that age does not. In `wear` mode each unit wears
    at its own rate and fails when its true wear reaches `limit`, which happens at its Weibull life.
    """

    mode: Mode = "paper"
    channels: Sequence[Channel] = (Channel(), Channel())
    interval: float = 20.0
    limit: float = 1.0
    life_shape: float = 3.182
    # The paper prints 248.255, which cannot give its lives of 278 to 1,650 days.
    life_scale: float = 1248.255


@dataclass(frozen=True)
class SimulatedRun:
    """Readings from age 0 until failure at `life`; `values` has a column for each channel."""

    ages: NDArray[np.float64]
    values: NDArray[np.float64]
    life: float


def simulate_runs(
    simulator: Simulator, count: int, seed: int, life: float | None = None
) -> list[SimulatedRun]:
    """Draw `count` runs. `life` fixes how long each lasts, as in the paper's three test runs."""
    if any(channel.start >= simulator.limit for channel in simulator.channels):
        raise InvalidInput(
            "starts_failed", "A channel starts at or above `limit`. Raise the limit or lower it."
        )
    random = np.random.default_rng(seed)
    if life is None:
        lives = simulator.life_scale * random.weibull(simulator.life_shape, count)
    else:
        lives = np.full(count, float(life))
    if (lives / simulator.interval + 1).sum() * len(simulator.channels) > MAX_SIMULATED_VALUES:
        raise InvalidInput(
            "simulation_too_large",
            f"That would simulate more than {MAX_SIMULATED_VALUES:,} values. "
            "Ask for fewer runs or channels, or a longer interval.",
        )
    stops_at_limit = simulator.mode == "paper" and life is None
    runs = [_simulate_run(simulator, float(drawn), random) for drawn in lives]
    return [_until_limit(run, simulator.limit) for run in runs] if stops_at_limit else runs


def _simulate_run(simulator: Simulator, life: float, random: np.random.Generator) -> SimulatedRun:
    ages = simulator.interval * np.arange(life // simulator.interval + 1)
    wear_ages = ages
    if simulator.mode == "wear":
        worn_out = min(channel.age_at(simulator.limit) for channel in simulator.channels)
        wear_ages = ages / life * worn_out
    columns = [
        channel.level(wear_ages) + random.normal(0, channel.noise, len(ages))
        for channel in simulator.channels
    ]
    return SimulatedRun(ages, np.column_stack(columns), life)


def _until_limit(run: SimulatedRun, limit: float) -> SimulatedRun:
    # The reading at age 0 is of a new unit: noise there cannot fail it.
    passed = np.flatnonzero((run.values[1:] > limit).any(axis=1))
    if not len(passed):
        return run
    count = passed[0] + 2
    return SimulatedRun(run.ages[:count], run.values[:count], float(run.ages[count - 1]))
