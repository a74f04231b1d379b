"""Accepting, deferring and rejecting the plan's jobs."""

from datetime import datetime
from typing import Annotated, Literal, Self

from fastapi import APIRouter, Path, Query, Request
from pydantic import ConfigDict, Field, StringConstraints, model_validator

from app.api.dependencies import DbSession, Paging
from app.api.models import (
    WITHOUT_NUL,
    Analysis,
    AnalysisWarning,
    Batch,
    BatchResult,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Text,
    Timestamp,
)
from app.api.plan import PlanDecision, PlanItem
from app.api.scope import EquipmentQuery, PartsQuery
from app.db.tables.decisions import DecisionStatus
from app.errors import NotFound
from app.methods.history.clocks import CALENDAR_UNIT
from app.methods.plan.results import Basis
from app.methods.tasks import Consequence, Task
from app.services.decisions import outcomes, store
from app.services.decisions.advice import preview_deferral
from app.services.decisions.finding import find_jobs, unknown_job

router = APIRouter(prefix="/decisions", tags=["decisions"])

_DEMO_KEY = "4d0f9c3fbe029b1b6da6"  # of a part in the demo that has no recorded work
KeyInPath = Annotated[
    str,
    Path(max_length=200, pattern=WITHOUT_NUL, description="A plan row's.", examples=[_DEMO_KEY]),
]


class DecisionItem(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"key": _DEMO_KEY, "status": "accepted", "work_order": "WO-90412"}]
        }
    )

    key: Name = Field(description="The `key` of a row of the plan.")
    status: DecisionStatus
    until: Timestamp | None = Field(None, description="When a deferred job comes back.")
    reason: Annotated[Text, StringConstraints(strip_whitespace=True)] | None = Field(
        None, description="Needed to defer or reject safety or environmental work."
    )
    work_order: Name | None = Field(None, description="The order's number in the CMMS.")
    decided_by: Name | None = Field(None, description="By default, the name of the API key.")

    @model_validator(mode="after")
    def _only_a_deferral_has_an_end(self) -> Self:
        if (self.status == "deferred") != (self.until is not None):
            raise ValueError("Give `until` with a deferral, and with nothing else")
        return self


class DecisionsStored(BatchResult):
    warnings: list[AnalysisWarning]


class DeferralRisk(ResponseModel):
    failure_probability: float | None = Field(description="By the end of the deferral.")
    failure_probability_if_on_time: float | None = Field(description="By the job's due date.")
    added_failure_probability: float | None = Field(description="The difference.")
    added_cost: float | None = Field(
        description="Expected, net of the life gained. Only for a replacement by age, with costs."
    )


class DeferralPreview(Analysis, DeferralRisk):
    key: str
    as_of: datetime
    due_at: datetime | None
    until: datetime
    needs_reason: bool = Field(description="It is safety or environmental work.")


class DecisionAdvice(ResponseModel):
    """The job's row when it was decided."""

    as_of: datetime
    task: Task
    due_at: datetime | None
    failure_probability: float | None = Field(description="Within 30 days.")
    consequence: Consequence
    basis: Basis
    alarm: bool
    renews: bool
    reasons: list[str]
    deferral: DeferralRisk | None


class DecisionOutcome(ResponseModel):
    """What happened during the deferral, or else in the time forecast, which is at most a year."""

    result: outcomes.Result
    at: datetime = Field(description="When; or how far the part was followed without an event.")
    failure_probability: float | None = Field(description="What had been forecast by `at`.")
    work_recorded_at: datetime | None = Field(description="The event that ended the job.")


class DecisionRecord(PlanDecision):
    id: int
    key: str
    equipment: str
    component: str | None
    position: str | None
    api_key: str | None = Field(description="The name of the key that sent it.")
    ended_at: datetime | None = Field(description="When it was superseded or withdrawn.")
    ended_as: Literal["superseded", "withdrawn"] | None
    advice: DecisionAdvice
    outcome: DecisionOutcome

    @classmethod
    def of(cls, past: outcomes.PastDecision) -> Self:
        return cls.model_validate(vars(past.decision) | vars(past))


