"""Widths trained by least squares on the consistency conditions: all leaves at r should give r.

Left free, the closest fit has nodes that read 0 or 1 whatever their inputs are. So each width
stays near the one that makes its node consistent on its own, and nodes that are built alike share
a width, lest the fit single out one of two identical machines.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.arrays import Floats
from app.methods.trees.propagation import backward, forward
from app.methods.trees.structure import Indices, Tree

Calibration = Literal["whole", "branch"]

_LEVELS = np.arange(1, 10) / 10
# The least-squares k of exp(-((1 - r) / k)^2 / 2) = r over those levels.
_OWN_WIDTH_PER_WEIGHT = 0.42317
_REACH = math.log(2)
# Among widths that fit about equally, prefer those whose inner nodes are consistent too.
_INNER_NODE_WEIGHT = 0.01

_MOST_STARTS = 24
_MOST_STEPS = 200
# Work is counted in links, not seconds, so that every machine finds the same widths. The budget
# is about two seconds, and a layer's fixed cost is that of 100 links.
_BUDGET = 3_000_000
_LINKS_PER_LAYER = 100


def calibrate(tree: Tree, calibration: Calibration) -> Floats:
    """`tree.widths()` with the gaps filled: fitted at the root, or at each of its inputs."""
    widths = tree.widths()
    free = tree.leaf_count + np.flatnonzero(np.isnan(widths[tree.inner]))
    if not len(free):
        return widths
    for position in free:
        weights = tree.nodes[tree.names[position]].inputs.values()
        widths[position] = _OWN_WIDTH_PER_WEIGHT * math.hypot(*weights)

    emphasis = np.zeros(len(tree.names))
    emphasis[tree.inner] = _INNER_NODE_WEIGHT / (len(tree.nodes) - 1)
    if calibration == "whole":
        emphasis[-1] = 1
    else:
        emphasis[tree.branches] += 1 / len(tree.branches)
    _, groups = np.unique(_likenesses(tree)[free], return_inverse=True)
    return _Fit(tree, widths, free, groups, emphasis).best_widths()


def consistency_rmse(tree: Tree, widths: Floats) -> float:
    """How far the root is from r when all leaves are at r, for r = 0.1 to 0.9."""
    return float(np.sqrt(np.mean((_at_levels(tree, widths)[-1] - _LEVELS) ** 2)))


def branch_spread(tree: Tree, widths: Floats) -> float:
    """The widest gap between the root's inputs, when all leaves are at one value."""
    return float(np.ptp(_at_levels(tree, widths)[tree.branches], axis=0).max())


@dataclass(frozen=True, eq=False)
class _Fit:
    """The unknowns are log factors on the free nodes' own widths, one for each group."""

    tree: Tree
    own_widths: Floats
    free: Indices
    groups: Indices
    emphasis: Floats

    def best_widths(self) -> Floats:
        from scipy.optimize import minimize

        cost = sum(len(layer.children) + _LINKS_PER_LAYER for layer in self.tree.layers)
        steps = _BUDGET // cost
        # The loss has several minima. RandomState's stream is the same in every numpy version.
        shape = (np.clip(steps // _MOST_STEPS, 1, _MOST_STARTS), self.groups.max() + 1)
        starts = np.random.RandomState(0).uniform(-_REACH, _REACH, shape)
        starts[0] = 0
        fits = (
            minimize(
                self.loss,
                start,
                jac=True,
                method="L-BFGS-B",
                bounds=[(-_REACH, _REACH)] * len(start),
                options={"maxfun": min(steps, _MOST_STEPS), "ftol": 1e-12, "gtol": 1e-7},
            )
            for start in starts
        )
        return self.widths(min(fits, key=lambda fit: round(fit.fun, 9)).x)

    def widths(self, log_factors: Floats) -> Floats:
        widths = self.own_widths.copy()
        widths[self.free] *= np.exp(log_factors[self.groups])
        return widths

    def loss(self, log_factors: Floats) -> tuple[float, Floats]:
        widths = self.widths(log_factors)
        values = _at_levels(self.tree, widths)
        errors = values - _LEVELS
        weighted = self.emphasis[:, None] * errors
        by_value = backward(self.tree, widths, values, 2 * weighted)[self.free]
        # A node is exp(-c / width^2), so its derivative by log width is -2 v ln v.
        trained = np.maximum(values[self.free], np.finfo(float).tiny)
        by_log_width = (by_value * -2 * trained * np.log(trained)).sum(axis=1)
        return float((weighted * errors).sum()), np.bincount(self.groups, by_log_width).astype(
            float
        )


def _at_levels(tree: Tree, widths: Floats) -> Floats:
    return forward(tree, widths, np.broadcast_to(_LEVELS, (tree.leaf_count, len(_LEVELS))))


def _likenesses(tree: Tree) -> Indices:
    """A number for each name, shared by nodes with the same weights on the same kinds of input."""
    kinds = dict.fromkeys(tree.leaves, 0)
    seen: dict[object, int] = {}
    for name in tree.names[tree.leaf_count :]:
        node = tree.nodes[name]
        inputs = sorted((weight, kinds[child]) for child, weight in node.inputs.items())
        kinds[name] = seen.setdefault((node.width, *inputs), len(seen) + 1)
    return np.array(list(kinds.values()))
