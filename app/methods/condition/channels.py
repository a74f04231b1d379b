"""What each channel is for, and the limits that it is held to."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

Role = Literal["condition", "limits_only", "regime"]

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_ZERO_WHEN_OFF = {"speed", "rpm", "load", "throughput", "running"}
_REGIMES = _ZERO_WHEN_OFF | {"duty", "setpoint", "setting", "mode", "regime"}
_SURROUNDINGS = {"ambient", "outdoor", "outside"}
_TEMPERATURES = {"temp", "temperature", "thermocouple", "degc", "degf"}
# These make "load side vibration" a measurement, whatever else its name holds.
_MEASUREMENTS = _TEMPERATURES | {"vib", "vibration", "rms", "wear", "pressure", "current"}


@dataclass(frozen=True)
class Limits:
    """In the channel's own unit. A reading at a limit has reached it."""

    alarm_below: float | None = None
    watch_below: float | None = None
    watch_above: float | None = None
    alarm_above: float | None = None


@dataclass(frozen=True)
class Channel:
    """With a `component`, only that part's renewals and the whole machine's reset the baseline."""

    name: str
    role: Role
    component: str | None = None
    limits: Limits | None = None
    unit: str | None = None

    @cached_property
    def is_temperature(self) -> bool:
        return bool(words_of(self.name) & _TEMPERATURES)

    @cached_property
    def has_low_limit(self) -> bool:
        limits = self.limits or Limits()
        return limits.alarm_below is not None or limits.watch_below is not None

    @cached_property
    def is_zero_when_off(self) -> bool:
        return self.role == "regime" and bool(words_of(self.name) & _ZERO_WHEN_OFF)


def role_by_name(name: str) -> Role:
    words = words_of(name)
    if words & _SURROUNDINGS:
        return "limits_only"
    return "regime" if words & _REGIMES and not words & _MEASUREMENTS else "condition"


@lru_cache(maxsize=2**12)
def words_of(name: str) -> frozenset[str]:
    return frozenset(word.lower() for word in _WORD.findall(name))
