"""The cost rate of inspecting after a time T, as a function that is cheap to search.

    (inspection + sum of replacement_i * F_i(T) + downtime * integral of F_system) / T

The failure curves are sampled on Chebyshev panels, halved until the cost is resolved.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from app.methods.arrays import Floats
from app.methods.inspections.reliability import failure_curves
from app.methods.inspections.system import System

_DEGREE = 12
_POINTS = (chebyshev.chebpts2(_DEGREE + 1) + 1) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _POINTS - 1, _DEGREE)).T
_FIRST_EDGES = np.array([0, 1 / 4, 1 / 2, 1])
_TOLERANCE = 1e-4
_MAX_HALVINGS = 40
_MAX_PANELS_AT_ONCE = 32


@dataclass(frozen=True)
class CostSplit:
    """Costs per unit of time."""

    inspection: float
    replacement: float
    downtime: float

    @property
    def total(self) -> float:
        return self.inspection + self.replacement + self.downtime


@dataclass(frozen=True)
class CostCurve:
    """`series` holds, for each panel, the expected replacement and downtime cost up to T."""

    inspection_cost: float
    edges: Floats
    series: Floats

    def parts(self, intervals: Floats) -> Floats:
        """Rows of inspection, replacement and downtime cost per unit of time."""
        panel = np.searchsorted(self.edges[1:-1], intervals)
        start, end = self.edges[panel], self.edges[panel + 1]
        angle = np.arccos(np.clip(2 * (intervals - start) / (end - start) - 1, -1, 1))
        basis = np.cos(angle[:, None] * np.arange(self.series.shape[-1]))
        spent = np.maximum(np.einsum("tck,tk->ct", self.series[panel], basis), 0)
        return np.vstack([np.full_like(intervals, self.inspection_cost), spent]) / intervals

    def split(self, interval: float) -> CostSplit:
        return CostSplit(*self.parts(np.array([interval]))[:, 0].tolist())

    def cheapest(self) -> float:
        """The interval of the global minimum: every panel is scanned, then the best spot."""
        steps = np.linspace(0, 1, 49)[1:]
        intervals = (self.edges[:-1, None] + np.diff(self.edges)[:, None] * steps).ravel()
        for _ in range(5):
            best = int(self.parts(intervals).sum(axis=0).argmin())
            interval = float(intervals[best])
            below = intervals[best - 1] if best else 0.0
            intervals = np.linspace(below, intervals[min(best + 1, len(intervals) - 1)], 33)[1:]
        return interval


def cost_curve(system: System, wear: Floats, longest: float) -> CostCurve:
    """The cost rate for intervals up to `longest`."""
    starts, widths, series = _resolve_panels(system, wear, longest)
    downtime = chebyshev.chebint(series[:, 1], lbnd=-1, axis=1) * (widths[:, None] / 2)
    # A Chebyshev series at the end of its panel is the sum of its coefficients.
    downtime[1:, 0] += np.cumsum(downtime.sum(axis=1))[:-1]
    replacement = np.pad(series[:, 0], ((0, 0), (0, 1)))
    return CostCurve(
        system.inspection_cost,
        np.append(starts, longest),
        np.stack([replacement, downtime], axis=1),
    )


def _resolve_panels(system: System, wear: Floats, longest: float) -> tuple[Floats, Floats, Floats]:
    """Ordered panels: starts, widths, and series of replacement cost and of downtime cost rate."""
    starts, widths = longest * _FIRST_EDGES[:-1], longest * np.diff(_FIRST_EDGES)
    kept = []
    for halvings_left in reversed(range(_MAX_HALVINGS)):
        replacement, downtime = _sample(system, wear, starts[:, None] + widths[:, None] * _POINTS)
        series = np.stack([replacement, downtime], axis=1) @ _TO_SERIES

        error = np.abs(series[:, :, -2:]).sum(axis=2)
        spent = system.inspection_cost + replacement[:, 0] + downtime[:, 0] * widths
        rough = error[:, 0] + error[:, 1] * widths > _TOLERANCE * spent
        # Rounding can keep a panel rough for ever when costs differ by many powers of ten.
        if not halvings_left or rough.sum() > _MAX_PANELS_AT_ONCE:
            rough[:] = False
        kept.append((starts[~rough], widths[~rough], series[~rough]))
        if not rough.any():
            break
        halves = widths[rough] / 2
        starts, widths = np.append(starts[rough], starts[rough] + halves), np.tile(halves, 2)
    starts, widths, series = (np.concatenate(column) for column in zip(*kept, strict=True))
    order = starts.argsort()
    return starts[order], widths[order], series[order]


def _sample(system: System, wear: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Expected replacement cost and downtime cost rate, at times that have a row a panel."""
    batches = np.array_split(times, 1 + len(times) // 8)  # each within the limit on times
    curves = [failure_curves(system, wear, batch.ravel()) for batch in batches]
    replacement = system.replacement_costs @ np.hstack([curve.components for curve in curves])
    downtime = system.downtime_cost * np.hstack([curve.system for curve in curves])
    return replacement.reshape(times.shape), downtime.reshape(times.shape)
