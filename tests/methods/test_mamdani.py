import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import get_args

import numpy as np
import pytest
import skfuzzy

from app.methods.mamdani import (
    Aggregation,
    Defuzzifier,
    MamdaniSystem,
    Norm,
    Operators,
    Variable,
    triangles_peaking_at,
)

THREE = triangles_peaking_at([0, 0.5, 1], low=0, high=1)
UNEVEN = Variable(0, 10, np.array([[0, 0, 1, 4], [1, 3.3, 3.3, 8], [5, 7, 8.5, 10]]))
SYSTEM = MamdaniSystem((THREE, UNEVEN), UNEVEN, np.array([[0, 0, 1], [0, 1, 2], [1, 2, 2]]))
SKFUZZY_NAMES = dict(
    zip(get_args(Defuzzifier), ["centroid", "bisector", "mom", "som", "lom"], strict=True)
)


def one_rule_at_a_time(row, operators):
    """The textbook procedure on a fine grid, from scikit-fuzzy's parts."""
    norms = {"min": np.fmin, "product": np.multiply}
    sums = {"max": np.fmax, "sum": np.add, "probabilistic_or": lambda a, b: 1 - (1 - a) * (1 - b)}
    grid = np.linspace(0, 10, 2001)
    implied = []
    for first, second in np.ndindex(3, 3):
        strength = norms[operators.conjunction](
            skfuzzy.trapmf(row[:1], THREE.corners[first]),
            skfuzzy.trapmf(row[1:], UNEVEN.corners[second]),
        )
        conclusion = skfuzzy.trapmf(grid, UNEVEN.corners[SYSTEM.rules[first, second]])
        implied.append(norms[operators.implication](strength, conclusion))
    heights = reduce(sums[operators.aggregation], implied).round(12)
    return skfuzzy.defuzz(grid, heights, SKFUZZY_NAMES[operators.defuzzifier])


@pytest.mark.parametrize("defuzzifier", get_args(Defuzzifier))
def test_every_operator_agrees_with_scikit_fuzzy(defuzzifier):
    random = np.random.default_rng(1)
    for joins in itertools.product(get_args(Norm), get_args(Norm), get_args(Aggregation)):
        operators = Operators(*joins, defuzzifier)
        rows = random.uniform([0, 0], [1, 10], size=(4, 2))
        expected = [one_rule_at_a_time(row, operators) for row in rows]
        assert SYSTEM.infer(rows, operators) == pytest.approx(expected, abs=0.03), operators


def test_a_clipped_triangle_has_exact_maxima():
    system = MamdaniSystem((THREE,), THREE, np.array([0, 1, 2]))
    answers = [
        system.infer([[0.4]], Operators(defuzzifier=name))[0]
        for name in ("smallest_of_maxima", "mean_of_maxima", "largest_of_maxima")
    ]
    assert answers == pytest.approx([0.4, 0.5, 0.6], abs=1e-8)


def test_two_equal_peaks_are_averaged():
    system = MamdaniSystem((THREE,), THREE, np.array([0, 1, 2]))
    assert system.infer([[0.75]], Operators(implication="product")) == pytest.approx([0.75])


def test_an_upright_side_inside_the_range_adds_no_area():
    box = Variable(0, 1, np.array([[0.1001, 0.1001, 0.1003, 0.1003]]))
    system = MamdaniSystem((THREE,), box, np.array([0, 0, 0]))
    for defuzzifier in ("centroid", "bisector", "mean_of_maxima"):
        assert system.infer([[0.3]], Operators(defuzzifier=defuzzifier)) == pytest.approx([0.1002])


def test_values_outside_the_range_count_as_its_ends():
    outside = SYSTEM.infer([[-3, 2], [7, 2]], Operators())
    assert outside.tolist() == SYSTEM.infer([[0, 2], [1, 2]], Operators()).tolist()


@pytest.mark.parametrize("defuzzifier", get_args(Defuzzifier))
def test_a_row_that_fires_no_rule_has_no_output(defuzzifier):
    assert np.isnan(SYSTEM.infer([[0.5, 10]], Operators(defuzzifier=defuzzifier))).all()


def test_no_rows_give_no_outputs():
    assert SYSTEM.infer(np.empty((0, 2)), Operators()).shape == (0,)


def test_threads_sharing_a_system_get_the_answers_of_one_batch():
    rows = np.random.default_rng(2).uniform([0, 0], [1, 9.9], size=(400, 2))
    operators = Operators(defuzzifier="centroid")
    with ThreadPoolExecutor(8) as pool:
        singly = list(pool.map(lambda row: SYSTEM.infer([row], operators)[0], rows))
    assert singly == pytest.approx(SYSTEM.infer(rows, operators), rel=1e-4)
