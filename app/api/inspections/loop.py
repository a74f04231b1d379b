"""Recording a stored system's inspections, and reading them back."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter
from pydantic import ConfigDict, Field, model_validator

from app.api.dependencies import DbSession, Paging
from app.api.inspections.analyses import PricedInterval
from app.api.inspections.definition import Levels
from app.api.models import Analysis, Id, Name, Page, RequestModel, Text, Timestamp
from app.methods.inspections.advice import Action
from app.services.inspections import loop
from app.services.inspections.definition import MAX_COMPONENTS
from app.services.inspections.systems import get_system

router = APIRouter(prefix="/systems/{id}/inspections")

Names = Annotated[list[Name], Field(max_length=MAX_COMPONENTS)]


class InspectionFindings(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"wear": {"jaw": 31, "toggle": 2, "bearing": 0.22}, "replaced": ["jaw"]}]
        }
    )

    at: Timestamp | None = Field(None, description="Now by default.")
    wear: Levels = Field({}, description="As found, before any replacement.")
    failed: Names = Field([], description="Parts found broken, whatever their wear.")
    replaced: Names = Field([], description="Parts that are now new.")
    note: Text | None = None

    @model_validator(mode="after")
    def _says_something(self) -> "InspectionFindings":
        if not (self.wear or self.failed or self.replaced):
            raise ValueError("Give the `wear` found, or the parts `failed` or `replaced`")
        return self


class DatedInterval(PricedInterval):
    next_due_at: datetime | None


class Inspection(Analysis):
    id: int
    system_id: int
    at: datetime
    wear: dict[str, float] = Field(description="As found.")
    failed: list[str]
    replaced: list[str]
    note: str | None
    wear_after: dict[str, float] = Field(description="As the inspection left the system.")
    action: Action
    replace: list[str] = Field(description="Still in, but failed, past a threshold or too worn.")
    interval: float | None = Field(description="For the system as it was left.")
    next_due_at: datetime | None = Field(description="The date at the end of that interval.")
    cost_rate: float | None
    survival_probability: float | None = Field(description="That the system runs until then.")
    after_replacement: DatedInterval | None = Field(description="Once `replace` is done.")


@router.post("", summary="Record an inspection, and get the next date", status_code=201)
def record_inspection(session: DbSession, id: Id, body: InspectionFindings) -> Inspection:
    """A record with the same `at` as an earlier one replaces it."""
    findings = loop.Findings(**body.model_dump() | {"at": body.at or datetime.now(UTC)})
    system = get_system(session, id, lock=True)
    return Inspection.model_validate(loop.record_inspection(session, system, findings))


@router.get("", summary="List a system's inspections, oldest first")
def list_inspections(session: DbSession, id: Id, page: Paging) -> Page[Inspection]:
    return Page[Inspection].model_validate(loop.history(session, get_system(session, id), page))


@router.delete("/{inspection_id}", summary="Delete an inspection", status_code=204)
def delete_inspection(session: DbSession, id: Id, inspection_id: Id) -> None:
    loop.delete_inspection(session, get_system(session, id, lock=True), inspection_id)
