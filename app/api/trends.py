from typing import ClassVar

from fastapi import APIRouter
from pydantic import ConfigDict, Field
from sqlalchemy.orm import Session

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import (
    EXAMPLE_SCOPE,
    Age,
    Confidence,
    CurvePoint,
    Figure,
    Range,
    SourcedRequest,
    curve_points,
    overflow_warnings,
)
from app.api.models import Analysis, RequestModel, ResponseModel
from app.methods.trends import Fleet, History, Trend, analyse_trend
from app.methods.trends.histories import order_warnings
from app.warnings import AnswerWarning

router = APIRouter(prefix="/trends", tags=["trends"])

MOST_HISTORIES = 50_000
MOST_FAILURES_EACH = 200_000


class FailureHistory(RequestModel):
    failures: list[Age] = Field(
        max_length=MOST_FAILURES_EACH,
        description="The machine's age at each failure: cumulative, not the times between.",
    )
    end: Age | None = Field(
        None, description="Its age when observation ended; by default, at its last failure."
    )
    start: Age = Field(0, description="Its age when observation began.")

    def to_history(self) -> History:
        end = max(self.failures, default=self.start) if self.end is None else self.end
        return History(self.failures, end, self.start)


class TrendRequest(SourcedRequest):
    """Give `histories`, one for each machine and including those that never failed, or `scope`."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"scope": EXAMPLE_SCOPE},
                {"histories": [{"failures": [410, 700, 905, 1030, 1120, 1175], "end": 1200}]},
            ]
        }
    )
    sources: ClassVar[tuple[str, ...]] = ("histories", "scope")

    histories: list[FailureHistory] | None = Field(None, min_length=1, max_length=MOST_HISTORIES)
    confidence: Confidence = 0.95

    def load(self, session: Session) -> tuple[Fleet, str, tuple[AnswerWarning, ...]]:
        """The histories, their unit, and what is doubtful in them."""
        if self.scope is not None:
            scoped = self.scoped_lives(session, self.scope)
            return scoped.histories, scoped.unit, scoped.record_warnings
        histories = [history.to_history() for history in self.histories or ()]
        return Fleet.of(histories), self.unit, order_warnings(histories)


class PowerLawBounds(ResponseModel):
    """Likelihood-ratio bounds."""

    shape: Range
    scale: Range


class PowerLawFit(ResponseModel):
    """Crow-AMSAA: a machine expects (age / scale) ** shape failures by any age."""

    shape: float = Field(description="Above 1 failures come faster with age; below 1, slower.")
    scale: float = Field(description="The age by which one failure is expected.")
    log_likelihood: float
    bounds: PowerLawBounds
    current_mtbf: Figure = Field(description="Mean time between failures at the oldest `end`.")


class TrendResponse(Analysis):
    laplace: float | None = Field(
        description="Standard normal at a constant rate of failure; positive when the rate rises."
    )
    p_value: float | None = Field(description="Two-sided.")
    trend: Trend | None = Field(description="`none` unless `p_value` is below 1 - `confidence`.")
    power_law: PowerLawFit | None
    mcf: list[CurvePoint] = Field(
        description="Mean cumulative failures per machine, in at most 1,000 steps."
    )
    machines: int
    failures: int


@router.post("/test", summary="Test repairable machines for a trend", openapi_extra=READ_ONLY)
def test_trend(request: TrendRequest, session: DbSession) -> TrendResponse:
    """The Laplace test, the Crow-AMSAA power law and the mean cumulative function. With a trend,
    repairs are not renewals, and a Weibull fit of the times between failures misleads."""
    fleet, unit, warnings = request.load(session)
    analysis = analyse_trend(fleet, request.confidence)
    laplace, law = analysis.laplace, analysis.power_law
    unbounded = overflow_warnings(*law.bounds.shape, *law.bounds.scale) if law else ()
    return TrendResponse.model_validate(
        {
            "unit": unit,
            "warnings": (*warnings, *analysis.warnings, *unbounded),
            "laplace": laplace and laplace.statistic,
            "p_value": laplace and laplace.p_value,
            "trend": laplace and laplace.trend,
            "power_law": law,
            "mcf": curve_points(analysis.mean_cumulative),
            "machines": len(fleet.end),
            "failures": len(fleet.age),
        }
    )
