"""The task for a machine that its repairs do not renew."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.methods.plan.part_models import ageing
from app.methods.tasks import Strategy, Task
from app.methods.tasks.decision import Decision
from app.methods.tasks.wording import figure
from app.methods.trends import Trend
from app.warnings import AnswerWarning

# Below this shape the rate hardly rises, and the cheapest age runs off to centuries.
_RISING_SHAPE = 1.1
_WATCH = "Repair on failure, and watch for the faults that come back."


@dataclass(frozen=True)
class Repairable:
    shape: float
    scale: float
    shape_bounds: tuple[float, float]
    age_kept: float
    stated: bool  # by the strategy, not found in the failures

    @property
    def trend(self) -> Trend:
        lowest, highest = self.shape_bounds
        if lowest > 1 and self.shape > _RISING_SHAPE:
            return "worsening"
        return "improving" if highest < 1 else "none"


def repair_in_words(machine: Repairable) -> tuple[str, str]:
    left = "as old as it was"
    if machine.age_kept < 1:
        left = f"with roughly {machine.age_kept:.0%} of its age"
    source = "The strategy says" if machine.stated else "The failures show"
    doubling = 2 ** (machine.shape - 1)
    course = {
        "worsening": f"Failures speed up with age: {doubling:.1f} times as fast at twice the age.",
        "improving": "Failures have come less and less often with age.",
        "none": "The failures show no sure trend with age.",
    }
    return f"{source} that a repair leaves it {left}, not as good as new.", course[machine.trend]


def trend_warning(machine: Repairable) -> Iterator[AnswerWarning]:
    if machine.trend != "none":
        pace = "more" if machine.trend == "worsening" else "less"
        yield AnswerWarning(
            "trend",
            f"Failures come {pace} and {pace} often, so repairs are not renewals. This advice goes "
            "by the age since new or since the last overhaul.",
        )


def decide_overhaul(machine: Repairable, strategy: Strategy, unit: str) -> Decision:
    costs, age = strategy.costs, None
    if machine.trend == "worsening" and costs and costs.overhaul:
        model = ageing(machine.shape, machine.age_kept)
        age = machine.scale * model.cheapest_age(costs.overhaul / costs.failure)
    overhaul = f"overhaul or renew it at an age of {figure(age)} {unit}" if age else None
    if strategy.is_critical:
        reason = (
            f"The consequence is {strategy.consequence}, and no schedule stops such failures from "
            "recurring: change the design, add protection, or state a P-F interval for checks."
        )
        meanwhile = (f"Until then, {overhaul}.",) if overhaul else ()
        return Decision("redesign", None, (reason, *meanwhile))
    if overhaul:
        reason = f"Overhauls and breakdowns together cost least if you {overhaul}."
        return Decision("time_based", age, (reason,))
    if machine.trend == "worsening":
        missing = AnswerWarning(
            "overhaul_cost_missing",
            "Breakdowns are coming faster, and only an overhaul or a new one will reset that. "
            "Give its cost, and that of a breakdown, to get the date when it pays.",
        )
        reason = "Do not leave it at repairs: price an overhaul or a new one."
        return Decision("collect_data", None, (reason,), (missing,))
    priced = costs or strategy.consequence == "non_operational"
    task: Task = "run_to_failure" if priced else "on_condition"
    return Decision(task, None, (f"An overhaul is not shown to prevent any. {_WATCH}",))
