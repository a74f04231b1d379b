"""A wear curve as it is stored and applied, in place of the gamma process."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from app.methods.arrays import Floats
from app.methods.degradation.fleet_curve import FleetCurve
from app.methods.degradation.level_curve import Departures, LevelCurve
from app.methods.degradation.log_life import LogLife
from app.methods.degradation.paths import NEW_PART, WearPath, wear_path
from app.methods.degradation.runs import WearRun

CurveName = Literal["level", "fleet"]

_DOUBT = 0.2  # the scatter of log life that one more run, not yet seen, is supposed to bring


@dataclass(frozen=True)
class Curve:
    """With `fleet`, the level curve serves only the parts that are outside its experience."""

    new_wear: float
    limit: float
    level: LevelCurve
    fleet: FleetCurve | None = None
    widening: float = 1.0
    finished: int | None = None  # its runs that reached the limit; None while it is on trial

    @property
    def name(self) -> CurveName:
        return "fleet" if self.fleet else "level"

    def path(self, run: WearRun) -> WearPath:
        return wear_path(run, self.new_wear, self.limit)

    def wear_at(self, level: float) -> float:
        return self.limit - (1 - level) * (self.limit - self.new_wear)

    def level_of(self, wear: float) -> float:
        return (wear - self.new_wear) / (self.limit - self.new_wear)

    @property
    def typical_life(self) -> float:
        if self.fleet:
            return float(np.median(self.fleet.lives))
        return self.level.life(NEW_PART).median

    @property
    def final_pace(self) -> float:
        """The fleet's wear in a unit of time, over the last quarter of the way to the limit."""
        return (self.limit - self.new_wear) / self.level.final_slowness

    def life(self, path: WearPath, level: float = 1.0) -> LogLife:
        if self.fleet and level >= 1 and self.fleet.knows(path):
            life, early_doubt = self.fleet.life(path), _DOUBT
        else:
            # Where parts differ in the shape of their wear, the next may end far more steeply.
            life, early_doubt = self.level.life(path, level), _DOUBT + self.level.departures.passing
        # Few runs may be alike by luck, and then their errors on one another say too little.
        weight = (1 + self.finished) ** -0.5 if self.finished is not None else 0.0
        return life.widened(self.widening, weight * early_doubt, weight * _DOUBT)

    def course(self, path: WearPath, span: float, level: float = 1.0) -> tuple[Floats, Floats]:
        """The wear ahead and the time to each, for a part that reaches `level` after `span`."""
        levels, times = self.level.course(path, level)
        return self.new_wear + levels * (self.limit - self.new_wear), times * span / times[-1]

    def to_json(self) -> dict[str, Any]:
        return asdict(self, dict_factory=lambda pairs: {key: _plain(one) for key, one in pairs})

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Curve":
        departures = Departures(**stored["level"]["departures"])
        level = LevelCurve(**_with_arrays(stored["level"]) | {"departures": departures})
        fleet = FleetCurve(**_with_arrays(stored["fleet"])) if stored["fleet"] else None
        return cls(**stored | {"level": level, "fleet": fleet})


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _with_arrays(stored: dict[str, Any]) -> dict[str, Any]:
    return {key: np.array(one) if isinstance(one, list) else one for key, one in stored.items()}
