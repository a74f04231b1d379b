"""The paper's comparison of fuzzy settings with the crisp rules, over all 1,000 whole triples."""

from dataclasses import dataclass, replace
from itertools import product
from typing import get_args

import numpy as np

from app.methods.arrays import Floats
from app.methods.fmea.rule_base import MARKS, RuleBase, categories_of_scores
from app.methods.fmea.scoring import DECIMALS
from app.methods.mamdani import Aggregation, Defuzzifier, Norm, Operators, defuzzify

ALL_TRIPLES = np.array(list(product(range(1, 11), repeat=3)), dtype=float)


@dataclass(frozen=True)
class Trial:
    """`mape` is the symmetric mean absolute error against the crisp marks, in per cent."""

    operators: Operators
    mape: float
    categories_changed: int
    falling_steps: int


def study(rule_base: RuleBase) -> list[Trial]:
    """Try every setting; those that change the fewest categories, then err least, come first."""
    trials = []
    for joins in product(get_args(Norm), get_args(Norm), get_args(Aggregation)):
        operators = Operators(*joins)
        conclusions = list(rule_base.system.conclusions(ALL_TRIPLES, operators))
        for defuzzifier in get_args(Defuzzifier):
            scores = np.concatenate([defuzzify(*block, defuzzifier) for block in conclusions])
            setting = replace(operators, defuzzifier=defuzzifier)
            trials.append(_judge(setting, scores.round(DECIMALS), rule_base))
    return sorted(trials, key=lambda trial: (trial.categories_changed, trial.mape))


def _judge(operators: Operators, scores: Floats, rule_base: RuleBase) -> Trial:
    categories = rule_base.categories(ALL_TRIPLES)
    marks = MARKS[categories]
    cube = scores.reshape(10, 10, 10)
    return Trial(
        operators,
        mape=round(float(np.mean(200 * np.abs(scores - marks) / (scores + marks))), DECIMALS),
        categories_changed=int(np.sum(categories_of_scores(scores) != categories)),
        falling_steps=sum(int(np.sum(np.diff(cube, axis=axis) < 0)) for axis in range(3)),
    )
