"""An occurrence rating from a count of failures."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import gammaincinv

# Failures per machine and year at which ratings 2 to 10 begin. The standards rate a production
# run, not a plant's machines, so these are this project's convention: once in 30 years to weekly.
DEFAULT_OCCURRENCE_RATES = (1 / 30, 0.1, 0.2, 0.5, 1.0, 2.0, 4.0, 12.0, 52.0)

_CONFIDENCE = 0.9
# Teams word their rating tables differently, so one step apart is no disagreement.
_SLACK = 1


@dataclass(frozen=True)
class OccurrenceEstimate:
    """A rate per machine and year, and its rating from 1 to 10, each with a 90% interval."""

    rate: float
    rate_interval: tuple[float, float]
    rating: int
    rating_interval: tuple[int, int]

    def is_clearly_above(self, rating: float) -> bool:
        return self.rating_interval[0] - _SLACK > rating

    def is_clearly_below(self, rating: float) -> bool:
        return self.rating_interval[1] + _SLACK < rating


def estimate_occurrence(
    failures: int, machine_years: float, rates: Sequence[float] = DEFAULT_OCCURRENCE_RATES
) -> OccurrenceEstimate:
    """Rate one or more failures, with Garwood's exact Poisson interval."""
    tail = (1 - _CONFIDENCE) / 2
    rate = failures / machine_years
    low = float(gammaincinv(failures, tail)) / machine_years
    high = float(gammaincinv(failures + 1, 1 - tail)) / machine_years
    rating, lowest, highest = (1 + bisect_right(rates, value) for value in (rate, low, high))
    return OccurrenceEstimate(rate, (low, high), rating, (lowest, highest))
