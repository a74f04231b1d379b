"""Machines' condition, the limits that they are held to, and its plot."""

from datetime import datetime
from typing import Annotated, Self

from fastapi import APIRouter, Query, Response
from pydantic import ConfigDict, Field, model_validator

from app.api import plots
from app.api.dependencies import DbSession, Paging
from app.api.models import (
    AnalysisWarning,
    Batch,
    BatchResult,
    Name,
    Page,
    RequestModel,
    ResponseModel,
)
from app.api.records import ByBranch, ByType
from app.api.scope import MOST_TAGS
from app.methods.condition.channels import Role
from app.methods.condition.results import Cause, ConditionState
from app.services.condition import charts, limits, states
from app.services.lives import Scope
from app.services.paging import PageRequest, page_of

router = APIRouter(tags=["condition"])

Level = Annotated[float, Field(ge=-1e15, le=1e15)]
_ROLE = (
    "`condition` is judged against its baseline and any limits, and `limits_only` against limits "
    "alone. `regime` says how the machine is run, so that like is compared with like."
)
_COMPONENT = (
    "The part that the channel watches. Other parts' renewals then leave its baseline alone, and "
    "its alarm goes on this part's row of the plan."
)
_SINCE = "When it entered `watch` or `alarm`, whichever it is in."
_SINCE_USAGE = "The same on the meter, for readings without dates."
_UNIT = "What the channel is measured in, such as mm/s. It is shown, and converts nothing."


class ConditionLimitItem(RequestModel):
    """Replaces all that was set for its type and channel. Limits are in the channel's unit."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "type": "compressor",
                    "channel": "vibration",
                    "watch_above": 4.5,
                    "alarm_above": 7.1,
                }
            ]
        }
    )

    type: Name = Field(description="The type of equipment.")
    channel: Name = Field(description="As the readings name it, letter case included.")
    role: Role | None = Field(None, description=f"{_ROLE} By default, its name and models decide.")
    component: Name | None = Field(None, description=_COMPONENT)
    unit: Name | None = Field(None, description=f"{_UNIT} Kept when left out.")
    alarm_below: Level | None = Field(None, description="At or below this is an alarm.")
    watch_below: Level | None = Field(None, description="At or below this is a watch.")
    watch_above: Level | None = Field(None, description="At or above this is a watch.")
    alarm_above: Level | None = Field(None, description="At or above this is an alarm.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        levels = (self.alarm_below, self.watch_below, self.watch_above, self.alarm_above)
        given = [level for level in levels if level is not None]
        if given != sorted(set(given)):
            raise ValueError(
                "`alarm_below`, `watch_below`, `watch_above` and `alarm_above` must rise, in "
                "that order"
            )
        return self


class ChannelLimits(ResponseModel):
    alarm_below: float | None
    watch_below: float | None
    watch_above: float | None
    alarm_above: float | None


class ConditionLimit(ChannelLimits):
    type: str
    channel: str
    role: Role | None = Field(description=_ROLE)
    component: str | None = Field(description=_COMPONENT)
    unit: str | None = Field(description=_UNIT)


class DeletedLimits(ResponseModel):
    deleted: int = Field(description="How many channels had their limits removed.")


class ChannelCondition(ResponseModel):
    """Figures are in the channel's own unit."""

    channel: str
    state: ConditionState
    cause: Cause | None = Field(description="What put it in `watch` or `alarm`.")
    reason: str | None = Field(description="The same in a sentence.")
    since: datetime | None = Field(description=_SINCE)
    since_usage: float | None = Field(description=_SINCE_USAGE)
    moved_at: datetime | None = Field(description="When it left `normal`.")
    since_is_bound: bool = Field(description="It moved at `moved_at` or at some time before.")
    level: float | None = Field(description="The median of its latest running readings.")
    baseline: float | None = Field(description="Its median early in this run, in this regime.")
    baseline_readings: int = Field(description="How many readings the baseline spans.")
    change: float | None = Field(description="The level less the baseline.")
    ratio: float | None = Field(description="The level over the baseline, where zero means none.")
    deviations: float | None = Field(description="The change, in the baseline's own scatter.")
    normal_low: float | None = Field(description="Below this, the baseline calls for a watch.")
    normal_high: float | None = Field(description="Above this, the baseline calls for a watch.")
    alarm_level: float | None = Field(description="From this up, the baseline raises an alarm.")
    limits: ChannelLimits | None = Field(description="Those set for its type.")
    role: Role = Field(description=_ROLE)
    component: str | None = Field(description=_COMPONENT)
    unit: str | None = Field(description=_UNIT)


