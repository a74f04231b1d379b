"""The 125 rules from three ratings to a risk category, and the fuzzy sets they speak of."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from app.errors import FieldError, InvalidInput
from app.methods.arrays import Floats
from app.methods.fmea.scales import RATINGS, whole
from app.methods.mamdani import MamdaniSystem, Operators, Variable, triangles_peaking_at
from app.methods.smooth_sets import SmoothSet
from app.warnings import AnswerWarning

Label = Literal["very_low", "low", "medium", "high", "very_high"]
Category = Literal[
    "very_low",
    "very_low_to_low",
    "low",
    "low_to_medium",
    "medium",
    "medium_to_high",
    "high",
    "high_to_very_high",
    "very_high",
]
LABELS: tuple[Label, ...] = get_args(Label)
CATEGORIES: tuple[Category, ...] = get_args(Category)

MARKS = np.array([25.0, 75, 125, 200, 300, 400, 525, 700, 900])
_CATEGORY_UPPER_EDGES = np.array([50, 100, 150, 250, 350, 450, 600, 800])
_LABEL_UPPER_EDGES = np.array([1, 3, 6, 8])

# Bounds the rules that fire for one row at 27, and so the cost of a request.
_MOST_OVERLAPPING_SETS = 3
_MOST_FAULTS_NAMED = 20
# Smooth sets never reach 0, so they must cover a rating by more than their far tails.
_LEAST_SMOOTH_COVER = 0.01
_CURVE_POINTS = 181

# Each set's points, by variable (a rating, or `risk`) and then by label or category.
Memberships = Mapping[str, Mapping[str, Sequence[float]]]
SmoothMemberships = Mapping[str, Mapping[str, SmoothSet]]


@dataclass(frozen=True)
class Rule:
    """A condition that is None holds for every label."""

    category: Category
    severity: Label | None = None
    occurrence: Label | None = None
    detection: Label | None = None


@dataclass(frozen=True)
class RuleBase:
    system: MamdaniSystem
    operators: Operators

    def categories(self, ratings: Floats) -> NDArray[np.intp]:
        """The crisp answer: the index of the category that each row's three labels conclude."""
        return self.system.rules[tuple(labels_of_ratings(ratings).T)]

    def rule(self, index: int) -> Rule:
        """The rule at a position of the flattened table."""
        cell = np.unravel_index(index, self.system.rules.shape)
        return Rule(CATEGORIES[self.system.rules[cell]], *(LABELS[label] for label in cell))

    def rules(self) -> list[Rule]:
        return [self.rule(index) for index in range(self.system.rules.size)]

    def memberships(self) -> dict[str, dict[str, list[float]]]:
        """Every set in the form that `build_rule_base` takes."""
        variables = zip(_SET_NAMES, (*self.system.inputs, self.system.output), strict=True)
        return {
            name: {
                label: [a, b, d] if b == c else [a, b, c, d]
                for label, (a, b, c, d) in zip(_SET_NAMES[name], sets.corners.tolist(), strict=True)
            }
            for name, sets in variables
        }

    def smooth_memberships(self) -> dict[str, dict[str, SmoothSet]]:
        """The sets that are curves. For them, `memberships` has only the nearest trapezoid."""
        variables = zip(_SET_NAMES, (*self.system.inputs, self.system.output), strict=True)
        return {
            name: {_SET_NAMES[name][index]: curve for index, curve in sets.smooth.items()}
            for name, sets in variables
            if sets.smooth
        }


def labels_of_ratings(ratings: Floats) -> NDArray[np.intp]:
    """The index of the label of each rating from 1 to 10."""
    return np.searchsorted(_LABEL_UPPER_EDGES, whole(ratings))


def categories_of_scores(scores: Floats) -> NDArray[np.intp]:
    """The index of the category whose interval holds each score."""
    return np.searchsorted(_CATEGORY_UPPER_EDGES, scores)


