"""Where the money and the downtime go: over time, and by type, machine and item."""

from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Literal

import numpy as np

from app.db.tables.events import EventKind
from app.methods.arrays import Ints, total
from app.methods.instants import to_date, to_seconds
from app.services.findings.book import Amounts, Measure, OrderBook
from app.services.paging import Listing, PageRequest, page_of

Work = Literal["corrective", "planned"]

_MOST_PERIODS = 24


@dataclass(frozen=True)
class Narrowing:
    """Which of the orders in scope count."""

    since: datetime | None = None
    work: Work | None = None
    unclassified: bool = False
    untyped: bool = False

    def rows_of(self, book: OrderBook) -> Ints:
        orders, counts = book.orders, book.in_scope.copy()
        if self.since:
            counts &= orders.at >= to_seconds(self.since)
        if self.work:
            counts &= orders.corrective == (self.work == "corrective")
        if self.unclassified:
            counts &= orders.item < 0
        if self.untyped:
            counts &= np.array([not type for type in book.history.register.types], bool)[book.fleet]
        return np.flatnonzero(counts)


@dataclass(frozen=True)
class Split:
    corrective: Amounts
    planned: Amounts

    def of(self, measure: Measure) -> tuple[float, float]:
        return getattr(self.corrective, measure) or 0, getattr(self.planned, measure) or 0


@dataclass(frozen=True)
class Share(Split):
    name: str | None  # None is no type, or unclassified
    share: float | None


@dataclass(frozen=True)
class Period(Split):
    start: date
    is_partial: bool


@dataclass(frozen=True)
class Spend:
    measure: Measure
    totals: Split
    first_at: datetime | None
    last_at: datetime | None
    months_a_period: int
    periods: list[Period]
    types: list[Share]
    machines: list[Share]
    items: list[Share]


@dataclass(frozen=True)
class ListedOrder:
    id: int
    external_id: str | None
    equipment: str
    at: datetime | None
    kind: EventKind
    item: str | None
    description: str | None
    cost: float | None
    downtime_hours: float | None


def sum_spend(book: OrderBook, which: Narrowing, top: int, measure: Measure | None = None) -> Spend:
    rows, register, measure = which.rows_of(book), book.history.register, measure or book.measure
    weight = _weights(book, measure)[rows]

    def pareto(group: Ints, names: list[str | None]) -> list[Share]:
        """The heaviest, and then the nameless rest, which is no answer however heavy it is."""
        present, group = np.unique(group, return_inverse=True)
        sums, named = total(group, weight, len(present)), [names[n] for n in present.tolist()]
        order = [n for n in np.argsort(-sums, kind="stable").tolist() if sums[n] > 0]
        shown = [n for n in order if named[n]][:top] + [n for n in order if not named[n]]
        whole = float(weight.sum())
        return [
            Share(
                **vars(_split(book, rows[group == n])),
                name=named[n],
                share=float(sums[n]) / whole if whole > 0 else None,
            )
            for n in shown
        ]

    first, last = _extent(book, rows)
    months, periods = _periods(book, rows, first, last) if first <= last else (1, [])
    return Spend(
        measure=measure,
        totals=_split(book, rows),
        first_at=to_date(first),
        last_at=to_date(last),
        months_a_period=months,
        periods=periods,
        types=pareto(book.fleet[rows], register.types),
        machines=pareto(book.orders.machine[rows], list(register.tags)),
        items=pareto(book.orders.item[rows], [*book.items, None]),
    )


def list_orders(
    book: OrderBook, rows: Ints, page: PageRequest, heaviest_by: Measure | None = None
) -> Listing[ListedOrder]:
    """The newest first, among those that weigh the same."""
    weight = _weights(book, heaviest_by or "orders")[rows]
    rows = rows[np.lexsort((-np.nan_to_num(book.orders.at[rows]), -weight))]

    def listed(row: int) -> ListedOrder:
        stored = book.rows[row]
        return ListedOrder(
            id=stored.id,
            external_id=stored.external_id,
            equipment=book.tag_of(row),
            at=to_date(book.orders.at[row]),
            kind=stored.kind,
            item=book.item_of(row),
            description=stored.description,
            cost=stored.cost,
            downtime_hours=stored.downtime_hours,
        )

    return page_of(rows.tolist(), page).map(listed)


def _calendar_edges(first: float, last: float) -> tuple[int, list[float]]:
    """Months, quarters or years: the shortest that keeps a chart readable."""
    low, high = np.array([first, last]).astype("datetime64[s]").astype("datetime64[M]").astype(int)
    months = next((step for step in (1, 3) if high - low < _MOST_PERIODS * step), 12)
    starts = np.arange(low - low % months, high + months + 1, months)[-_MOST_PERIODS - 2 :]
    return months, starts.astype("datetime64[M]").astype("datetime64[s]").astype(float).tolist()


def _weights(book: OrderBook, measure: Measure) -> np.ndarray:
    return np.ones(len(book.rows)) if measure == "orders" else np.nan_to_num(getattr(book, measure))


def _split(book: OrderBook, rows: Ints) -> Split:
    corrective = book.orders.corrective[rows]
    return Split(book.amounts(rows[corrective]), book.amounts(rows[~corrective]))


def _extent(book: OrderBook, rows: Ints) -> tuple[float, float]:
    """Without stray orders from outside the time that the records run."""
    at, machine = book.orders.at[rows], book.orders.machine[rows]
    watched = at[(at >= book.watch.start[machine]) & (at <= book.watch.end[machine])]
    dated = watched if len(watched) else at[np.isfinite(at)]
    return (float(dated.min()), float(dated.max())) if len(dated) else (np.nan, np.nan)


def _periods(book: OrderBook, rows: Ints, first: float, last: float) -> tuple[int, list[Period]]:
    months, edges = _calendar_edges(first, last)
    at, machines = book.orders.at[rows], np.unique(book.orders.machine[rows])
    watch = book.watch.take(machines)
    since, until = np.fmin.reduce(watch.start), np.fmax.reduce(watch.end)
    return months, [
        Period(
            **vars(_split(book, rows[(at >= start) & (at < end)])),
            start=np.datetime64(int(start), "s").item().date(),
            is_partial=bool(min(end, until) - max(start, since) < 0.9 * (end - start)),
        )
        for start, end in pairwise(edges)
    ]
