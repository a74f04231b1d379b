import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from app.errors import InvalidInput
from app.methods.fmea.action_priority import action_priorities
from app.methods.fmea.explanation import explain_ranks
from app.methods.fmea.occurrence import estimate_occurrence
from app.methods.fmea.rule_base import DEFAULT_RULE_BASE, Rule
from app.methods.fmea.scales import Scale
from app.methods.fmea.scoring import fired_rules, rank, score
from app.methods.fmea.study import ALL_TRIPLES, study
from app.methods.mamdani import Operators
from tests.methods.fmea.published import CASES, scikit_fuzzy_scorer


def default_scores(ratings, scale="1-10"):
    return score(ratings, Scale.parse(scale), DEFAULT_RULE_BASE)


def test_the_five_cases_of_puente():
    scores = default_scores([case[:3] for case in CASES])
    for (*_, rpn, category, place, fuzzy), got, got_place in zip(
        CASES, scores, rank(scores), strict=True
    ):
        assert (got.rpn, got.category, got.fuzzy_category) == (rpn, category, category)
        assert got_place == place
        assert got.fuzzy_score == pytest.approx(fuzzy, rel=0.05)


def test_the_default_is_closer_to_the_crisp_marks_than_the_papers_best():
    trials = {trial.operators: trial for trial in study(DEFAULT_RULE_BASE)}
    assert len(trials) == 60
    default = trials[Operators()]
    assert default.mape == pytest.approx(1.32, abs=0.005)
    assert (default.categories_changed, default.falling_steps) == (0, 338)
    # The paper finds the same: the centroid puts many triples in another category.
    assert trials[Operators(defuzzifier="centroid")].categories_changed > 100


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_centroid_scores_agree_with_the_engine_of_scikit_fuzzy():
    triples = [(1, 1, 1), (10, 10, 10), *np.random.default_rng(3).uniform(1, 10, (6, 3))]
    centroid = replace(DEFAULT_RULE_BASE, operators=Operators(defuzzifier="centroid"))
    ours = [each.fuzzy_score for each in score(triples, Scale(), centroid)]
    assert ours == pytest.approx(list(map(scikit_fuzzy_scorer(), triples)), rel=1e-3)


def test_action_priority_matches_all_of_the_aiag_vda_table(shared_data):
    with (shared_data / "fmea" / "action_priority.csv").open() as file:
        _, *rows = csv.reader(file)
    assert len(rows) == 1000
    ratings = np.array([row[:3] for row in rows], dtype=int)
    assert action_priorities(ratings).tolist() == [row[3] for row in rows]


def test_action_priority_has_the_tables_totals():
    priorities = action_priorities(ALL_TRIPLES.astype(int)).tolist()
    assert [priorities.count(level) for level in "HML"] == [318, 214, 468]


def test_a_worse_rating_never_lowers_the_rank():
    steps = np.arange(1, 10.01, 0.375)
    grid = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1)
    for triples, side in ((ALL_TRIPLES, 10), (grid, len(steps))):
        ranks = np.reshape(rank(default_scores(triples)), (side,) * 3)
        assert all((np.diff(ranks, axis=axis) <= 0).all() for axis in range(3))
        assert ranks[-1, -1, -1] == 1 < ranks[0, 0, 0]


def test_ties_share_a_rank():
    assert rank(default_scores([(5, 3, 7), (9, 9, 9), (5, 7, 3), (1, 1, 1)])) == [2, 1, 2, 4]


def test_fractional_ratings_round_up_for_the_tables_only():
    between, above = default_scores([(6.5, 5, 1), (7, 5, 1)])
    assert (between.category, between.action_priority) == (above.category, above.action_priority)
    assert between.fuzzy_score != above.fuzzy_score
    assert between.urgency < above.urgency


def test_fired_rules_are_listed_strongest_first():
    assert [
        (fired.rule, fired.strength)
        for fired in fired_rules([(8, 5, 1)], Scale(), DEFAULT_RULE_BASE)[0]
    ] == [
        (Rule("high", "high", "medium", "very_low"), 0.8),
        (Rule("high_to_very_high", "very_high", "medium", "very_low"), 0.2),
    ]


@pytest.mark.parametrize(
    ("scale", "ratings", "on_ten"),
    [
        ("5", (5, 3, 1), (10, 5.5, 1)),
        ("100", (0, 50, 100), (1, 5.5, 10)),
        ("1-4, 1-5, 0-100", (3, 5, 0), (7, 10, 1)),
        ("1-5,Severity:1-4", (4, 5, 3), (10, 10, 5.5)),
        ("detection:1-4", (4, 4, 4), (4, 4, 10)),
    ],
)
def test_other_scales_score_as_their_stretched_ratings(scale, ratings, on_ten):
    (got,), (expected,) = default_scores([ratings], scale), default_scores([on_ten])
    assert got == replace(expected, rpn=np.prod(ratings))
    assert Scale.parse(str(Scale.parse(scale))) == Scale.parse(scale)


@pytest.mark.parametrize("text", ["", "1", "1-1", "5-1", "1-101", "1-4,1-5", "cost:1-5", "five"])
def test_an_unreadable_scale_is_refused(text):
    with pytest.raises(InvalidInput, match="such as 1-5"):
        Scale.parse(text)


def test_occurrence_has_the_exact_poisson_interval():
    estimate = estimate_occurrence(failures=6, machine_years=4)
    low, high = estimate.rate_interval
    assert (poisson.sf(5, low * 4), poisson.cdf(6, high * 4)) == pytest.approx((0.05, 0.05))
    assert (estimate.rate, estimate.rating, estimate.rating_interval) == (1.5, 6, (5, 7))
    assert [r for r in range(1, 11) if estimate.is_clearly_above(r)] == [1, 2, 3]
    assert [r for r in range(1, 11) if estimate.is_clearly_below(r)] == [9, 10]


def test_an_explanation_says_which_way_the_action_priority_differs():
    ratings = [tuple(triple) for triple in np.array(ALL_TRIPLES, float).tolist()]
    scores = default_scores(ratings)
    texts = explain_ranks(ratings, scores, Scale.parse("1-10"))
    medium = {
        (one.category, way)
        for one, text in zip(scores, texts, strict=True)
        for way in ("heavily", "lightly")
        if one.action_priority == "M" and way in text
    }
    assert ("very_high", "lightly") in medium and ("very_high", "heavily") not in medium
