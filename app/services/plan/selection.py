"""The plan as a planner reads it: with its decisions, filtered and sorted."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from app.methods.arrays import Flags, Floats, Ints
from app.methods.history.names import name_key
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.keys import keys_as_booked
from app.methods.plan.planner import Assessment, is_due, rank, totals_of
from app.methods.plan.results import ENTRY, TASKS, Entries, Outline, Plan, Row
from app.methods.plan.rows import rows_of
from app.methods.tasks import Consequence
from app.services.lives import Scope
from app.services.plan.jobs import places_by_key
from app.services.plan.kept import note_reading, successions
from app.services.plan.loading import assess_scope
from app.services.plan.standing import (
    DecisionMade,
    DecisionState,
    Recall,
    RecallCause,
    Standing,
    load_standings,
)

Sort = Literal[
    "rank", "due_at", "failure_probability", "risk", "yearly_saving", "saving_over_practice",
    "equipment", "type", "component", "task",
    "-rank", "-due_at", "-failure_probability", "-risk", "-yearly_saving", "-saving_over_practice",
    "-equipment", "-type", "-component", "-task",
]  # fmt: skip
PLACED_ENTRY = np.dtype([("place", np.int64), ("entry", ENTRY)])


@dataclass(frozen=True)
class RowChoice:
    """An empty filter lets every row through."""

    consequences: Collection[Consequence] = ()
    decisions: Collection[DecisionState] = ()
    search: str = ""
    sort: Sort = "rank"

    @property
    def words(self) -> list[str]:
        return sorted(set(_folded(self.search).split()))


@dataclass(frozen=True)
class PlanQuery:
    scope: Scope
    request: PlanRequest = field(default_factory=PlanRequest)
    choice: RowChoice = field(default_factory=RowChoice)


@dataclass(frozen=True, kw_only=True)
class DecidedRow(Row):
    alarm: bool
    renews: bool
    decision: DecisionMade | None
    recall: Recall | None
    recall_cause: RecallCause | None
    recalled_decision: DecisionMade | None


@dataclass(frozen=True)
class SelectedPlan:
    """`placed` is in the order asked for; a place is in the ranking, and indexes `standings`."""

    outline: Outline
    standings: dict[int, Standing]
    placed: NDArray[np.void]
    # By key, those that a job had before, besides the rows that it was split from.
    earlier_keys: dict[str, list[str]] = field(default_factory=dict)
    # By such a key, the job that has kept its decision. It may lie outside the filters.
    decisions_kept: dict[str, str] = field(default_factory=dict)

    @property
    def entries(self) -> Entries:
        return self.placed["entry"]

    @property
    def due(self) -> Flags:
        return _due(self.outline, self.entries)

    @property
    def undecided(self) -> Flags:
        settled = [place for place, one in self.standings.items() if not one.recall]
        return ~np.isin(self.placed["place"], settled)

    def work_due(self) -> Self:
        """Alarms, then in order of date."""
        due = self.take(self.due)
        return due.take(np.lexsort((due.entries["due_at"], ~due.entries["alarm"])))

    def take(self, rows: slice | Ints | Flags) -> Self:
        return replace(self, placed=self.placed[rows])

    def rows(self) -> Iterator[DecidedRow]:
        entries = self.entries
        for number, place in enumerate(self.placed["place"].tolist()):
            (row,) = rows_of(self.outline, entries[number : number + 1], place)
            standing = self.standings.get(place)
            warnings = [*(standing.warnings() if standing else ()), *row.warnings]
            replaces = [*row.replaces, *self.earlier_keys.get(row.key, ())]
            yield DecidedRow(
                **vars(row) | {"warnings": warnings, "replaces": [*dict.fromkeys(replaces)]},
                alarm=bool(entries["alarm"][number]),
                renews=bool(entries["renews"][number]),
                decision=standing.decision if standing else None,
                recall=standing.recall if standing else None,
                recall_cause=standing.cause if standing else None,
                recalled_decision=standing.made if standing and standing.recall else None,
            )


def select_plan(
    session: Session, query: PlanQuery, assessment: Assessment | None = None
) -> SelectedPlan:
    """Pass the query's `assessment` if it has been made already."""
    assessment = assessment or assess_scope(session, query.scope, query.request)
    note_reading(session, query.scope)
    return decided_plan(session, query.scope, assessment, query.choice)


