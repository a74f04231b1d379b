"""The warnings that go with a Weibull fit."""

from app.errors import InvalidInput
from app.methods.lifetime import LifeData, Weibull
from app.methods.lifetime.goodness import Goodness
from app.methods.weibull.bounds import Bounds
from app.methods.weibull.likelihood import Likelihood, Point
from app.warnings import AnswerWarning

# Below this, the 95% bounds on the shape are more than a factor of about 2.5 apart.
FEW_FAILURES = 10
# An age this many times the longest life is far beyond the data.
FAR_BEYOND = 2.0
# Mechanical wear-out seldom exceeds this shape.
STEEP_SHAPE = 20.0
# At this standard error of its logarithm, a shape's 95% bounds are a factor of about 5 apart.
_VAGUE_LOG_SHAPE = 0.4
# The log-likelihood that a true shape loses to the fitted one in 1% of large samples.
_REJECTED_SHAPE_LOSS = 3.32


def diagnose_model(
    data: LifeData, model: Weibull, goodness: Goodness, shape_is_fixed: bool
) -> tuple[AnswerWarning, ...]:
    warnings = [*few_failures(data)]
    if model.shape > STEEP_SHAPE and not shape_is_fixed:
        warnings.append(
            AnswerWarning(
                "steep_shape",
                f"A shape of {model.shape:.3g} says that parts fail at almost one age, which is "
                "rare. Check for planned replacements or one incident logged as several failures.",
            )
        )
    if goodness.is_poor:
        warnings.append(goodness.warning("This Weibull"))
    if goodness.is_poor and goodness.is_bathtub and not shape_is_fixed:
        warnings.append(
            AnswerWarning(
                "mixed_modes",
                "Both young and old parts fail more often than one Weibull allows, as when early "
                "failures and wear-out are pooled. The shape describes neither: fit each failure "
                "mode by itself, or compare models with two modes.",
            )
        )
    return tuple(warnings)


def diagnose_fitted_shape(data: LifeData, log_shape_error: float) -> tuple[AnswerWarning, ...]:
    """Many failures can still say little of the shape, if all were seen at much the same age."""
    if data.failures < FEW_FAILURES or log_shape_error < _VAGUE_LOG_SHAPE:
        return ()
    message = (
        f"Despite {data.failures:,} failures the shape is poorly known, as the lives were watched "
        "over too narrow a range of ages, or inspected too seldom. Decide by the likelihood-ratio "
        "bounds, or fix the shape from experience with similar parts."
    )
    return (AnswerWarning("uncertain_shape", message),)


def diagnose_fixed_shape(likelihood: Likelihood, fixed: Point) -> tuple[AnswerWarning, ...]:
    try:
        free = likelihood.maximum()
    except InvalidInput:
        return ()
    if free.value - fixed.value < _REJECTED_SHAPE_LOSS:
        return ()
    message = (
        f"The lives contradict a shape of {fixed.shape:g}: by themselves they give "
        f"{free.shape:.3g}. Every figure and bound here holds only if the given shape is right."
    )
    return (AnswerWarning("shape_contradicted", message, {"fixed_shape": None}),)


def few_failures(data: LifeData) -> tuple[AnswerWarning, ...]:
    if data.failures >= FEW_FAILURES:
        return ()
    counted = "1 failure" if data.failures == 1 else f"{data.failures} failures"
    return (
        AnswerWarning(
            "few_failures",
            f"The fit rests on only {counted}, so it may be far off, and a shape that is fitted "
            "tends to be too high. Decide by the likelihood-ratio bounds of a Weibull fit.",
        ),
    )


def diagnose_estimator(
    data: LifeData, method: str, model: Weibull, bounds: Bounds
) -> tuple[AnswerWarning, ...]:
    warnings = []
    if method == "ihs":
        warnings.append(
            AnswerWarning(
                "unit_dependent",
                "Aguilar and Cerrada's estimate changes with the time unit, and times near "
                "1 dominate it. Prefer maximum likelihood unless you are reproducing the "
                "published method.",
                {"method": "mle"},
            )
        )
    if method == "ihs" and data.suspensions:
        warnings.append(
            AnswerWarning(
                "suspensions_ignored",
                "This method uses failures only, so it understates life: it ignored "
                f"{data.suspensions:,} of the lives, which were suspended. Maximum likelihood uses "
                "them.",
                {"method": "mle"},
            )
        )
    pairs = ((model.shape, bounds.shape), (model.scale, bounds.scale))
    if not all(low <= value <= high for value, (low, high) in pairs):
        warnings.append(
            AnswerWarning(
                "estimate_outside_bounds",
                "This estimate lies outside the confidence bounds, which come from the likelihood "
                "of all the lives. Compare it with plain maximum likelihood.",
                {"method": "mle"},
            )
        )
    return tuple(warnings)


def extrapolation(data: LifeData, ages: dict[str, float]) -> tuple[AnswerWarning, ...]:
    """Warn of the named ages that lie far outside those at which parts were watched."""
    oldest, youngest = float(data.time.max()), float(data.entry.min())
    beyond = [name for name, age in ages.items() if age > FAR_BEYOND * oldest]
    before = [name for name, age in ages.items() if 0 < age < youngest / FAR_BEYOND]
    warnings = []
    if beyond:
        warnings.append(
            AnswerWarning(
                "extrapolation",
                f"Far beyond the longest life observed ({oldest:.4g}): {', '.join(beyond)}. Only "
                "the model's form supports this, and another failure mode may come first.",
            )
        )
    if before:
        warnings.append(
            AnswerWarning(
                "extrapolation",
                f"Far below the youngest age observed ({youngest:.4g}): {', '.join(before)}. "
                "Only the model's form supports this, as no part was watched from new.",
            )
        )
    return tuple(warnings)
