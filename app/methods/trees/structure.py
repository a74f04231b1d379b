"""A checked tree, laid out in layers so that each is evaluated in one array operation."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from app.errors import FieldError, InvalidInput
from app.methods.arrays import Floats

Indices = NDArray[np.intp]

_MOST_NAMED = 20


@dataclass(frozen=True)
class Node:
    """`inputs` gives each child's weight. A child that is no node is a leaf."""

    name: str
    inputs: Mapping[str, float]
    width: float | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """Inner nodes whose children all lie in earlier layers, and the links into them.

    `nodes` and `children` are positions in `Tree.names`. A node's links are adjacent and begin at
    its entry of `starts`; `parents` counts from the layer's first node.
    """

    nodes: slice
    starts: Indices
    parents: Indices
    children: Indices
    weights: Floats


@dataclass(frozen=True, eq=False)
class Tree:
    """`names` holds the leaves, then the inner nodes from the bottom up, then the root."""

    names: tuple[str, ...]
    leaf_count: int
    nodes: Mapping[str, Node]
    layers: tuple[Layer, ...]
    branches: Indices
    branch_weights: Floats

    @property
    def leaves(self) -> tuple[str, ...]:
        return self.names[: self.leaf_count]

    @property
    def inner(self) -> slice:
        return slice(self.leaf_count, len(self.names) - 1)

    @property
    def root(self) -> str:
        return self.names[-1]

    def widths(self) -> Floats:
        """Each name's width; NaN for leaves, the root, and inner nodes that have none yet."""
        widths = np.full(len(self.names), np.nan)
        widths[self.inner] = [self.nodes[name].width or np.nan for name in self.names[self.inner]]
        return widths


def build_tree(root: str, nodes: Sequence[Node]) -> Tree:
    """Refuse, by name, whatever keeps the nodes from being one tree under `root`."""
    by_name = {node.name: node for node in nodes}
    repeated = [name for name, count in Counter(node.name for node in nodes).items() if count > 1]
    refuse_names("duplicate_node", "Give each node once", repeated, "nodes")
    if root not in by_name:
        refuse_names("unknown_root", "The root must be one of the nodes", [root], "root")
    weightless = [node.name for node in nodes if not any(node.inputs.values())]
    refuse_names("no_inputs", "A node needs an input with a weight above 0", weightless, "nodes")

    tiers = _tiers(by_name)
    children = dict.fromkeys(child for node in nodes for child in node.inputs)
    # Without cycles, every node is under the root exactly when no other node lacks a parent.
    loose = [name for name in by_name if name not in children and name != root]
    refuse_names("unreachable_node", "Link these nodes under the root or drop them", loose, "nodes")

    leaves = [child for child in children if child not in by_name]
    names = (*leaves, *(name for tier in tiers for name in tier))
    positions = {name: position for position, name in enumerate(names)}
    *layers, top = (_layer([by_name[name] for name in tier], positions) for tier in tiers)
    return Tree(
        names, len(leaves), by_name, tuple(layers), top.children, top.weights / top.weights.sum()
    )


def refuse_names(code: str, remedy: str, names: Sequence[str], field: str) -> None:
    """Raise an error that lists the names, if there are any."""
    if names:
        errors = [FieldError(f"{remedy}: {name}.", field=field) for name in names[:_MOST_NAMED]]
        raise InvalidInput(code, f"{remedy}: {list_names(names)}.", errors)


def list_names(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _tiers(nodes: Mapping[str, Node]) -> list[list[str]]:
    sorter = TopologicalSorter(
        {name: [child for child in node.inputs if child in nodes] for name, node in nodes.items()}
    )
    try:
        sorter.prepare()
    except CycleError as error:
        loop = " -> ".join(reversed(error.args[1]))
        raise InvalidInput(
            "cycle",
            f"A node cannot be its own input, but these form a cycle: {loop}. Remove one link.",
            [FieldError(f"Cycle: {loop}.", field="nodes")],
        ) from None
    tiers = []
    while ready := sorter.get_ready():
        tiers.append(sorted(ready))  # So that the order nodes were given in changes nothing.
        sorter.done(*ready)
    return tiers


def _layer(nodes: Sequence[Node], positions: Mapping[str, int]) -> Layer:
    first = positions[nodes[0].name]
    counts = np.array([len(node.inputs) for node in nodes])
    return Layer(
        nodes=slice(first, first + len(nodes)),
        starts=np.cumsum(counts) - counts,
        parents=np.repeat(np.arange(len(nodes)), counts),
        children=np.array([positions[child] for node in nodes for child in node.inputs]),
        weights=np.array([w for node in nodes for w in node.inputs.values()], dtype=float),
    )
