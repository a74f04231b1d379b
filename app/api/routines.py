"""The review of routine work."""

from datetime import datetime
from typing import Annotated, Self

from fastapi import APIRouter, Query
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
from app.api.scope import MOST_TAGS, PartsQuery
from app.methods.history.clocks import CALENDAR_UNIT
from app.methods.routines.effect import EffectName
from app.methods.routines.results import RoutineDecision
from app.methods.routines.trial import TrialVerdict
from app.services.paging import page_of
from app.services.routines import review_routines
from app.services.routines.settings import store_settings

router = APIRouter(prefix="/routines", tags=["routines"])

DEMO_KEY = "blower/15de65c97250"
RoutineKey = Annotated[str, StringConstraints(min_length=1, max_length=300, pattern=WITHOUT_NUL)]
_STATED_INTERVAL = "In days, as the CMMS's plan has it. `on_time` and `missed` are then held to it."
_MANDATORY = "Law, a warranty or policy requires it, so no longer interval is advised."


class RoutineItem(RequestModel):
    """A field that is left out keeps its stored value, and null clears it."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"key": DEMO_KEY, "stated_interval": 91, "cost": 90}]}
    )

    key: RoutineKey = Field(description="From the list of routines.")
    name: Name | None = None
    stated_interval: float | None = Field(None, ge=0.01, le=36_500, description=_STATED_INTERVAL)
    cost: float | None = Field(
        None, ge=1e-9, le=1e15, description="Of one visit. It overrules the orders' costs."
    )
    mandatory: bool = Field(False, description=f"{_MANDATORY} It ends a trial.")
    decision: RoutineDecision | None = Field(
        None, description="On the advised interval. Accepting a trial starts it; rejecting ends it."
    )
    reason: Text | None = None
    decided_at: Timestamp | None = Field(
        None, description="When the trial starts. By default `as_of`, or else now."
    )
    trial_machines: list[Name] | None = Field(
        None, max_length=MOST_TAGS, description="The tags to try it on, if not those advised."
    )

    @model_validator(mode="after")
    def _details_need_a_decision(self) -> Self:
        if self.trial_machines and self.decision != "accepted":
            raise ValueError("Give `trial_machines` only with the `decision` accepted")
        if self.decided_at and not self.decision:
            raise ValueError("Give `decided_at` only with a `decision`")
        return self


class RoutineItems(Batch[RoutineItem]):
    """One item may also be sent by itself."""

    @model_validator(mode="before")
    @classmethod
    def _one_by_itself(cls, body: object) -> object:
        return {"items": [body]} if isinstance(body, dict) and "key" in body else body


class RoutineWording(ResponseModel):
    text: str
    orders: int


class MissedRoutine(ResponseModel):
    equipment: str
    last_done_at: datetime
    days_since: float
    is_silent: bool = Field(description="All its records have stopped, so it may be retired.")


class RoutineTrial(ResponseModel):
    """The machines on trial against those left alone, since its start."""

    started_at: datetime
    interval: float = Field(description="The one being tried.")
    achieved_interval: float | None = Field(description="Null until one has ended.")
    machines: list[str]
    machine_years: float
    failures: int
    other_machines: int
    other_machine_years: float
    other_failures: int
    rate_ratio: float | None = Field(
        description="Their failure rate over the others', allowing for how they compared before."
    )
    rate_ratio_bounds: tuple[float, float] | None = Field(description="90%.")
    break_even_ratio: float | None = Field(description="The ratio that would use up the saving.")
    verdict: TrialVerdict


class Routine(ResponseModel):
    key: str
    type: str | None
    name: str
    component: str | None = Field(description="As its orders state it, or as its name has it.")
    wordings: list[RoutineWording] = Field(description="The commonest texts of its orders.")
    plans: list[str] = Field(description="The first 20 of the CMMS's ids for it.")
    machines: int = Field(description="Those in scope that have ever had it.")
    equipment: list[str] = Field(description="Their tags.")
    orders: int
    replaces_part: bool = Field(description="Its orders are replacements: the plan advises on it.")
    is_current: bool = Field(description="False if it has stopped. It then costs nothing a year.")
    last_done_at: datetime
    interval: float = Field(description="The median between visits, in days.")
    usage_interval: float | None = Field(description="The same by the meter, in `usage_unit`.")
    usage_unit: str | None
    stated_interval: float | None = Field(description=_STATED_INTERVAL)
    on_time: float = Field(
        description="The share of gaps within 1.1 stated intervals, or else 1.25 usual ones."
    )
    missed: list[MissedRoutine] = Field(description="Over 1.5 intervals without it.")
    lacking: list[str] = Field(description="Machines that never had it, though most like them do.")
    cost: float | None = Field(description="Of one visit.")
    hours: float | None = Field(description="The labour of one visit.")
    yearly_visits: float = Field(description="On the machines that still get it.")
    yearly_cost: float | None
    yearly_hours: float | None
    effect: EffectName = Field(
        description="`protects`: failures rise with the time since it. `followed_by_failures`: "
        "more come in the days after it than before. `none_seen` does not show that it is useless."
    )
    failures: int = Field(description="Those that it was judged by, on the whole type.")
    rising_share: float | None = Field(description="The share of them that the rise accounts for.")
    most_rising_share: float | None = Field(description="The most that the records could hide.")
    failure_cost: float | None = Field(description="From the strategies, or else from the repairs.")
    mandatory: bool = Field(description=_MANDATORY)
    advised_interval: float | None = Field(description="In days. Null if no change is advised.")
    trial: bool = Field(description="The advice is to try that on `trial_machines` first.")
    trial_machines: list[str]
    yearly_saving: float | None = Field(
        description="Expected on all its machines, failures included. Not firm if `trial` is true."
    )
    yearly_cost_as_advised: float | None = Field(description="Of the work alone.")
    decision: RoutineDecision | None
    reason: str | None = Field(description="As given with the decision.")
    decided_at: datetime | None
    trial_progress: RoutineTrial | None = Field(description="Once a trial is accepted.")
    reasons: list[str]
    warnings: list[AnalysisWarning]


class RoutineTotals(ResponseModel):
    """Of the whole scope. Savings leave out advice that was rejected."""

    routines: int
    planned_share: float | None = Field(description="Of all orders, those that are no failure.")
    planned_cost_share: float | None
    planned_hours_share: float | None
    routine_share: float | None = Field(description="Of all orders, those of a routine.")
    yearly_cost: float | None
    yearly_hours: float | None
    yearly_saving: float = Field(description="From shorter intervals, which the records bear out.")
    trial_saving: float = Field(description="From longer ones, if their trials succeed.")


class Routines(Analysis, Page[Routine]):
    as_of: datetime
    totals: RoutineTotals


@router.get("", summary="The plant's recurring tasks: what each costs, and whether it pays")
def list_routines(
    scope: PartsQuery,
    page: Paging,
    session: DbSession,
    effect: Annotated[
        list[EffectName] | None,
        Query(max_length=10, description="Only this effect; may be repeated."),
    ] = None,
    search: Annotated[
        str, Query(max_length=200, description="Words that must each be in the name or type.")
    ] = "",
) -> Routines:
    """Dearest first. A routine is found and judged on its whole type, but its counts and money are
    those of the machines in scope. Intervals are in days, whatever the `clock`."""
    review = review_routines(session, scope)
    listing = page_of(review.matching(effect or (), search), page)
    return Routines.model_validate(vars(review) | vars(listing) | {"unit": CALENDAR_UNIT})


@router.put("", summary="Store a routine's name, interval, cost or duty, or decide on its advice")
def update_routines(
    session: DbSession,
    batch: RoutineItems,
    as_of: Annotated[
        Timestamp | None, Query(description="That of the list whose advice is decided on.")
    ] = None,
) -> BatchResult:
    items = [item.model_dump(exclude_unset=True) for item in batch.items]
    return BatchResult.model_validate(store_settings(session, items, as_of))
