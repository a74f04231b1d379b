"""The two-parameter Weibull fit."""

from app.methods.weibull.bounds import Bounds, BoundsMethod
from app.methods.weibull.fit import (
    FitMethod,
    LifeLowerBound,
    WeibullFit,
    bound_life_without_failures,
    fit_weibull,
)

__all__ = [
    "Bounds",
    "BoundsMethod",
    "FitMethod",
    "LifeLowerBound",
    "WeibullFit",
    "bound_life_without_failures",
    "fit_weibull",
]
