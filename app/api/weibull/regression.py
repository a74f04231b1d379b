"""Weibull regression on covariates."""

from typing import Self

from fastapi import APIRouter
from pydantic import ConfigDict, Field, model_validator

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import MOST_LIVES, Confidence, Figure, LifeDataRequest, LifeRow, Lives, Range
from app.api.models import Analysis, Name, ResponseModel
from app.api.records import MOST_ATTRIBUTES, Attributes
from app.methods.regression.analysis import fit_regression
from app.services.lives.attributes import with_attributes

router = APIRouter()

_EXAMPLE_TIMES = {"A": (410, 655, 720, 880, 935), "B": (760, 1040, 1190, 1420, 1630)}


class RegressionLife(LifeRow):
    covariates: Attributes = Field(description="The same names for every life.")


class RegressionRequest(LifeDataRequest):
    """Give `lives`, each with its `covariates`; or a `scope` and the `attributes` to use."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "lives": [
                        {"time": time, "covariates": {"maker": maker}}
                        for maker, times in _EXAMPLE_TIMES.items()
                        for time in times
                    ]
                }
            ]
        }
    )

    lives: list[RegressionLife] | None = Field(None, min_length=1, max_length=MOST_LIVES)  # type: ignore[assignment]
    attributes: list[Name] | None = Field(
        None, min_length=1, max_length=MOST_ATTRIBUTES, description="Of the scope's equipment."
    )
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _covariates_match(self) -> Self:
        if (self.scope is None) != (self.attributes is None):
            raise ValueError("Give `attributes` with a `scope`, and only with one")
        lives = self.lives or []
        for number, life in enumerate(lives):
            if odd := life.covariates.keys() ^ lives[0].covariates.keys():
                raise ValueError(f"Only one of `lives.0` and `lives.{number}` has {min(odd)!r}")
        return self


class RegressionCoefficient(ResponseModel):
    estimate: float = Field(description="Added to ln(scale), at this level or for each unit.")
    bounds: Range
    p_value: float
    life_ratio: Figure = Field(description="What that multiplies life by.")
    meaning: str


class RegressionAnswer(Analysis):
    shape: float
    shape_bounds: Range
    intercept: float = Field(description="ln(scale) at the reference levels, with numbers at 0.")
    intercept_bounds: Range
    coefficients: dict[str, RegressionCoefficient] = Field(
        description="A text's levels are named `name=level`; the first in sorted order has none."
    )
    log_likelihood: float
    p_value: float | None = Field(description="That the covariates together explain nothing.")
    failures: int
    suspensions: int


@router.post(
    "/regression", summary="Fit how life depends on maker, duty or size", openapi_extra=READ_ONLY
)
def fit_weibull_regression(request: RegressionRequest, session: DbSession) -> RegressionAnswer:
    """ln(scale) is the intercept plus the terms, and all lives share one shape."""
    if request.scope is not None:
        scoped = request.scoped_lives(session, request.scope)
        data, covariates, warnings = with_attributes(scoped, request.attributes or ())
        lives = Lives(data, scoped.unit, (*scoped.warnings, *warnings))
    else:
        lives, rows = request.load(session), request.lives or []
        covariates = {name: [row.covariates[name] for row in rows] for name in rows[0].covariates}
    with lives.explaining_refusals():
        found = fit_regression(lives.data, covariates, request.confidence)
    return RegressionAnswer.model_validate(
        vars(found) | {"unit": lives.unit, "warnings": (*found.warnings, *lives.warnings)}
    )
