"""What is known of a part's life: a model, its pattern, and whether it shows wear-out."""

import math
from dataclasses import dataclass

from app.errors import InvalidInput
from app.methods.distributions import fit_distribution
from app.methods.lifetime import LifeData, LifeModel, ModelName
from app.methods.patterns import Classification, Pattern, classify_lives, classify_model
from app.methods.patterns.bands import SHAPE_BANDS
from app.methods.tasks.costs import parts_of
from app.methods.weibull import WeibullFit, fit_weibull
from app.methods.weibull.diagnostics import FEW_FAILURES
from app.warnings import AnswerWarning
from app.wording import counted

# With fewer, the 95% bounds on a Weibull shape lie a factor of about 5 or more apart.
FEWEST_FAILURES = 5
# Twice the log-likelihood that a second Weibull must add under pattern B: chi-square, 2 degrees
# of freedom, 1%.
_SECOND_MODE_GAIN = 9.21


@dataclass(frozen=True)
class LifeEvidence:
    """`model` is None when nothing could be fitted, and `data` when the model was stated.

    `shortfall` says why the evidence can support no task, if it cannot. `wears_out` is set only
    if the hazard is shown to rise.
    """

    model: LifeModel | None = None
    classification: Classification | None = None
    wears_out: bool = False
    shortfall: str | None = None
    data: LifeData | None = None
    warnings: tuple[AnswerWarning, ...] = ()
    highest_shape: float = math.inf  # its upper 95% bound
    fits_poorly: bool = False
    in_place_of_pattern: str | None = None  # what to say where a test rejects the pattern


def evidence_from_model(model: LifeModel) -> LifeEvidence:
    """A stated model is taken as the truth."""
    classification = classify_model(model)
    wears_out = classification.pattern in "ABCD"
    return LifeEvidence(model, classification, wears_out, warnings=classification.warnings)


def evidence_from_lives(
    data: LifeData,
    model_name: ModelName | None = None,
    failures_recorded: int = 0,
    near_shape: float | None = None,
) -> LifeEvidence:
    """Without `model_name` the model is a Weibull, or two competing where the pattern needs them.

    Lives that support no fit give a shortfall. Only a named model that cannot be fitted to lives
    that are otherwise enough raises `InvalidInput`.
    """
    data, warnings = data.without_zero_times()
    try:
        fit = fit_weibull(data, near_shape=near_shape)
    except InvalidInput:
        cause = "the lives support no estimate of how the failure rate changes with age"
        return LifeEvidence(
            shortfall=too_few(data, failures_recorded) or cause, data=data, warnings=warnings
        )

    classification = classify_lives(fit)
    warnings += classification.warnings
    if shortfall := too_few(data, failures_recorded):
        return LifeEvidence(
            fit.model, classification, False, shortfall, data, warnings + fit.warnings
        )

    model, fit_warnings, fits_poorly = _choose_model(fit, classification, model_name)
    wears_out = _shows_wear_out(fit, classification, model)
    return LifeEvidence(
        model=model,
        classification=classification,
        wears_out=wears_out,
        shortfall=_shortfall(fit, classification.pattern, wears_out),
        data=data,
        warnings=warnings + fit_warnings,
        highest_shape=fit.bounds.shape[1],
        fits_poorly=fits_poorly,
    )


def _shortfall(fit: WeibullFit, pattern: Pattern, wears_out: bool) -> str | None:
    failures, (lowest, highest) = fit.data.failures, fit.bounds.shape
    if pattern in "ABC" and not wears_out:
        return (
            f"the {failures:,} failures hint at wear-out, but do not rule out a level failure rate"
        )
    if not wears_out and failures < FEW_FAILURES and lowest <= 1 and highest > SHAPE_BANDS["C"][0]:
        return f"{failures} failures are too few to tell wear-out from a level failure rate"
    return None


def too_few(data: LifeData, recorded: int) -> str | None:
    if data.failures >= FEWEST_FAILURES:
        return None
    if recorded > data.failures:
        return (
            f"the part's age is known at {data.failures or 'none'} of the "
            f"{counted(recorded, 'failure')} on record, and it takes at least {FEWEST_FAILURES} "
            "such ages to read a pattern"
        )
    few = {0: "no failure is", 1: "only 1 failure is"}.get(
        data.failures, f"only {data.failures} failures are"
    )
    return f"{few} recorded, and it takes at least {FEWEST_FAILURES} to read a pattern"


def _choose_model(
    fit: WeibullFit, classification: Classification, name: ModelName | None
) -> tuple[LifeModel, tuple[AnswerWarning, ...], bool]:
    """The model, its warnings, and whether a test of fit rejects it."""
    if name not in (None, "weibull"):
        named = fit_distribution(name, fit.data)
        return named.model, named.warnings, named.fits_poorly
    is_bathtub = classification.pattern == "A"
    # Random failures before the wear-out pull a single Weibull's shape below its band.
    has_floor = classification.pattern == "B" and fit.model.shape < SHAPE_BANDS["B"][0]
    if name is None and (is_bathtub or has_floor):
        try:
            two_modes = fit_distribution("competing_weibulls", fit.data)
        except InvalidInput:
            return fit.model, fit.warnings, fit.goodness.is_poor
        if is_bathtub or 2 * (two_modes.log_likelihood - fit.log_likelihood) > _SECOND_MODE_GAIN:
            return two_modes.model, two_modes.warnings, two_modes.fits_poorly
    return fit.model, fit.warnings, fit.goodness.is_poor


def _shows_wear_out(fit: WeibullFit, classification: Classification, model: LifeModel) -> bool:
    if classification.pattern in "EF":
        return False
    if fit.bounds.shape[0] > 1:
        return True
    # Early failures hide wear-out from a single shape, so the network's word has to serve.
    chance = sum(classification.probabilities[pattern] for pattern in ("A", "B", "C"))
    return classification.pattern in "AB" and chance > 0.5 and len(parts_of(model)) > 1
