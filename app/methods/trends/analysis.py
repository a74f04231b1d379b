"""The trend test, the power law and the mean cumulative function of one fleet, with warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.methods.arguments import check_confidence
from app.methods.trends.histories import Fleet
from app.methods.trends.laplace import LaplaceTest, laplace_test
from app.methods.trends.mean_cumulative import mean_cumulative_function
from app.methods.trends.power_law import PowerLaw, fit_power_law
from app.methods.weibull.curves import Curve
from app.methods.weibull.diagnostics import FEW_FAILURES
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class TrendAnalysis:
    """A part that the histories cannot support is None, and a warning says why."""

    laplace: LaplaceTest | None
    power_law: PowerLaw | None
    mean_cumulative: Curve
    warnings: tuple[AnswerWarning, ...]


def analyse_trend(fleet: Fleet, confidence: float = 0.95) -> TrendAnalysis:
    check_confidence(confidence)
    laplace = laplace_test(fleet, significance=1 - confidence)
    try:
        power_law = fit_power_law(fleet, confidence) if fleet.age.any() else None
    except InvalidInput:
        power_law = None
    mean_cumulative = mean_cumulative_function(fleet, confidence)
    warnings = (*_test_diagnostics(fleet, laplace), *_curve_diagnostics(fleet, power_law))
    if np.isnan(mean_cumulative.lower).any():
        message = (
            "The mean cumulative number of failures has bounds only where it rests on several "
            "machines with different histories."
        )
        warnings += (AnswerWarning("no_bounds", message),)
    return TrendAnalysis(laplace, power_law, mean_cumulative, warnings)


def _test_diagnostics(fleet: Fleet, laplace: LaplaceTest | None) -> Iterator[AnswerWarning]:
    if laplace is None:
        yield AnswerWarning(
            "no_failures",
            "No failure falls before the end of its history, so there is no trend to test.",
        )
        return
    if len(fleet.age) < FEW_FAILURES:
        yield AnswerWarning(
            "few_failures",
            f"With fewer than {FEW_FAILURES} failures the test is rough, and a real trend can "
            "easily be missed.",
        )
    if laplace.may_be_wear_out:
        yield AnswerWarning(
            "may_be_wear_out",
            "The times between failures do not shrink. Parts that start new and wear out show "
            "such a rise even if each repair renews them, so a life model may still hold.",
        )
    elif laplace.trend != "none":
        yield AnswerWarning(
            "trend",
            "The rate of failure changes with age, so repairs are not renewals. Forecast with the "
            "power law, not with a Weibull fit of the times between failures.",
        )


def _curve_diagnostics(fleet: Fleet, power_law: PowerLaw | None) -> Iterator[AnswerWarning]:
    if not fleet.age.all():
        yield AnswerWarning(
            "zero_times",
            "Failures at age zero count in the test and in the mean cumulative number of "
            "failures, but the power law cannot be fitted to them and leaves them out.",
        )
    if power_law is None:
        yield AnswerWarning(
            "no_power_law",
            "The power law has no finite estimate: there are no failures, or they crowd at the "
            "very start or end of the ages observed.",
        )
    starts = fleet.start[fleet.end > fleet.start]
    if len(starts) and starts.all():
        yield AnswerWarning(
            "conditional_on_entry",
            f"No machine was watched before age {starts.min():.4g}. The mean cumulative number of "
            "failures counts from that age, and the power law from age zero.",
        )
