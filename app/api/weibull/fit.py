from typing import Annotated, Self

from fastapi import APIRouter
from pydantic import ConfigDict, Field, model_validator

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import (
    EXAMPLE_LIVES,
    EXAMPLE_SCOPE,
    Age,
    Figure,
    LifeDataRequest,
    Range,
    overflow_warnings,
)
from app.api.models import Analysis, ResponseModel
from app.api.weibull.options import FitOptions
from app.methods.weibull import (
    BoundsMethod,
    FitMethod,
    LifeLowerBound,
    WeibullFit,
    bound_life_without_failures,
)
from app.methods.weibull.summary import summarise

router = APIRouter()


class WeibullFitRequest(FitOptions, LifeDataRequest):
    """Give `lives` or `scope`."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"scope": EXAMPLE_SCOPE, "b_lives": [1, 50], "age": 200, "window": 30},
                {"lives": EXAMPLE_LIVES, "unit": "hours", "bounds_method": "likelihood_ratio"},
            ]
        }
    )

    b_lives: tuple[Annotated[float, Field(ge=1e-9, le=99.9999)], ...] = Field(
        (), max_length=100, description="Percentages failed, for which to give the age."
    )
    reliability_at: tuple[Age, ...] = Field(
        (), max_length=1000, description="Ages at which to give the reliability."
    )
    age: Age | None = Field(None, description="A working part's age, for its remaining life.")
    window: Age | None = Field(
        None, description="A span from `age`, for that part's chance of failing within it."
    )

    @model_validator(mode="after")
    def _window_has_a_start(self) -> Self:
        if self.window is not None and self.age is None:
            raise ValueError("Give the `age` at which `window` starts; 0 for a new part")
        return self


class WeibullBounds(ResponseModel):
    """Lower and upper confidence bounds. They come from the likelihood for every `method`."""

    shape: Range
    scale: Range
    b10: Range


class BLife(ResponseModel):
    percent: float
    life: Figure = Field(description="The age by which that percentage has failed.")
    bounds: Range


class ReliabilityAtAge(ResponseModel):
    time: float
    value: Figure = Field(description="The chance that a new part reaches that age.")
    bounds: Range


class WeibullRemainingLife(ResponseModel):
    age: float
    median: Figure = Field(description="Half of the parts at this age last longer than this.")
    median_bounds: Range = Field(description="Confidence bounds on that median.")
    mean: Figure
    interval: Range = Field(
        description="Where one part's remaining life falls with the chance `confidence`, if the "
        "fit is exact."
    )
    failure_probability: Figure = Field(description="Within `window`, if that was given.")


class WeibullFitResponse(Analysis):
    """With `fixed_shape` and no failures, the estimates are null and only lower bounds exist."""

    shape: float = Field(description="Below 1 the hazard falls with age; above 1 it rises.")
    scale: Figure = Field(description="The age by which 63.2% have failed.")
    log_likelihood: Figure
    failures: int = Field(description="Those fitted, which excludes `dead_on_arrival`.")
    suspensions: int
    dead_on_arrival: int = Field(description="Failures at age zero, which were left out.")
    bounds: WeibullBounds
    b10: Figure = Field(description="The age by which 10% have failed.")
    mean_life: Figure
    b_lives: list[BLife]
    reliability: list[ReliabilityAtAge]
    remaining_life: WeibullRemainingLife | None = Field(description="If `age` was given.")
    method: FitMethod
    bounds_method: BoundsMethod
    confidence: float


@router.post("/fit", summary="Fit a Weibull life, with bounds", openapi_extra=READ_ONLY)
def fit_weibull(request: WeibullFitRequest, session: DbSession) -> WeibullFitResponse:
    """Takes suspensions, late entry and failures found at inspections. Answers 422
    `no_finite_estimate` when the lives support no fit; `fixed_shape` then usually gives one."""
    lives = request.load(session)
    fit: WeibullFit | LifeLowerBound
    if request.fixed_shape is not None and not lives.data.time[lives.data.failed].any():
        fit = bound_life_without_failures(lives.data, request.fixed_shape, request.confidence)
        shape, log_likelihood = request.fixed_shape, None
    else:
        fit = request.fit(lives)
        shape, log_likelihood = fit.model.shape, fit.log_likelihood
    summary = summarise(fit, request.b_lives, request.reliability_at, request.age, request.window)
    bounds = {"shape": fit.bounds.shape, "scale": fit.bounds.scale, "b10": summary.b10.bounds}
    warnings = (*lives.warnings, *fit.warnings, *summary.warnings)
    if log_likelihood is not None:
        uppers = [bounds["shape"][1], bounds["scale"][1], *summary.upper_limits]
        warnings += overflow_warnings(log_likelihood, *uppers)
    return WeibullFitResponse.model_validate(
        vars(summary)
        | {
            "unit": lives.unit,
            "warnings": warnings,
            "shape": shape,
            "log_likelihood": log_likelihood,
            "failures": fit.data.failures,
            "suspensions": fit.data.suspensions,
            "dead_on_arrival": lives.data.failures - fit.data.failures,
            "bounds": bounds,
            "b10": summary.b10.life,
            "method": request.method,
            "bounds_method": request.bounds_method,
            "confidence": request.confidence,
        }
    )
