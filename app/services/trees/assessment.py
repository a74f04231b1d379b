"""Assessing a stored tree, with leaves given or filled from the plant's fitted lives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import isnan

from sqlalchemy.orm import Session

from app.db.tables.trees import StoredTree
from app.errors import InvalidInput
from app.methods.history.names import name_key
from app.methods.plan.inputs import PlanRequest
from app.methods.trees.assessment import Assessment, assess
from app.methods.trees.structure import Tree, refuse_names
from app.services.equipment import ids_by_tag
from app.services.lives import Scope
from app.services.plan.loading import assess_scope
from app.services.trees.store import Part, as_tree
from app.warnings import AnswerWarning, as_warning
from app.wording import listed

DEFAULT_WINDOW_DAYS = 30.0


@dataclass(frozen=True)
class LeafSources:
    """A leaf takes its given reliability, else its part's fitted survival, else the default."""

    reliabilities: Mapping[str, float] = field(default_factory=dict)
    window_days: float | None = None
    as_of: datetime | None = None
    default_reliability: float | None = None


@dataclass(frozen=True)
class StoredAssessment(Assessment):
    assumed: list[str]  # the leaves that took the default


def assess_stored(
    session: Session, stored: StoredTree, sources: LeafSources
) -> tuple[Tree, StoredAssessment]:
    if not stored.parts and (sources.window_days or sources.as_of):
        raise InvalidInput(
            "no_parts",
            "No leaf of this tree stands for equipment, so `window_days` and `as_of` have nothing "
            "to fill. Give `reliabilities`, or store the tree with `parts`.",
        )
    tree = as_tree(stored)
    given = sources.reliabilities
    parts = {leaf: Part(**part) for leaf, part in stored.parts.items() if leaf not in given}
    fitted, warnings = _survival(session, parts, sources) if parts else ({}, [])
    values = {**fitted, **given}

    missing = [leaf for leaf in tree.leaves if leaf not in values]
    if sources.default_reliability is None:
        remedy = (
            "The stored events give no life model or no age for these leaves' parts, so give them "
            "in `reliabilities`, or set `default_reliability`"
        )
        unfitted = [leaf for leaf in missing if leaf in parts]
        refuse_names("missing_leaf", remedy, unfitted, "reliabilities")
    elif missing:
        values |= dict.fromkeys(missing, sources.default_reliability)
        taken = f"each was taken to have a reliability of {100 * sources.default_reliability:g}%"
        message = f"Nothing is known of {listed(missing)}: {taken}."
        warnings.append(AnswerWarning("assumed_leaves", message))
    result = assess(tree, values)
    of_tree = [as_warning(warning) for warning in stored.warnings]
    noted = replace(result, warnings=[*result.warnings, *warnings, *of_tree])
    return tree, StoredAssessment(**vars(noted), assumed=sorted(missing))


def _survival(
    session: Session, parts: Mapping[str, Part], sources: LeafSources
) -> tuple[dict[str, float], list[AnswerWarning]]:
    """Each part's chance of surviving the window from its present age, by its fleet's lives."""
    known = tuple(ids_by_tag(session, {part.equipment for part in parts.values()}))
    if not known:
        return {}, []
    scope = Scope(equipment=known, as_of=sources.as_of, merge_days=None)
    request = PlanRequest(sources.window_days or DEFAULT_WINDOW_DAYS)
    planned = assess_scope(session, scope, request, with_evidence=False)
    tags, populations = planned.status.history.register.tags, planned.status.populations
    entries = {
        (tags[entry["machine"]], name_key(populations[entry["policy"]].component)): entry
        for entry in planned.entries[planned.status.in_service]
    }
    survival, stale, provisional = {}, [], []
    for leaf, part in parts.items():
        entry = entries.get((part.equipment, name_key(part.component)))
        if entry is not None and not (entry["is_guess"] or isnan(entry["failure_probability"])):
            survival[leaf] = 1 - float(entry["failure_probability"])
            if entry["stale"]:
                stale.append(leaf)
            if entry["provisional"]:
                provisional.append(leaf)
    return survival, list(_leaf_warnings(sorted(stale), sorted(provisional)))


def _leaf_warnings(stale: list[str], provisional: list[str]) -> Iterator[AnswerWarning]:
    if stale:
        yield AnswerWarning(
            "stale_leaves",
            f"The records of {listed(stale)} ended long ago, so their ages, and so their values, "
            "are guesses.",
        )
    if provisional:
        message = f"The values of {listed(provisional)} rest on few failures, and are provisional."
        yield AnswerWarning("provisional", message)