class MachineCondition(ResponseModel):
    equipment: str
    name: str | None
    type: str | None
    state: ConditionState = Field(description="That of its worst channel.")
    since: datetime | None = Field(description=_SINCE)
    since_usage: float | None = Field(description=_SINCE_USAGE)
    read_at: datetime | None = Field(description="Its last reading.")
    stopped: bool = Field(description="It was off then, and the state is of its last running.")
    channels: list[ChannelCondition] = Field(description="The worst first.")
    warnings: list[AnalysisWarning] = Field(description="Reasons to doubt the state.")

    @classmethod
    def of(cls, item: states.ListedCondition) -> Self:
        found = item.condition
        named = {"equipment": item.tag, "name": item.name, "type": item.type}
        dated = {"since": found.since, "since_usage": found.since_usage}
        return cls.model_validate(vars(found) | named | dated | {"channels": found.worst_first})


class Conditions(Page[MachineCondition]):
    as_of: datetime
    counts: dict[ConditionState, int] = Field(description="Machines in scope, by state.")


@router.get("/condition", summary="List machines' condition, the worst first")
def list_condition(
    session: DbSession,
    type: ByType = None,
    under: ByBranch = None,
    equipment: Annotated[
        list[Name] | None,
        Query(max_length=MOST_TAGS, description="Only this tag; may be repeated."),
    ] = None,
    as_of: plots.AsOf = None,
    state: Annotated[
        list[ConditionState] | None, Query(description="Only this state; may be repeated.")
    ] = None,
    limit: Annotated[int, Query(ge=1, le=10_000, description="Items on a page.")] = 1000,
    cursor: Annotated[
        str | None, Query(max_length=1000, description="The last page's `next_cursor`.")
    ] = None,
) -> Conditions:
    """Each machine with readings, against its own baseline since its last renewal and against the
    limits of its type. It needs no failure on record."""
    scope = Scope(type, tuple(equipment or ()), under, as_of=as_of)
    found = states.list_conditions(session, scope, tuple(state or ()))
    page = page_of(found.items, PageRequest(limit, cursor)).map(MachineCondition.of)
    return Conditions(**vars(page), as_of=found.as_of, counts=found.counts)


@router.put("/condition/limits", summary="Set the limits and role of channels, by type")
def upsert_condition_limits(session: DbSession, batch: Batch[ConditionLimitItem]) -> BatchResult:
    items = [item.model_dump(exclude={"unit"} - item.model_fields_set) for item in batch.items]
    return BatchResult.model_validate(limits.upsert_limits(session, items))


@router.get("/condition/limits", summary="List the limits of channels")
def list_condition_limits(
    session: DbSession, page: Paging, type: ByType = None
) -> Page[ConditionLimit]:
    return Page[ConditionLimit].model_validate(limits.list_limits(session, page, type))


@router.delete("/condition/limits", summary="Delete the limits of a channel, or of a whole type")
def delete_condition_limits(
    session: DbSession,
    type: Annotated[Name, Query(description="The type of equipment.", examples=["compressor"])],
    channel: Annotated[Name | None, Query(description="Left out, all of its channels.")] = None,
) -> DeletedLimits:
    return DeletedLimits(deleted=limits.delete_limits(session, type, channel))


@router.get(
    "/plots/condition",
    summary="Plot a machine's readings, with their baselines and limits",
    response_class=Response,
    responses=plots.router.responses,
)
def plot_condition(
    session: DbSession,
    canvas: plots.CanvasQuery,
    equipment: Annotated[Name, Query(description="The machine's tag.", examples=["C-301"])],
    channel: Annotated[
        list[Name] | None,
        Query(
            max_length=plots.MOST_CHANNELS,
            description="May be repeated; by default the worst four.",
        ),
    ] = None,
    as_of: plots.AsOf = None,
) -> Response:
    """It needs no model, so it also serves to look at any machine's readings."""
    return plots.image(charts.machine_chart(session, equipment, channel or (), as_of), canvas)