def decided_plan(
    session: Session, scope: Scope, assessment: Assessment, choice: RowChoice
) -> SelectedPlan:
    earlier = keys_as_booked(assessment.status, assessment.entries, assessment.advice)
    standings = load_standings(session, scope, assessment, earlier)
    for successor, key in successions(session):
        earlier.setdefault(successor, []).append(key)
    kept = {old: key for key, standing in standings.items() for old in standing.earlier_keys}
    for old, key in kept.items():
        earlier.setdefault(key, []).append(old)
    plan = select_rows(rank(assessment), standings, choice)
    return replace(plan, earlier_keys=earlier, decisions_kept=kept)


def select_rows(plan: Plan, by_key: dict[str, Standing], choice: RowChoice) -> SelectedPlan:
    places = places_by_key(plan, {one.equipment for one in by_key.values()})
    standings = {places[key]: one for key, one in by_key.items() if key in places}
    kept = np.flatnonzero(_passes(plan, standings, choice))
    outline, entries = plan.outline, plan.entries[kept]
    if len(kept) < len(plan.entries):
        moved = {old: new for new, old in enumerate(kept.tolist())}
        standings = {moved[old]: one for old, one in standings.items() if old in moved}
        verdicts = {moved[old]: one for old, one in outline.verdicts.items() if old in moved}
        totals = totals_of(entries, _due(outline, entries))
        outline = replace(outline, verdicts=verdicts, totals=totals)
    placed = np.empty(len(entries), PLACED_ENTRY)
    placed["place"], placed["entry"] = np.arange(len(entries)), entries
    if choice.sort != "rank":
        values = _sort_values(outline, entries, choice.sort.removeprefix("-"))
        descending = choice.sort.startswith("-")
        placed = placed[np.argsort(-values if descending else values, kind="stable")]
    return SelectedPlan(outline, standings, placed)


def _due(outline: Outline, entries: Entries) -> Flags:
    return is_due(entries, outline.as_of.timestamp(), outline.window_days)


def _passes(plan: Plan, standings: dict[int, Standing], choice: RowChoice) -> Flags:
    outline, machine, policy = plan.outline, plan.entries["machine"], plan.entries["policy"]
    passes = np.full(len(machine), not choice.decisions or "undecided" in choice.decisions)
    if choice.decisions:
        for place, standing in standings.items():
            passes[place] = not standing.states.isdisjoint(choice.decisions)
    if choice.consequences:
        wanted = [one.consequence in choice.consequences for one in outline.policies]
        passes &= np.array(wanted, dtype=bool)[policy]
    if choice.words:
        machines = [_folded(*texts) for texts in zip(outline.tags, outline.names, strict=True)]
        kinds = [_folded(one.type, one.component) for one in outline.policies]
        for word in choice.words:
            passes &= _holding(word, machines)[machine] | _holding(word, kinds)[policy]
    return passes


def _folded(*texts: str | None) -> str:
    return name_key(" ".join(filter(None, texts))) or ""


def _holding(word: str, texts: Sequence[str]) -> Flags:
    return np.array([word in text for text in texts], dtype=bool)


def _sort_values(outline: Outline, entries: Entries, by: str) -> Floats:
    """A missing value is NaN, which sorts last in either direction."""
    if by == "rank":
        return np.arange(len(entries), dtype=float)
    if by == "equipment":
        return _alphabetical(outline.tags)[entries["machine"]]
    if by == "task":
        return _alphabetical(TASKS)[entries["task"]]
    if by in ("type", "component"):
        return _alphabetical([getattr(one, by) for one in outline.policies])[entries["policy"]]
    return entries[by]


def _alphabetical(names: Sequence[str | None]) -> Floats:
    places = {name: place for place, name in enumerate(sorted(set(map(_folded, names))))}
    return np.array([places[_folded(name)] if name else np.nan for name in names], dtype=float)
