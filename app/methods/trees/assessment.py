"""Every node's value for given leaves, and which leaf holds the system back."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.methods.trees.propagation import backward, forward
from app.methods.trees.structure import Tree, list_names, refuse_names
from app.warnings import AnswerWarning

_FAILED = 0.05


@dataclass(frozen=True)
class Assessment:
    """`sensitivity` is the derivative of the root's value by each leaf's."""

    value: float
    nodes: dict[str, float]
    leaves: dict[str, float]
    sensitivity: dict[str, float]
    weakest_path: list[str]
    warnings: list[AnswerWarning]


def assess(tree: Tree, reliabilities: Mapping[str, float]) -> Assessment:
    """Evaluate a tree whose inner nodes all have widths."""
    missing = [leaf for leaf in tree.leaves if leaf not in reliabilities]
    refuse_names("missing_leaf", "Give a reliability for these leaves", missing, "reliabilities")
    leaves = {leaf: reliabilities[leaf] for leaf in tree.leaves}
    unknown = [name for name in reliabilities if name not in leaves]
    refuse_names("unknown_leaf", "Drop these, which are not leaves", unknown, "reliabilities")

    widths = tree.widths()
    column = forward(tree, widths, np.array(list(leaves.values()))[:, None])
    at_root = np.zeros_like(column)
    at_root[-1] = 1
    slopes = backward(tree, widths, column, at_root)[: tree.leaf_count, 0]
    values = dict(zip(tree.names, column[:, 0].tolist(), strict=True))
    return Assessment(
        value=values[tree.root],
        nodes={name: values[name] for name in tree.nodes},
        leaves=leaves,
        sensitivity=dict(zip(tree.leaves, slopes.tolist(), strict=True)),
        weakest_path=_weakest_path(tree, values),
        warnings=_warnings(tree, values),
    )


def _weakest_path(tree: Tree, values: Mapping[str, float]) -> list[str]:
    """From the root down, the input that takes most from each node; empty if none takes any.

    Sensitivity cannot tell this: it falls back to 0 as a branch dies.
    """
    path = [tree.root]
    while node := tree.nodes.get(path[-1]):
        losses = {child: weight * (1 - values[child]) for child, weight in node.inputs.items()}
        weakest = max(sorted(losses), key=losses.__getitem__)
        if losses[weakest] == 0:
            return []
        path.append(weakest)
    return path


def _warnings(tree: Tree, values: Mapping[str, float]) -> list[AnswerWarning]:
    warnings = []
    if failed := [leaf for leaf in tree.leaves if values[leaf] <= _FAILED]:
        warnings.append(
            AnswerWarning(
                "failed_leaves",
                f"These leaves have failed or nearly so: {list_names(failed)}. The root is a "
                f"weighted sum and still reads {values[tree.root]:.2f}; if the system needs "
                "them, it is down whatever the root says.",
            )
        )
    if dead := [name for name in tree.names[tree.inner][::-1] if values[name] <= _FAILED]:
        warnings.append(
            AnswerWarning(
                "dead_branches",
                "These branches are near 0, which the nodes above them can hide: "
                f"{list_names(dead)}. Follow the weakest path, as their leaves' sensitivities are "
                "small only because a small gain would not revive them.",
            )
        )
    return warnings
