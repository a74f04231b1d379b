from dataclasses import replace

import pytest

from app.errors import InvalidInput
from app.methods.fmea.rule_base import (
    CATEGORIES,
    DEFAULT_RULE_BASE,
    LABELS,
    Rule,
    build_rule_base,
    doubt_monotony,
)
from app.methods.fmea.scales import Scale
from app.methods.fmea.scoring import score
from app.methods.fmea.study import ALL_TRIPLES
from app.methods.mamdani import Operators

SEVERITY_ALONE = [Rule(CATEGORIES[2 * i], severity=label) for i, label in enumerate(LABELS)]


def with_severity_sets(**changed):
    sets = DEFAULT_RULE_BASE.memberships()["severity"] | changed
    sets = {label: points for label, points in sets.items() if points}
    return build_rule_base(None, {"severity": sets}, Operators())


def test_the_default_survives_being_written_out_and_has_no_doubts():
    rebuilt = build_rule_base(
        DEFAULT_RULE_BASE.rules(), DEFAULT_RULE_BASE.memberships(), Operators()
    )
    assert score(ALL_TRIPLES, Scale(), rebuilt) == score(ALL_TRIPLES, Scale(), DEFAULT_RULE_BASE)
    assert doubt_monotony(rebuilt) == []


def test_a_condition_left_out_covers_every_label():
    rule_base = build_rule_base(SEVERITY_ALONE, {}, Operators())
    scores = score([(5, 1, 1), (5, 10, 10), (10, 1, 1)], Scale(), rule_base)
    assert [each.category for each in scores] == ["medium", "medium", "very_high"]


def test_missing_rules_are_counted_and_named():
    with pytest.raises(InvalidInput, match=r"25 of the 125 .* severity very_high"):
        build_rule_base(SEVERITY_ALONE[:-1], {}, Operators())


def test_rules_that_disagree_are_refused():
    with pytest.raises(InvalidInput, match="severity low, occurrence high") as refusal:
        build_rule_base([*SEVERITY_ALONE, Rule("high", "low", "high")], {}, Operators())
    assert refusal.value.errors[0].field == "rules.5"


def test_rules_that_fall_are_warned_of():
    rules = DEFAULT_RULE_BASE.rules()
    rules[-1] = replace(rules[-1], category="low")
    (notice,) = doubt_monotony(build_rule_base(rules, {}, Operators()))
    assert notice.code == "rules_not_monotone"
    assert "In 3 places" in notice.message


def test_sets_that_hand_back_to_a_lower_label_are_warned_of():
    (notice,) = doubt_monotony(with_severity_sets(low=[1, 2.5, 9], medium=[4, 5, 6]))
    assert notice.code == "memberships_not_monotone"


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"medium": None}, "missing: medium"),
        ({"medium": [5, 4, 6]}, "must rise"),
        ({"medium": [5, 5, 5]}, "must rise"),
        ({"very_high": [8, 11, 12]}, "peak between 1 and 10"),
        ({"medium": [1, 2, 7.5]}, "peak above"),
        ({"low": [1, 2.5, 4], "medium": [4, 5, 7.5]}, "No set covers a rating of 4"),
        ({"very_low": [1, 1, 9], "very_high": [2, 10, 10]}, "More than 3 sets"),
    ],
)
def test_unusable_sets_are_refused(changed, message):
    with pytest.raises(InvalidInput, match=message):
        with_severity_sets(**changed)
