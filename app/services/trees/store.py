"""Calibrating and storing trees."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, load_only

from app.db.tables.trees import StoredTree
from app.errors import InvalidInput, NotFound, TooLarge
from app.methods.trees.calibration import Calibration, branch_spread, calibrate, consistency_rmse
from app.methods.trees.structure import Node, Tree, build_tree, refuse_names
from app.services.equipment import ids_by_tag
from app.services.paging import Listing, PageRequest, page_by_id
from app.warnings import AnswerWarning
from app.wording import listed

MAX_NODES = 5_000
MAX_LINKS = 50_000

# Two levels of Gaussians come within this of the line; beyond it, values mislead.
_POOR_RMSE = 0.1
# Branches calibrated one by one stay within this of each other, even at unequal depths.
_UNEVEN_SPREAD = 0.3


@dataclass(frozen=True)
class Part:
    """What a leaf stands for: a tag's component, or without one the machine as a whole."""

    equipment: str
    component: str | None = None

    def __str__(self) -> str:
        return f"{self.equipment} {self.component or 'as a whole'}"


@dataclass(frozen=True)
class TreeDefinition:
    name: str
    root: str
    nodes: Sequence[Node]
    calibration: Calibration = "whole"
    parts: Mapping[str, Part] = field(default_factory=dict)
    warnings: Sequence[AnswerWarning] = ()


def create_tree(session: Session, definition: TreeDefinition) -> StoredTree:
    stored = StoredTree(**calibrated(session, definition))
    session.add(stored)
    session.flush()
    return stored


def replace_tree(session: Session, tree_id: int, definition: TreeDefinition) -> StoredTree:
    stored = find_tree(session, tree_id, lock=True)
    for name, value in calibrated(session, definition).items():
        setattr(stored, name, value)
    return stored


def find_tree(session: Session, tree_id: int, lock: bool = False) -> StoredTree:
    stored = session.get(StoredTree, tree_id, with_for_update=lock)
    if stored is None:
        raise NotFound("not_found", f"No tree has the id {tree_id}.")
    return stored


def list_trees(session: Session, page: PageRequest) -> Listing[StoredTree]:
    summary = load_only(
        StoredTree.name,
        StoredTree.root,
        StoredTree.calibration,
        StoredTree.calibration_rmse,
        StoredTree.created_at,
    )
    return page_by_id(session, select(StoredTree).options(summary), StoredTree.id, page)


def delete_tree(session: Session, tree_id: int) -> None:
    session.delete(find_tree(session, tree_id, lock=True))


def as_tree(stored: StoredTree) -> Tree:
    """The tree with its calibrated widths."""
    nodes = [Node(n["name"], n["inputs"], stored.widths.get(n["name"])) for n in stored.nodes]
    return build_tree(stored.root, nodes)


def calibrated(session: Session, definition: TreeDefinition) -> dict[str, Any]:
    nodes = definition.nodes
    if len(nodes) > MAX_NODES or sum(len(node.inputs) for node in nodes) > MAX_LINKS:
        raise TooLarge(
            "tree_too_large",
            f"A tree has at most {MAX_NODES:,} nodes and {MAX_LINKS:,} inputs in all. Make one "
            "for each branch.",
        )
    tree = build_tree(definition.root, nodes)
    _check_parts(session, tree, definition.parts)
    widths = calibrate(tree, definition.calibration)
    rmse = consistency_rmse(tree, widths)
    warnings = [*definition.warnings, *_warnings(tree, rmse)]
    if definition.calibration == "whole" and np.isnan(tree.widths()[tree.inner]).any():
        warnings += _uneven_branches(branch_spread(tree, widths))
    return {
        "name": definition.name,
        "root": definition.root,
        "calibration": definition.calibration,
        "calibration_rmse": rmse,
        "nodes": [vars(node) for node in nodes],
        "widths": dict(zip(tree.names[tree.inner], widths[tree.inner].tolist(), strict=True)),
        "parts": {leaf: asdict(part) for leaf, part in definition.parts.items()},
        "warnings": [asdict(warning) for warning in warnings],
    }


def _check_parts(session: Session, tree: Tree, parts: Mapping[str, Part]) -> None:
    strays = sorted(parts.keys() - tree.leaves)
    refuse_names("unknown_leaf", "Drop these, which are not leaves", strays, "parts")
    tags = {part.equipment for part in parts.values()}
    if tags and (unknown := tags - ids_by_tag(session, tags).keys()):
        raise InvalidInput(
            "unknown_equipment",
            f"No equipment has the tag {listed(sorted(unknown))}. Correct `parts`, or add it with "
            "PUT /v1/equipment.",
        )


def _warnings(tree: Tree, rmse: float) -> list[AnswerWarning]:
    warnings = []
    root = tree.nodes[tree.root]
    if abs((total := sum(root.inputs.values())) - 1) > 1e-6:
        message = f"The root's weights add to {total:g}, so each was divided by that to add to 1."
        warnings.append(AnswerWarning("root_weights_scaled", message))
    if root.width is not None:
        message = (
            "The root is a weighted sum, so its width is not used. For a Gaussian node, put it "
            "under a root of its own."
        )
        warnings.append(AnswerWarning("root_width_ignored", message))
    if rmse > _POOR_RMSE:
        message = (
            f"With all leaves at one value, the root typically misses that value by {rmse:.2f}. "
            "Compare its values with each other, not with reliabilities."
        )
        warnings.append(AnswerWarning("poor_calibration", message))
    return warnings


def _uneven_branches(spread: float) -> list[AnswerWarning]:
    message = (
        f"With all leaves at one value, the root's inputs differ by up to {spread:.2f}. That suits "
        "the root's value, but sensitivities and the weakest path lean towards the stricter "
        "branch."
    )
    return (
        [AnswerWarning("uneven_branches", message, {"calibration": "branch"})]
        if spread > _UNEVEN_SPREAD
        else []
    )
