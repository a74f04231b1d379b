"""Scores and ranks, for rows given in a request and for stored worksheets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy.orm import Session

from app.db.tables.fmea import FmeaWorksheet
from app.methods.fmea.explanation import explain_ranks
from app.methods.fmea.rule_base import CATEGORIES, RuleBase, monotony_warnings
from app.methods.fmea.scales import Scale, default_scale_warnings
from app.methods.fmea.scoring import DECIMALS, FiredRule, Score, fired_rules, rank, score
from app.services.fmea.entries import Entry
from app.services.fmea.observed import Observed, observe
from app.services.fmea.rule_bases import read_rule_base
from app.services.fmea.worksheets import (
    assumed_detection,
    check_ratings,
    detection_warnings,
    find_worksheet,
    load_entries,
    scale_of,
)
from app.warnings import AnswerWarning
from app.wording import counted, listed


@dataclass(frozen=True)
class AfterAction:
    """Changes are after less before, so an action that helps gives negative ones."""

    ratings: tuple[float, ...]
    score: Score
    rpn_change: float
    fuzzy_score_change: float
    category_change: int


@dataclass(frozen=True)
class ScoredRow:
    entry: Entry
    score: Score
    rank: int
    after: AfterAction | None
    rules: list[FiredRule] | None
    id: int | None = None
    observed: Observed | None = None
    explanation: str | None = None


@dataclass(frozen=True)
class Scoring:
    scale: Scale
    rows: list[ScoredRow]
    warnings: list[AnswerWarning]
    assumed_detection: float | None = None

    def by_rank(self) -> list[ScoredRow]:
        return sorted(self.rows, key=lambda row: (row.rank, -row.score.rpn))


def score_entries(
    entries: Sequence[Entry], stated_scale: Scale | None, rule_base: RuleBase, explain: bool = False
) -> Scoring:
    """`explain` adds the rules that fired."""
    scale = stated_scale or Scale()
    check_ratings({f"items.{at}.": entry for at, entry in enumerate(entries)}, scale)
    ratings = np.reshape([entry.ratings for entry in entries], (-1, 3))
    scores = score(ratings, scale, rule_base)
    afters = {at: after for at, entry in enumerate(entries) if (after := entry.ratings_after)}
    after_scores = dict(zip(afters, score(list(afters.values()), scale, rule_base), strict=True))
    rules = fired_rules(ratings, scale, rule_base) if explain else None
    rows = [
        ScoredRow(
            entry,
            scores[at],
            place,
            _after_action(afters[at], scores[at], after_scores[at]) if at in afters else None,
            rules[at] if rules else None,
        )
        for at, (entry, place) in enumerate(zip(entries, rank(scores), strict=True))
    ]
    warnings = monotony_warnings(rule_base) + (
        [] if stated_scale else default_scale_warnings(ratings)
    )
    if (ratings % 1).any():
        message = (
            "Some ratings are fractional. The fuzzy score uses them as they are; the action "
            "priority and the category, which are tables of whole ratings, round them half up."
        )
        warnings.append(AnswerWarning("fractional_ratings", message))
    return Scoring(scale, rows, warnings)


def score_worksheet(session: Session, worksheet: FmeaWorksheet, explain: bool = False) -> Scoring:
    """Rows in the sheet's order, without a look at the stored failures."""
    entries = load_entries(session, worksheet.id)
    scoring = score_entries(
        list(entries.values()),
        scale_of(worksheet) if worksheet.scale else None,
        read_rule_base(session, worksheet.rule_base_id).rule_base,
        explain,
    )
    rows = [replace(row, id=row_id) for row, row_id in zip(scoring.rows, entries, strict=True)]
    warnings = scoring.warnings + detection_warnings(worksheet)
    return Scoring(scoring.scale, rows, warnings, assumed_detection(worksheet))


def review_worksheet(
    session: Session, worksheet_id: int, explain: bool = False
) -> tuple[FmeaWorksheet, Scoring]:
    """The scores, and what the stored failures say about each row's occurrence."""
    worksheet = find_worksheet(session, worksheet_id)
    scoring = score_worksheet(session, worksheet, explain)
    observed = observe(session, worksheet, {row.id: row.entry for row in scoring.rows if row.id})
    rows = [replace(row, observed=observed.get(row.id or 0)) for row in with_explanations(scoring)]
    warnings = scoring.warnings + _occurrence_warnings(rows)
    warnings += [warning for one in observed.values() for warning in one.warnings]
    return worksheet, replace(scoring, rows=rows, warnings=warnings)


def with_explanations(scoring: Scoring) -> list[ScoredRow]:
    texts = explain_ranks(
        [row.entry.ratings for row in scoring.rows],
        [row.score for row in scoring.rows],
        scoring.scale,
        scoring.assumed_detection,
    )
    return [replace(row, explanation=text) for row, text in zip(scoring.rows, texts, strict=True)]


def _after_action(ratings: tuple[float, ...], before: Score, after: Score) -> AfterAction:
    return AfterAction(
        ratings,
        after,
        rpn_change=round(after.rpn - before.rpn, DECIMALS),
        fuzzy_score_change=round(after.fuzzy_score - before.fuzzy_score, DECIMALS),
        category_change=CATEGORIES.index(after.category) - CATEGORIES.index(before.category),
    )


def _occurrence_warnings(rows: Sequence[ScoredRow]) -> list[AnswerWarning]:
    named = [
        f"'{row.entry.failure_mode}' is rated {row.entry.occurrence:g} but its failures suggest "
        f"{row.observed.suggested_occurrence}"
        for row in rows
        if row.observed and row.observed.disagrees
    ]
    if not named:
        return []
    message = (
        f"The stored failures contradict the occurrence of {counted(len(named), 'row')}: "
        f"{listed(named)}."
    )
    return [AnswerWarning("occurrence_disagrees", message)]
