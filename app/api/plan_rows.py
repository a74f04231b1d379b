"""A row of the plan, and its totals."""

from datetime import datetime

from pydantic import Field

from app.api.models import AnalysisWarning, ResponseModel
from app.methods.condition.results import ConditionState
from app.methods.history.clocks import Clock
from app.methods.patterns import Pattern
from app.methods.plan.results import Basis, Process
from app.methods.tasks import Consequence, Task
from app.methods.tasks.decision import Change
from app.methods.trends import Trend

PRESENT_INTERVAL = "The age at which the plant replaces this part now, in `unit`."
CHANGE = (
    "The advised scheduled replacement against the present one; null where there is neither. "
    "The CMMS probably raises a kept job already. Beside checks or tests, `reasons` gives the age."
)


class PlanEvidence(ResponseModel):
    """What one source says of a part."""

    basis: Basis
    source_id: int | None = Field(
        description="The RUL model, wear fit, inspection system or FMEA worksheet."
    )
    failure_probability: float | None
    due_at: datetime | None
    observed_at: datetime | None = Field(description="The last reading or inspection.")
    remaining_life: float | None = Field(description="From the last reading, in `unit`.")
    remaining_life_interval: tuple[float, float | None] | None = Field(description="90%.")
    unit: str | None


class PlanCosts(ResponseModel):
    planned: float
    failure: float
    overhaul: float | None = Field(None, exclude_if=lambda cost: cost is None)
    check: float | None = Field(None, exclude_if=lambda cost: cost is None)


class PlanSuggestedCosts(ResponseModel):
    """Means of the work orders' own costs. They leave out lost production, and decide no task."""

    planned: float | None
    failure: float | None
    replacements: int = Field(description="Planned jobs that have a cost.")
    failures: int = Field(description="Breakdowns that have a cost.")


class PlanRow(ResponseModel):
    key: str = Field(
        description="Names the next job on this part. It stays the same from poll to poll, and "
        "changes once a renewal (or, for a periodic check, any event of the part) is recorded."
    )
    replaces: list[str] = Field(
        description="The keys of the rows that this one was split from, by position or by text."
    )
    rank: int = Field(description="1 is the most urgent.")
    equipment: str
    name: str | None
    type: str | None
    component: str | None = Field(description="Null for the machine as a whole.")
    position: str | None = Field(description="Which of several like parts, if orders say.")
    task: Task
    due_at: datetime | None = Field(description="Null when the task has no date or is stale.")
    overdue: bool
    due_in: float | None = Field(description="From `as_of`, in `unit`; negative when overdue.")
    interval: float | None = Field(
        description="The age to replace at, or the time between checks or tests, in `unit`."
    )
    present_interval: float | None = Field(description=PRESENT_INTERVAL)
    change: Change | None = Field(description=CHANGE)
    failure_probability: float | None = Field(
        description="Within `window_days`, if nothing is done. Null without a rate of use."
    )
    failure_probability_interval: tuple[float, float] | None = Field(
        description="90%, for what is unknown of the model."
    )
    expected_failures: float | None = Field(description="In the window, repeats included.")
    provisional: bool = Field(
        description="This population's own failures do not settle the advice."
    )
    relative_rate: float | None = Field(
        description="This part's failure rate over its population's, at the same age."
    )
    own_failures: int = Field(description="Of this part alone.")
    bad_actor: bool = Field(description="It fails far more often than chance explains.")
    process: Process = Field(
        description="`repairable` where a repair does not renew. Then `age` counts from new or the "
        "last overhaul, and `time_based` is an overhaul."
    )
    trend: Trend | None = Field(description="Of a repairable machine's failures with its age.")
    failures_a_year: float | None = Field(description="A repairable machine's present rate.")
    overhaul_pays_below: float | None = Field(
        description="The cost below which an overhaul of an ageing machine is due by now."
    )
    consequence: Consequence
    risk: float | None = Field(
        description="That chance, or from 90% up the expected failures, times the failure's "
        "impact, which is 1 for the dearest operational failure in scope and 100 for safety. "
        "Compare it within one answer only."
    )
    pattern: Pattern | None
    basis: Basis = Field(description="The evidence that decided the row.")
    stale: bool = Field(description="The records end long before `as_of`.")
    supported_as_of: datetime | None = Field(description="For a stale row, where they end.")
    clock: Clock
    unit: str = Field(description="Of `age`, `interval` and `due_in`.")
    age: float | None = Field(description="Null when the last renewal is unknown.")
    renewed_at: datetime | None = Field(description="Or when it was commissioned.")
    failures: int = Field(description="Failed lives of this component over its whole type.")
    failures_recorded: int = Field(description="Also counts the failures at an unknown age.")
    failures_inferred: int = Field(description="Those whose component was read from their text.")
    orders_merged: int = Field(description="Orders that count as an earlier one's follow-up.")
    small_jobs: int = Field(
        description="The type's orders for this component that were booked as failures or "
        "replacements, but are not taken to have ended a life."
    )
    suspensions: int
    costs: PlanCosts | None = Field(description="From the strategy.")
    costs_inherited: bool = Field(description="They are the whole machine's, not the component's.")
    suggested_costs: PlanSuggestedCosts | None = Field(description="Where the strategy has none.")
    yearly_saving: float | None = Field(
        description="Over running to failure. Null without `costs`, or while a schedule hides "
        "what that would cost."
    )
    saving_over_practice: float | None = Field(
        description="A year, against the present schedule, or else the work on record."
    )
    saving_over_practice_interval: tuple[float, float] | None = Field(description="90%.")
    saving_is_upper_bound: bool = Field(
        description="Both savings assume free checks that catch every fault."
    )
    saving_if_checked: float | None = Field(
        description="For a part that runs to failure, the most that checks could save a year."
    )
    condition: ConditionState | None = Field(description="Of the machine, if it has readings.")
    evidence: list[PlanEvidence] = Field(description="Every source, the deciding one first.")
    reasons: list[str]
    warnings: list[AnalysisWarning]


class PlanTotals(ResponseModel):
    """Over all pages."""

    rows: int
    overdue: int
    due: int = Field(description="Overdue, or due within the window.")
    stale: int
    yearly_saving: float | None = Field(description="Over running to failure.")
    yearly_saving_upper_bound: float | None = Field(description="The part that is an upper bound.")
    saving_over_practice: float | None = Field(description="Without the upper bounds.")
    saving_over_practice_upper_bound: float | None = Field(description="Those, apart.")
    saving_over_practice_interval: tuple[float, float] | None = Field(
        description="90%. Make no headline of a saving whose range reaches 0."
    )
