"""A life model for each part: its population's, with time running at a pace of its own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from app.methods.arrays import Flags, Floats, Ints
from app.methods.lifetime import CompetingWeibulls
from app.methods.lifetime.model import at_limits
from app.methods.plan.failure_probability import expected_failures
from app.methods.plan.status import PartStatus
from app.methods.population.life import PopulationLife, ageing
from app.methods.population.plant import PlantFit
from app.methods.population.possible import PossibleLives
from app.methods.population.priors import DRAWS, RATE_LEVELS
from app.methods.repairs.overhaul import Ageing
from app.methods.tasks import Costs
from app.methods.tasks.costs import Cycle, renewal_cycle

_PARTS_AT_ONCE = 1024
# While a new part is this unlikely to fail within the span, a third failure hardly counts.
_FEW_REPEATS = 0.1


@dataclass(frozen=True)
class PartModels:
    """Arguments and answers have one row a part. Where repairs do not renew, an age counts from
    the last overhaul, and the repairs since have taken `age_restored` off it."""

    populations: PossibleLives  # these four have a row a population
    drawn: PossibleLives  # equally likely, a column each
    borrows: Flags  # its chances are averaged over the draws
    age_kept: Floats  # 0 where a repair renews
    population: Ints
    pace: Floats
    certainty: Floats  # the gamma shape of the error in its own rate
    age_restored: Floats

    def take(self, rows: NDArray[Any] | slice) -> "PartModels":
        return PartModels(
            self.populations,
            self.drawn,
            self.borrows,
            self.age_kept,
            self.population[rows],
            self.pace[rows],
            self.certainty[rows],
            self.age_restored[rows],
        )

    @cached_property
    def lives(self) -> PossibleLives:
        return self.populations.take(self.population).at_pace(self.pace)

    @property
    def drawn_lives(self) -> PossibleLives:
        """With a column for each of the equally likely draws."""
        return self.drawn.take(self.population).at_pace(self.pace[:, None])

    @cached_property
    def is_repairable(self) -> Flags:
        return self.age_kept[self.population] > 0

    @at_limits
    def failure_probability(self, age: Floats, least_age: Floats, span: Floats) -> Floats:
        """Within `span`. Where `age` is unknown, it is at least `least_age`."""
        hazard = self.lives.window_hazard(*self._window(age, least_age, span))
        chance = self._chance(hazard[:, None])[:, 0]
        for rows in _in_chunks(np.flatnonzero(self.borrows[self.population])):
            own = self.take(rows)
            drawn = own._drawn_hazards(age[rows], least_age[rows], span[rows])
            chance[rows] = own._chance(drawn).mean(axis=1)
        return chance

    @at_limits
    def failure_probability_interval(self, age: Floats, least_age: Floats, span: Floats) -> Floats:
        """Two columns: the 5% and 95% points of that chance, for what is unknown of the model."""
        bounds = np.empty((len(age), 2))
        for rows in _in_chunks(np.arange(len(age))):
            own, ages = self.take(rows), (age[rows], least_age[rows], span[rows])
            hazards = own._drawn_hazards(*ages) * own._drawn_rates()
            hazards.sort(axis=1)
            # Of equally likely draws, these lie either side of the two points.
            low, high = DRAWS // 20, DRAWS - DRAWS // 20
            ends = (hazards[:, [low - 1, high - 1]] + hazards[:, [low, high]]) / 2
            bounds[rows] = -np.expm1(-ends)
        return bounds

    @at_limits
    def expected_failures(self, age: Floats, span: Floats) -> Floats:
        """Those after the first included. At an unknown age, by the long-run rate."""
        known = np.nan_to_num(age)
        first = self.failure_probability(known, known, span)
        again = self.lives.cdf(span / 2)
        counts = first / (1 - again)
        for number, rows in self._by_population((again > _FEW_REPEATS / 2) & ~self.is_repairable):
            life, pace = self.populations.life(number), self.pace[rows]
            counts[rows] = expected_failures(life, known[rows] * pace, span[rows] * pace)
        counts = np.where(np.isnan(age), span * self.failure_rate(), counts)
        repairable = self._failures_by(known + span) - self._failures_by(known)
        return np.where(self.is_repairable, repairable, counts)

    @at_limits
    def failure_rate(self) -> Floats:
        """In the long run, if every failure renews the part and nothing else does."""
        return 1 / self.lives.restricted_mean(np.inf)

    @at_limits
    def failure_rate_at(self, age: Floats) -> Floats:
        """The hazard, or for a repairable machine its failures for each unit of time."""
        earlier, later = age / 1.05, age * 1.05
        intensity = (self._failures_by(later) - self._failures_by(earlier)) / (later - earlier)
        return np.where(self.is_repairable, intensity, self.lives.hazard(age))

    @at_limits
    def cycle(self, age: Floats) -> Cycle:
        """From new to the replacement, or else the overhaul, that is planned for this age."""
        replaced, repairable = renewal_cycle(self.lives, age), self.is_repairable
        overhauled = Cycle(1.0, self._failures_by(age), age)
        return Cycle(
            *(np.where(repairable, *two) for two in zip(overhauled, replaced, strict=True))
        )

    @at_limits
    def cost_rate(self, costs: Costs, age: Floats) -> Floats:
        return self.cycle(age).cost_rate(self._renewal_cost(costs), costs.failure)

    @at_limits
    def shift_penalty(self, costs: Costs, age: Floats, best_age: Floats, new_age: Floats) -> Floats:
        """What a part now at `age` expects to lose by renewal at `new_age`, not `best_age`."""
        best, moved = self.cycle(best_age), self.cycle(new_age)
        prices = self._renewal_cost(costs), costs.failure
        loss = moved.cost(*prices) - best.cost_rate(*prices) * moved.length
        return loss / np.where(self.is_repairable, 1.0, self.lives.survival(age))

    def overhaul_worth(self, age: Floats) -> Floats:
        """The cost, counted in failures, below which an overhaul is due by this age."""
        return self._of_repairable(Ageing.overhaul_worth, age)

    def _renewal_cost(self, costs: Costs) -> Floats:
        return np.where(self.is_repairable, costs.overhaul or np.nan, costs.planned)

    def _failures_by(self, age: Floats) -> Floats:
        return self._of_repairable(Ageing.failures_by, age)

    def _of_repairable(self, function: Callable[[Ageing, Floats], Floats], age: Floats) -> Floats:
        values, models = np.full(len(age), np.nan), self.populations
        for number, rows in self._by_population(self.is_repairable):
            machine = ageing(float(models.shape[number]), float(self.age_kept[number]))
            values[rows] = function(machine, age[rows] * self.pace[rows] / models.scale[number])
        return values

    def _by_population(self, chosen: Flags) -> Iterator[tuple[int, Ints]]:
        rows = np.flatnonzero(chosen)
        rows = rows[np.argsort(self.population[rows], kind="stable")]
        numbers, starts = np.unique(self.population[rows], return_index=True)
        return zip(numbers.tolist(), np.split(rows, starts[1:]), strict=False)

    def _window(self, age: Floats, least_age: Floats, span: Floats) -> tuple[Floats, Floats, Flags]:
        """The age that counts, the span, and where that age is only a least one."""
        start = np.where(np.isnan(age), least_age, age) - self.age_restored
        return np.maximum(start, 0.0), span, np.isnan(age) & ~self.is_repairable

    def _drawn_hazards(self, age: Floats, least_age: Floats, span: Floats) -> Floats:
        start, span, is_least = self._window(age, least_age, span)
        return self.drawn_lives.window_hazard(start[:, None], span[:, None], is_least[:, None])

    def _drawn_rates(self) -> Floats:
        """Equally likely multipliers of each part's own rate."""
        rounded = np.exp(np.round(np.log(np.minimum(self.certainty, 1e6)), 1))
        shapes, each = np.unique(rounded, return_inverse=True)
        return (special.gammaincinv(shapes[:, None], RATE_LEVELS) / shapes[:, None])[each]

    def _chance(self, hazards: Floats) -> Floats:
        """Averaged over the error in each part's own rate."""
        k = self.certainty[:, None]
        return -np.expm1(-np.where(np.isinf(k), hazards, k * np.log1p(hazards / k)))


