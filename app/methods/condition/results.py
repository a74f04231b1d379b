"""The condition of a channel and of a machine."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, get_args

from app.methods.condition.channels import Limits, Role
from app.warnings import AnswerWarning

ConditionState = Literal["unknown", "normal", "watch", "alarm"]
CONDITION_STATES: tuple[ConditionState, ...] = get_args(ConditionState)
UNKNOWN, NORMAL, WATCH, ALARM = range(4)
Cause = Literal["baseline", "limit"]


class ChannelCondition(NamedTuple):
    """Figures are in the channel's own unit, and None where there is none.

    A tuple, since a plant has many thousands and a frozen dataclass is slow to make.
    """

    channel: str
    role: Role
    component: str | None
    limits: Limits | None
    unit: str | None
    state: ConditionState
    baseline_readings: int
    level: float | None
    baseline: float | None
    normal_low: float | None
    normal_high: float | None
    alarm_level: float | None
    change: float | None
    ratio: float | None
    deviations: float | None
    cause: Cause | None = None
    since: datetime | None = None
    since_usage: float | None = None
    moved_at: datetime | None = None
    since_is_bound: bool = False  # it began among readings that were not loaded
    reason: str | None = None


@dataclass(frozen=True)
class MachineCondition:
    """`needs_more` says that readings which were not loaded could change the state.

    It `has_blind_spot` where a faulty sensor or a failed check may hide an alarm.
    """

    equipment_id: int
    state: ConditionState
    channels: tuple[ChannelCondition, ...] = ()
    warnings: tuple[AnswerWarning, ...] = ()
    read_at: datetime | None = None
    stopped: bool = False
    needs_more: bool = False
    has_blind_spot: bool = False

    @property
    def worst_first(self) -> list[ChannelCondition]:
        return sorted(
            self.channels,
            key=lambda one: (-CONDITION_STATES.index(one.state), -abs(one.deviations or 0)),
        )

    @property
    def causes(self) -> list[ChannelCondition]:
        """The channels that put it in watch or alarm."""
        moved = self.state in ("watch", "alarm")
        return [one for one in self.worst_first if one.state == self.state] if moved else []

    @property
    def since(self) -> datetime | None:
        return min((one.since for one in self.causes if one.since), default=None)

    @property
    def since_usage(self) -> float | None:
        usages = (one.since_usage for one in self.causes)
        return min((usage for usage in usages if usage is not None), default=None)
