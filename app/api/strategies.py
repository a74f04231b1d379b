from typing import Annotated, Any, Self

from fastapi import APIRouter, Query
from pydantic import AfterValidator, ConfigDict, Field

from app.api.dependencies import DbSession, Paging
from app.api.models import Batch, BatchResult, Id, Name, Page, RequestModel, ResponseModel
from app.api.records import ByComponent, ByType, OptionalName
from app.db.tables import strategies as table
from app.db.tables.strategies import AppliesTo, Consequence
from app.methods.history.clocks import Clock
from app.methods.plan.inputs import Repair
from app.services import strategies

router = APIRouter(prefix="/strategies", tags=["strategies"])

Positive = Annotated[float, Field(ge=1e-9, le=1e15)]
Fraction = Annotated[float, Field(ge=1e-9, lt=1)]


class StrategyCosts(RequestModel):
    planned: Positive = Field(description="Of one planned replacement.")
    failure: Positive = Field(description="Of one failure, with the repair and lost production.")
    overhaul: Positive | None = Field(
        None,
        description="Of the overhaul or new machine that renews what repairs do not. Kept when "
        "left out.",
    )
    check: Positive | None = Field(
        None, description="Of one condition check or test. Kept when left out."
    )


def _in_order(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("Give the low end of the range and then a higher one")
    return ends


Shape = Annotated[float, Field(ge=0.1, le=30)]


class StrategyPrior(RequestModel):
    """What an engineer expects before the records are counted, as 90% ranges."""

    shape: Annotated[tuple[Shape, Shape], AfterValidator(_in_order)] | None = Field(
        None, description="Weibull's: 1 is a level failure rate, and 3 sharp wear-out."
    )
    mean_life: Annotated[tuple[Positive, Positive], AfterValidator(_in_order)] | None = Field(
        None, description="On the strategy's `clock`; in days if it has none."
    )


class StrategySpares(RequestModel):
    lead_time_days: Annotated[float, Field(gt=0, le=3650)] | None = Field(
        None, description="From ordering a spare to having it."
    )
    service_level: Annotated[float, Field(ge=0.5, le=0.9999)] = Field(
        0.95, description="The share of demands to be met from stock."
    )


class StrategyChange(RequestModel):
    """A field left out keeps its value; null clears it."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"max_failure_probability": 0.1}]})

    type: Name = Field(default_factory=str, description="The type of equipment.")
    component: OptionalName = Field(
        None, description="Null is the whole machine, and any component without a strategy."
    )
    costs: StrategyCosts | None = None
    max_failure_probability: Fraction = Field(
        0.1, description="The accepted chance of failing before a planned replacement."
    )
    clock: Clock | None = Field(
        None, description="Plan in days or by the meter. Null lets the records decide."
    )
    pf_interval: Positive | None = Field(
        None, description="From a detectable fault to failure, on that clock."
    )
    consequence: Consequence = Field("operational", description="The worst a failure does.")
    hidden: bool = Field(False, description="A failure goes unnoticed in normal running.")
    max_unavailability: Fraction | None = Field(
        None, description="The share of time that a hidden function may be failed."
    )
    applies_to: AppliesTo = Field(
        "all_components",
        description="For a strategy without a component: whether it also serves the components "
        "that have none. Kept when left out.",
    )
    repair: Repair = Field(
        "auto",
        description="Whether a repair leaves the part as new, or as old as it was. `auto` lets the "
        "records decide. Kept when left out.",
    )
    prior: StrategyPrior | None = Field(None, description="Kept when left out.")
    setup_cost: Annotated[float, Field(ge=0, le=1e15)] | None = Field(
        None,
        description="The part of `costs.planned` that goes on stopping and opening the machine. "
        "Jobs done together pay only the largest. Kept when left out.",
    )
    present_interval: Positive | None = Field(
        None,
        description="The age at which the part is replaced now, on that clock. It overrules what "
        "the records suggest. Kept when left out.",
    )
    mandatory: bool = Field(
        False, description="Law, warranty or policy fixes that interval. Kept when left out."
    )
    spares: StrategySpares | None = Field(None, description="Kept when left out.")

    def as_columns(self) -> dict[str, Any]:
        values = self.model_dump(exclude_unset=True)
        if "costs" in values:
            costs = values.pop("costs") or {}
            values |= {"planned_cost": costs.get("planned"), "failure_cost": costs.get("failure")}
            values |= {f"{job}_cost": costs[job] for job in ("overhaul", "check") if job in costs}
        return values


class StrategyItem(StrategyChange):
    """Replaces the strategy of its type and component, but for fields marked as kept."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"type": "mixer", "component": "seal", "costs": {"planned": 400, "failure": 5000}}
            ]
        }
    )

    type: Name = Field(description="The type of equipment.")


class StoredCosts(ResponseModel):
    planned: float
    failure: float
    overhaul: float | None = Field(None, exclude_if=lambda cost: cost is None)
    check: float | None = Field(None, exclude_if=lambda cost: cost is None)


class StoredSpares(ResponseModel):
    lead_time_days: float | None = None
    service_level: float = 0.95


class StoredPrior(ResponseModel):
    shape: tuple[float, float] | None = None
    mean_life: tuple[float, float] | None = None


class Strategy(ResponseModel):
    id: int
    type: str
    component: str | None
    costs: StoredCosts | None = None
    max_failure_probability: float
    clock: Clock | None
    pf_interval: float | None
    consequence: Consequence
    hidden: bool
    max_unavailability: float | None
    applies_to: AppliesTo
    repair: Repair
    prior: StoredPrior | None
    setup_cost: float | None
    present_interval: float | None
    mandatory: bool
    spares: StoredSpares | None

    @classmethod
    def of(cls, row: table.Strategy) -> Self:
        strategy = cls.model_validate(row)
        if row.planned_cost is not None and row.failure_cost is not None:
            strategy.costs = StoredCosts(
                planned=row.planned_cost,
                failure=row.failure_cost,
                overhaul=row.overhaul_cost,
                check=row.check_cost,
            )
        return strategy


@router.put("", summary="Add or replace strategies, by type and component")
def upsert_strategies(session: DbSession, batch: Batch[StrategyItem]) -> BatchResult:
    items = [item.as_columns() for item in batch.items]
    return BatchResult.model_validate(strategies.upsert_strategies(session, items))


@router.get("", summary="List strategies")
def list_strategies(
    session: DbSession,
    page: Paging,
    type: ByType = None,
    component: ByComponent = None,
    equipment: Annotated[Name | None, Query(description="Only those of this tag's type.")] = None,
) -> Page[Strategy]:
    listing = strategies.list_strategies(session, page, type, component, equipment)
    return Page[Strategy].model_validate(listing.map(Strategy.of))


@router.get("/{id}", summary="Read a strategy")
def read_strategy(session: DbSession, id: Id) -> Strategy:
    return Strategy.of(strategies.get_strategy(session, id))


@router.patch("/{id}", summary="Change a strategy")
def update_strategy(session: DbSession, id: Id, change: StrategyChange) -> Strategy:
    changes = change.as_columns()
    return Strategy.of(strategies.update_strategy(session, id, changes))


@router.delete("/{id}", summary="Delete a strategy", status_code=204)
def delete_strategy(session: DbSession, id: Id) -> None:
    session.delete(strategies.get_strategy(session, id, lock=True))
