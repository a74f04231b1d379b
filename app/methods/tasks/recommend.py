"""The task for a kind of failure. It holds for parts of any age; only urgency depends on age."""

from dataclasses import dataclass, replace
from typing import Self

from app.methods.lifetime import CompetingWeibulls, LifeData, LifeModel, ModelName, Weibull
from app.methods.patterns import Pattern
from app.methods.population.life import PopulationLife, fitted_life, stated_life
from app.methods.population.practice import Practice, present_practice
from app.methods.tasks.costs import Replacement, optimal_replacement, run_to_failure_cost_rate
from app.methods.tasks.decision import Case, Change, Task, change_of, decide, own_ages
from app.methods.tasks.failure_finding import failure_finding_interval
from app.methods.tasks.reasons import explain
from app.methods.tasks.risk_limit import risk_limit
from app.methods.tasks.strategy import Strategy
from app.methods.tasks.urgency import CONDITION_ONLY, Urgency, urgency_at
from app.warnings import AnswerWarning
from app.wording import figure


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
    present_interval: float | None = None
    change: Change | None = None

    def at_pace(self, pace: float) -> Self:
        """For a part whose life passes so many times as fast."""
        if pace == 1:
            return self
        interval, reasons, best = self.interval, self.reasons, self.replacement
        if interval and self.task != "on_condition":
            interval /= pace
            reasons += (f"That is for a typical part. This one's own is {figure(interval)}.",)
        return replace(
            self,
            interval=interval,
            reasons=reasons,
            model=_at_pace(self.model, pace),
            wear_out=_at_pace(self.wear_out, pace),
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
        from_now = failure_finding_interval(self.model, self.strategy.unavailability_allowed, age)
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
    life = fitted_life(data, model_name, failures_recorded)
    return recommend(Case(life, strategy, present_practice(data, strategy.present_interval)), unit)


def recommend_for_model(model: LifeModel, strategy: Strategy, unit: str) -> Recommendation:
    return recommend(Case(stated_life(model), strategy, Practice(strategy.present_interval)), unit)


def recommend(case: Case, unit: str, pace: float = 1.0) -> Recommendation:
    """The decision, with the figures of the life behind it, for a part of that pace."""
    life, strategy, decision = case.life, case.strategy, decide(case)
    reasons, warnings = explain(case, decision, unit)
    model, costs, present = life.model, strategy.costs, case.practice.interval
    fitted = None if life.repairable or life.shortfall else model
    limit = risk_limit(fitted, life.classification, strategy) if fitted and life.wears_out else None
    found = Recommendation(
        task=decision.task,
        interval=decision.interval,
        pattern=life.pattern,
        probabilities=life.classification.probabilities if life.classification else None,
        model=model,
        thin_evidence=life.shortfall is not None,
        strategy=strategy,
        wear_out=limit.wear_out if limit else None,
        max_age=limit.age if limit else None,
        replacement=_replacement(life, strategy) if fitted else None,
        run_to_failure_cost_rate=run_to_failure_cost_rate(model, costs)
        if model and costs and not life.repairable
        else None,
        reasons=reasons,
        warnings=warnings,
        wears_out=life.wears_out,
        task_reasons=reasons[bool(life.pattern and not life.shortfall) :],
        task_warnings=warnings[len(life.warnings) :],
        present_interval=present,
    )
    age = decision.renewal.age and float(own_ages(decision.renewal, present, pace))
    paced = replace(found.at_pace(pace), change=change_of(present, age))
    if decision.task == "time_based" and age != paced.interval:
        return replace(paced, interval=age, reasons=reasons)
    return paced


def _replacement(life: PopulationLife, strategy: Strategy) -> Replacement | None:
    is_known = life.wears_out or life.data is None
    if life.model and strategy.costs and is_known:
        return optimal_replacement(life.model, strategy.costs)
    return None


def _at_pace(model: LifeModel | None, pace: float) -> LifeModel | None:
    if isinstance(model, CompetingWeibulls):
        return replace(model, scale_1=model.scale_1 / pace, scale_2=model.scale_2 / pace)
    return (
        Weibull.unchecked(model.shape, model.scale / pace) if isinstance(model, Weibull) else model
    )
