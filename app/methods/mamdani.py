"""Mamdani fuzzy inference over many rows at once.

A system is immutable and inference keeps no state, so one system serves any number of threads.

    sets = triangles_peaking_at([0, 0.5, 1], low=0, high=1)
    urgency = MamdaniSystem(inputs=(sets,), output=sets, rules=np.array([0, 2, 2]))
    urgency.infer([[0.3], [0.9]], Operators(defuzzifier="centroid"))
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.methods.arrays import Floats
from app.methods.smooth_sets import SmoothSet

Norm = Literal["min", "product"]
Aggregation = Literal["max", "sum", "probabilistic_or"]
Defuzzifier = Literal[
    "centroid", "bisector", "mean_of_maxima", "smallest_of_maxima", "largest_of_maxima"
]

_Combine = Callable[[Floats, Floats], Floats]
_NORMS: dict[Norm, _Combine] = {"min": np.minimum, "product": np.multiply}
_AGGREGATIONS: dict[Aggregation, _Combine] = {
    "max": np.maximum,
    "sum": np.add,
    "probabilistic_or": lambda left, right: left + right - left * right,
}

# Every corner and clipping point is sampled as well, so the even grid only has to catch the
# places where two sets cross and the curvature of the probabilistic or.
_EVEN_POINTS = 201
_SMOOTH_POINTS = 1001
_ROWS_PER_BLOCK = 128  # Keeps the working arrays in the processor's cache.
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Operators:
    """How a rule's conditions join, shape its conclusion, add up, and become one number."""

    conjunction: Norm = "min"
    implication: Norm = "min"
    aggregation: Aggregation = "max"
    defuzzifier: Defuzzifier = "mean_of_maxima"


@dataclass(frozen=True, eq=False)
class Variable:
    """A range and the fuzzy sets on it.

    Each row of `corners` is a trapezoid: where it leaves 0, reaches 1, leaves 1 and is back at 0.
    A triangle repeats its peak. A set whose index is in `smooth` has that curve instead, and its
    corners only resemble it.
    """

    low: float
    high: float
    corners: Floats
    smooth: Mapping[int, SmoothSet] = field(default_factory=dict)

    def memberships(self, values: ArrayLike) -> Floats:
        """Membership of each value (rows) in each set (columns); the range's ends extend."""
        inside = np.clip(np.asarray(values, dtype=float), self.low, self.high)
        memberships = _trapezoid(inside[:, None], *self.outlines().T)
        for index, curve in self.smooth.items():
            memberships[:, index] = curve.memberships(inside)
        return memberships

    def outlines(self) -> Floats:
        """The corners, with upright sides leaning by a hair so that every side has a slope."""
        hair = _TOLERANCE * (self.high - self.low)
        outlines = self.corners.astype(float)
        outlines[:, 0] = np.minimum(outlines[:, 0], outlines[:, 1] - hair)
        outlines[:, 3] = np.maximum(outlines[:, 3], outlines[:, 2] + hair)
        return outlines


def triangles_peaking_at(peaks: Sequence[float], low: float, high: float) -> Variable:
    """Triangles whose feet stand at the neighbouring peaks, or at the ends of the range."""
    points = np.array([low, *peaks, high], dtype=float)
    return Variable(low, high, np.column_stack([points[:-2], peaks, peaks, points[2:]]))


