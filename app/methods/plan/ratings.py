"""What a component's FMEA ratings, from 1 to 10, mean for its plan."""

from collections.abc import Iterator

import numpy as np

from app.methods.fmea.occurrence import DEFAULT_OCCURRENCE_RATES
from app.methods.plan.inputs import WorstFailureMode
from app.methods.tasks import Consequence, Strategy
from app.warnings import AnswerWarning

_HARMFUL_SEVERITY = 9
_TRIFLING_SEVERITY = 3


def rated_consequence(mode: WorstFailureMode, strategy: Strategy, stated: bool) -> Consequence:
    """Severity may raise a `stated` consequence, but never lowers one."""
    if _understates(mode, strategy):
        return "safety"
    trifling = mode.severity <= _TRIFLING_SEVERITY and not stated
    return "non_operational" if trifling else strategy.consequence


def consequence_warnings(mode: WorstFailureMode, strategy: Strategy) -> Iterator[AnswerWarning]:
    if _understates(mode, strategy):
        yield AnswerWarning(
            "consequence_disagrees",
            f"The FMEA rates the severity {mode.severity:.3g} of 10, but the strategy, which was "
            f"followed, calls the consequence {strategy.consequence.replace('_', '-')}.",
        )


def _understates(mode: WorstFailureMode, strategy: Strategy) -> bool:
    return mode.severity >= _HARMFUL_SEVERITY and not strategy.is_critical


def rated_failures_a_year(mode: WorstFailureMode) -> float:
    return float(np.interp(mode.occurrence, range(1, 11), (0.01, *DEFAULT_OCCURRENCE_RATES)))


def ratings_in_words(mode: WorstFailureMode) -> str:
    name = f", {mode.failure_mode}," if mode.failure_mode else ""
    action = f" Its action: {mode.action.rstrip('.')}." if mode.action else ""
    return (
        f"The FMEA rates the worst failure mode{name} as {mode.category.replace('_', ' ')} risk, "
        f"and the highest severity as {mode.severity:.3g} of 10.{action}"
    )