def part_models(
    status: PartStatus, fit: PlantFit, lives: Mapping[int, PopulationLife]
) -> PartModels:
    """The fit's Weibulls, but for the populations whose `lives` have two failure modes."""
    of_part, shape = status.population_of, fit.shape[status.population_of]
    typical, drawn = PossibleLives.weibulls(fit.shape, fit.scale), fit.drawn
    pace, borrows = fit.relative_rate ** (1 / shape), fit.borrows.copy()
    numbers, models, others = [], [], []
    for number, life in lives.items():
        if isinstance(life.model, CompetingWeibulls) and life.alternatives:
            numbers.append(number)
            models.append(PossibleLives.of(life.model))
            others.append(life.alternatives.take((None, slice(None), 0)))
        if life.paces is not None:
            rows = status.populations[number].rows
            pace[rows] *= life.paces / fit.recorded_pace[rows]
    if (two_modes := np.array(numbers, int)).size:
        typical = typical.with_rows(two_modes, PossibleLives.joined(models))
        drawn, borrows[two_modes] = drawn.with_rows(two_modes, PossibleLives.joined(others)), False
    kept = fit.age_kept[of_part]
    restored = np.where(kept > 0, (1 - kept) * status.real_age_at_renewal, 0.0)
    return PartModels(typical, drawn, borrows, fit.age_kept, of_part, pace, fit.certainty, restored)


def _in_chunks(rows: Ints) -> list[Ints]:
    return [rows[start : start + _PARTS_AT_ONCE] for start in range(0, len(rows), _PARTS_AT_ONCE)]
