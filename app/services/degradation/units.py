"""The remaining life of the part in each running machine."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from app.methods.degradation.model import PartLife, WearModel, part_lives
from app.services.degradation.fleet import Fleet, Machine
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class UnitLife:
    """Spans count from `read_at` and `read_usage`: the last reading, or a renewal after it."""

    equipment_id: int
    equipment: str
    wear: float
    age: float
    readings: int
    read_at: datetime | None
    read_usage: float | None
    gamma_rate: float
    rul: float | None
    interval: tuple[float, float | None]
    failed: bool
    failure_probability: Callable[[float], float]
    warnings: tuple[AnswerWarning, ...]


def unit_lives(
    fleet: Fleet, component: str | None, model: WearModel, as_of: datetime | None
) -> list[UnitLife]:
    """Retired machines inform a fit, but have no life to predict."""
    now = as_of or datetime.now(UTC)
    running = [m for m in fleet.machines if m.row.retired_at is None or m.row.retired_at > now]
    lives = part_lives(model, [machine.track(component) for machine in running])
    return [_unit_life(fleet, *pair) for pair in zip(running, lives, strict=True)]


def with_staleness(
    life: UnitLife, fleet: Fleet, as_of: datetime | None
) -> tuple[AnswerWarning, ...]:
    """The part's warnings, and one more if much of its life has passed since it was read."""
    if fleet.clock != "calendar" or life.read_at is None or life.failed:
        return life.warnings
    days = ((as_of or datetime.now(UTC)) - life.read_at) / timedelta(days=1)
    if days <= life.interval[0] / 2:
        return life.warnings
    message = f"Its life counts from its last reading, and {days:,.1f} days have passed since."
    return (*life.warnings, AnswerWarning("stale_reading", message))


def _unit_life(fleet: Fleet, machine: Machine, life: PartLife) -> UnitLife:
    read_at, read_usage = machine.reading_at(life.time)
    read_at = read_at or fleet.date_of(machine, life.time)
    if fleet.clock == "usage" and read_usage is None:
        read_usage = life.time
    return UnitLife(
        equipment_id=machine.row.id,
        equipment=machine.row.tag,
        wear=life.wear,
        age=life.age,
        readings=life.readings,
        read_at=read_at,
        read_usage=read_usage,
        gamma_rate=life.gamma_rate,
        rul=life.remaining,
        interval=life.interval,
        failed=life.failed,
        failure_probability=life.failure_probability,
        warnings=life.warnings,
    )