@dataclass(frozen=True, eq=False)
class MamdaniSystem:
    """A complete table of rules.

    `rules` has one axis per input and one cell per combination of their sets. The cell is the
    index of the output set that the combination concludes.
    """

    inputs: tuple[Variable, ...]
    output: Variable
    rules: NDArray[np.intp]

    def strengths(self, values: ArrayLike, conjunction: Norm) -> Floats:
        """How strongly each row of `values` fires each rule, in the order of `rules.flat`."""
        columns = np.asarray(values, dtype=float).reshape(-1, len(self.inputs)).T
        strengths = self.inputs[0].memberships(columns[0])
        for variable, column in zip(self.inputs[1:], columns[1:], strict=True):
            pairs = _NORMS[conjunction](
                strengths[:, :, None], variable.memberships(column)[:, None, :]
            )
            strengths = pairs.reshape(len(column), pairs.shape[1] * pairs.shape[2])
        return strengths

    def infer(self, values: ArrayLike, operators: Operators) -> Floats:
        """One output per row of `values` (a column an input); NaN where no rule fires."""
        outputs = [
            defuzzify(points, heights, operators.defuzzifier)
            for points, heights in self.conclusions(values, operators)
        ]
        return np.concatenate(outputs) if outputs else np.empty(0)

    def conclusions(
        self, values: ArrayLike, operators: Operators
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each row's aggregated output set as (points, heights), a block of rows at a time."""
        all_strengths = self.strengths(values, operators.conjunction)
        if any(variable.smooth for variable in (*self.inputs, self.output)):
            yield from self._conclusions_on_grid(all_strengths, operators)
            return
        outlines = self.output.outlines()
        for start in range(0, len(all_strengths), _ROWS_PER_BLOCK):
            strengths = all_strengths[start : start + _ROWS_PER_BLOCK]
            # Few rules fire for any one row, so carry only each row's strongest.
            most_fired = np.count_nonzero(strengths, axis=1).max()
            fired = np.argsort(-strengths, axis=1, kind="stable")[:, :most_fired]
            strengths = np.take_along_axis(strengths, fired, axis=1)
            concluded = outlines[self.rules.ravel()[fired]]

            points = self._sample_points(outlines, concluded, strengths)
            heights = np.zeros_like(points)
            for rule in range(most_fired):
                membership = _trapezoid(points, *concluded[:, rule].T[:, :, None])
                implied = _NORMS[operators.implication](strengths[:, rule, None], membership)
                heights = _AGGREGATIONS[operators.aggregation](heights, implied)
            yield points, heights

    def _conclusions_on_grid(
        self, all_strengths: Floats, operators: Operators
    ) -> Iterator[tuple[Floats, Floats]]:
        """Smooth sets have no corners to follow and fire every rule, so all rows share a grid."""
        low, high = self.output.low, self.output.high
        even = np.linspace(low, high, _SMOOTH_POINTS)
        grid = np.union1d(even, self.output.outlines().clip(low, high))
        shapes = np.ascontiguousarray(self.output.memberships(grid).T)
        concluded = self.rules.ravel()
        join = _AGGREGATIONS[operators.aggregation]
        if operators.aggregation == "max" or (operators.aggregation, operators.implication) == (
            "sum",
            "product",
        ):
            # Rules with one conclusion can be joined before they shape it, to the same effect.
            by_set = np.zeros((len(shapes), len(all_strengths)))
            for strengths, index in zip(all_strengths.T, concluded, strict=True):
                by_set[index] = join(by_set[index], strengths)
            all_strengths, concluded = by_set.T, np.arange(len(shapes))
        for start in range(0, len(all_strengths), _ROWS_PER_BLOCK):
            strengths = all_strengths[start : start + _ROWS_PER_BLOCK]
            heights = np.zeros((len(strengths), len(grid)))
            for rule in np.flatnonzero(strengths.max(axis=0) > _TOLERANCE):
                shape = shapes[concluded[rule]]
                heights = join(
                    heights, _NORMS[operators.implication](strengths[:, rule, None], shape)
                )
            yield np.broadcast_to(grid, heights.shape), heights

    def _sample_points(self, outlines: Floats, concluded: Floats, strengths: Floats) -> Floats:
        low, high = self.output.low, self.output.high
        shared = np.concatenate([np.linspace(low, high, _EVEN_POINTS), outlines.ravel()])
        start, top_start, top_end, end = np.moveaxis(concluded, 2, 0)
        points = np.hstack(
            [
                np.broadcast_to(shared, (len(strengths), len(shared))),
                top_start - (1 - strengths) * (top_start - start),
                top_end + (1 - strengths) * (end - top_end),
            ]
        )
        return np.sort(np.clip(points, low, high), axis=1)


def defuzzify(points: Floats, heights: Floats, defuzzifier: Defuzzifier) -> Floats:
    """One number for each row's fuzzy set, taken as straight between its sorted points."""
    with np.errstate(divide="ignore", invalid="ignore"):
        crisp = _DEFUZZIFIERS[defuzzifier](points, heights)
    return np.where(heights.max(axis=1) > 0, crisp, np.nan)


def _trapezoid(x: Floats, start: Floats, top_start: Floats, top_end: Floats, end: Floats) -> Floats:
    rising = (x - start) / (top_start - start)
    falling = (end - x) / (end - top_end)
    return np.clip(np.minimum(rising, falling), 0, 1)


def _centroid(points: Floats, heights: Floats) -> Floats:
    x0, x1, y0, y1 = points[:, :-1], points[:, 1:], heights[:, :-1], heights[:, 1:]
    moments = (x1 - x0) * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) / 6
    return moments.sum(axis=1) / np.trapezoid(heights, points, axis=1)


def _bisector(points: Floats, heights: Floats) -> Floats:
    widths = np.diff(points, axis=1)
    areas = widths * (heights[:, :-1] + heights[:, 1:]) / 2
    so_far = np.cumsum(areas, axis=1)
    half = so_far[:, -1] / 2
    rows = np.arange(len(points))
    strip = np.argmax(so_far >= half[:, None] * (1 - _TOLERANCE), axis=1)
    lacking = half - (so_far - areas)[rows, strip]
    height, width = heights[rows, strip], widths[rows, strip]
    slope = (heights[rows, strip + 1] - height) / width
    # The root of height * step + slope * step^2 / 2 = lacking, in the form that allows no slope.
    step = 2 * lacking / (height + np.sqrt(np.maximum(height**2 + 2 * slope * lacking, 0)))
    return points[rows, strip] + np.minimum(step, width)


def _at_maximum(heights: Floats) -> NDArray[np.bool_]:
    return heights >= heights.max(axis=1, keepdims=True) * (1 - _TOLERANCE)


def _mean_of_maxima(points: Floats, heights: Floats) -> Floats:
    """The centre of the highest plateaus by length or, without any, the mean of the peaks."""
    top = _at_maximum(heights)
    lengths = np.diff(points, axis=1) * (top[:, :-1] & top[:, 1:])
    length = lengths.sum(axis=1)
    plateau_centre = (lengths * (points[:, :-1] + points[:, 1:])).sum(axis=1) / (2 * length)
    # A peak may be sampled several times over, and must count once.
    peaks = top.copy()
    peaks[:, 1:] &= ~top[:, :-1]
    peak_mean = (points * peaks).sum(axis=1) / peaks.sum(axis=1)
    has_plateau = length > 10 * _TOLERANCE * (points[:, -1] - points[:, 0])
    return np.where(has_plateau, plateau_centre, peak_mean)


def _smallest_of_maxima(points: Floats, heights: Floats) -> Floats:
    return np.where(_at_maximum(heights), points, np.inf).min(axis=1)


def _largest_of_maxima(points: Floats, heights: Floats) -> Floats:
    return np.where(_at_maximum(heights), points, -np.inf).max(axis=1)


_DEFUZZIFIERS: dict[Defuzzifier, _Combine] = {
    "centroid": _centroid,
    "bisector": _bisector,
    "mean_of_maxima": _mean_of_maxima,
    "smallest_of_maxima": _smallest_of_maxima,
    "largest_of_maxima": _largest_of_maxima,
}
