"""A life model for each part: its population's, with time running at a pace of its own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from app.methods.arrays import Flags, Floats, Ints
from app.methods.lifetime import LifeModel, Weibull
from app.methods.lifetime.model import at_limits
from app.methods.plan.failure_probability import chance_at_unknown_age, expected_failures
from app.methods.plan.models.priors import DRAWS, RATE_LEVELS
from app.methods.repairs.overhaul import Ageing
from app.methods.tasks import Costs

_PARTS_AT_ONCE = 4096
# While a new part is this unlikely to fail within the span, a third failure hardly counts.
_FEW_REPEATS = 0.1
ageing = lru_cache(maxsize=64)(Ageing)


class PartCosts(NamedTuple):
    """Costs that differ from part to part."""

    planned: Floats
    failure: Floats
    overhaul: Floats


@dataclass(frozen=True)
class PopulationModels:
    """One row a population. Its life is the Weibull, unless it has one in `two_modes`."""

    shape: Floats
    scale: Floats
    age_kept: Floats  # 0 where a repair renews
    drawn_shapes: Floats
    drawn_scales: Floats
    borrows: Flags  # its chances are averaged over the draws
    two_modes: Mapping[int, LifeModel]

    def life(self, number: int) -> LifeModel:
        weibull = Weibull.unchecked(float(self.shape[number]), float(self.scale[number]))
        return self.two_modes.get(number, weibull)


@dataclass(frozen=True)
class PartModels:
    """Arguments and answers have one row a part. Where repairs do not renew, an age counts from
    the last overhaul, and the repairs since have taken `age_restored` off it."""

    populations: PopulationModels
    population: Ints
    pace: Floats
    certainty: Floats  # the gamma shape of the error in its own rate
    age_restored: Floats

    def take(self, rows: NDArray[Any] | slice) -> "PartModels":
        return PartModels(
            self.populations,
            self.population[rows],
            self.pace[rows],
            self.certainty[rows],
            self.age_restored[rows],
        )

    @cached_property
    def is_repairable(self) -> Flags:
        return self.populations.age_kept[self.population] > 0

    @at_limits
    def failure_probability(self, age: Floats, least_age: Floats, span: Floats) -> Floats:
        """Within `span`. Where `age` is unknown, it is at least `least_age`."""
        hazard = self._window_hazard(age, least_age, span)
        chance = self._chance(hazard[:, None])[:, 0]
        for rows in _in_chunks(np.flatnonzero(self.populations.borrows[self.population])):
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
            if own.populations.two_modes.keys() & set(own.population.tolist()):
                weibull = replace(own, populations=replace(own.populations, two_modes={}))
                shift = own._window_hazard(*ages) / weibull._window_hazard(*ages)
                ends *= np.nan_to_num(shift, nan=1.0)[:, None]
            bounds[rows] = -np.expm1(-ends)
        return bounds

    @at_limits
    def expected_failures(self, age: Floats, span: Floats) -> Floats:
        """Those after the first included. At an unknown age, by the long-run rate."""
        known = np.nan_to_num(age)
        first = self.failure_probability(known, known, span)
        again = self._each(lambda life, rows: life.cdf(span[rows] / 2 * self.pace[rows]))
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
        return self.pace / self._each(lambda life, rows: _restricted_mean(life, np.inf))

    @at_limits
    def failure_rate_at(self, age: Floats) -> Floats:
        """The hazard, or for a repairable machine its failures for each unit of time."""
        earlier, later = age / 1.05, age * 1.05
        intensity = (self._failures_by(later) - self._failures_by(earlier)) / (later - earlier)
        hazard = self._each(lambda life, rows: life.hazard(age[rows] * self.pace[rows])) * self.pace
        return np.where(self.is_repairable, intensity, hazard)

    @at_limits
    def cost_rate(self, costs: Costs | PartCosts, age: Floats) -> Floats:
        """In the long run, of renewing at this age: by a replacement, or else by an overhaul."""
        cost, length = self._cycle(costs, age)
        return cost / length

    @at_limits
    def shift_penalty(
        self, costs: Costs | PartCosts, age: Floats, best_age: Floats, new_age: Floats
    ) -> Floats:
        """What a part now at `age` expects to lose by renewal at `new_age`, not `best_age`."""
        (cost, length), (new_cost, new_length) = (
            self._cycle(costs, a) for a in (best_age, new_age)
        )
        survival = self._each(lambda life, rows: life.survival(age[rows] * self.pace[rows]))
        loss = new_cost - cost - cost / length * (new_length - length)
        return loss / np.where(self.is_repairable, 1.0, survival)

    def overhaul_worth(self, age: Floats) -> Floats:
        """The cost, counted in failures, below which an overhaul is due by this age."""
        return self._of_repairable(Ageing.overhaul_worth, age)

    def _cycle(self, costs: Costs | PartCosts, age: Floats) -> tuple[Floats, Floats]:
        """The cost and the length of the time from new to renewal, planned for this age."""
        paced = age * self.pace
        failing = self._each(lambda life, rows: life.cdf(paced[rows]))
        lived = self._each(lambda life, rows: _restricted_mean(life, paced[rows])) / self.pace
        replacing = costs.planned + (costs.failure - costs.planned) * failing
        overhauling = np.array(costs.overhaul, dtype=float) + costs.failure * self._failures_by(age)
        repairable = self.is_repairable
        return np.where(repairable, overhauling, replacing), np.where(repairable, age, lived)

    def _failures_by(self, age: Floats) -> Floats:
        return self._of_repairable(Ageing.failures_by, age)

    def _of_repairable(self, function: Callable[[Ageing, Floats], Floats], age: Floats) -> Floats:
        values, models = np.full(len(age), np.nan), self.populations
        for number, rows in self._by_population(self.is_repairable):
            machine = ageing(float(models.shape[number]), float(models.age_kept[number]))
            values[rows] = function(machine, age[rows] * self.pace[rows] / models.scale[number])
        return values

    def _each(self, function: Callable[[LifeModel, Any], Floats]) -> Floats:
        """A function of each part's population's life, and of the rows that it is wanted for."""
        models = self.populations
        weibulls = Weibull.unchecked(models.shape[self.population], models.scale[self.population])
        values = np.array(function(weibulls, slice(None)))
        for number, rows in self._by_population(np.isin(self.population, list(models.two_modes))):
            values[rows] = function(models.two_modes[number], rows)
        return values

    def _by_population(self, chosen: Flags) -> Iterator[tuple[int, Ints]]:
        rows = np.flatnonzero(chosen)
        rows = rows[np.argsort(self.population[rows], kind="stable")]
        numbers, starts = np.unique(self.population[rows], return_index=True)
        return zip(numbers.tolist(), np.split(rows, starts[1:]), strict=False)

    def _paced(self, age: Floats, least_age: Floats, span: Floats) -> tuple[Floats, Floats, Flags]:
        """The age and the span in a typical part's time, and where that age is only a least one."""
        start = np.where(np.isnan(age), least_age, age) - self.age_restored
        unknown = np.isnan(age) & ~self.is_repairable
        return np.maximum(start, 0.0) * self.pace, span * self.pace, unknown

    def _window_hazard(self, age: Floats, least_age: Floats, span: Floats) -> Floats:
        models, (start, span, unknown) = self.populations, self._paced(age, least_age, span)
        shape, scale = models.shape[self.population, None], models.scale[self.population, None]
        hazard = _weibull_hazard(shape, scale, start, span, unknown)[:, 0]
        for number, rows in self._by_population(np.isin(self.population, list(models.two_modes))):
            life, window = models.two_modes[number], (start[rows], span[rows])
            known = life.failure_probability(*window)
            chance = np.where(unknown[rows], chance_at_unknown_age(life, *window), known)
            hazard[rows] = np.where(np.isnan(span[rows]), np.nan, -np.log1p(-chance))
        return hazard

    def _drawn_hazards(self, age: Floats, least_age: Floats, span: Floats) -> Floats:
        models = self.populations
        shapes, scales = models.drawn_shapes[self.population], models.drawn_scales[self.population]
        return _weibull_hazard(shapes, scales, *self._paced(age, least_age, span))

    def _drawn_rates(self) -> Floats:
        """Equally likely multipliers of each part's own rate."""
        rounded = np.exp(np.round(np.log(np.minimum(self.certainty, 1e6)), 1))
        shapes, each = np.unique(rounded, return_inverse=True)
        return (special.gammaincinv(shapes[:, None], RATE_LEVELS) / shapes[:, None])[each]

    def _chance(self, hazards: Floats) -> Floats:
        """Averaged over the error in each part's own rate."""
        k = self.certainty[:, None]
        return -np.expm1(-np.where(np.isinf(k), hazards, k * np.log1p(hazards / k)))


