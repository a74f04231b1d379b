"""Trees that tests and benchmarks share."""

import math
from dataclasses import replace

import numpy as np

from app.methods.trees.calibration import calibrate
from app.methods.trees.structure import Node, build_tree

_LEAF_WEIGHTS = [(0.6, 0.4, 0.3), (0.6, 0.4, 0.3), (0.6, 0.1, 0.2), (0.25, 0.35, 0.2)]

# Ciftcioglu's weights. The paper's wiring is lost, so this one is reconstructed.
PAPER_NODES = [
    *(
        Node(f"n{n}", {f"x{n}{leaf}": weight for leaf, weight in enumerate(weights, start=1)})
        for n, weights in enumerate(_LEAF_WEIGHTS, start=1)
    ),
    Node("n5", {"n1": 0.6, "n2": 0.4}),
    Node("n6", {"n3": 0.45, "n4": 0.55}),
    Node("root", {"n5": 0.4, "n6": 0.6}),
]


def calibrated(nodes, calibration="whole"):
    tree = build_tree("root", nodes)
    widths = dict(zip(tree.names, calibrate(tree, calibration).tolist(), strict=True))
    return build_tree(
        "root", [n if n.name == "root" else replace(n, width=widths[n.name]) for n in nodes]
    )


def by_recursion(tree, name, leaves):
    """The published formula, applied as plainly as can be."""
    if name in leaves:
        return leaves[name]
    node = tree.nodes[name]
    inputs = [(w, by_recursion(tree, child, leaves)) for child, w in node.inputs.items()]
    if name == tree.root:
        return sum(w * x for w, x in inputs)
    return math.exp(-0.5 * sum((w * (x - 1) / node.width) ** 2 for w, x in inputs))


def random_nodes(leaves, fan_in, seed, shared=0):
    """Nodes under `root`, each with `shared` extra links to anything below it."""
    random = np.random.default_rng(seed)
    tier = [f"leaf{i}" for i in range(leaves)]
    below, nodes = list(tier), []
    while len(tier) > fan_in:
        groups = [tier[start : start + fan_in] for start in range(0, len(tier), fan_in)]
        tier = [f"node{len(nodes) + i}" for i in range(len(groups))]
        for name, group in zip(tier, groups, strict=True):
            children = group + [below[at] for at in random.integers(len(below), size=shared)]
            nodes.append(Node(name, {child: random.uniform(0.1, 1) for child in children}))
        below += tier
    return [*nodes, Node("root", dict.fromkeys(tier, 1 / len(tier)))]
