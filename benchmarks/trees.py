"""Calibrating the paper's tree, and assessing one of 1,000 leaves."""

import numpy as np

from app.methods.trees.assessment import assess
from app.methods.trees.calibration import consistency_rmse
from app.methods.trees.structure import Tree, build_tree
from benchmarks.harness import Result, seconds
from tests.methods.trees.examples import PAPER_NODES, by_recursion, calibrated, random_nodes


def run() -> list[Result]:
    paper = calibrated(PAPER_NODES)
    return [
        Result(
            "Tree: calibration RMSE on the paper's weights",
            consistency_rmse(paper, paper.widths()),
            at_most=0.04,
            detail="the paper reports 0.0284",
        ),
        *_assessment(calibrated(random_nodes(leaves=1000, fan_in=4, seed=0))),
    ]


def _assessment(tree: Tree) -> list[Result]:
    values = np.random.default_rng(0).uniform(0.5, 1, tree.leaf_count).tolist()
    leaves = dict(zip(tree.leaves, values, strict=True))
    nodes = list(tree.nodes.values())
    # A request also checks and lays out the stored tree, so that is timed too.
    ours = seconds(lambda: assess(build_tree(tree.root, nodes), leaves), repeats=21)
    # Finite differences take one plain evaluation for each leaf, and one for the value.
    plain = seconds(lambda: by_recursion(tree, tree.root, leaves), repeats=21) * (len(leaves) + 1)
    return [
        Result("Tree, 1,000 leaves: milliseconds to assess", ours * 1e3, at_most=5),
        Result(
            "The same: times faster than recursion with finite differences",
            plain / ours,
            detail=f"{ours * 1e3:.2f} ms against {plain * 1e3:.0f} ms",
        ),
    ]
