"""The lives that the stored events make, and those that a life table holds."""

from dataclasses import fields, replace
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import Field, create_model

from app.api.dependencies import READ_ONLY, DbSession, Paging
from app.api.imports import UploadBody, upload_example
from app.api.imports.options import Entry, FileOptions, ImportQuery
from app.api.life_data import UNSTATED_UNIT
from app.api.models import Analysis, Name, Page, RequestModel, ResponseModel, Timestamp
from app.api.scope import EquipmentQuery, PlottedQuery
from app.db.tables.events import EventKind
from app.methods.history.clocks import Clock
from app.services import life_tables
from app.services.lives import list_lives
from app.services.lives.endings import ending_orders
from app.services.lives.orders import Outcome, Sorting, list_orders
from app.services.lives.scoped import rows_on_page
from app.services.lives.subjects import list_subjects
from app.services.paging import page_of
from app.services.plan.population import lives_of_scope
from app.tabular import ReadOptions

router = APIRouter(tags=["lives"])


class EndingOrder(ResponseModel):
    id: int = Field(description="Of the event, for `/v1/events/{id}`.")
    external_id: str | None = Field(description="The work order's number.")
    kind: EventKind
    description: str | None


class StoredLife(ResponseModel):
    equipment: str
    component: str | None = Field(description="Null for the machine as a whole.")
    position: str | None = Field(description="Which of several like parts, if orders say.")
    time: float = Field(description="The age at which the life ended, or has reached so far.")
    status: Literal["failure", "suspension"]
    entry: float = Field(description="The age at which observation began; 0 if from new.")
    running: bool = Field(description="The part was still in service when observation ended.")
    started_at: datetime | None
    ended_at: datetime | None
    ended_by: list[EndingOrder] = Field(
        description="The events that ended it, follow-ups included; none for a running life. "
        "Exclude them all, and it runs on to the next renewal."
    )


class LivesPage(Analysis, Page[StoredLife]):
    clock: Clock
    failures: int = Field(description="In the whole scope, not only on this page.")
    suspensions: int = Field(description="In the whole scope, not only on this page.")


@router.get("/lives", summary="List the lives that the stored events make")
def read_lives(scope: PlottedQuery, page: Paging, session: DbSession) -> LivesPage:
    """A life runs from one failure or replacement to the next. These are the lives that an
    analysis of the same `scope` uses, by type, tag and time. With `as_planned` they are the
    plan's, in which a small job on a major component ends no life."""
    scoped = lives_of_scope(session, scope)
    listing = list_lives(scoped, page)
    endings = ending_orders(session, scoped, rows_on_page(scoped, page).items)
    pairs = zip(listing.items, endings, strict=True)
    return LivesPage.model_validate(
        {
            "items": [vars(life) | {"ended_by": orders} for life, orders in pairs],
            "next_cursor": listing.next_cursor,
            "unit": scoped.unit,
            "warnings": scoped.warnings,
            "clock": scoped.clock,
            "failures": scoped.failures,
            "suspensions": scoped.suspensions,
        }
    )


class ComponentOrder(ResponseModel):
    id: int = Field(description="Of the event.")
    external_id: str | None = Field(description="The work order's number.")
    equipment: str
    at: datetime | None
    usage: float | None
    kind: EventKind = Field(description="As it was booked.")
    description: str | None
    cost: float | None
    downtime_hours: float | None
    renews: bool | None = Field(description="As a file or a person states it, which rules.")
    position: str | None = Field(description="The one that it counts for; null for all, or none.")
    position_assumed: bool
    changeout: bool = Field(description="The plan takes it to have made the part new.")
    counts_as: Outcome = Field(description="A `small_job` was booked as ending a life.")
    chance: float | None = Field(
        description="How far the evidence favours a changeout, from 0 to 1; null if not weighed."
    )
    doubtful: bool
    reason: str


class ComponentOrders(Page[ComponentOrder]):
    orders: int = Field(description="This count and the others are of the whole scope.")
    changeouts: int
    small_jobs: int
    doubtful: int


@router.get("/lives/orders", summary="List a component's orders, with its changeouts marked")
def read_component_orders(
    scope: EquipmentQuery,
    component: Annotated[Name, Query(description="Stored or inferred.", examples=["bearing"])],
    page: Paging,
    session: DbSession,
    order: Annotated[
        Sorting,
        Query(description="First the doubtful and then the changeouts, the newest or the dearest."),
    ] = "doubt",
) -> ComponentOrders:
    """What the plan makes of each order. Correct any by setting its event's `renews`."""
    found = list_orders(session, replace(scope, component=component), order, page)
    return ComponentOrders.model_validate(found)


