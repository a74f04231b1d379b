"""Training and reading neural surrogates."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field
from sqlalchemy.orm import Session

from app.api.dependencies import DbSession, Paging
from app.api.inspections.definition import SystemChoice
from app.api.inspections.systems import DefinedSystem
from app.api.models import Analysis, Id, Page, ResponseModel
from app.db.tables import inspections as tables
from app.services.inspections import surrogate
from app.services.inspections.subject import load_subject
from app.services.jobs import JobStatus

router = APIRouter(prefix="/surrogates")


class SurrogateRequest(SystemChoice):
    model_config = ConfigDict(json_schema_extra={"examples": [{"system_id": 1, "samples": 1000}]})

    parameter_range: float = Field(
        0.2,
        ge=0,
        le=0.9,
        description="Every gamma_shape and gamma_rate, and shock_rate, vary by up to this share.",
    )
    max_wear: float = Field(
        0.9, ge=0.1, le=0.99, description="Wear varies from new to this share of each limit."
    )
    samples: int = Field(
        3000, ge=200, le=20_000, description="Exact optima to solve: 70% train and 30% test."
    )
    seed: int = Field(0, ge=0, lt=2**32)


class QueuedSurrogate(ResponseModel):
    id: int
    job_id: int


class SurrogateAccuracy(ResponseModel):
    """On the cases that were held out of training."""

    training_cases: int
    test_cases: int
    r_squared: float = Field(description="Of the interval.")
    mean_extra_cost: float = Field(description="Of following it, as a share of the least cost.")
    max_extra_cost: float


class Surrogate(Analysis):
    id: int
    job_id: int | None
    status: JobStatus
    system_id: int | None
    system: DefinedSystem = Field(description="The centre of its range.")
    parameter_range: float
    max_wear: float
    samples: int
    seed: int
    accuracy: SurrogateAccuracy | None = Field(description="Null until it is trained.")
    created_at: datetime


def _answer(session: Session, row: tables.Surrogate) -> Surrogate:
    worked_out = {
        "status": surrogate.training_status(session, row),
        "system": row.definition,
        "unit": row.definition["unit"],
        "warnings": surrogate.accuracy_warnings(row),
    }
    stored = {name: getattr(row, name) for name in Surrogate.model_fields.keys() - worked_out}
    return Surrogate.model_validate(stored | worked_out)


@router.post("", summary="Train a neural surrogate of the exact optimum", status_code=202)
def create_surrogate(session: DbSession, body: SurrogateRequest) -> QueuedSurrogate:
    """Once its job has succeeded, /v1/inspections/next uses it for `method: "neural"`."""
    recipe = surrogate.Recipe(**body.model_dump(exclude={"system", "system_id"}))
    row = surrogate.queue_surrogate(session, load_subject(session, body.chosen()), recipe)
    return QueuedSurrogate.model_validate(row)


@router.get("", summary="List surrogates, newest first")
def list_surrogates(
    session: DbSession, page: Paging, system_id: Annotated[Id | None, Query()] = None
) -> Page[Surrogate]:
    listing = surrogate.list_surrogates(session, system_id, page)
    return Page[Surrogate].model_validate(listing.map(lambda row: _answer(session, row)))


@router.get("/{id}", summary="Read a surrogate's range and accuracy")
def read_surrogate(session: DbSession, id: Id) -> Surrogate:
    return _answer(session, surrogate.get_surrogate(session, id))


@router.delete("/{id}", summary="Delete a surrogate", status_code=204)
def delete_surrogate(session: DbSession, id: Id) -> None:
    surrogate.delete_surrogate(session, id)
