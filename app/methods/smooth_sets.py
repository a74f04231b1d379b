"""Smooth fuzzy sets. scikit-fuzzy evaluates them, and is imported only when one is used."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.arrays import Floats

Shape = Literal["gaussian", "bell", "sigmoid", "s", "z"]

# For each shape, scikit-fuzzy's function and the parameters in the order that it takes them.
_FUNCTIONS: dict[Shape, tuple[str, tuple[str, ...]]] = {
    "gaussian": ("gaussmf", ("mean", "sigma")),
    "bell": ("gbellmf", ("width", "slope", "center")),
    "sigmoid": ("sigmf", ("center", "slope")),
    "s": ("smf", ("start", "end")),
    "z": ("zmf", ("start", "end")),
}


@dataclass(frozen=True)
class SmoothSet:
    shape: Shape
    parameters: Mapping[str, float]

    def memberships(self, values: Floats) -> Floats:
        import skfuzzy

        function, names = _FUNCTIONS[self.shape]
        # Far out in a tail a power overflows, and the membership is rightly 0.
        with np.errstate(over="ignore"):
            return getattr(skfuzzy, function)(values, *(self.parameters[name] for name in names))

    def nearest_corners(self, low: float, high: float) -> list[float]:
        """A trapezoid much like it, on this range. An open side stays at 1 to the range's end."""
        given = self.parameters
        if self.shape == "gaussian":
            reach = given["sigma"] * math.sqrt(2 * math.pi)  # of a triangle with the same area
            return [given["mean"] + side * reach for side in (-1, 0, 0, 1)]
        if self.shape == "bell":
            ramp = given["width"] / given["slope"]
            foot, top = given["width"] + ramp, max(given["width"] - ramp, 0)
            return [given["center"] + offset for offset in (-foot, -top, top, foot)]
        if self.shape == "sigmoid":
            start, end = (given["center"] + side * 2 / abs(given["slope"]) for side in (-1, 1))
            rises = given["slope"] > 0
        else:
            start, end, rises = given["start"], given["end"], self.shape == "s"
        if rises:
            return [start, min(end, high), high, high]
        return [low, low, max(start, low), end]
