import numpy as np
from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import (
    EXAMPLE_SCOPE,
    Age,
    CurvePoint,
    Figure,
    LifeSourceRequest,
    curve_points,
    overflow_warnings,
)
from app.api.models import Analysis, ResponseModel
from app.api.weibull.options import FitOptions
from app.methods.lifetime import ModelName
from app.methods.weibull.curves import (
    MOST_POINTS,
    Curves,
    fitted_curves,
    model_curves,
    paper_height,
)
from app.methods.weibull.diagnostics import extrapolation

router = APIRouter()


class WeibullCurvesRequest(FitOptions, LifeSourceRequest):
    """Give `lives` or `scope` to fit a Weibull, or state a `weibull` or `distribution`."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"scope": EXAMPLE_SCOPE}, {"weibull": {"shape": 2.5, "scale": 900}}]
        }
    )

    times: list[Age] | None = Field(
        None,
        min_length=1,
        max_length=MOST_POINTS,
        description="The ages for `reliability` and `hazard`; by default about 100 that draw well.",
    )


class PlottedFailure(ResponseModel):
    time: float
    probability: float = Field(description="The share failed by then, from the lives alone.")
    y: float = Field(description="That share's height on Weibull paper.")
    rank: Figure = Field(description="Johnson's rank; null with inspections or late entry.")


class ProbabilityLinePoint(CurvePoint):
    y: Figure = Field(description="The height of `value` on Weibull paper.")
    y_lower: Figure
    y_upper: Figure


class ProbabilityPlot(ResponseModel):
    """Draw `y`, which is ln(-ln(1 - share failed)), against a logarithmic axis of `time`."""

    points: list[PlottedFailure] = Field(description="Thinned evenly to at most 1,000.")
    line: list[ProbabilityLinePoint] = Field(description="The model's share failed.")


class WeibullCurvesResponse(Analysis):
    """A stated model has no lives, so its curves have no bounds, points or steps."""

    name: ModelName
    parameters: dict[str, float]
    probability_plot: ProbabilityPlot
    reliability: list[CurvePoint]
    hazard: list[CurvePoint] = Field(description="Failures per unit of time, at ages above zero.")
    kaplan_meier: list[CurvePoint] = Field(
        description="Reliability from the lives alone. Each value holds until the next time."
    )


@router.post("/curves", summary="Curves of a life, ready to draw", openapi_extra=READ_ONLY)
def weibull_curves(request: WeibullCurvesRequest, session: DbSession) -> WeibullCurvesResponse:
    """The probability plot, reliability and hazard with their bounds, and Kaplan-Meier."""
    times = None if request.times is None else np.array(request.times)
    if model := request.given_model():
        unit, curves = request.unit, model_curves(model, times)
        warnings = curves.warnings
    else:
        lives = request.load(session)
        fit = request.fit(lives)
        model, unit, curves = fit.model, lives.unit, fitted_curves(fit, times)
        oldest = float(curves.reliability.time.max())
        far = extrapolation(fit.data, {f"the curves at {oldest:g}": oldest})
        warnings = (*lives.warnings, *fit.warnings, *curves.warnings, *far)
    steps = curves.kaplan_meier
    return WeibullCurvesResponse.model_validate(
        {
            "unit": unit,
            "warnings": warnings + overflow_warnings(*curves.hazard.value, *curves.hazard.upper),
            "name": model.name,
            "parameters": model.parameters,
            "probability_plot": _probability_plot(curves),
            "reliability": curve_points(curves.reliability),
            "hazard": curve_points(curves.hazard),
            "kaplan_meier": [] if steps is None else curve_points(steps),
        }
    )


def _probability_plot(curves: Curves) -> ProbabilityPlot:
    line, failures = curves.line, curves.points
    heights = paper_height(np.column_stack([line.value, line.lower, line.upper]))
    points = []
    if failures is not None:
        columns = failures.time, failures.probability, paper_height(failures.probability)
        points = [
            PlottedFailure(time=time, probability=probability, y=y, rank=rank)
            for time, probability, y, rank in zip(*columns, failures.rank, strict=True)
        ]
    return ProbabilityPlot(
        points=points,
        line=[
            ProbabilityLinePoint(**vars(point), y=y, y_lower=lower, y_upper=upper)
            for point, (y, lower, upper) in zip(curve_points(line), heights, strict=True)
        ],
    )
