"""Each machine's condition on its rows, and an alarm as work due now."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.methods.plan.policy import Advice
from app.methods.plan.results import CONDITION_STATES, ConditionState, Entries, Verdict
from app.methods.plan.status import PartStatus


@dataclass(frozen=True)
class MachineCondition:
    equipment_id: int
    state: ConditionState


def with_conditions(
    status: PartStatus,
    advice: dict[int, Advice],
    entries: Entries,
    verdicts: dict[int, Verdict],
    conditions: Sequence[MachineCondition],
) -> tuple[Entries, dict[int, Verdict]]:
    entries = entries.copy()
    for condition in conditions:
        own = status.history.register.ids[entries["machine"]] == condition.equipment_id
        entries["condition"][own] = CONDITION_STATES.index(condition.state)
    return entries, verdicts
