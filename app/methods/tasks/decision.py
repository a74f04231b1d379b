"""The questions of reliability-centred maintenance, asked in order, each with its reasons."""

import math
from dataclasses import dataclass
from typing import Literal

from app.methods.tasks.costs import NEGLIGIBLE_SAVING
from app.methods.tasks.evidence import LifeEvidence
from app.methods.tasks.failure_finding import (
    CAUTIOUS_CONFIDENCE,
    cautious_model,
    failure_finding_interval,
)
from app.methods.tasks.schedule import Schedule, share_prevented
from app.methods.tasks.strategy import Strategy
from app.methods.tasks.wording import figure, per_cent
from app.warnings import AnswerWarning

Task = Literal[
    "on_condition", "time_based", "failure_finding", "run_to_failure", "redesign", "collect_data"
]

_SMALL_SAVING = 0.05
_MUCH_DEARER = 1.5
_ASSUMED_UNAVAILABILITY = 0.05
_ASSUMED_CRITICAL_UNAVAILABILITY = 0.01
_PF_INTERVAL_MISSING = AnswerWarning(
    "pf_interval_missing",
    "No check can be scheduled without the P-F interval, the time from a detectable fault to "
    "failure. How long does this fault show before the part fails?",
)


@dataclass(frozen=True)
class Decision:
    task: Task
    interval: float | None
    reasons: tuple[str, ...]
    warnings: tuple[AnswerWarning, ...] = ()


@dataclass(frozen=True)
class Case:
    """One kind of failure, and all that bears on its task."""

    evidence: LifeEvidence
    strategy: Strategy
    schedule: Schedule
    unit: str

    def time(self, value: float) -> str:
        return f"{figure(value)} {self.unit}"

    @property
    def has_wear_out_pattern(self) -> bool:
        classification = self.evidence.classification
        return classification is not None and classification.pattern in "ABC"

    @property
    def early_failures_break_limit(self) -> bool:
        return self.schedule.early_risk > self.strategy.max_failure_probability


def decide(case: Case) -> Decision:
    strategy, age = case.strategy, case.schedule.age
    if strategy.hidden:
        return _failure_finding(case)
    if strategy.pf_interval is not None and not strategy.failure_is_cheap:
        return _on_condition(case, strategy.pf_interval)
    if case.evidence.shortfall:
        return _collect_data(case)
    if age is not None and not (strategy.is_critical and case.early_failures_break_limit):
        return _time_based(case, age)
    if strategy.is_critical:
        return _redesign(case)
    # Costs decide where they are known, and without a P-F interval no check is shown to pay.
    if strategy.costs is not None or strategy.consequence == "non_operational":
        return _run_to_failure(case)
    return _on_condition_without_interval(case)


def unavailability_allowed(strategy: Strategy) -> float:
    assumed = _ASSUMED_CRITICAL_UNAVAILABILITY if strategy.is_critical else _ASSUMED_UNAVAILABILITY
    return strategy.max_unavailability or assumed


def _failure_finding(case: Case) -> Decision:
    evidence, allowed = case.evidence, unavailability_allowed(case.strategy)
    model, warnings = evidence.model, []
    if evidence.shortfall and evidence.data is not None:
        model = cautious_model(evidence.data)
        message = (
            f"As {evidence.shortfall}, the test interval assumes a constant failure rate at its "
            f"upper {CAUTIOUS_CONFIDENCE:.0%} confidence bound. It will change as records grow."
        )
        warnings.append(AnswerWarning("cautious_interval", message))
    if model is None:
        return _collect_data(case)
    interval = failure_finding_interval(model, allowed)
    if math.isinf(interval):
        message = "By this model the function is never failed that much, so it sets no interval."
        reason = "The failure is hidden, so test the function whenever it is convenient."
        return Decision(
            "failure_finding", None, (reason,), (AnswerWarning("no_interval", message),)
        )

    if case.strategy.max_unavailability is None:
        message = f"No limit on unavailability is set, so {per_cent(allowed)} was assumed."
        warnings.append(AnswerWarning("unavailability_assumed", message))
    if evidence.wears_out:
        message = (
            "The failure rate rises with age, so the test interval holds only from new or if "
            "each test restores the part. Test an older part more often."
        )
        warnings.append(AnswerWarning("interval_shortens_with_age", message))
    reason = (
        f"The failure is hidden, so test the function every {case.time(interval)}: it is then "
        f"failed for {per_cent(allowed)} of the time on average."
    )
    return Decision("failure_finding", interval, (reason, *_alternative(case)), tuple(warnings))


def _on_condition(case: Case, pf_interval: float) -> Decision:
    reason = (
        f"A fault shows {case.time(pf_interval)} before it becomes a failure, so check the "
        f"condition every {case.time(pf_interval / 2)}: that leaves at least half the time to act."
    )
    return Decision("on_condition", pf_interval / 2, (reason, *_alternative(case)))


def _alternative(case: Case) -> tuple[str, ...]:
    age = case.schedule.age
    if age is None:
        return ()
    if case.strategy.hidden:
        return (f"The part also wears out: replace it at an age of {case.time(age)}.",)
    return (f"If such checks are not practical, replace at an age of {case.time(age)} instead.",)