def _weibull_hazard(
    shape: Floats, scale: Floats, age: Floats, span: Floats, unknown: Flags
) -> Floats:
    """Minus ln of the chance of surviving the span, with a row a part and a column a model."""
    log_scale = np.log(scale)
    before, after = (np.exp(shape * (np.log(at)[:, None] - log_scale)) for at in (age, age + span))
    hazard = np.where(np.isinf(before), np.inf, after - before)
    # Ages in a fleet that has run for long have the density survival / mean life.
    power = 1 / shape[unknown]
    older = special.gammaincc(power, before[unknown])
    outlasting = special.gammaincc(power, after[unknown])
    hazard[unknown] = np.where(outlasting > 1e-200, np.log(older / outlasting), hazard[unknown])
    return np.maximum(hazard, 0.0)


def _restricted_mean(life: LifeModel, age: Floats | float) -> Floats:
    if not isinstance(life, Weibull):
        return life.restricted_mean(age)
    power = 1 / life.shape
    lived = (
        life.scale * special.gamma(1 + power) * special.gammainc(power, life.cumulative_hazard(age))
    )
    return np.where(lived > 0, lived, age)


def _in_chunks(rows: Ints) -> list[Ints]:
    return [rows[start : start + _PARTS_AT_ONCE] for start in range(0, len(rows), _PARTS_AT_ONCE)]
