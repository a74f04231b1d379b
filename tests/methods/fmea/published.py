"""Tables 3 and 6 of Puente et al., and the default system rebuilt in scikit-fuzzy's own engine."""

import numpy as np
import skfuzzy
from skfuzzy import control

from app.methods.fmea.rule_base import DEFAULT_RULE_BASE

# severity, occurrence, detection, RPN, category, rank, fuzzy score
CASES = [
    (8, 4, 1, 32, "high", 2, 530),
    (4, 2, 5, 40, "medium_to_high", 3, 405),
    (10, 7, 1, 70, "very_high", 1, 925),
    (1, 7, 7, 49, "low_to_medium", 5, 205),
    (3, 7, 3, 63, "medium", 4, 300),
]


def scikit_fuzzy_scorer():
    """A function from one triple to its centroid score."""
    rating_range = np.linspace(1, 10, 19)
    ratings = [control.Antecedent(rating_range, name) for name in "SOD"]
    risk = control.Consequent(np.arange(1001), "risk", defuzzify_method="centroid")
    sets = DEFAULT_RULE_BASE.memberships().values()
    for variable, triangles in zip([*ratings, risk], sets, strict=True):
        for label, points in triangles.items():
            variable[label] = skfuzzy.trimf(variable.universe, points)
    severity, occurrence, detection = ratings
    system = control.ControlSystem(
        control.Rule(
            severity[rule.severity] & occurrence[rule.occurrence] & detection[rule.detection],
            risk[rule.category],
        )
        for rule in DEFAULT_RULE_BASE.rules()
    )
    simulation = control.ControlSystemSimulation(system)

    def score(triple):
        simulation.inputs(dict(zip("SOD", triple, strict=True)))
        simulation.compute()
        return simulation.output["risk"]

    return score