def _collect_data(case: Case) -> Decision:
    reasons = [
        f"There is too little evidence to choose a task: {case.evidence.shortfall}.",
        "Keep the present maintenance, and record each failure and replacement with its date.",
    ]
    if case.strategy.is_critical or case.strategy.hidden:
        reasons.append(
            "This failure is too serious to wait for: meanwhile follow the maker's schedule, or "
            "state a life model from similar parts."
        )
    message = f"No task or age is given, because {case.evidence.shortfall}."
    return Decision(
        "collect_data", None, tuple(reasons), (AnswerWarning("thin_evidence", message),)
    )


def _time_based(case: Case, age: float) -> Decision:
    replacement, warnings = case.schedule.replacement, []
    if replacement is not None and replacement.age == age:
        reasons = [
            f"Replace at an age of {case.time(age)}: that costs least, "
            f"{per_cent(replacement.saving)} less than running to failure. "
            f"{per_cent(replacement.failure_probability)} of parts will fail before then."
        ]
        if replacement.saving < _SMALL_SAVING:
            message = "The saving is small enough for an error in the costs or the fit to undo it."
            warnings.append(AnswerWarning("small_saving", message))
    else:
        reasons = [_why_max_age(case, age)]
    if case.early_failures_break_limit:
        message = (
            f"{per_cent(case.schedule.early_risk)} of parts fail early or at random, which no "
            "replacement prevents. Look into installation, start-up and the quality of spares."
        )
        warnings.append(AnswerWarning("early_failures", message))
    return Decision("time_based", age, tuple(reasons), tuple(warnings))


def _why_max_age(case: Case, age: float) -> str:
    strategy, model = case.strategy, case.evidence.model
    assert model is not None
    reason = (
        f"Replace at an age of {case.time(age)}, when the chance of having worn out reaches the "
        f"accepted {per_cent(strategy.max_failure_probability)}. That prevents "
        f"{per_cent(share_prevented(model, age))} of failures."
    )
    if not strategy.is_critical:
        return f"{reason} Give the costs to learn whether it pays, and the cheapest age."
    return f"{reason} The consequence is {strategy.consequence}, so cost cannot extend that age."


def _redesign(case: Case) -> Decision:
    obstacle = _why_no_schedule(case)
    if case.early_failures_break_limit:
        obstacle = (
            f"{per_cent(case.schedule.early_risk)} of parts fail before they wear out, more than "
            f"the accepted {per_cent(case.strategy.max_failure_probability)}, and no replacement "
            "prevents that."
        )
    conclusion = (
        f"The consequence is {case.strategy.consequence}, so the failure cannot be left to "
        "happen: change the design, or add protection. If the fault gives warning, state "
        "its P-F interval and an on-condition task will serve."
    )
    return Decision("redesign", None, (obstacle, conclusion, *_until_redesigned(case)))


def _until_redesigned(case: Case) -> tuple[str, ...]:
    age = case.schedule.age
    return () if age is None else (f"Until then, replace at an age of {case.time(age)}.",)


def _run_to_failure(case: Case) -> Decision:
    if case.strategy.failure_is_cheap:
        reason = "A failure costs no more than a planned replacement, so no task can pay."
    elif case.strategy.costs is None and case.has_wear_out_pattern:
        reason = "A failure costs only its repair. Give the costs to see if replacing sooner pays."
    else:
        reason = _why_no_schedule(case)
    reasons, costs = (reason, "Repair on failure, and keep a spare ready."), case.strategy.costs
    if costs is None or case.strategy.failure_is_cheap:
        return Decision("run_to_failure", None, reasons)
    share = per_cent(1 - costs.planned / costs.failure)
    worth = (
        f"If the fault gives warning, checks may do better: each failure that they turn into a "
        f"planned job saves {figure(costs.failure - costs.planned)}, or {share} of its cost."
    )
    worth_asking = costs.failure >= _MUCH_DEARER * costs.planned
    warnings = (_PF_INTERVAL_MISSING,) if worth_asking else ()
    return Decision("run_to_failure", None, (*reasons, worth), warnings)


def _on_condition_without_interval(case: Case) -> Decision:
    reason = "Watch the condition and act when a fault shows; if none ever does, run to failure."
    return Decision("on_condition", None, (_why_no_schedule(case), reason), (_PF_INTERVAL_MISSING,))


def _why_no_schedule(case: Case) -> str:
    if case.evidence.in_place_of_pattern and not case.evidence.wears_out:
        return case.evidence.in_place_of_pattern
    classification = case.evidence.classification
    assert classification is not None
    if classification.pattern == "F":
        return "Scheduled replacement would add failures, as new parts are the likeliest to fail."
    if classification.pattern == "E":
        return "Scheduled replacement would prevent little or nothing, as age hardly matters."
    if not case.evidence.wears_out:
        return "The failures do not show beyond doubt that older parts fail more often."
    if case.strategy.costs is not None and case.schedule.replacement is None:
        return (
            f"No replacement age saves even {NEGLIGIBLE_SAVING:.0%} of the cost of running to "
            "failure."
        )
    if classification.pattern == "D" and case.strategy.costs is None:
        return (
            "Age matters too little to schedule a replacement, unless the costs show that it pays."
        )
    return "Replacing at the accepted chance of failure would prevent hardly any failures."
