"""What a component's FMEA ratings, from 1 to 10, mean for its plan."""

from collections.abc import Iterator

import numpy as np

from app.methods.fmea.occurrence import DEFAULT_OCCURRENCE_RATES
from app.methods.plan.inputs import WorstFailureMode
from app.methods.tasks import Consequence, Strategy, Task
from app.methods.tasks.decision import Decision
from app.warnings import AnswerWarning

_HARMFUL_SEVERITY = 9
_TRIFLING_SEVERITY = 3
_DETECTABLE = 5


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


def rated_task(mode: WorstFailureMode, strategy: Strategy) -> Decision | None:
    """Ratings can name a kind of task, but never a date."""
    task: Task
    if strategy.consequence == "non_operational":
        task, reason = "run_to_failure", "A failure matters little, so repair it when it comes."
    elif mode.detection is None:
        return None
    elif mode.detection <= _DETECTABLE:
        task = "on_condition"
        reason = "The FMEA rates the fault as detectable: watch for it, and state its P-F interval."
    elif strategy.is_critical:
        task = "redesign"
        reason = (
            "The FMEA rates the failure as harmful and hard to detect: change the design, or add "
            "protection or a means of detection."
        )
    else:
        return None
    thin = "Too few failures are recorded, so the task rests on FMEA ratings."
    return Decision(task, None, (reason,), (AnswerWarning("thin_evidence", thin),))


def ratings_in_words(mode: WorstFailureMode) -> str:
    name = f", {mode.failure_mode}," if mode.failure_mode else ""
    action = f" Its action: {mode.action.rstrip('.')}." if mode.action else ""
    return (
        f"The FMEA rates the worst failure mode{name} as {mode.category.replace('_', ' ')} risk, "
        f"and the highest severity as {mode.severity:.3g} of 10.{action}"
    )