class LifeSubject(ResponseModel):
    type: str | None = Field(description="Null gathers the equipment without a type.")
    component: str | None = Field(description="Null for the orders that name none.")
    failures: int = Field(description="Orders, so more than the lives that end in a failure.")
    replacements: int = Field(description="Orders for planned replacements.")
    failure_modes: list[str] = Field(description="Those that its failures name.")
    attributes: list[str] = Field(description="Those of the type's machines, for a regression.")
    has_meter: bool = Field(description="Its lives can be counted on the `usage` clock.")
    last_event_at: datetime | None = Field(description="Of the type's newest event of any kind.")


@router.get("/lives/components", summary="List the components that have lives to study")
def read_life_subjects(
    scope: EquipmentQuery, page: Paging, session: DbSession
) -> Page[LifeSubject]:
    """Every component with a failure or a replacement, stored or inferred: by type, and the most
    failures first."""
    return Page[LifeSubject].model_validate(page_of(list_subjects(session, scope), page))


_READ_OPTIONS: dict[str, Any] = {
    option.name: (field.annotation, field)
    for option in fields(ReadOptions)
    for field in [FileOptions.model_fields[option.name]]
}
# Of an import's options, those that say how a file is written.
ReadQuery: Any = create_model("ReadQuery", __base__=RequestModel, **_READ_OPTIONS)


class LifeTableQuery(ReadQuery):
    map: list[Entry] = Field(
        [],
        max_length=20,
        description="`FIELD:COLUMN`, where a header is not recognised. The fields are time, "
        "status, count, entry, after, failures, suspensions, fitted_at and removed_at.",
    )
    failed: list[Name] = Field(
        [], max_length=100, description="The statuses that mean a failure. Others are suspensions."
    )
    covariates: list[Name] = Field(
        [], max_length=50, description="Columns to give each life, for `/v1/weibull/regression`."
    )
    as_of: Timestamp | None = Field(
        None, description="For rows of dates: until when the parts not yet removed have run."
    )

    def options(self) -> life_tables.LifeTableOptions:
        given = ImportQuery(**self.model_dump(include={"map", *_READ_OPTIONS})).options()
        return life_tables.LifeTableOptions(
            given.reading, given.map, self.failed, self.covariates, self.as_of
        )


def _is_none(value: object) -> bool:
    return value is None


class ParsedLife(ResponseModel):
    """A field without a value is left out, so that every analysis takes the life as it is."""

    time: float = Field(description="The age at failure, or at which a working part was last seen.")
    status: Literal["failure", "suspension"] = Field(description="How the life ended.")
    count: int = Field(description="How many lives this row stands for.")
    entry: float | None = Field(
        None, exclude_if=_is_none, description="The age when observation began, if not new."
    )
    after: float | None = Field(
        None,
        exclude_if=_is_none,
        description="For a failure found later: the last age seen working.",
    )
    covariates: dict[str, float | str] | None = Field(
        None, exclude_if=_is_none, description="The columns that `covariates` named."
    )


class ParsedLives(Analysis):
    lives: list[ParsedLife] = Field(description="Send these as `lives` to any analysis.")
    failures: int = Field(description="With each row's count.")
    suspensions: int = Field(description="With each row's count.")
    headers: list[str] = Field(description="All the table's columns, as `map` names them.")
    columns: dict[str, str] = Field(description="The header that each field was read from.")


@router.post(
    "/lives/parse",
    summary="Read a life table or a pasted list of ages",
    openapi_extra=upload_example("hours,status,count\n410,F,1\n655,F,2\n880,F,1\n900,S,12\n")
    | READ_ONLY,
)
def parse_lives(upload: UploadBody, query: Annotated[LifeTableQuery, Query()]) -> ParsedLives:
    """Takes a table in any format that imports take, or a list such as `410, 655, 900+`, where
    + marks a part that has not failed. Stores nothing."""
    table = life_tables.parse_lives(upload.file, query.options())
    counts = {"failures": table.failures, "suspensions": table.suspensions}
    return ParsedLives.model_validate(vars(table) | counts | {"unit": table.unit or UNSTATED_UNIT})
