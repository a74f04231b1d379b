"""What is known of a part's life: a model, its pattern, and whether it shows wear-out."""

from dataclasses import dataclass

from app.errors import InvalidInput
from app.methods.distributions import fit_distribution
from app.methods.lifetime import LifeData, LifeModel, ModelName, Weibull
from app.methods.patterns import Classification, classify_lives, classify_model
from app.methods.tasks.replacement import parts_of
from app.methods.weibull import WeibullFit, fit_weibull
from app.notices import Notice

# With fewer, the 95% bounds on a Weibull shape span more than three of the five shape bands.
FEWEST_FAILURES = 5
# Twice the log-likelihood that a second Weibull must add under pattern B: chi-square, 2 degrees
# of freedom, 1%.
_SECOND_MODE_GAIN = 9.21


@dataclass(frozen=True)
class Evidence:
    """`model` is None when nothing could be fitted, and `data` when the model was stated.

    `shortfall` says why the evidence can support no task, if it cannot. `wears_out` is set only
    if the hazard is shown to rise.
    """

    model: LifeModel | None = None
    classification: Classification | None = None
    wears_out: bool = False
    shortfall: str | None = None
    data: LifeData | None = None
    warnings: tuple[Notice, ...] = ()


def evidence_from_model(model: LifeModel) -> Evidence:
    """A stated model is taken as the truth."""
    classification = classify_model(model)
    wears_out = classification.pattern in "ABCD"
    return Evidence(model, classification, wears_out, warnings=classification.warnings)


def evidence_from_lives(data: LifeData, model_name: ModelName | None = None) -> Evidence:
    """Without `model_name` the model is a Weibull, or two competing where the pattern needs them.

    Lives that support no fit give a shortfall. Only a named model that cannot be fitted to lives
    that are otherwise enough raises `InvalidInput`.
    """
    data, warnings = data.without_zero_times()
    try:
        fit = fit_weibull(data)
    except InvalidInput:
        cause = "the lives support no estimate of how the failure rate changes with age"
        return Evidence(shortfall=_too_few(data) or cause, data=data, warnings=warnings)

    classification = classify_lives(fit)
    warnings += classification.warnings
    if shortfall := _too_few(data):
        return Evidence(fit.model, classification, False, shortfall, data, warnings + fit.warnings)

    model, doubts = _choose_model(fit, classification, model_name)
    wears_out = _shows_wear_out(fit, classification, model)
    if classification.pattern in "ABC" and not wears_out:
        shortfall = (
            f"the {data.failures} failures hint at wear-out, but are too few to rule out a "
            "failure rate that does not rise"
        )
    return Evidence(model, classification, wears_out, shortfall, data, warnings + doubts)


def wear_out_part(model: LifeModel) -> LifeModel:
    """The model itself, or its steeper part if its other part is early or random failure."""
    parts = [part for part in parts_of(model) if isinstance(part, Weibull)]
    if len(parts) < 2:
        return model
    gentle, steep = sorted(parts, key=lambda part: part.shape)
    return steep if gentle.shape < 1.65 and steep.shape > 1 else model


def _too_few(data: LifeData) -> str | None:
    if data.failures >= FEWEST_FAILURES:
        return None
    counted = {0: "no failure is", 1: "only 1 failure is"}.get(
        data.failures, f"only {data.failures} failures are"
    )
    return f"{counted} recorded, and it takes at least {FEWEST_FAILURES} to read a pattern"


def _choose_model(
    fit: WeibullFit, classification: Classification, name: ModelName | None
) -> tuple[LifeModel, tuple[Notice, ...]]:
    if name not in (None, "weibull"):
        named = fit_distribution(name, fit.data)
        return named.model, named.warnings
    is_bathtub = classification.pattern == "A"
    # Random failures before the wear-out pull a single Weibull's shape below its band.
    has_floor = classification.pattern == "B" and fit.model.shape < 3
    if name is None and (is_bathtub or has_floor):
        try:
            two_modes = fit_distribution("competing_weibulls", fit.data)
        except InvalidInput:
            return fit.model, fit.warnings
        if is_bathtub or 2 * (two_modes.log_likelihood - fit.log_likelihood) > _SECOND_MODE_GAIN:
            return two_modes.model, two_modes.warnings
    return fit.model, fit.warnings


def _shows_wear_out(fit: WeibullFit, classification: Classification, model: LifeModel) -> bool:
    if classification.pattern in "EF":
        return False
    if fit.bounds.shape[0] > 1:
        return True
    # Early failures hide wear-out from a single shape, so the network's word has to serve.
    chance = sum(classification.probabilities[pattern] for pattern in ("A", "B", "C"))
    return classification.pattern in "AB" and chance > 0.5 and len(parts_of(model)) > 1
