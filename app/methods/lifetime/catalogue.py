"""Every lifetime model by its public name."""

from collections.abc import Mapping
from dataclasses import fields
from numbers import Real
from typing import Literal

from app.errors import InvalidInput
from app.methods.lifetime.composites import CompetingWeibulls, DefectiveWeibull, WeibullMixture
from app.methods.lifetime.data import LONGEST_TIME, SHORTEST_TIME
from app.methods.lifetime.families import (
    Exponential,
    Gamma,
    Lognormal,
    ThreeParameterWeibull,
    Weibull,
)
from app.methods.lifetime.model import LifeModel

ModelName = Literal[
    "exponential",
    "weibull",
    "weibull_3p",
    "lognormal",
    "gamma",
    "competing_weibulls",
    "weibull_mixture",
    "defective_weibull",
]


MODELS: Mapping[str, type[LifeModel]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "weibull_3p": ThreeParameterWeibull,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "competing_weibulls": CompetingWeibulls,
    "weibull_mixture": WeibullMixture,
    "defective_weibull": DefectiveWeibull,
}

# For sentences.
TITLES = {
    "exponential": "exponential",
    "weibull": "Weibull",
    "weibull_3p": "three-parameter Weibull",
    "lognormal": "lognormal",
    "gamma": "gamma",
    "competing_weibulls": "competing Weibulls",
    "weibull_mixture": "Weibull mixture",
    "defective_weibull": "defective Weibull",
}

PARAMETER_RANGES = {
    "shape": (0.01, 1e6),
    "scale": (SHORTEST_TIME, LONGEST_TIME),
    "threshold": (0.0, LONGEST_TIME),
    "mu": (-230.0, 230.0),
    "sigma": (1e-6, 100.0),
    "weight": (1e-12, 1 - 1e-12),
    "fraction": (1e-12, 1 - 1e-12),
}


def build_model(name: str, parameters: Mapping[str, float]) -> LifeModel:
    """The model with the `name` and `parameters` that a comparison of distributions reports."""
    if name not in MODELS:
        raise InvalidInput("unknown_model", f"Name one of these models: {', '.join(MODELS)}.")
    expected = [field.name for field in fields(MODELS[name])]
    if set(parameters) != set(expected):
        raise InvalidInput(
            "invalid_parameters", f"Give `{name}` exactly these parameters: {', '.join(expected)}."
        )
    for parameter, value in parameters.items():
        low, high = PARAMETER_RANGES[parameter.partition("_")[0]]
        if not (isinstance(value, Real) and low <= float(value) <= high):
            raise InvalidInput(
                "invalid_parameters", f"`{parameter}` must be from {low:.12g} to {high:.12g}."
            )
    return MODELS[name](**parameters)
