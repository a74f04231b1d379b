"""How much a repair restores."""

from fastapi import APIRouter
from pydantic import Field

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import Range
from app.api.models import Analysis, ResponseModel
from app.api.trends import TrendRequest
from app.methods.repairs.fit import Repair, fit_repairs

router = APIRouter(prefix="/repairs", tags=["repairs"])


class RepairBounds(ResponseModel):
    shape: Range
    scale: Range
    age_kept: Range


class RepairAnswer(Analysis):
    shape: float = Field(description="Of the Weibull time to a new machine's first failure.")
    scale: float
    age_kept: float = Field(description="Kijima's q: 0 leaves it as new, and 1 as old as it was.")
    log_likelihood: float
    bounds: RepairBounds
    rejected: list[Repair] = Field(description="The kinds of repair that the failures rule out.")
    perfect_repair_p_value: float
    minimal_repair_p_value: float
    failures: int
    reasons: list[str]


@router.post(
    "/fit", summary="Fit how much of a machine's age a repair leaves", openapi_extra=READ_ONLY
)
def fit_repair_model(request: TrendRequest, session: DbSession) -> RepairAnswer:
    """Kijima's first model, between renewal and minimal repair."""
    fleet, unit, warnings = request.load(session)
    found = fit_repairs(fleet, request.confidence)
    bounds = RepairBounds(
        shape=found.shape_bounds, scale=found.scale_bounds, age_kept=found.age_kept_bounds
    )
    return RepairAnswer.model_validate(
        vars(found) | {"bounds": bounds, "unit": unit, "warnings": (*warnings, *found.warnings)}
    )
