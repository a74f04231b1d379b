"""A tree drawn from a branch of the plant, weighted by its types' FMEAs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.errors import InvalidInput, TooLarge
from app.methods.trees.calibration import Calibration
from app.methods.trees.structure import Node
from app.services.equipment import find, select_ids
from app.services.fmea.evidence import worst_failure_modes
from app.services.lives import load_history
from app.services.trees.store import MAX_LINKS, Part, TreeDefinition
from app.warnings import AnswerWarning
from app.wording import counted, listed

_UNRATED_WEIGHT = 0.5
_WHOLE_MACHINE = "(whole)"


@dataclass(frozen=True)
class _Leaf:
    """`weight` is None if no FMEA rates the part."""

    component: str | None
    weight: float | None


def define_from_hierarchy(
    session: Session, under: str, name: str | None, calibration: Calibration
) -> TreeDefinition:
    """Equipment becomes nodes and its components leaves. Retired equipment is left out.

    A part's weight is its highest severity out of 10, and a node's is that of its weightiest part.
    Occurrence plays no role: how often a part fails is what its leaf's value says.
    """
    top = find(session, under)
    branch, children = _branch(session, top)
    leaves_by_type = _leaves_by_type(session, sorted({e.type for e in branch if e.type}))
    taken = {equipment.tag for equipment in branch}
    nodes, parts, unrated = [], {}, []
    weights: dict[str, float] = {}
    for equipment in reversed(branch):
        inputs = {child.tag: weights[child.tag] for child in children[equipment.id]}
        leaves = leaves_by_type.get(equipment.type or "") or ([] if inputs else [_Leaf(None, None)])
        is_leaf = not inputs and equipment is not top and [x.component for x in leaves] == [None]
        for leaf in leaves:
            leaf_name = equipment.tag if is_leaf else _free_name(equipment.tag, leaf, taken)
            inputs[leaf_name] = leaf.weight or _UNRATED_WEIGHT
            parts[leaf_name] = Part(equipment.tag, leaf.component)
            if leaf.weight is None:
                unrated.append(str(parts[leaf_name]))
        _check_size(len(parts))
        weights[equipment.tag] = max(inputs.values())
        if equipment is top:
            inputs = {child: weight / sum(inputs.values()) for child, weight in inputs.items()}
        if not is_leaf:
            nodes.append(Node(equipment.tag, inputs))
    if len(parts) < 2:
        raise InvalidInput(
            "nothing_to_build",
            f"{under!r} has fewer than two parts. Name equipment that is the parent of others, or "
            "whose type has components in its events or items in an FMEA.",
        )
    return TreeDefinition(
        name or top.name or top.tag, top.tag, nodes[::-1], calibration, parts, _warnings(unrated)
    )


def _branch(session: Session, top: Equipment) -> tuple[list[Equipment], dict[int, list[Equipment]]]:
    """The equipment in service from the top down, and each one's children."""
    in_service = or_(Equipment.retired_at.is_(None), Equipment.retired_at > func.now())
    query = select(Equipment).where(Equipment.id.in_(select_ids(under=top.tag)), in_service)
    found = session.scalars(query.order_by(Equipment.tag).limit(MAX_LINKS + 1)).all()
    _check_size(len(found))
    children = defaultdict(list)
    for equipment in found:
        children[equipment.parent_id or 0].append(equipment)
    branch = [top]
    for equipment in branch:
        branch.extend(children[equipment.id])
    return branch, children


def _leaves_by_type(session: Session, types: Sequence[str]) -> dict[str, list[_Leaf]]:
    """The components that a type's events renew, and the items of its FMEAs."""
    recorded = _renewed_components(session, types)
    rated: dict[str, dict[str, _Leaf]] = defaultdict(dict)
    for worst in worst_failure_modes(session, types):
        rated[worst.type][_key(worst.component)] = _Leaf(worst.component, worst.severity / 10)
    return {type: _leaves(recorded[type], rated[type]) for type in types}


def _renewed_components(session: Session, types: Sequence[str]) -> dict[str, set[str | None]]:
    history = load_history(session, among(Equipment.type, types))
    renewed: dict[str, set[str | None]] = defaultdict(set)
    for fleet, codes in enumerate(history.renewed_components):
        names = {history.component_name(code, fleet) for code in codes}
        renewed[history.register.types[fleet] or ""] = names
    return renewed


def _leaves(recorded: set[str | None], rated: dict[str, _Leaf]) -> list[_Leaf]:
    if recorded == {None}:  # Events that name no component can only be fitted as a whole.
        return [_Leaf(None, max((leaf.weight or 0 for leaf in rated.values()), default=None))]
    leaves = [
        _Leaf(component, rated[_key(component)].weight if _key(component) in rated else None)
        for component in sorted(recorded, key=lambda component: component or "")
    ]
    keys = set(map(_key, recorded))
    return leaves + [leaf for key, leaf in rated.items() if key not in keys]


def _key(component: str | None) -> str:
    return (component or "").casefold()


def _free_name(tag: str, leaf: _Leaf, taken: set[str]) -> str:
    """Tags may hold a slash too."""
    name = f"{tag}/{(leaf.component or _WHOLE_MACHINE)[:200].strip()}"
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def _check_size(parts: int) -> None:
    if parts > MAX_LINKS:
        raise TooLarge(
            "tree_too_large", f"The branch has over {MAX_LINKS:,} parts. Name a smaller one."
        )


def _warnings(unrated: Sequence[str]) -> list[AnswerWarning]:
    if not unrated:
        return []
    message = (
        f"No FMEA rates {counted(len(unrated), 'part')}, so each has the middling weight "
        f"{_UNRATED_WEIGHT}: {listed(sorted(unrated))}."
    )
    return [AnswerWarning("unrated_parts", message)]
