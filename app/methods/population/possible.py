"""Many lives as one model, so that one call answers for every part, or for every alternative."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.methods.arrays import Columns, Floats
from app.methods.lifetime import CompetingWeibulls, LifeModel, Weibull
from app.methods.lifetime.model import at_limits

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(28)
# Crowded at the start, where early failures make survival steep.
_SHARES, _WIDTHS = ((_NODES + 1) / 2) ** 2, _WEIGHTS * (_NODES + 1) / 2
_NONE_LEFT = 16.0  # a cumulative hazard


@dataclass(frozen=True)
class PossibleLives(LifeModel, Columns):
    """Weibulls, each over a floor of early or random failures unless its `floor_rate` is 0.

    The parameters have one shape, which broadcasts with the ages asked about.
    """

    name = "possible_lives"
    shape: Floats
    scale: Floats
    floor_shape: Floats
    floor_rate: Floats  # 1 over the floor's Weibull scale

    @classmethod
    def weibulls(cls, shape: Floats, scale: Floats) -> Self:
        return cls(shape, scale, np.ones_like(shape), np.zeros_like(shape))

    @classmethod
    def of(cls, model: CompetingWeibulls) -> Self:
        floor, wear = sorted(model.modes, key=lambda mode: mode.shape)
        return cls(*np.array([[wear.shape], [wear.scale], [floor.shape], [1 / floor.scale]]))

    def life(self, row: int) -> LifeModel:
        shape, scale, floor_shape, floor_rate = (float(one[row]) for one in vars(self).values())
        if floor_rate:
            return CompetingWeibulls.unchecked(floor_shape, 1 / floor_rate, shape, scale)
        return Weibull.unchecked(shape, scale)

    def at_pace(self, pace: Floats) -> Self:
        return replace(self, scale=self.scale / pace, floor_rate=self.floor_rate * pace)

    @property
    def wear(self) -> Weibull:
        return Weibull.unchecked(self.shape, self.scale)

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        spent = np.exp(self.shape * (np.log(age) - np.log(self.scale)))
        if self.floor_rate.any():
            spent += np.where(
                self.floor_rate > 0, np.multiply(self.floor_rate, age) ** self.floor_shape, 0
            )
        return spent

    @at_limits
    def hazard(self, age: ArrayLike) -> Floats:
        floor = Weibull.unchecked(self.floor_shape, 1 / self.floor_rate).hazard(age)
        return self.wear.hazard(age) + np.where(self.floor_rate > 0, floor, 0.0)

    @at_limits
    def restricted_mean(self, age: ArrayLike) -> Floats:
        power = 1 / self.shape
        share = special.gammainc(power, self.wear.cumulative_hazard(age))
        lived = np.where(share > 0, self.scale * special.gamma(1 + power) * share, age)
        floored = np.broadcast_to(self.floor_rate > 0, lived.shape)
        if floored.any():
            lives, until = self._only(floored), np.broadcast_to(age, lived.shape)[floored]
            lived[floored] = lives._time_left(np.zeros(len(until)), until)
        return lived

    @at_limits
    def window_hazard(self, age: Floats, span: Floats, is_least_age: ArrayLike) -> Floats:
        """Minus ln of the chance of surviving the span from an age, or from at least that age.

        Ages in a fleet that has run for long have the density survival / mean life.
        """
        before, after = self.cumulative_hazard(age), self.cumulative_hazard(age + span)
        hazard = np.where(np.isinf(before), np.inf, after - before)
        unaged = np.broadcast_to(is_least_age, hazard.shape)
        if (plain := unaged & (self.floor_rate == 0)).any():
            power = 1 / self._only(plain).shape
            older, outlasting = (special.gammaincc(power, at[plain]) for at in (before, after))
            hazard[plain] = np.where(outlasting > 1e-200, np.log(older / outlasting), hazard[plain])
        if (floored := unaged & (self.floor_rate > 0) & (hazard < _NONE_LEFT)).any():
            lives = self._only(floored)
            now, later = (np.broadcast_to(at, hazard.shape)[floored] for at in (age, age + span))
            hazard[floored] += np.log(lives._time_left(now) / lives._time_left(later))
        return np.maximum(hazard, 0.0)

    def _only(self, chosen: np.ndarray) -> Self:
        return type(self)(*(np.broadcast_to(a, chosen.shape)[chosen] for a in vars(self).values()))

    def _time_left(self, age: Floats, until: Floats | float = np.inf) -> Floats:
        """The mean time that a part working at `age` runs before `until`, by quadrature."""
        floor = Weibull.unchecked(self.floor_shape, 1 / self.floor_rate)
        ends = [one.age_at(one.cumulative_hazard(age) + _NONE_LEFT) for one in (self.wear, floor)]
        length = np.minimum(np.minimum(*ends), until) - age
        spent = self.cumulative_hazard(age + length * _SHARES[:, None])
        return length * (_WIDTHS @ np.exp(self.cumulative_hazard(age) - spent))
