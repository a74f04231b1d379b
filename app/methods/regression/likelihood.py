"""The log-likelihood of each group, with its first and second derivatives.

A group's parameters are, in order: ln shape; ln scale where all covariates are zero; a coefficient
of ln scale for each covariate; and, with frailty, ln k. A unit's hazard is then multiplied by a
gamma variable of mean 1 and variance 1 / k. At an unknown age, the hazard is 1 / mean life.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from app.methods.arrays import Floats, Ints, group_by
from app.methods.regression.sample import Sample

LOG_SHAPE, LOG_SCALE = 0, 1


class Hazards(NamedTuple):
    """Each unit's cumulative hazard without frailty, and its derivatives in ln shape and scale."""

    value: Floats
    shape: Floats
    scale: Floats
    shape_shape: Floats
    shape_scale: Floats
    scale_scale: Floats


@dataclass(frozen=True)
class Evaluation:
    """`hazard` has a row a unit, and the rest a row a group."""

    value: Floats
    gradient: Floats
    hessian: Floats
    hazard: Floats


class Likelihood:
    def __init__(self, sample: Sample, frailty: bool) -> None:
        self.sample, self.frailty = sample, frailty
        units, lives = sample.units, sample.lives
        # Ages are shares of their group's greatest, so that no power of one overflows.
        longest = sample.longest[sample.group_of_lives]
        self._log_longest = np.log(sample.longest)[units.group]
        self._log_exit = np.log(lives.exit / longest)
        late = lives.entry > 0
        self._late = slice(None) if late.all() else np.flatnonzero(late)
        self._log_entry = np.log(lives.entry[self._late] / longest[self._late])
        self._failure_log_ages = sample.by_unit(lives.count * lives.failed * self._log_exit)
        self._unaged_time = units.unaged_time / sample.longest[units.group]
        self._design = [np.ones(len(units.group)), *units.covariates.T]

    def at(self, parameters: Floats, frailty_known: bool = False) -> Evaluation:
        """With `frailty_known`, the Hessian is as if each unit's frailty were its estimate."""
        sample, own = self.sample, parameters[self.sample.units.group]
        shape = np.exp(own[:, LOG_SHAPE])
        terms = (own[:, LOG_SCALE + n] * column for n, column in enumerate(self._design))
        log_scale = sum(terms, -self._log_longest)
        mean_factor, factor_slope, factor_bend = (
            part[sample.units.group] for part in _log_mean_factor(parameters[:, LOG_SHAPE])
        )
        unaged = self._unaged_time * np.exp(-log_scale - mean_factor)
        hazard = self._hazards(parameters, shape, log_scale, unaged, factor_slope, factor_bend)

        aged, unknown = sample.aged_failures, sample.units.unaged_failures
        spread = shape * (self._failure_log_ages - aged * log_scale)
        value = aged * own[:, LOG_SHAPE] + spread - self._failure_log_ages
        value -= unknown * (log_scale + mean_factor) + sample.failures * self._log_longest
        weight, bend = np.ones(1), np.zeros(1)
        if self.frailty:
            k = np.exp(own[:, -1])
            weight = (k + sample.failures) / (k + hazard.value)
            bend = bend if frailty_known else weight / (k + hazard.value)
        slopes = (
            aged + spread - unknown * factor_slope - weight * hazard.shape,
            -aged * shape - unknown - weight * hazard.scale,
        )
        bends = (
            spread - unknown * factor_bend - weight * hazard.shape_shape + bend * hazard.shape**2,
            -aged * shape - weight * hazard.shape_scale + bend * hazard.shape * hazard.scale,
            -weight * hazard.scale_scale + bend * hazard.scale**2,
        )
        gradient, hessian = self._summed(slopes, bends, parameters.shape[1])
        if self.frailty:
            value += self._add_frailty(k, hazard, gradient, hessian)
        else:
            value -= hazard.value
        return Evaluation(sample.by_group(value), gradient, hessian, hazard.value)

    def _hazards(
        self,
        parameters: Floats,
        shape: Floats,
        log_scale: Floats,
        unaged: Floats,
        factor_slope: Floats,
        factor_bend: Floats,
    ) -> Hazards:
        plain, once, twice = self._power_sums(np.exp(parameters[:, LOG_SHAPE]))
        level = np.exp(-shape * log_scale)
        aged = level * plain
        first = shape * level * (once - log_scale * plain)
        second = shape**2 * level * (twice - 2 * log_scale * once + log_scale**2 * plain)
        return Hazards(
            value=aged + unaged,
            shape=first - factor_slope * unaged,
            scale=-shape * aged - unaged,
            shape_shape=first + second + (factor_slope**2 - factor_bend) * unaged,
            shape_scale=-shape * (aged + first) + factor_slope * unaged,
            scale_scale=shape**2 * aged + unaged,
        )

    def _power_sums(self, shapes: Floats) -> list[Floats]:
        """Over each unit's lives, the rise of age^shape times 1, ln age, and its square."""
        sample = self.sample
        shape = shapes[sample.group_of_lives]
        at_exit = sample.lives.count * np.exp(shape * self._log_exit)
        at_entry = sample.lives.count[self._late] * np.exp(shape[self._late] * self._log_entry)
        sums = []
        for _ in range(3):
            rise = at_exit.copy()
            rise[self._late] -= at_entry
            sums.append(sample.by_unit(rise))
            at_exit *= self._log_exit
            at_entry *= self._log_entry
        return sums

    def _summed(
        self, slopes: tuple[Floats, Floats], bends: tuple[Floats, Floats, Floats], width: int
    ) -> tuple[Floats, Floats]:
        """From each unit's derivatives in ln shape and its ln scale, to those in the parameters."""
        by_group, size = self.sample.by_group, self.sample.size
        gradient, hessian = np.zeros((size, width)), np.zeros((size, width, width))
        gradient[:, LOG_SHAPE], hessian[:, 0, 0] = by_group(slopes[0]), by_group(bends[0])
        for one, column in enumerate(self._design, LOG_SCALE):
            gradient[:, one] = by_group(slopes[1] * column)
            hessian[:, 0, one] = hessian[:, one, 0] = by_group(bends[1] * column)
            weighted = bends[2] * column
            for other, across in enumerate(self._design[:one], LOG_SCALE):
                hessian[:, one, other] = hessian[:, other, one] = by_group(weighted * across)
        return gradient, hessian

    def _add_frailty(self, k: Floats, hazard: Hazards, gradient: Floats, hessian: Floats) -> Floats:
        """Fills in the derivatives in ln k, and gives each unit's term, averaged over frailty."""
        by_group, failures, spent = self.sample.by_group, self.sample.failures, hazard.value
        rising, rising_slope, rising_bend = self._rising_factorial(k)
        surplus = (spent - failures) / (k + spent)
        slope = k * (rising_slope - np.log1p(spent / k) + surplus)
        bend = k**2 * (rising_bend + 1 / k - (1 + surplus) / (k + spent)) + slope
        cross = -k * surplus / (k + spent)
        gradient[:, -1], hessian[:, -1, -1] = by_group(slope), by_group(bend)
        columns = (hazard.shape, *(hazard.scale * column for column in self._design))
        for one, column in enumerate(columns):
            hessian[:, one, -1] = hessian[:, -1, one] = by_group(cross * column)
        return rising - failures * np.log(k) - (k + failures) * np.log1p(spent / k)

    def _rising_factorial(self, k: Floats) -> tuple[Floats, Floats, Floats]:
        """ln Gamma(k + failures) / Gamma(k), and its two derivatives in k."""
        one_of_each, each = self._alike
        k, end = k[one_of_each], (k + self.sample.failures)[one_of_each]
        return (
            (special.gammaln(end) - special.gammaln(k))[each],
            (special.digamma(end) - special.digamma(k))[each],
            (special.zeta(2, end) - special.zeta(2, k))[each],
        )

    @cached_property
    def _alike(self) -> tuple[Ints, Ints]:
        """These functions are slow, and many units of a group have as many failures."""
        return group_by(self.sample.units.group, self.sample.failures)


def _log_mean_factor(log_shape: Floats) -> tuple[Floats, Floats, Floats]:
    """ln(mean life / scale), and its two derivatives in ln shape."""
    power = np.exp(-log_shape)
    slope = power * special.digamma(1 + power)
    return special.gammaln(1 + power), -slope, slope + power**2 * special.zeta(2, 1 + power)
