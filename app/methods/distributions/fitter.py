"""Maximum-likelihood fits of every family to one set of lives."""

from dataclasses import fields
from functools import cached_property

import numpy as np

from app.errors import InvalidInput
from app.methods.distributions.climb import Objective, Peak, climb
from app.methods.distributions.searches import SEARCHES, Failures, Search
from app.methods.distributions.tally import Tally
from app.methods.lifetime import (
    MODELS,
    CompetingWeibulls,
    Exponential,
    Floats,
    LifeData,
    LifeModel,
    ThreeParameterWeibull,
    Weibull,
    WeibullMixture,
    build_model,
)
from app.methods.lifetime.model import at_limits
from app.methods.weibull.likelihood import Likelihood

# Many starts are tried on a coarse tally, and the best is finished on a fine one.
_COARSE_AGES = 120
_FINE_AGES = 3000
# A two-part model can always gain likelihood by putting a spike on a chance cluster of failures.
# So a part far steeper than the other must explain many failures, or gain more than chance does.
_FEWEST_IN_PART = 2.5
_SPIKE_STEEPNESS = {"competing_weibulls": 10, "weibull_mixture": 2.5}
_FEWEST_IN_SPIKE = 7.5
_LEAST_SHARE_IN_SPIKE = 0.25
_GAIN_BEYOND_CHANCE = 8.0

_NO_PEAK = "its likelihood has no peak: a parameter runs off to its limit"
_NO_SECOND_PART = (
    "these lives show no second {}: one part vanishes, copies the other, or clings to a few "
    "close failures"
)
_CAUSES = {
    "defective_weibull": "these lives show no share of parts that never fails",
    "competing_weibulls": _NO_SECOND_PART.format("failure mode"),
    "weibull_mixture": _NO_SECOND_PART.format("population"),
}


def parameter_count(name: str) -> int:
    return len(fields(MODELS[name]))


