"""The Laplace test: do a machine's failures come sooner and sooner, or later and later?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from app.methods.trends.histories import Fleet
from app.warnings import AnswerWarning

Trend = Literal["worsening", "improving", "none"]

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class LaplaceTest:
    """`statistic` is standard normal at a constant rate of failure, and positive when it rises.

    `may_be_wear_out` marks a rise that parts ageing from new would show by themselves, even if
    every repair renewed them.
    """

    statistic: float
    p_value: float
    trend: Trend
    failures: int
    may_be_wear_out: bool


def laplace_test(fleet: Fleet, significance: float = SIGNIFICANCE) -> LaplaceTest | None:
    """The two-sided test, pooled over machines; None when no failure bears on it."""
    is_last = np.diff(fleet.machine, append=-1) != 0
    # A failure that ends the observation had to fall there, so it says nothing of a trend.
    free = ~(is_last & (fleet.age == fleet.end[fleet.machine]))
    machine = fleet.machine[free]
    span = (fleet.end - fleet.start)[machine]
    if not span.any():
        return None
    offsets = fleet.age[free] - fleet.start[machine] - span / 2
    statistic = float(offsets.sum() / span.max() / np.sqrt(np.sum((span / span.max()) ** 2) / 12))
    p_value = float(2 * special.ndtr(-abs(statistic)))
    trend: Trend = "none"
    if p_value < significance:
        trend = "worsening" if statistic > 0 else "improving"
    # Wear-out shifts each machine's statistic only a little, so it takes a fleet to add up.
    is_fleet = np.count_nonzero(fleet.end > fleet.start) > 1
    may_be_wear_out = trend == "worsening" and bool(is_fleet) and _gaps_look_renewed(fleet)
    return LaplaceTest(statistic, p_value, trend, len(machine), may_be_wear_out)


def renewal_warnings(fleet: Fleet) -> tuple[AnswerWarning, ...]:
    """The warning for a life model that is fitted to histories with a significant trend."""
    test = laplace_test(fleet)
    if test is None or test.trend == "none" or test.may_be_wear_out:
        return ()
    pace = "more" if test.trend == "worsening" else "less"
    return (
        AnswerWarning(
            "trend",
            f"Failures come {pace} and {pace} often, so repairs are not renewals. One life model "
            "does not describe both old and recent lives.",
        ),
    )


def _gaps_look_renewed(fleet: Fleet) -> bool:
    """Whether the gaps between failures are regular, as in wear-out, and do not shrink.

    If repairs renew, a machine's gaps are as likely in any order. That gives their correlation
    with their order a known variance, whatever the life distribution (Lewis and Robinson). The
    wait for the first failure counts: it is the longest gap of a machine that is getting worse,
    and no longer than the others for a renewed part, whatever its age at the start.
    """
    _, first, machine, counts = np.unique(
        fleet.machine, return_index=True, return_inverse=True, return_counts=True
    )
    if len(counts) == len(fleet.age):
        return True
    gaps = np.diff(fleet.age, prepend=0)
    gaps[first] = fleet.age[first] - fleet.start[fleet.machine[first]]
    gaps /= gaps.max()
    order = np.arange(len(gaps)) - first[machine] - (counts[machine] - 1) / 2
    deviations = gaps - (np.bincount(machine, gaps) / counts)[machine]
    variance = np.bincount(machine, deviations**2) @ (counts * (counts + 1) / 12)
    shrinking = order @ deviations < special.ndtri(SIGNIFICANCE) * np.sqrt(variance)
    return bool(gaps.std() < gaps.mean() and not shrinking)
