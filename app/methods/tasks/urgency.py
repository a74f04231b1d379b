"""Aguilar and Cerrada's three fuzzy rules: how urgent each kind of task is at a part's age."""

from dataclasses import dataclass

import numpy as np

from app.methods.lifetime import LifeModel
from app.methods.mamdani import MamdaniSystem, Operators, triangles_peaking_at

_LOW, _AVERAGE, _HIGH = range(3)
_SETS = triangles_peaking_at([0, 0.5, 1], low=0, high=1)
# The conclusions for a low, an average and a high hazard.
_TIME_BASED = MamdaniSystem((_SETS,), _SETS, np.array([_LOW, _HIGH, _HIGH]))
_ON_CONDITION = MamdaniSystem((_SETS,), _SETS, np.array([_HIGH, _AVERAGE, _LOW]))
# Clipping the conclusions by min would let the time-based urgency dip while a part ages.
_OPERATORS = Operators(implication="product", defuzzifier="centroid")


@dataclass(frozen=True)
class Urgency:
    time_based: float
    on_condition: float


# The paper's crisp rule for the patterns without wear-out.
CONDITION_ONLY = Urgency(time_based=0.0, on_condition=1.0)


def urgency_at(age: float, wear_out: LifeModel, max_age: float) -> Urgency:
    """The rules' input is the hazard now as a share of the hazard at `max_age`."""
    now, at_limit = wear_out.hazard(np.array([age, max_age]))
    share = [[now / at_limit if age < max_age and now < at_limit else 1.0]]
    return Urgency(
        time_based=float(_TIME_BASED.infer(share, _OPERATORS)[0]),
        on_condition=float(_ON_CONDITION.infer(share, _OPERATORS)[0]),
    )
