"""The backtest of the plan's life models."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.models import Analysis, ResponseModel
from app.api.scope import PartsQuery, WindowDays
from app.methods.backtest import Winner
from app.methods.history.clocks import CALENDAR_UNIT
from app.services.backtest import RECENT_WINDOWS, run_backtest

router = APIRouter(tags=["backtest"])

MOST_WINDOWS = 120


class BacktestBin(ResponseModel):
    forecasts: int
    predicted: float = Field(description="Their mean chance of failure.")
    observed: float = Field(description="The share of them that failed.")


class BacktestScores(ResponseModel):
    predicted_failures: float = Field(description="Compare with `failures`.")
    predicted_failing_parts: float = Field(description="Compare with `failing_parts`.")
    brier_score: float = Field(description="Mean squared error of the chances; lower is better.")
    auc: float | None = Field(
        description="How often a part that failed ranked above one that did not; 0.5 is chance."
    )
    caught_in_top_fifth: float | None = Field(
        description="The share of failing parts among the riskiest fifth; 0.2 is chance."
    )
    calibration: list[BacktestBin] = Field(description="Up to five groups, safest first.")


class BacktestComparison(ResponseModel):
    brier_gain: float = Field(description="The constant rate's Brier score less the life model's.")
    standard_error: float | None
    better: Winner = Field(
        description="`neither` unless the gain is significant, and 1% of the baseline's score."
    )


class BacktestWindow(ResponseModel):
    as_of: datetime = Field(description="Models were fitted to the records up to here.")
    until: datetime
    parts: int
    failures: int
    life_model_failures: float
    constant_rate_failures: float


class BacktestAnswer(Analysis):
    window_days: float
    forecasts: int = Field(description="One for each part and window.")
    failures: int
    failing_parts: int = Field(description="Forecasts whose part failed at least once.")
    planned_replacements: int
    unscored_failures: int = Field(description="Of parts that had no forecast.")
    life_model: BacktestScores
    constant_rate: BacktestScores = Field(
        description="The baseline: each type and component's failures over its time observed."
    )
    comparison: BacktestComparison
    windows: list[BacktestWindow]


@router.get("/backtest", summary="Fit on the past, and compare the forecast with what happened")
def read_backtest(
    scope: PartsQuery,
    session: DbSession,
    window_days: WindowDays = 30,
    windows: Annotated[
        int | None,
        Query(
            ge=1,
            le=MOST_WINDOWS,
            description="Consecutive windows, each with fits of its own. By default 1 from "
            f"`as_of`, or without `as_of` the last {RECENT_WINDOWS} of the log.",
        ),
    ] = None,
) -> BacktestAnswer:
    """Fits the plan's life models to the records up to `as_of`, and scores their forecasts for the
    window after it, beside a constant failure rate."""
    found = run_backtest(session, scope, window_days, windows)
    return BacktestAnswer.model_validate(vars(found) | {"unit": CALENDAR_UNIT})