def _reconstructed_rules() -> NDArray[np.intp]:
    # The paper's figure of its rules is lost. This formula fits all five cases that it prints.
    severity, occurrence, detection = np.indices((len(LABELS),) * len(RATINGS))
    tenths = 16 * severity + 5 * (occurrence + detection)
    return np.minimum((tenths + 5) // 10, len(CATEGORIES) - 1)


_RATING_SETS = triangles_peaking_at([1, 2.5, 5, 7.5, 10], low=1, high=10)
_RISK_SETS = triangles_peaking_at(MARKS.tolist(), low=0, high=1000)
_SET_NAMES: dict[str, Sequence[str]] = {**dict.fromkeys(RATINGS, LABELS), "risk": CATEGORIES}

DEFAULT_RULE_BASE = RuleBase(
    MamdaniSystem((_RATING_SETS,) * len(RATINGS), _RISK_SETS, _reconstructed_rules()), Operators()
)


def build_rule_base(
    rules: Iterable[Rule] | None,
    memberships: Memberships,
    operators: Operators,
    smooth: SmoothMemberships | None = None,
) -> RuleBase:
    """Check a user's rules and sets. Whatever is left out is the default's.

    A smooth set takes the place of its label's points.
    """

    def variable_of(name: str, default: Variable) -> Variable:
        return _variable(name, memberships.get(name), (smooth or {}).get(name, {}), default)

    inputs = tuple(variable_of(name, _RATING_SETS) for name in RATINGS)
    for name, variable in zip(RATINGS, inputs, strict=True):
        _check_coverage(name, variable)
    output = variable_of("risk", _RISK_SETS)
    table = DEFAULT_RULE_BASE.system.rules if rules is None else _table(rules)
    return RuleBase(MamdaniSystem(inputs, output, table), operators)


def monotony_warnings(rule_base: RuleBase) -> list[AnswerWarning]:
    """Warn of whatever lets a worse rating lower a row's priority."""
    warnings = []
    table = rule_base.system.rules
    falls = [
        (name, cell)
        for axis, name in enumerate(RATINGS)
        for cell in np.argwhere(np.diff(table, axis=axis) < 0)
    ]
    if falls:
        name, cell = falls[0]
        warnings.append(
            AnswerWarning(
                "rules_not_monotone",
                f"In {len(falls)} places a worse rating gives a lower category, so it can lower a "
                f"row's priority. The first is one step up in {name} from {_describe(cell)}.",
            )
        )
    for name, variable in zip(RATINGS, rule_base.system.inputs, strict=True):
        memberships = variable.memberships(_telling_ratings(variable))
        share_up_to_label = memberships.cumsum(axis=1) / memberships.sum(axis=1, keepdims=True)
        if (np.diff(share_up_to_label, axis=0) > 1e-9).any():
            warnings.append(
                AnswerWarning(
                    "memberships_not_monotone",
                    f"The {name} sets give a higher rating more of a lower label in places, so it "
                    "can lower a row's priority. Let each set end before the next one does.",
                )
            )
    return warnings


doubt_monotony = monotony_warnings  # Its released name.


def _table(rules: Iterable[Rule]) -> NDArray[np.intp]:
    table = np.full_like(DEFAULT_RULE_BASE.system.rules, -1)
    for position, rule in enumerate(rules):
        conditions = (rule.severity, rule.occurrence, rule.detection)
        covered = np.zeros(table.shape, dtype=bool)
        covered[tuple(slice(None) if c is None else LABELS.index(c) for c in conditions)] = True
        category = CATEGORIES.index(rule.category)
        clashes = np.argwhere(covered & (table >= 0) & (table != category))
        if len(clashes):
            message = f"An earlier rule gives another category for {_describe(clashes[0])}."
            raise InvalidInput(
                "conflicting_rules",
                f"{message} Keep one of the two.",
                [FieldError(message, field=f"rules.{position}")],
            )
        table[covered] = category
    gaps = np.argwhere(table < 0)
    if len(gaps):
        raise InvalidInput(
            "incomplete_rules",
            f"{len(gaps)} of the {table.size} combinations of labels have no rule, among them "
            f"{_describe(gaps[0])}. Add rules for them; a condition left out covers every label.",
            [
                FieldError(f"No rule for {_describe(gap)}.", field="rules")
                for gap in gaps[:_MOST_FAULTS_NAMED]
            ],
        )
    return table


def _describe(cell: NDArray[np.intp]) -> str:
    return ", ".join(f"{name} {LABELS[label]}" for name, label in zip(RATINGS, cell, strict=True))


def _variable(
    name: str,
    sets: Mapping[str, Sequence[float]] | None,
    smooth: Mapping[str, SmoothSet],
    default: Variable,
) -> Variable:
    if sets is None and not smooth:
        return default
    if sets is None:
        sets = dict(zip(_SET_NAMES[name], default.corners.tolist(), strict=True))
    sets = {**sets, **{label: _corners(name, label, smooth[label], default) for label in smooth}}
    if missing := [label for label in _SET_NAMES[name] if label not in sets]:
        raise _invalid_sets(name, f"Give a set for every label; missing: {', '.join(missing)}.")
    corners = []
    for label in _SET_NAMES[name]:
        points = list(sets[label])
        start, top_start, top_end, end = points[0], points[1], points[-2], points[-1]
        if points != sorted(points) or end - start < 1e-3:
            raise _invalid_sets(name, f"The points of {label} must rise from first to last.")
        if top_end < default.low or top_start > default.high:
            raise _invalid_sets(
                name, f"{label} must reach its peak between {default.low:g} and {default.high:g}."
            )
        corners.append((start, top_start, top_end, end))
    curves = {at: smooth[label] for at, label in enumerate(_SET_NAMES[name]) if label in smooth}
    variable = Variable(default.low, default.high, np.array(corners, dtype=float), curves)
    if (np.diff(variable.corners[:, 1:3].mean(axis=1)) <= 0).any():
        raise _invalid_sets(name, "Each set must peak above the set of the label before it.")
    return variable


def _corners(name: str, label: str, curve: SmoothSet, within: Variable) -> list[float]:
    low, high = within.low, within.high
    if curve.shape in ("s", "z") and curve.parameters["end"] <= curve.parameters["start"]:
        raise _invalid_sets(name, f"The end of {label} must lie above its start.")
    if curve.shape == "sigmoid" and abs(curve.parameters["slope"]) < 1e-6:
        raise _invalid_sets(name, f"The slope of {label} must not be 0.")
    # Measured on an even grid, which a set too narrow to be scored slips through.
    if np.sum(curve.memberships(np.linspace(low, high, _CURVE_POINTS)) >= 0.5) < 2:
        raise _invalid_sets(
            name, f"{label} is too narrow, or lies outside {low:g} to {high:g}. Widen or move it."
        )
    span = high - low
    return np.clip(curve.nearest_corners(low, high), low - span, high + span).tolist()


def _check_coverage(name: str, variable: Variable) -> None:
    ratings = _telling_ratings(variable)
    memberships = variable.memberships(ratings)
    least = _LEAST_SMOOTH_COVER if variable.smooth else 1e-6
    if len(uncovered := ratings[memberships.max(axis=1) < least]):
        raise _invalid_sets(
            name, f"No set covers a rating of {uncovered[0]:g}. Widen the sets beside it."
        )
    crowded = ratings[np.count_nonzero(memberships, axis=1) > _MOST_OVERLAPPING_SETS]
    if len(crowded) and not variable.smooth:
        raise _invalid_sets(
            name,
            f"More than {_MOST_OVERLAPPING_SETS} sets cover a rating of {crowded[0]:g}. "
            "Narrow them.",
        )


def _telling_ratings(variable: Variable) -> Floats:
    """Every corner and the points midway, between which sets are straight; or a grid for curves."""
    inside = variable.corners.clip(variable.low, variable.high)
    corners = np.union1d(inside, [variable.low, variable.high])
    if variable.smooth:
        return np.union1d(corners, np.linspace(variable.low, variable.high, _CURVE_POINTS))
    return np.union1d(corners, (corners[:-1] + corners[1:]) / 2)


def _invalid_sets(name: str, message: str) -> InvalidInput:
    return InvalidInput(
        "invalid_memberships",
        f"The {name} sets cannot be used. {message}",
        [FieldError(message, field=f"memberships.{name}")],
    )
