"""Life data and the models of a lifetime that every life analysis shares."""

from app.methods.arrays import Floats
from app.methods.lifetime.catalogue import MODELS, PARAMETER_RANGES, ModelName, build_model
from app.methods.lifetime.composites import CompetingWeibulls, DefectiveWeibull, WeibullMixture
from app.methods.lifetime.data import LONGEST_TIME, SHORTEST_TIME, LifeData
from app.methods.lifetime.families import (
    Exponential,
    Gamma,
    Lognormal,
    ThreeParameterWeibull,
    Weibull,
)
from app.methods.lifetime.model import LifeModel

__all__ = [
    "LONGEST_TIME",
    "MODELS",
    "PARAMETER_RANGES",
    "SHORTEST_TIME",
    "CompetingWeibulls",
    "DefectiveWeibull",
    "Exponential",
    "Floats",
    "Gamma",
    "LifeData",
    "LifeModel",
    "Lognormal",
    "ModelName",
    "ThreeParameterWeibull",
    "Weibull",
    "WeibullMixture",
    "build_model",
]
