import numpy as np
import pytest

from app.errors import InvalidInput
from app.methods.trees.assessment import assess
from app.methods.trees.calibration import consistency_rmse
from app.methods.trees.structure import Node, build_tree
from tests.methods.trees.examples import PAPER_NODES, by_recursion, calibrated, random_nodes

LEVELS = np.arange(1, 10) / 10


@pytest.fixture(scope="module")
def paper_tree():
    return calibrated(PAPER_NODES)


@pytest.fixture(scope="module")
def shared_tree():
    return calibrated(random_nodes(leaves=20, fan_in=3, seed=1, shared=2))


def all_at(tree, level):
    return assess(tree, dict.fromkeys(tree.leaves, level))


def test_the_node_and_the_root_that_ciftcioglu_prints():
    node = Node("n", {"a": 0.6, "b": 0.4, "c": 0.3}, width=0.06705)
    tree = build_tree("root", [node, Node("root", {"n": 1})])
    assert round(assess(tree, {"a": 1, "b": 0.9, "c": 1}).nodes["n"], 3) == 0.837
    tree = build_tree("root", [Node("root", {"a": 0.4, "b": 0.6})])
    assert round(assess(tree, {"a": 0.978, "b": 1}).value, 3) == 0.991


def test_the_papers_tree_is_consistent_and_its_nodes_stay_meaningful(paper_tree):
    roots = np.array([all_at(paper_tree, level).value for level in LEVELS])
    rmse = np.sqrt(np.mean((roots - LEVELS) ** 2))
    assert rmse == pytest.approx(consistency_rmse(paper_tree, paper_tree.widths()))
    assert rmse == pytest.approx(0.0358, abs=1e-4)
    assert all(abs(value - 0.8) < 0.2 for value in all_at(paper_tree, 0.8).nodes.values())
    low, high = all_at(paper_tree, 0.1).nodes, all_at(paper_tree, 0.9).nodes
    assert all(high[name] - low[name] > 0.4 for name in high)


def test_widths_are_the_same_in_any_order_of_nodes(paper_tree):
    assert calibrated(PAPER_NODES[::-1]).nodes == paper_tree.nodes


def test_nodes_built_alike_get_one_width(paper_tree):
    assert paper_tree.nodes["n1"].width == paper_tree.nodes["n2"].width


def test_calibrating_by_branch_makes_each_branch_more_consistent(paper_tree):
    def worst_branch(tree):
        errors = [[all_at(tree, r).nodes[name] - r for r in LEVELS] for name in ("n5", "n6")]
        return np.sqrt(np.mean(np.square(errors), axis=1)).max()

    assert worst_branch(calibrated(PAPER_NODES, "branch")) < 0.1 < worst_branch(paper_tree)


def test_a_given_width_is_kept():
    nodes = [Node("n1", PAPER_NODES[0].inputs, width=0.06705), *PAPER_NODES[1:]]
    assert calibrated(nodes).nodes["n1"].width == 0.06705


def test_shared_nodes_match_the_formula_applied_by_recursion(shared_tree):
    leaves = dict(zip(shared_tree.leaves, np.linspace(0.5, 1, 20), strict=True))
    expected = {name: by_recursion(shared_tree, name, leaves) for name in shared_tree.nodes}
    assert assess(shared_tree, leaves).nodes == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_sensitivities_match_finite_differences_and_no_node_falls(shared_tree, seed):
    values = np.random.default_rng(seed).uniform(0.4, 0.99, shared_tree.leaf_count)
    leaves = dict(zip(shared_tree.leaves, values, strict=True))
    result = assess(shared_tree, leaves)
    for leaf, value in leaves.items():
        down, up, best = (
            assess(shared_tree, leaves | {leaf: x}) for x in (value - 1e-6, value + 1e-6, 1)
        )
        assert result.sensitivity[leaf] == pytest.approx((up.value - down.value) / 2e-6, abs=1e-7)
        assert all(best.nodes[name] >= result.nodes[name] for name in result.nodes)


def test_the_weakest_path_finds_a_dead_leaf_that_sensitivity_misses():
    nodes = [Node("root", {"n": 0.1, "c": 0.9}), Node("n", {"a": 1, "b": 1}, width=0.1)]
    result = assess(build_tree("root", nodes), {"a": 0.9, "b": 0, "c": 0.99})
    assert result.weakest_path == ["root", "n", "b"]
    assert result.sensitivity["b"] < 1e-9
    assert [notice.code for notice in result.warnings] == ["failed_leaves", "dead_branches"]


def test_a_dead_branch_is_named_at_any_depth():
    nodes = [Node("root", {"n": 1}), Node("n", {"deep": 1}, 2), Node("deep", {"a": 1}, 0.1)]
    result = assess(build_tree("root", nodes), {"a": 0.5})
    assert result.value > 0.8
    assert [(notice.code, "deep" in notice.message) for notice in result.warnings] == [
        ("dead_branches", True)
    ]


def test_a_sound_system_has_no_weakest_path(paper_tree):
    result = all_at(paper_tree, 1)
    assert (result.value, result.weakest_path, result.warnings) == (1, [], [])


def test_depth_is_not_bounded_by_the_call_stack():
    chain = [Node(f"n{i}", {f"n{i + 1}": 1}, width=0.4) for i in range(2000)]
    result = assess(build_tree("root", [Node("root", {"n0": 1}), *chain]), {"n2000": 0.1})
    assert len(result.weakest_path) == 2002


@pytest.mark.parametrize(
    ("nodes", "code", "named"),
    [
        ({"root": "a", "a": "b", "b": "c", "c": "a"}, "cycle", "a -> b -> c -> a"),
        ({"root": "a", "a": "a"}, "cycle", "a -> a"),
        ({"root": "a", "a": "root"}, "cycle", "root -> a -> root"),
        ({"root": "a", "stray": "a"}, "unreachable_node", "stray"),
        ({"root": "a", "above": "root"}, "unreachable_node", "above"),
        ({"top": "a"}, "unknown_root", "root"),
    ],
)
def test_a_bad_structure_is_refused_by_name(nodes, code, named):
    with pytest.raises(InvalidInput, match=named) as refusal:
        build_tree("root", [Node(name, {child: 1}) for name, child in nodes.items()])
    assert refusal.value.code == code


def test_repeated_and_weightless_nodes_are_refused_by_name():
    with pytest.raises(InvalidInput, match="once: root"):
        build_tree("root", [Node("root", {"a": 1}), Node("root", {"b": 1})])
    with pytest.raises(InvalidInput, match="above 0: n"):
        build_tree("root", [Node("root", {"n": 1}), Node("n", {"b": 0})])


def test_missing_and_unknown_leaves_are_refused_by_name(paper_tree):
    leaves = dict.fromkeys(paper_tree.leaves, 0.9)
    with pytest.raises(InvalidInput, match="not leaves: n5"):
        assess(paper_tree, leaves | {"n5": 0.5})
    del leaves["x23"]
    with pytest.raises(InvalidInput, match="these leaves: x23"):
        assess(paper_tree, leaves)
