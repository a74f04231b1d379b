"""Values up a tree and derivatives down it. Arrays have a row per name and a column per case."""

import numpy as np

from app.methods.arrays import Floats
from app.methods.trees.structure import Layer, Tree


def forward(tree: Tree, widths: Floats, leaves: Floats) -> Floats:
    """The value of every leaf and node."""
    values = np.empty((len(tree.names), leaves.shape[1]))
    values[: tree.leaf_count] = leaves
    for layer in tree.layers:
        shortfalls = _steepness(layer, widths) * (1 - values[layer.children])
        values[layer.nodes] = np.exp(-0.5 * np.add.reduceat(shortfalls**2, layer.starts))
    # Weights that add to 1 can pass it by a rounding error.
    values[-1] = np.minimum((tree.branch_weights[:, None] * values[tree.branches]).sum(axis=0), 1)
    return values


def backward(tree: Tree, widths: Floats, values: Floats, direct: Floats) -> Floats:
    """A quantity's whole derivative by each value, given how it depends on each directly."""
    total = direct.copy()
    total[tree.branches] += tree.branch_weights[:, None] * total[-1]
    for layer in reversed(tree.layers):
        pull = (total[layer.nodes] * values[layer.nodes])[layer.parents]
        slopes = _steepness(layer, widths) ** 2 * (1 - values[layer.children])
        np.add.at(total, layer.children, pull * slopes)
    return total


def _steepness(layer: Layer, widths: Floats) -> Floats:
    return (layer.weights / widths[layer.nodes][layer.parents])[:, None]
