"""Maximum-likelihood fits of every family to one set of lives."""

from dataclasses import fields
from functools import cached_property

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.distributions.newton import Peak, newton_maximise
from app.methods.distributions.searches import SEARCHES, Failures, Search
from app.methods.distributions.tally import Tally
from app.methods.distributions.threshold import fit_with_threshold
from app.methods.lifetime import (
    MODELS,
    CompetingWeibulls,
    Exponential,
    LifeData,
    LifeModel,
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
    "weibull_3p": "its likelihood has no peak for a threshold between zero and the first failure",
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
            return Exponential.unchecked(self._constant_hazard.scale)
        if name == "weibull":
            return self._weibull
        self._check_enough_failures(name)
        model: LifeModel | None
        if name == "weibull_3p":
            model = fit_with_threshold(self._data, self._guide.shape, self._flat / 100)
        else:
            model = self._search(name)
        if model is None:
            raise _unfit(name, _CAUSES.get(name, _NO_PEAK))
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
    def _search(self, name: str) -> LifeModel | None:
        peaks = [
            (peak, search)
            for search in SEARCHES[name](self._failures)
            if (peak := self._maximise(search, search.start, self._coarse))
        ]
        for peak, search in sorted(peaks, key=lambda found: -found[0].value):
            finished: Peak | None = peak
            if self._fine is not self._coarse:
                finished = self._maximise(search, peak.point, self._fine)
            if finished:
                model = _in_order(search.build(*finished.point))
                if self._parts_are_real(model):
                    return model
        return None

    def _maximise(self, search: Search, start: Floats, tally: Tally) -> Peak | None:
        def objective(points: Floats) -> Floats:
            return tally.log_likelihood(search.build(*points.T[:, :, None]))

        return newton_maximise(objective, start, self._flat)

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


def _in_order(model: LifeModel) -> LifeModel:
    """Put first the flatter of two modes, or the shorter-lived of two populations."""
    if isinstance(model, CompetingWeibulls) and model.shape_1 > model.shape_2:
        return CompetingWeibulls.unchecked(
            model.shape_2, model.scale_2, model.shape_1, model.scale_1
        )
    if isinstance(model, WeibullMixture) and model.scale_1 > model.scale_2:
        return WeibullMixture.unchecked(
            1 - model.weight, model.shape_2, model.scale_2, model.shape_1, model.scale_1
        )
    return model


def _unfit(name: str, cause: str) -> InvalidInput:
    return InvalidInput(
        "no_finite_estimate", f"`{name}` cannot be fitted, as {cause}. Use a simpler model."
    )
