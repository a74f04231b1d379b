"""Which family of model describes the lives best?"""

import math
from dataclasses import dataclass, replace

from app.errors import InvalidInput
from app.methods.arguments import check_choice
from app.methods.distributions.fitter import Fitter, parameter_count
from app.methods.lifetime import MODELS, LifeData, LifeModel
from app.methods.lifetime.catalogue import TITLES
from app.methods.lifetime.data import check_lives
from app.methods.lifetime.goodness import check_fit
from app.methods.patterns.hidden_bathtub import MOST_FAILURES_TO_HIDE, hidden_bathtub_warnings
from app.methods.weibull import fit_weibull
from app.methods.weibull.diagnostics import few_failures
from app.warnings import AnswerWarning

MOST_LIVES = 200_000
# Models within this much AICc of the best have about as much support.
CLOSE_AICC = 2.0
# Searching for a second part finds chance patterns, so it must win by more than that.
CLEAR_AICC = 6.0
_TWO_PART_MODELS = ("competing_weibulls", "weibull_mixture")


@dataclass(frozen=True)
class DistributionFit:
    """`aicc` is None when there are too few lives for its small-sample correction."""

    model: LifeModel
    log_likelihood: float
    aic: float
    aicc: float | None
    warnings: tuple[AnswerWarning, ...] = ()
    fits_poorly: bool = False


@dataclass(frozen=True)
class LeftOut:
    name: str
    reason: str


@dataclass(frozen=True)
class Comparison:
    """`items` are in order, best first. `data` is what was fitted."""

    items: tuple[DistributionFit, ...]
    left_out: tuple[LeftOut, ...]
    data: LifeData
    warnings: tuple[AnswerWarning, ...]


def fit_distribution(name: str, data: LifeData) -> DistributionFit:
    """One family by maximum likelihood. Raises `InvalidInput` when it cannot be fitted."""
    check_choice("name", name, MODELS)
    data, warnings = _usable(data)
    fit = _fit(Fitter(data), name, data)
    misfit = _poor_fit(data, fit.model, f"The {TITLES[name]} model")
    return replace(fit, warnings=warnings + misfit, fits_poorly=bool(misfit))


def compare_distributions(data: LifeData) -> Comparison:
    data, warnings = _usable(data)
    fitter = Fitter(data)
    items, left_out = [], []
    for name in MODELS:
        try:
            items.append(_fit(fitter, name, data))
        except InvalidInput as error:
            left_out.append(LeftOut(name, error.detail))
    if not items:
        raise InvalidInput("no_finite_estimate", left_out[0].reason)
    items.sort(key=lambda fit: (math.inf if fit.aicc is None else fit.aicc, fit.aic))
    best = items[0].model
    warnings += _poor_fit(data, best, f"Even the best model, the {TITLES[best.name]},")
    warnings += _diagnose_ranking(items)
    has_weibull = any(fit.model.name == "weibull" for fit in items)
    if has_weibull and best.name not in _TWO_PART_MODELS and data.failures <= MOST_FAILURES_TO_HIDE:
        warnings += hidden_bathtub_warnings(fit_weibull(data))
    if left_out:
        names = ", ".join(TITLES[model.name] for model in left_out)
        warnings += (
            AnswerWarning(
                "models_left_out", f"These models could not be fitted to the lives: {names}."
            ),
        )
    return Comparison(tuple(items), tuple(left_out), data, warnings)


def _usable(data: LifeData) -> tuple[LifeData, tuple[AnswerWarning, ...]]:
    check_lives(data)
    if len(data) > MOST_LIVES:
        raise InvalidInput(
            "too_many_lives",
            f"Models other than the Weibull take at most {MOST_LIVES:,} rows of lives. Narrow "
            "the scope, or group equal lives with `count`.",
        )
    data, warnings = data.without_zero_times()
    if not data.failures:
        raise InvalidInput(
            "no_finite_estimate",
            "There is no failure after age zero, so no model can be fitted. Give `fixed_shape` "
            "to `/v1/weibull/fit` for a lower bound on life.",
        )
    return data, warnings + few_failures(data)


def _fit(fitter: Fitter, name: str, data: LifeData) -> DistributionFit:
    model = fitter.fit(name)
    log_likelihood = fitter.log_likelihood(model)
    if not math.isfinite(log_likelihood):
        raise InvalidInput(
            "no_finite_estimate", f"`{name}` cannot be computed over so wide a range of times."
        )
    parameters = parameter_count(name)
    spare_lives = data.failures + data.suspensions - parameters - 1
    aic = 2 * parameters - 2 * log_likelihood
    aicc = aic + 2 * parameters * (parameters + 1) / spare_lives if spare_lives > 0 else None
    return DistributionFit(model, log_likelihood, aic, aicc)


def _poor_fit(data: LifeData, model: LifeModel, subject: str) -> tuple[AnswerWarning, ...]:
    goodness = check_fit(data, model, parameter_count(model.name))
    return (goodness.warning(subject),) if goodness.is_poor else ()


def _diagnose_ranking(items: list[DistributionFit]) -> tuple[AnswerWarning, ...]:
    warnings = []
    scores = {fit.model.name: fit.aicc for fit in items if fit.aicc is not None}
    if len(scores) < len(items):
        warnings.append(
            AnswerWarning(
                "too_few_lives",
                "There are too few lives to choose a model. Models with nearly as many parameters "
                "as there are lives cannot be scored like the rest, and come last.",
            )
        )
    if not scores:
        return tuple(warnings)
    best = items[0].model.name
    margin = CLEAR_AICC if best in _TWO_PART_MODELS else CLOSE_AICC
    close = [name for name, aicc in scores.items() if aicc - scores[best] < margin][1:]
    if close:
        rivals = ", ".join(TITLES[name] for name in close)
        warnings.append(
            AnswerWarning(
                "no_clear_winner",
                f"The lives do not clearly favour the {TITLES[best]} model over these: {rivals}. "
                "Prefer the simplest model that suits the failure's physics, and distrust any "
                "figure on which they disagree.",
            )
        )
    if best in _TWO_PART_MODELS and set(close) <= set(_TWO_PART_MODELS):
        warnings.append(
            AnswerWarning(
                "mixed_modes",
                "A two-part model fits clearly best, so these lives probably pool failure modes "
                "or populations. Where the records allow, analyse each by itself.",
            )
        )
    return tuple(warnings)