class JobDecisions(ResponseModel):
    row: PlanItem | None = Field(description="Null once the job has left the plan.")
    items: list[DecisionRecord] = Field(description="Newest first.")


class DecisionTally(ResponseModel):
    status: DecisionStatus
    decisions: int
    failed: int = Field(description="The part failed first.")
    done: int = Field(description="The part was replaced or checked first.")
    survived: int = Field(description="Nothing happened in the period.")
    superseded: int = Field(description="Another decision took over first.")
    pending: int = Field(description="The records do not yet reach the period's end.")
    forecasts: int = Field(description="Decisions that came with a chance of failure.")
    expected_failures: float = Field(description="Among those, over the time that each part ran.")
    failures: int = Field(description="Among those.")


class DecisionReview(Analysis):
    items: list[DecisionTally]


@router.put("", summary="Accept, defer or reject jobs")
def put_decisions(
    session: DbSession, scope: PartsQuery, batch: Batch[DecisionItem], request: Request
) -> DecisionsStored:
    """Keys are enough. The query may repeat that of the plan: `as_of` says which advice was
    answered, and the other filters make the search for the keys quicker."""
    api_key = request.headers.get("authorization", "").partition(" ")[2].strip()
    items = [store.NewDecision(**dict(item)) for item in batch.items]
    decided = store.decide(session, scope, items, store.name_of_key(session, api_key))
    return DecisionsStored.model_validate(decided)


@router.get("", summary="List decisions, with what was forecast and what happened")
def list_decisions(
    session: DbSession,
    scope: EquipmentQuery,
    page: Paging,
    status: Annotated[
        list[DecisionStatus] | None, Query(max_length=10, description="May be repeated.")
    ] = None,
    work_order: Annotated[Name | None, Query(description="Only this order's.")] = None,
    with_ended: Annotated[
        bool, Query(description="Also those that were superseded or withdrawn.")
    ] = False,
) -> Page[DecisionRecord]:
    listing = outcomes.list_decisions(session, scope, page, status or (), work_order, with_ended)
    return Page[DecisionRecord].model_validate(listing.map(DecisionRecord.of))


@router.get("/review", summary="Were the decisions right? Failures forecast, and failures seen")
def review_decisions(
    session: DbSession,
    scope: EquipmentQuery,
    since: Annotated[Timestamp | None, Query(description="Only decisions from then on.")] = None,
) -> DecisionReview:
    review = outcomes.review_decisions(session, scope, since)
    return DecisionReview.model_validate(vars(review) | {"unit": CALENDAR_UNIT})


@router.get("/{key}", summary="Read a job and every decision on it")
def read_job_decisions(session: DbSession, key: KeyInPath, scope: PartsQuery) -> JobDecisions:
    found = find_jobs(session, scope, {key: None}).get(key)
    keys = [key, *(found.standing.earlier_keys if found and found.standing else ())]
    items = [DecisionRecord.of(one) for one in outcomes.decisions_on(session, keys, scope.as_of)]
    if not (found or items):
        raise NotFound("unknown_job", unknown_job(key))
    return JobDecisions.model_validate({"row": found and found.row, "items": items})


@router.get("/{key}/deferral", summary="Preview the risk that deferring a job would add")
def preview_job_deferral(
    session: DbSession,
    key: KeyInPath,
    scope: PartsQuery,
    until: Annotated[Timestamp, Query(description="The new date.", examples=["2040-01-01"])],
) -> DeferralPreview:
    preview = preview_deferral(session, scope, key, until)
    return DeferralPreview.model_validate(vars(preview) | {"unit": CALENDAR_UNIT})


@router.delete("/{key}", summary="Withdraw the decision on a job", status_code=204)
def withdraw_decision(session: DbSession, key: KeyInPath, scope: PartsQuery) -> None:
    """It stays on record, and the job is undecided again."""
    store.withdraw(session, scope, key)
