import subprocess
import sys
from functools import reduce
from itertools import product
from typing import get_args

import numpy as np
import pytest
import skfuzzy
from skfuzzy import control

from app.methods.fmea.rule_base import CATEGORIES, LABELS, MARKS, build_rule_base
from app.methods.fmea.scales import RATINGS
from app.methods.mamdani import Aggregation, Norm, Operators
from app.methods.smooth_sets import SmoothSet

RATING_SETS = {
    "very_low": SmoothSet("z", {"start": 1, "end": 3}),
    "low": SmoothSet("gaussian", {"mean": 2.8, "sigma": 0.9}),
    "medium": SmoothSet("bell", {"center": 5, "width": 1.3, "slope": 2}),
    "high": SmoothSet("gaussian", {"mean": 7.5, "sigma": 0.8}),
    "very_high": SmoothSet("sigmoid", {"center": 8.8, "slope": 3}),
}
RISK_SETS = {
    name: SmoothSet("gaussian", {"mean": mark, "sigma": 40})
    for name, mark in zip(CATEGORIES[:-1], MARKS, strict=False)
} | {"very_high": SmoothSet("s", {"start": 700, "end": 950})}
SMOOTH = dict.fromkeys(RATINGS, RATING_SETS) | {"risk": RISK_SETS}
ROWS = [(8.2, 4, 2.6), (2, 7, 9.5), (9.7, 9, 6)]


def rating_curves(x):
    return [
        skfuzzy.zmf(x, 1, 3),
        skfuzzy.gaussmf(x, mean=2.8, sigma=0.9),
        skfuzzy.gbellmf(x, a=1.3, b=2, c=5),
        skfuzzy.gaussmf(x, mean=7.5, sigma=0.8),
        skfuzzy.sigmf(x, b=8.8, c=3),
    ]


def risk_curves(x):
    return [*(skfuzzy.gaussmf(x, mark, 40) for mark in MARKS[:-1]), skfuzzy.smf(x, 700, 950)]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector"])
def test_all_five_shapes_agree_with_the_controller_of_scikit_fuzzy(defuzzifier):
    rule_base = build_rule_base(None, {}, Operators(defuzzifier=defuzzifier), SMOOTH)
    inputs = [control.Antecedent(np.linspace(1, 10, 91), name) for name in RATINGS]
    risk = control.Consequent(np.linspace(0, 1000, 501), "risk", defuzzifier)
    for variable in inputs:
        for label, curve in zip(LABELS, rating_curves(variable.universe), strict=True):
            variable[label] = curve
    rules = []
    for index, curve in enumerate(risk_curves(risk.universe)):
        risk[CATEGORIES[index]] = curve
        cells = np.argwhere(rule_base.system.rules == index)
        terms = (
            inputs[0][LABELS[s]] & inputs[1][LABELS[o]] & inputs[2][LABELS[d]] for s, o, d in cells
        )
        rules.append(control.Rule(reduce(lambda a, b: a | b, terms), risk[CATEGORIES[index]]))
    controller = control.ControlSystemSimulation(control.ControlSystem(rules))
    for row, ours in zip(ROWS, rule_base.system.infer(ROWS, rule_base.operators), strict=True):
        controller.inputs(dict(zip(RATINGS, row, strict=True)))
        controller.compute()
        assert ours == pytest.approx(controller.output["risk"], abs=0.1)


def test_operators_that_the_controller_lacks_agree_with_one_rule_at_a_time():
    norms = {"min": np.fmin, "product": np.multiply}
    sums = {"max": np.fmax, "sum": np.add, "probabilistic_or": lambda a, b: 1 - (1 - a) * (1 - b)}
    system = build_rule_base(None, {}, Operators(), SMOOTH).system
    grid = np.linspace(0, 1000, 4001)
    risks, degrees = risk_curves(grid), np.array(rating_curves(np.array(ROWS[0])))
    for joins in product(get_args(Norm), get_args(Norm), get_args(Aggregation)):
        implied = (
            norms[joins[1]](reduce(norms[joins[0]], degrees[cell, range(3)]), risks[category])
            for cell, category in np.ndenumerate(system.rules)
        )
        heights = reduce(sums[joins[2]], implied)
        expected = {
            "centroid": np.average(grid, weights=heights),
            "mean_of_maxima": grid[heights > heights.max() - 1e-12].mean(),
        }
        for name, value in expected.items():
            assert system.infer(ROWS[:1], Operators(*joins, name)) == pytest.approx([value], abs=1)


def test_straight_sets_do_not_load_scikit_fuzzy():
    program = (
        "import sys; from app.methods.fmea import rule_base as r, scoring, scales;"
        "scoring.score([[5, 5, 5]], scales.Scale(), r.DEFAULT_RULE_BASE);"
        "sys.exit('skfuzzy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
