"""A trained model: everything that a prediction needs, as plain arrays."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from app.methods.arrays import Floats, Ints
from app.methods.lifetime import Weibull
from app.methods.rul.anfis.system import Anfis
from app.methods.rul.fleet import expected_remaining
from app.methods.rul.intervals import Calibration
from app.methods.rul.regimes import Scaler
from app.methods.rul.regression import Regression
from app.methods.rul.smoothing import Trace

Method = Literal["age", "ridge", "anfis", "ensemble"]


@dataclass(frozen=True)
class Experience:
    """What the training runs showed, to tell when a machine is unlike them.

    `lowest`, `highest` and `covariance` are of the channels' standard scores. A channel is stale
    when unread for `stale_after`; monitoring is late when it begins after the age `late_after`.
    """

    lowest: Floats
    highest: Floats
    covariance: Floats
    stale_after: Floats
    lowest_settings: Floats
    highest_settings: Floats
    regime_radius: float
    oldest: float
    late_after: float

    def keep_channels(self, columns: Ints) -> "Experience":
        return replace(
            self,
            lowest=self.lowest[columns],
            highest=self.highest[columns],
            covariance=self.covariance[np.ix_(columns, columns)],
            stale_after=self.stale_after[columns],
        )


@dataclass(frozen=True)
class Model:
    """With neither `regression` nor `anfis`, it answers from the `fleet`'s life by age alone."""

    channels: tuple[str, ...]
    regime_channels: tuple[str, ...]
    horizon: float
    life: float
    scaler: Scaler
    experience: Experience
    fleet: Weibull
    calibration: Calibration
    regression: Regression | None = None
    anfis: Anfis | None = None

    @property
    def uses_readings(self) -> bool:
        return self.regression is not None or self.anfis is not None

    def remaining(self, trace: Trace) -> Floats:
        """Remaining life at each row of a filled trace. Only `anfis` looks past the horizon."""
        if self.regression is not None:
            return self.regression.remaining_by_member(trace).mean(axis=0)
        if self.anfis is not None:
            readings = self.scaler.in_own_units(trace.latest)
            return self.anfis.remaining(readings, trace.ages, self.fleet)
        return expected_remaining(self.fleet, trace.ages, self.horizon)
