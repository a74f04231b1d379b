"""What stands out in the work orders, and where the money and the downtime go."""

from datetime import date, datetime
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.models import AnalysisWarning, Page, ResponseModel, Timestamp
from app.api.scope import PartsQuery
from app.db.tables.events import EventKind
from app.services.findings import spend
from app.services.findings.book import Measure, load_book
from app.services.findings.search import Kind, find_in_scope
from app.services.findings.spend import Narrowing, Work
from app.services.paging import page_of

_DEMO_KEY = "routine-blower/4c2374801494"

router = APIRouter(tags=["findings"])

_MEASURE = "Cost where the corrective orders state it, else downtime, else the number of orders."
_AT_STAKE = "At stake: what is beyond the usual, over the years since it began, at least one."
_OF_LIST = ("limit", "cursor", "kind")

ByMeasure = Annotated[Measure | None, Query(description=f"What to rank by. {_MEASURE}")]


class OrderAmounts(ResponseModel):
    orders: int
    cost: float | None = Field(description="Null where none of the orders states one.")
    downtime_hours: float | None


class LogFinding(OrderAmounts):
    key: str
    kind: Kind
    type: str | None
    equipment: str | None = Field(description="Null for a whole type.")
    subject: str | None = Field(description="The item, order or routine. Null for all of them.")
    routine: str | None = Field(description="Its key among the routines, if it is about one.")
    reason: str = Field(description="The finding, in one sentence with its figures.")
    first_at: datetime | None
    last_at: datetime | None
    yearly_cost: float | None = Field(description=_AT_STAKE)
    yearly_downtime_hours: float | None
    yearly_orders: float
    orders_url: str = Field(description="The path that lists its orders.")


class LogFindings(Page[LogFinding]):
    as_of: datetime
    measure: Measure = Field(description=f"What they are ranked by. {_MEASURE}")
    counts: dict[Kind, int] = Field(description="Of each kind that has any, whatever `kind` is.")
    warnings: list[AnalysisWarning]


class ListedOrder(ResponseModel):
    id: int = Field(description="Of the event.")
    external_id: str | None
    equipment: str
    at: datetime | None
    kind: EventKind
    item: str | None = Field(description="Its component, or else what its text names.")
    description: str | None
    cost: float | None
    downtime_hours: float | None


class SpendSplit(ResponseModel):
    corrective: OrderAmounts = Field(description="Orders of the kind `failure`.")
    planned: OrderAmounts = Field(description="All other orders.")


class SpendShare(SpendSplit):
    name: str | None = Field(description="Null is no type, or unclassified, and comes last.")
    share: float | None = Field(description="Of the total, by the measure.")


class SpendPeriod(SpendSplit):
    start: date
    is_partial: bool = Field(description="The records cover only part of it.")


class Spend(ResponseModel):
    measure: Measure
    totals: SpendSplit
    first_at: datetime | None
    last_at: datetime | None
    months_a_period: int
    periods: list[SpendPeriod] = Field(description="Up to 25, without stray or undated orders.")
    types: list[SpendShare]
    machines: list[SpendShare]
    items: list[SpendShare] = Field(description="Pass a name as `component` to narrow to it.")
    warnings: list[AnalysisWarning]


async def _narrowing(
    since: Annotated[Timestamp | None, Query(description="Only orders from this time.")] = None,
    work: Annotated[Work | None, Query(description="Only this kind of work.")] = None,
    unclassified: Annotated[bool, Query(description="Only orders that have no item.")] = False,
    untyped: Annotated[bool, Query(description="Only machines that have no type.")] = False,
) -> Narrowing:
    return Narrowing(since, work, unclassified, untyped)


Narrowed = Annotated[Narrowing, Depends(_narrowing)]


@router.get("/findings", summary="What stands out in the work orders")
def list_findings(
    scope: PartsQuery,
    session: DbSession,
    page: Paging,
    request: Request,
    kind: Annotated[
        list[Kind] | None, Query(max_length=10, description="Only this kind; may be repeated.")
    ] = None,
) -> LogFindings:
    """The weightiest first. It needs no costs and no taught parts. A machine is compared with its
    whole type, whatever the scope."""
    book, found = find_in_scope(session, scope)
    listing = page_of([one for one in found.items if not kind or one.kind in kind], page)
    asked = [pair for pair in request.query_params.multi_items() if pair[0] not in _OF_LIST]
    items = [
        vars(one)
        | {"orders_url": f"{request.url.path}/orders?{urlencode([('key', one.key), *asked])}"}
        for one in listing.items
    ]
    answer = vars(found) | vars(listing) | {"items": items, "as_of": book.history.as_of}
    return LogFindings.model_validate(answer | {"counts": found.counts})


@router.get("/findings/orders", summary="List the orders behind a finding")
def list_finding_orders(
    key: Annotated[str, Query(max_length=300, description="The finding's.", examples=[_DEMO_KEY])],
    scope: PartsQuery,
    session: DbSession,
    page: Paging,
) -> Page[ListedOrder]:
    """The heaviest first, or a repeat's newest. Give the scope and date that listed the finding."""
    book, found = find_in_scope(session, scope)
    finding = found.by_key(key)
    heaviest_by = None if finding.kind == "repeat_defect" else book.measure
    listing = spend.list_orders(book, finding.rows, page, heaviest_by)
    return Page[ListedOrder].model_validate(listing)


@router.get(
    "/spend", summary="Planned and corrective work over time, and by type, machine and item"
)
def read_spend(
    scope: PartsQuery,
    which: Narrowed,
    session: DbSession,
    measure: ByMeasure = None,
    top: Annotated[int, Query(ge=1, le=1000, description="Names in each ranking.")] = 10,
) -> Spend:
    book = load_book(session, scope)
    summed = spend.sum_spend(book, which, top, measure)
    return Spend.model_validate(vars(summed) | {"warnings": list(book.warnings())})


@router.get("/spend/orders", summary="List the orders behind a sum")
def list_spend_orders(
    scope: PartsQuery, which: Narrowed, session: DbSession, page: Paging, measure: ByMeasure = None
) -> Page[ListedOrder]:
    """The heaviest first, and then the newest."""
    book = load_book(session, scope)
    listing = spend.list_orders(book, which.rows_of(book), page, measure or book.measure)
    return Page[ListedOrder].model_validate(listing)
