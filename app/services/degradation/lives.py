"""The remaining life of the part in each running machine."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from app.methods.degradation.model import PartLife, WearModel, part_lives
from app.methods.history.clocks import Clock
from app.methods.instants import to_date
from app.methods.sensors import sensor_warnings, stop_warning
from app.methods.tasks.wording import figure
from app.plant_time import local_date
from app.services.degradation.fleet import WearingPart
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


def unit_lives(parts: list[WearingPart], model: WearModel) -> list[UnitLife]:
    """Retired machines inform a fit, but have no life to predict."""
    running = [part for part in parts if not part.history.retired]
    lives = part_lives(model, [part.wear() for part in running])
    return [unit_life(*pair) for pair in zip(running, lives, strict=True)]


def with_staleness(
    life: UnitLife, clock: Clock, as_of: datetime | None
) -> tuple[AnswerWarning, ...]:
    """The part's warnings, and one more if much of its life has passed since it was read."""
    if clock != "calendar" or life.read_at is None or life.failed:
        return life.warnings
    days = ((as_of or datetime.now(UTC)) - life.read_at) / timedelta(days=1)
    if days <= life.interval[0] / 2:
        return life.warnings
    message = f"Its life counts from its last reading, and {days:,.1f} days have passed since."
    return (*life.warnings, AnswerWarning("stale_reading", message))


def unit_life(part: WearingPart, life: PartLife) -> UnitLife:
    read_at, read_usage = part.reading_at(life.time)
    read_at = read_at or to_date(part.history.date_of(life.time))
    if part.history.clock == "usage" and read_usage is None:
        read_usage = life.time
    return UnitLife(
        equipment_id=part.history.equipment_id,
        equipment=part.history.tag,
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
        warnings=(*_sensor_warnings(part, life), *life.warnings),
    )


def _sensor_warnings(part: WearingPart, life: PartLife) -> list[AnswerWarning]:
    def when(row: int) -> str:
        time = float(life.sensor.times[row])
        date = to_date(part.history.date_of(time))
        return str(local_date(date)) if date else f"usage {figure(time)}"

    warnings = sensor_warnings({part.channel: life.sensor.faults}, when)
    if life.sensor.stop_zeros:
        warnings.append(stop_warning([part.channel], life.sensor.stop_zeros))
    return warnings
