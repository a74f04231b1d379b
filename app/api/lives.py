"""The lives that the stored events make."""

from datetime import datetime
from typing import Literal

from fastapi import APIRouter
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.models import Analysis, Page, ResponseModel
from app.api.scope import ScopeQuery
from app.methods.history.clocks import Clock
from app.services.lives import list_lives, load_lives

router = APIRouter(tags=["lives"])


class StoredLife(ResponseModel):
    equipment: str
    component: str | None = Field(description="Null for the machine as a whole.")
    time: float = Field(description="The age at which the life ended, or has reached so far.")
    status: Literal["failure", "suspension"]
    entry: float = Field(description="The age at which observation began; 0 if from new.")
    running: bool = Field(description="The part was still in service when observation ended.")
    started_at: datetime | None
    ended_at: datetime | None


class LivesPage(Analysis, Page[StoredLife]):
    clock: Clock
    failures: int = Field(description="In the whole scope, not only on this page.")
    suspensions: int = Field(description="In the whole scope, not only on this page.")


@router.get("/lives", summary="List the lives that the stored events make")
def read_lives(scope: ScopeQuery, page: Paging, session: DbSession) -> LivesPage:
    """A life runs from one failure or replacement to the next. These are the lives that an
    analysis of the same `scope` uses, by type, tag and time."""
    scoped = load_lives(session, scope)
    return LivesPage.model_validate(
        {
            **vars(list_lives(scoped, page)),
            "unit": scoped.unit,
            "warnings": scoped.warnings,
            "clock": scoped.clock,
            "failures": scoped.failures,
            "suspensions": scoped.suspensions,
        }
    )
