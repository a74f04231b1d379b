"""The task for a kind of failure. It holds for parts of any age; only urgency depends on age."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from app.methods.lifetime import LifeData, LifeModel, ModelName, Weibull
from app.methods.patterns import DESCRIPTIONS, Pattern
from app.methods.tasks.costs import Replacement, run_to_failure_cost_rate
from app.methods.tasks.decision import Case, Decision, Task, decide, unavailability_allowed
from app.methods.tasks.evidence import (
    LifeEvidence,
    evidence_from_lives,
    evidence_from_model,
)
from app.methods.tasks.failure_finding import failure_finding_interval
from app.methods.tasks.schedule import Schedule, find_schedule
from app.methods.tasks.strategy import Strategy
from app.methods.tasks.urgency import CONDITION_ONLY, Urgency, urgency_at
from app.methods.tasks.wording import figure
from app.methods.weibull.diagnostics import extrapolation
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class Recommendation:
    """`interval` is the age to replace at, or the time between checks or tests, as `task` needs.

    `model` is None when nothing could be fitted. With `thin_evidence` it is too doubtful to
    give a date from, and neither `max_age` nor `replacement` is set. `wear_out` is the model, or
    the part of it, that `max_age` comes from.
    """

    task: Task
    interval: float | None
    pattern: Pattern | None
    probabilities: dict[Pattern, float] | None
    model: LifeModel | None
    thin_evidence: bool
    strategy: Strategy
    wear_out: LifeModel | None
    max_age: float | None
    replacement: Replacement | None
    run_to_failure_cost_rate: float | None
    reasons: tuple[str, ...]
    warnings: tuple[AnswerWarning, ...]
    wears_out: bool = False
    task_reasons: tuple[str, ...] = ()  # those of `reasons` and `warnings` that the task gave
    task_warnings: tuple[AnswerWarning, ...] = ()

    @classmethod
    def of(cls, decision: Decision, model: LifeModel, strategy: Strategy) -> Self:
        """A task that was not chosen from a pattern."""
        return cls(
            decision.task,
            decision.interval,
            pattern=None,
            probabilities=None,
            model=model,
            thin_evidence=False,
            strategy=strategy,
            reasons=decision.reasons,
            warnings=(*decision.warnings, *_costs_reversed(strategy)),
            wear_out=None,
            max_age=None,
            replacement=None,
            run_to_failure_cost_rate=None,
        )

    def deciding(self, decision: Decision) -> Self:
        """The same evidence, with another task."""
        pattern = self.reasons[: -len(self.task_reasons)] if self.pattern else ()
        others = (warning for warning in self.warnings if warning not in self.task_warnings)
        return replace(
            self,
            task=decision.task,
            interval=decision.interval,
            reasons=(*pattern, *decision.reasons),
            warnings=(*others, *decision.warnings),
            task_reasons=decision.reasons,
            task_warnings=decision.warnings,
        )

    def at_pace(self, pace: float) -> Self:
        """For a part whose Weibull life passes so many times as fast."""
        if pace == 1 or not isinstance(self.model, Weibull):
            return self
        model, best = Weibull.unchecked(self.model.shape, self.model.scale / pace), self.replacement
        interval, reasons = self.interval, self.reasons
        if interval and self.task != "on_condition":
            interval /= pace
            reasons += (f"That is for a typical part. This one's own is {figure(interval)}.",)
        return replace(
            self,
            interval=interval,
            reasons=reasons,
            model=model,
            wear_out=self.wear_out and model,
            max_age=self.max_age and self.max_age / pace,
            replacement=best
            and replace(best, age=best.age / pace, cost_rate=best.cost_rate * pace),
            run_to_failure_cost_rate=self.run_to_failure_cost_rate
            and self.run_to_failure_cost_rate * pace,
        )

    def due_in(self, age: float) -> float | None:
        """The time until a part working at `age` is to be replaced, or tested if it is hidden."""
        if self.interval is None or self.task == "on_condition":
            return None
        if self.task == "time_based":
            return self.interval - age
        if self.model is None or self.thin_evidence or not age:
            return self.interval
        from_now = failure_finding_interval(self.model, unavailability_allowed(self.strategy), age)
        return min(from_now, self.interval)

    def urgency(self, age: float) -> Urgency | None:
        if self.model is None or self.thin_evidence:
            return None
        if self.wear_out is None or self.max_age is None:
            return CONDITION_ONLY
        return urgency_at(age, self.wear_out, self.max_age)


def recommend_for_lives(
    data: LifeData,
    strategy: Strategy,
    unit: str,
    model_name: ModelName | None = None,
    failures_recorded: int = 0,
) -> Recommendation:
    """Lives that are few, none or unfittable give an answer too. `unit` words the reasons.

    `failures_recorded` also counts the failures that end no life, as their age is unknown.
    """
    return recommend_for_evidence(
        evidence_from_lives(data, model_name, failures_recorded), strategy, unit
    )


def recommend_for_model(model: LifeModel, strategy: Strategy, unit: str) -> Recommendation:
    return recommend_for_evidence(evidence_from_model(model), strategy, unit)


def recommend_for_evidence(evidence: LifeEvidence, strategy: Strategy, unit: str) -> Recommendation:
    schedule = find_schedule(evidence, strategy)
    decision = decide(Case(evidence, strategy, schedule, unit))
    model, classification = evidence.model, evidence.classification
    warnings = (
        evidence.warnings + decision.warnings + _beyond_the_lives(evidence, strategy, schedule)
    )
    unplanned = None
    if model is not None and strategy.costs is not None:
        unplanned = run_to_failure_cost_rate(model, strategy.costs)
    return Recommendation(
        task=decision.task,
        interval=decision.interval,
        pattern=classification.pattern
        if classification and not evidence.in_place_of_pattern
        else None,
        probabilities=classification.probabilities if classification else None,
        model=model,
        thin_evidence=evidence.shortfall is not None,
        strategy=strategy,
        wear_out=schedule.wear_out,
        max_age=schedule.max_age,
        replacement=schedule.replacement,
        run_to_failure_cost_rate=unplanned,
        reasons=_pattern_in_words(evidence) + decision.reasons,
        warnings=(*warnings, *_costs_reversed(strategy)),
        wears_out=evidence.wears_out,
        task_reasons=decision.reasons,
        task_warnings=decision.warnings,
    )


def _costs_reversed(strategy: Strategy) -> Iterator[AnswerWarning]:
    costs = strategy.costs
    if costs and costs.planned > costs.failure:
        yield AnswerWarning(
            "costs_reversed",
            f"A planned job ({figure(costs.planned)}) is said to cost more than a failure "
            f"({figure(costs.failure)}), which includes the repair. Are the two swapped?",
        )


def _beyond_the_lives(
    evidence: LifeEvidence, strategy: Strategy, schedule: Schedule
) -> tuple[AnswerWarning, ...]:
    data, model = evidence.data, evidence.model
    if data is None or model is None or not len(data):
        return ()
    ages = {"the mean life, which sets the cost of running to failure": model.mean()}
    ages = ages if strategy.costs else {}
    if schedule.age is None:
        return extrapolation(data, ages)
    if schedule.age <= data.time.max():
        return extrapolation(data, ages | {"the age to replace at": schedule.age})
    message = (
        f"The age to replace at is beyond the longest life observed ({figure(data.time.max())}). "
        "Only the model's form supports it, and another failure mode may come first."
    )
    return (AnswerWarning("extrapolation", message),)


def _pattern_in_words(evidence: LifeEvidence) -> tuple[str, ...]:
    if evidence.classification is None or evidence.shortfall or evidence.in_place_of_pattern:
        return ()
    pattern = evidence.classification.pattern
    source = "The life model shows"
    if evidence.data is not None:
        source = f"{evidence.data.failures:,} failures show"
    return (f"{source} pattern {pattern}, {DESCRIPTIONS[pattern]}.",)
