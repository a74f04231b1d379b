"""The warnings that go with a Weibull fit."""

from app.methods.lifetime import LifeData, Weibull
from app.methods.lifetime.goodness import check_fit
from app.methods.weibull.bounds import Bounds
from app.notices import Notice

# Below this, the 95% bounds on the shape are more than a factor of about 2.5 apart.
FEW_FAILURES = 10
# An age this many times the longest life is far beyond the data.
FAR_BEYOND = 2.0
# Mechanical wear-out seldom exceeds this shape.
STEEP_SHAPE = 20.0


def doubts_about_model(data: LifeData, model: Weibull, shape_is_fixed: bool) -> tuple[Notice, ...]:
    doubts = [*few_failures(data)]
    if model.shape > STEEP_SHAPE and not shape_is_fixed:
        doubts.append(
            Notice(
                "steep_shape",
                f"A shape of {model.shape:.3g} says that parts fail at almost one age, which is "
                "rare. Check for planned replacements or one incident logged as several failures.",
            )
        )
    goodness = check_fit(data, model, fitted_parameters=1 if shape_is_fixed else 2)
    if goodness.is_poor:
        doubts.append(goodness.notice("This Weibull"))
    if goodness.is_poor and goodness.is_bathtub and not shape_is_fixed:
        doubts.append(
            Notice(
                "mixed_modes",
                "Both young and old parts fail more often than one Weibull allows, as when early "
                "failures and wear-out are pooled. The shape describes neither: fit each failure "
                "mode by itself, or see `competing_weibulls` in `/v1/distributions/compare`.",
            )
        )
    return tuple(doubts)


def few_failures(data: LifeData) -> tuple[Notice, ...]:
    if data.failures >= FEW_FAILURES:
        return ()
    counted = "1 failure" if data.failures == 1 else f"{data.failures} failures"
    return (
        Notice(
            "few_failures",
            f"The fit rests on only {counted}, so it may be far off, and a fitted shape tends to "
            "be too high. Decide by the bounds; likelihood-ratio bounds are the sounder here.",
        ),
    )


def doubts_about_estimator(
    data: LifeData, method: str, model: Weibull, bounds: Bounds
) -> tuple[Notice, ...]:
    doubts = []
    if method == "ihs":
        doubts.append(
            Notice(
                "unit_dependent",
                "The `ihs` estimate changes with the time unit, and times near 1 dominate it. "
                "Prefer `mle` unless you are reproducing the published method.",
            )
        )
    if method == "ihs" and data.suspensions:
        doubts.append(
            Notice(
                "suspensions_ignored",
                f"`ihs` uses failures only. It ignored {data.suspensions} of the lives, which "
                "were suspended, so it understates life. `mle` uses them.",
            )
        )
    pairs = ((model.shape, bounds.shape), (model.scale, bounds.scale))
    if not all(low <= value <= high for value, (low, high) in pairs):
        doubts.append(
            Notice(
                "estimate_outside_bounds",
                "This estimate lies outside the confidence bounds, which come from the "
                "likelihood of all the lives. Compare it with plain `mle`.",
            )
        )
    return tuple(doubts)


def extrapolation(data: LifeData, ages: dict[str, float]) -> tuple[Notice, ...]:
    """Warn of the named ages that lie far outside those at which parts were watched."""
    oldest, youngest = float(data.time.max()), float(data.entry.min())
    beyond = [name for name, age in ages.items() if age > FAR_BEYOND * oldest]
    before = [name for name, age in ages.items() if 0 < age < youngest / FAR_BEYOND]
    doubts = []
    if beyond:
        doubts.append(
            Notice(
                "extrapolation",
                f"Far beyond the longest life observed ({oldest:.4g}): {', '.join(beyond)}. Only "
                "the model's form supports this, and another failure mode may come first.",
            )
        )
    if before:
        doubts.append(
            Notice(
                "extrapolation",
                f"Far below the youngest age observed ({youngest:.4g}): {', '.join(before)}. "
                "Only the model's form supports this, as no part was watched from new.",
            )
        )
    return tuple(doubts)
