"""Four scores side by side, and a ranking that a worse rating never lowers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.methods.arrays import Floats
from app.methods.fmea.action_priority import action_priorities
from app.methods.fmea.rule_base import (
    CATEGORIES,
    MARKS,
    Category,
    Rule,
    RuleBase,
    categories_of_scores,
)
from app.methods.fmea.scales import RATINGS, Scale, whole

# Equal risks must compare as equal, whatever the order in which their terms were added.
DECIMALS = 6
# As many as straight sets can fire. Smooth ones fire all, most of them very faintly.
_MOST_RULES_SHOWN = 27


@dataclass(frozen=True)
class Score:
    """`rpn` is on the team's own scale; the rest come from the ratings stretched to 1 to 10."""

    rpn: float
    action_priority: str
    category: Category
    fuzzy_score: float
    fuzzy_category: Category
    mean_mark: float

    @property
    def urgency(self) -> tuple[int, float]:
        """What the ranking orders by. The fuzzy score would not do: it can fall as ratings rise."""
        return CATEGORIES.index(self.category), self.mean_mark


@dataclass(frozen=True)
class FiredRule:
    rule: Rule
    strength: float


def score(ratings: ArrayLike, scale: Scale, rule_base: RuleBase) -> list[Score]:
    """Score rows of ratings that lie within `scale`."""
    # A long worksheet repeats few triples.
    distinct, positions = np.unique(
        np.reshape(ratings, (-1, len(RATINGS))).astype(float), axis=0, return_inverse=True
    )
    on_ten = scale.to_ten(distinct)
    fuzzy_scores = rule_base.system.infer(on_ten, rule_base.operators).round(DECIMALS)
    scores = list(
        map(
            Score,
            distinct.prod(axis=1).round(DECIMALS).tolist(),
            action_priorities(whole(on_ten)).tolist(),
            _names(rule_base.categories(on_ten)),
            fuzzy_scores.tolist(),
            _names(categories_of_scores(fuzzy_scores)),
            _mean_marks(on_ten, rule_base).tolist(),
        )
    )
    return [scores[position] for position in positions.ravel().tolist()]


def rank(scores: list[Score]) -> list[int]:
    """1 for the most urgent. Ties share a rank and the next is skipped, as in 1, 2, 2, 4."""
    urgencies = [each.urgency for each in scores]
    ranks: dict[tuple[int, float], int] = {}
    for place, urgency in enumerate(sorted(urgencies, reverse=True), start=1):
        ranks.setdefault(urgency, place)
    return [ranks[urgency] for urgency in urgencies]


def fired_rules(ratings: ArrayLike, scale: Scale, rule_base: RuleBase) -> list[list[FiredRule]]:
    """The rules behind each row's fuzzy score, strongest first."""
    rules = rule_base.rules()
    strengths = rule_base.system.strengths(scale.to_ten(ratings), rule_base.operators.conjunction)
    return [
        [
            FiredRule(rules[index], float(row[index]))
            for index in np.argsort(-row, kind="stable")[
                : min(np.count_nonzero(row), _MOST_RULES_SHOWN)
            ]
        ]
        for row in strengths.round(DECIMALS)
    ]


def _mean_marks(ratings: Floats, rule_base: RuleBase) -> Floats:
    weights = rule_base.system.strengths(ratings, "product")
    marks = MARKS[rule_base.system.rules.ravel()]
    return ((weights * marks).sum(axis=1) / weights.sum(axis=1)).round(DECIMALS)


def _names(categories: NDArray[np.intp]) -> list[Category]:
    return [CATEGORIES[index] for index in categories.tolist()]
