"""The distribution of a remaining life that a curve gives."""

from dataclasses import dataclass, replace
from math import hypot

import numpy as np
from scipy.special import stdtr, stdtrit

from app.methods.arrays import Floats
from app.methods.degradation.prediction import QUANTILES


@dataclass(frozen=True)
class LogLife:
    """Its logarithm is Student's t, with one scale below the median and another above it."""

    median: float
    early_scale: float
    late_scale: float
    freedom: float

    def quantiles(self) -> Floats:
        """The interval's start, the median and the interval's end."""
        scales = np.array([self.early_scale, 0, self.late_scale])
        return self.median * np.exp(np.minimum(scales * stdtrit(self.freedom, QUANTILES), 50))

    def chance_within(self, span: float) -> float:
        if span <= 0:
            return 0.0
        distance = np.log(span) - np.log(self.median)
        scale = self.early_scale if distance < 0 else self.late_scale
        return float(stdtr(self.freedom, distance / scale))

    def widened(self, factor: float, early_doubt: float, late_doubt: float) -> "LogLife":
        """By `factor`, or by an independent scatter on each side if that is more."""
        early = max(factor * self.early_scale, hypot(self.early_scale, early_doubt))
        late = max(factor * self.late_scale, hypot(self.late_scale, late_doubt))
        return replace(self, early_scale=early, late_scale=late)

    def admitting(self, span: float) -> "LogLife":
        """With an interval that starts no later than `span`."""
        needed = np.log(span / self.median) / stdtrit(self.freedom, QUANTILES[0])
        return replace(self, early_scale=max(self.early_scale, float(needed)))
