"""Fit a Weibull life, with its bounds and its diagnostics."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from app.errors import InvalidInput
from app.methods.arguments import check_choice, check_confidence, check_positive
from app.methods.lifetime import LifeData, Weibull
from app.methods.lifetime.data import check_lives
from app.methods.lifetime.goodness import Goodness, check_fit
from app.methods.weibull.bounds import (
    Bounds,
    BoundsMethod,
    FisherBounds,
    LikelihoodRatioBounds,
    NoFailureBounds,
)
from app.methods.weibull.diagnostics import (
    diagnose_estimator,
    diagnose_fitted_shape,
    diagnose_fixed_shape,
    diagnose_model,
)
from app.methods.weibull.likelihood import Likelihood
from app.methods.weibull.regression import regress
from app.warnings import AnswerWarning

FitMethod = Literal["mle", "rank_x", "rank_y", "ihs"]


@dataclass(frozen=True)
class WeibullFit:
    """`data` is what was fitted: the lives given, less those of length zero."""

    model: Weibull
    log_likelihood: float
    bounds: Bounds
    data: LifeData
    goodness: Goodness
    warnings: tuple[AnswerWarning, ...]


@dataclass(frozen=True)
class LifeLowerBound:
    """What can be said of life when the shape is known and nothing has failed."""

    bounds: Bounds
    data: LifeData
    warnings: tuple[AnswerWarning, ...]


def fit_weibull(
    data: LifeData,
    method: FitMethod = "mle",
    *,
    bounds_method: BoundsMethod = "fisher",
    confidence: float = 0.95,
    fixed_shape: float | None = None,
    bias_correction: bool = False,
    near_shape: float | None = None,
) -> WeibullFit:
    """Raises `InvalidInput` with the code `no_finite_estimate` when the lives support no fit.

    Bounds always come from the likelihood: they are statements about the true parameters, and
    hold whichever estimator gives the line. A `near_shape` only shortens the search.
    """
    check_lives(data)
    check_choice("method", method, get_args(FitMethod))
    check_choice("bounds_method", bounds_method, get_args(BoundsMethod))
    check_confidence(confidence)
    if fixed_shape is not None:
        check_positive("fixed_shape", fixed_shape)
    data, warnings = data.without_zero_times()
    if not data.failures:
        raise InvalidInput(
            "no_finite_estimate",
            "There is no failure after age zero to fit. With lives that are still running, give "
            "`fixed_shape` to `/v1/weibull/fit` for a lower bound on life.",
        )
    likelihood = Likelihood(data)
    best = (
        likelihood.maximum(near_shape)
        if fixed_shape is None
        else likelihood.slice(fixed_shape).best()
    )

    estimate = best
    if bias_correction:
        _check_correctable(data, method, fixed_shape)
        estimate = likelihood.slice(best.shape * _bias_factor(data)).best()
    elif method != "mle":
        shape, log_scale = regress(data, method, fixed_shape)
        estimate = likelihood.slice(shape).at(shape * (math.log(likelihood.longest) - log_scale))
    model = likelihood.model(estimate.level, estimate.shape)

    kind = FisherBounds if bounds_method == "fisher" else LikelihoodRatioBounds
    bounds = kind(likelihood, best, confidence, shape_is_fixed=fixed_shape is not None)
    most_likely = model if estimate is best else likelihood.model(best.level, best.shape)
    goodness = check_fit(data, most_likely, fitted_parameters=2 if fixed_shape is None else 1)
    warnings += diagnose_model(data, most_likely, goodness, fixed_shape is not None)
    if fixed_shape is None:
        error = max(-best.profile_curvature, 1e-300) ** -0.5 / best.shape
        warnings += diagnose_fitted_shape(data, error)
    else:
        warnings += diagnose_fixed_shape(likelihood, best)
    if estimate is not best:
        warnings += diagnose_estimator(data, method, model, bounds)
    return WeibullFit(model, estimate.value, bounds, data, goodness, warnings)


def bound_life_without_failures(
    data: LifeData, shape: float, confidence: float = 0.95
) -> LifeLowerBound:
    check_lives(data)
    check_positive("shape", shape)
    check_confidence(confidence)
    data, warnings = data.without_zero_times()
    if data.failures:
        raise InvalidInput(
            "method_not_applicable",
            "These lives include failures. Use `fit_weibull` with `fixed_shape` instead.",
        )
    if not len(data):
        raise InvalidInput("no_finite_estimate", "Every life has length zero. Give running ages.")
    no_failures = AnswerWarning(
        "no_failures",
        "Nothing has failed, so life has no estimate and no upper bound. The lower bounds are "
        f"one-sided at {confidence * 100:g}% confidence, and hold only if the shape is {shape:g}.",
    )
    bounds = NoFailureBounds(Likelihood(data), shape, confidence)
    return LifeLowerBound(bounds, data, (*warnings, no_failures))


def _check_correctable(data: LifeData, method: FitMethod, fixed_shape: float | None) -> None:
    if method != "mle" or fixed_shape is not None:
        raise InvalidInput(
            "method_not_applicable",
            "`bias_correction` corrects the shape that `mle` estimates. Leave it out, or use "
            "`mle` without `fixed_shape`.",
        )
    if data.failures < 3:
        raise InvalidInput(
            "method_not_applicable",
            "`bias_correction` needs at least three failures, as with fewer the bias can be "
            "infinite. Leave it out, or give `fixed_shape` instead.",
        )


def _bias_factor(data: LifeData) -> float:
    """Maximum likelihood overstates the shape, by an amount that the number of failures sets."""
    failures = data.failures
    if data.time[data.failed].max() < data.time.max():
        # Exact in the limit where few of many parts fail before observation stops.
        return (failures - 1) / failures
    # Ross's factor for complete samples.
    return (failures - 2) / (failures - 0.68)
