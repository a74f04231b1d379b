from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.models import Analysis, ResponseModel
from app.api.records import ByBranch, ByEquipment, ByType
from app.services import quality
from app.services.lives import Scope

router = APIRouter(prefix="/quality", tags=["quality"])


class QualityExample(ResponseModel):
    equipment: str
    event_id: int | None
    at: datetime | None
    message: str


class QualityFinding(ResponseModel):
    code: str = Field(description="Stable, for programs.")
    title: str
    count: int = Field(description="0 if the check found nothing.")
    effect: str = Field(description="What it does to the analysis.")
    remedy: str = Field(description="What to do about it, in plain words.")
    method: str | None = Field(description="The HTTP method of `route`.")
    route: str | None = Field(description="The route that remedies it.")
    field: str | None = Field(description="What to set there.")
    examples: list[QualityExample] = Field(description="At most ten.")


class QualityReport(Analysis):
    equipment: int = Field(description="How much equipment was checked.")
    events: int = Field(description="How many events were checked.")
    failures: int = Field(description="How many of those are failures.")
    excluded: int = Field(description="Events that an engineer has excluded, and no check counts.")
    items: list[QualityFinding] = Field(description="Every check; those with a count come first.")


@router.get("", summary="Check the records for what would mislead an analysis")
def report_quality(
    session: DbSession,
    type: ByType = None,
    equipment: ByEquipment = None,
    under: ByBranch = None,
    within_days: Annotated[
        float, Query(ge=0, le=365, description="Failures of a part this close are one breakdown.")
    ] = 2,
) -> QualityReport:
    scope = Scope(type, (equipment,) if equipment else (), under)
    return QualityReport.model_validate(quality.report_quality(session, scope, within_days))
