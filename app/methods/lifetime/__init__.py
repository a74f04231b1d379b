"""Life data and the models of a lifetime that every life analysis shares."""

from app.methods.lifetime.data import LONGEST_TIME, SHORTEST_TIME, Floats, LifeData
from app.methods.lifetime.families import (
    MODELS,
    CompetingWeibulls,
    DefectiveWeibull,
    Exponential,
    Gamma,
    Lognormal,
    ModelName,
    ThreeParameterWeibull,
    Weibull,
    WeibullMixture,
    build_model,
)
from app.methods.lifetime.model import LifeModel

__all__ = [
    "LONGEST_TIME",
    "MODELS",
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
