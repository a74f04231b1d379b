"""A warning for lives that look like a bathtub although one Weibull passes its test of fit.

That test looks for any misfit, so with 20 or 30 failures it often misses this one. The pattern
network looks for little else.
"""

from app.methods.patterns.bands import SHAPE_BANDS
from app.methods.patterns.classify import classify_lives
from app.methods.weibull import WeibullFit, fit_weibull
from app.warnings import AnswerWarning

# With more failures than this, the test of fit finds any bathtub that matters.
MOST_FAILURES_TO_HIDE = 200


def hidden_bathtub_warnings(fit: WeibullFit) -> tuple[AnswerWarning, ...]:
    # The network costs several fits, so it sees only lives that could be a hidden bathtub.
    if (
        fit.data.failures > MOST_FAILURES_TO_HIDE
        or fit.goodness.is_poor
        or not fit.goodness.is_bathtub
    ):
        return ()
    if fit.model.shape >= SHAPE_BANDS["C"][0] or fit.bounds.shape[0] == fit.bounds.shape[1]:
        return ()
    # `fit` may come from another estimator than the one that the network was trained on.
    classification = classify_lives(fit_weibull(fit.data))
    if classification.pattern != "A":
        return ()
    return (
        AnswerWarning(
            "possibly_mixed_modes",
            "These lives most likely follow a bathtub (a chance of "
            f"{classification.probabilities['A']:.0%}), though they are too few to prove it. If "
            "they pool early failures and wear-out, one shape describes neither.",
        ),
    )