class Fitter:
    """Shares the work that the fits have in common. The lives have failures and no zero times."""

    def __init__(self, data: LifeData) -> None:
        self._data = data
        self._likelihood = Likelihood(data)
        # The least curvature that stands clear of rounding, which grows with the failures.
        self._flat = 1e-5 * data.failures

    def fit(self, name: str) -> LifeModel:
        """Raises `InvalidInput` with the reason when this family cannot be fitted."""
        if name == "exponential":
            return Exponential(self._constant_hazard.scale)
        if name == "weibull":
            return self._weibull
        self._check_enough_failures(name)
        model = self._with_threshold() if name == "weibull_3p" else self._search(name)
        try:
            return build_model(name, {key: float(v) for key, v in model.parameters.items()})
        except InvalidInput as error:
            raise _unfit(name, "a parameter is far outside any plausible range") from error

    def log_likelihood(self, model: LifeModel) -> float:
        return float(self._exact.log_likelihood(model))

    @cached_property
    def _weibull(self) -> Weibull:
        best = self._likelihood.maximum()
        return self._likelihood.model(best.level, best.shape)

    @cached_property
    def _constant_hazard(self) -> Weibull:
        return self._likelihood.model(self._likelihood.slice(1.0).best().level, 1.0)

    @cached_property
    def _guide(self) -> Weibull:
        """Where searches start. A richer model can have an estimate when the Weibull has none."""
        try:
            return self._weibull
        except InvalidInput:
            return self._constant_hazard

    @cached_property
    def _failures(self) -> Failures:
        return Failures.of(self._data, self._guide)

    @cached_property
    def _exact(self) -> Tally:
        return Tally.of(self._data)

    @cached_property
    def _coarse(self) -> Tally:
        return self._at_most(_COARSE_AGES)

    @cached_property
    def _fine(self) -> Tally:
        return self._at_most(_FINE_AGES)

    def _at_most(self, ages: int) -> Tally:
        return self._exact if len(self._exact.ages) <= ages else Tally.of(self._data, ages)

    def _check_enough_failures(self, name: str) -> None:
        needed = parameter_count(name)
        if needed > 2 and self._data.failures < 2 * needed:
            raise _unfit(name, f"its {needed} parameters need at least {2 * needed} failures")
        if needed > 2 and len(self._failures.ages) < needed:
            raise _unfit(name, f"its {needed} parameters need failures at {needed} different ages")

    @at_limits
    def _search(self, name: str) -> LifeModel:
        peaks = [
            (peak, search)
            for search in SEARCHES[name](self._failures)
            if (peak := self._climb(search, search.start, self._coarse))
        ]
        for peak, search in sorted(peaks, key=lambda found: -found[0].value):
            finished: Peak | None = peak
            if self._fine is not self._coarse:
                finished = self._climb(search, peak.point, self._fine)
            if finished:
                model = _in_order(search.build(*finished.point))
                if self._parts_are_real(model):
                    return model
        raise _unfit(name, _CAUSES.get(name, _NO_PEAK))

    def _climb(self, search: Search, start: Floats, tally: Tally) -> Peak | None:
        def objective(points: Floats) -> Floats:
            return tally.log_likelihood(search.build(*points.T[:, :, None]))

        return climb(objective, start, self._flat)

    def _parts_are_real(self, model: LifeModel) -> bool:
        if not isinstance(model, CompetingWeibulls | WeibullMixture):
            return True
        failures, total = self._failures, self._data.failures
        first = float(np.nan_to_num(model.first_share(failures.ages), nan=0.5) @ failures.counts)
        (flat, in_flat), (steep, in_steep) = sorted(
            [(model.shape_1, first), (model.shape_2, total - first)]
        )
        is_spike = steep > _SPIKE_STEEPNESS[model.name] * max(flat, 1)
        is_small = in_steep < max(_FEWEST_IN_SPIKE, _LEAST_SHARE_IN_SPIKE * total)
        gain = self.log_likelihood(model) - self.log_likelihood(self._guide)
        least_gain = _GAIN_BEYOND_CHANCE if is_spike and is_small else 0
        return min(in_flat, in_steep) >= _FEWEST_IN_PART and gain > least_gain

    def _with_threshold(self) -> ThreeParameterWeibull:
        """The highest local peak of the profile in the threshold.

        The likelihood is always infinite as the threshold meets an exact first failure, with a
        shape below 1; that end is no estimate.
        """
        first_failure = self._data.time[self._data.failed].min()

        def threshold(log_gap: float) -> float:
            return float(-first_failure * np.expm1(log_gap))

        def profile(log_gaps: Floats) -> Floats:
            return np.array([self._shifted_fit(threshold(gap))[1] for gap in log_gaps.flat])

        closest = 12 + np.log(max(self._guide.shape, 1))
        grid = -np.append(0, np.geomspace(0.01, closest, 18))
        peak = _highest_local_peak(profile, grid, self._flat / 100)
        if peak is not None and peak.point[0] < 0:
            start = threshold(peak.point[0])
            weibull = self._shifted_fit(start)[0]
            if weibull is not None:
                return ThreeParameterWeibull(weibull.shape, weibull.scale, start)
        raise _unfit(
            "weibull_3p",
            "its likelihood has no peak for a threshold between zero and the first failure",
        )

    def _shifted_fit(self, threshold: float) -> tuple[Weibull | None, float]:
        data = self._data.select(self._data.time > threshold)
        entry, after = (np.maximum(ages - threshold, 0) for ages in (data.entry, data.after))
        shifted = LifeData(data.time - threshold, data.failed, data.count, entry, after)
        try:
            likelihood = Likelihood(shifted)
            best = likelihood.maximum(near=self._guide.shape)
            return likelihood.model(best.level, best.shape), best.value
        except InvalidInput:
            return None, -np.inf


def _highest_local_peak(objective: Objective, grid: Floats, flat: float) -> Peak | None:
    values = objective(grid)
    inner = values[1:-1]
    peaks = (inner > values[:-2]) & (inner >= values[2:])
    if not peaks.any():
        return None
    return climb(objective, grid[1:-1][peaks][[inner[peaks].argmax()]], flat)


def _in_order(model: LifeModel) -> LifeModel:
    """Put first the flatter of two modes, or the shorter-lived of two populations."""
    if isinstance(model, CompetingWeibulls) and model.shape_1 > model.shape_2:
        return CompetingWeibulls(model.shape_2, model.scale_2, model.shape_1, model.scale_1)
    if isinstance(model, WeibullMixture) and model.scale_1 > model.scale_2:
        return WeibullMixture(
            1 - model.weight, model.shape_2, model.scale_2, model.shape_1, model.scale_1
        )
    return model


def _unfit(name: str, cause: str) -> InvalidInput:
    return InvalidInput(
        "no_finite_estimate", f"`{name}` cannot be fitted, as {cause}. Use a simpler model."
    )
