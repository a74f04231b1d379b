"""Stored models: finding, reading and deleting them."""

from datetime import UTC, datetime
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.rul import RulModel
from app.errors import Conflict, NotFound
from app.methods.history.names import same_name
from app.methods.rul.model import Model
from app.methods.rul.storage import from_bytes
from app.services import jobs
from app.services.paging import Listing, PageRequest, page_by_id

ModelStatus = Literal["queued", "running", "ready", "failed", "cancelled"]


def get_model(session: Session, model_id: int, keep: bool = False) -> RulModel:
    """`keep` stops the model being deleted until this transaction ends."""
    lock = {"read": True, "key_share": True, "of": RulModel} if keep else None
    row = session.get(RulModel, model_id, with_for_update=lock)
    if row is None:
        raise NotFound(
            "model_not_found", f"There is no RUL model {model_id}. GET /v1/rul/models lists them."
        )
    return row


def list_models(
    session: Session, page: PageRequest, type: str | None, component: str | None
) -> Listing[RulModel]:
    query = select(RulModel).where(RulModel.type == type) if type else select(RulModel)
    if component:
        stored = session.scalars(select(RulModel.component).distinct())
        spellings = [name for name in stored if same_name(name, component)]
        query = query.where(RulModel.component.in_(spellings))
    return page_by_id(session, query, RulModel.id, page, newest_first=True)


def adopt_model(session: Session, model_id: int) -> RulModel:
    """The plan uses it until another is adopted or a newer one is trained."""
    row = get_model(session, model_id, keep=True)
    trained_model(row)
    row.adopted_at = datetime.now(UTC)
    session.flush()
    return row


def delete_model(session: Session, model_id: int) -> None:
    """Its job is cancelled if it has not ended. Later versions of the model stand alone."""
    jobs.delete_with_job(session, get_model(session, model_id))


def status_of(row: RulModel) -> str:
    if row.trained_at is not None:
        return "ready"
    return row.job.status if row.job else "failed"


def trained_model(row: RulModel) -> Model:
    if row.trained_at is None or row.arrays is None:
        status = status_of(row)
        remedy = "Wait for that job" if status in jobs.UNFINISHED else "Train another model"
        raise Conflict(
            "model_not_ready",
            f"Model {row.id} is not trained: job {row.job_id} is {status}. {remedy}.",
        )
    return from_bytes(Model, row.arrays)
