"""The findings of a scope, ranked by what is at stake."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import numpy as np
from sqlalchemy.orm import Session

from app.errors import NotFound
from app.methods.arrays import NONE, Ints
from app.methods.findings import Excess, Orders, find_bad_actors, find_repeats, find_rises
from app.methods.findings.orders import YEAR
from app.methods.findings.top_ups import adds_fluid, shows_loss
from app.methods.instants import to_date
from app.methods.routines.results import Routine
from app.methods.text.items import is_fluid
from app.services.findings import sentences
from app.services.findings.book import Measure, OrderBook, load_book
from app.services.lives import Scope
from app.services.routines import Review, planned_work, review_routines
from app.warnings import AnswerWarning

Kind = Literal["bad_actor", "repeat_defect", "rising", "dear_order", "routine"]

_MOST_DEAR_ORDERS, _MOST_ROUTINES = 5, 10
_SHARE_WITH_PLAN = 0.05  # of a type's planned orders, to show that its CMMS names their plans
_CHANCE_TRIAL_HOLDS = 0.5
_DEAR_TIMES_MEAN, _DEAR_TIMES_MEDIAN = 10, 10
_USUAL_PRICE_RANGE = _STILL_DEARER = 1.5


@dataclass(frozen=True)
class Finding:
    key: str
    kind: Kind
    type: str | None
    equipment: str | None
    subject: str | None
    first_at: datetime | None
    last_at: datetime | None
    orders: int
    cost: float | None
    downtime_hours: float | None
    # What is at stake.
    yearly_orders: float
    yearly_cost: float | None
    yearly_downtime_hours: float | None
    reason: str
    rows: Ints  # of the book
    routine: str | None = None  # its key

    def stake(self, measure: Measure) -> float:
        return getattr(self, f"yearly_{measure}") or 0.0


@dataclass(frozen=True)
class Findings:
    measure: Measure
    items: list[Finding]
    warnings: list[AnswerWarning]

    @property
    def counts(self) -> dict[Kind, int]:
        return Counter(finding.kind for finding in self.items)

    def by_key(self, key: str) -> Finding:
        for finding in self.items:
            if finding.key == key:
                return finding
        raise NotFound("not_found", f"No finding has the key {key!r} in this scope, on this date.")


def find_in_scope(session: Session, scope: Scope) -> tuple[OrderBook, Findings]:
    book = load_book(session, scope)
    return book, search_book(book, review_routines(session, scope, book.history))


def search_book(book: OrderBook, review: Review) -> Findings:
    # Routines are pooled by stored type, which says nothing where unlike machines have none.
    are_alike = len(book.likes.names) <= len(book.history.register.types) + 1
    looks = planned_work(review, _MOST_ROUTINES).worth_a_look
    routines = [routine for routine, _ in looks if routine.type or are_alike]
    found = [
        *_excesses(book, _with_unscheduled(book, review)),
        *_dear_orders(book),
        *_top_ups(book),
        *_routines(book, routines),
    ]
    found.sort(key=lambda one: (-one.stake(book.measure), -one.yearly_orders, one.key))
    warnings = list(book.warnings())
    excesses = (one for one in found if one.kind not in ("routine", "dear_order"))
    if not all(book.orders.corrective[one.rows].all() for one in excesses):
        message = (
            "Unscheduled orders are corrective ones, and others on an item that no plan raised."
        )
        warnings.append(AnswerWarning("unscheduled_work", message))
    return Findings(book.measure, found, warnings)


def _with_unscheduled(book: OrderBook, review: Review) -> Orders:
    """Where the CMMS names each order's plan, work on an item that no plan or routine raised
    mends a defect, even if it was booked as planned."""
    orders = book.orders
    has_plan = np.array([row.routine is not None for row in book.rows], dtype=bool)
    names_plans = np.bincount(book.like, has_plan) > _SHARE_WITH_PLAN * np.bincount(
        book.like, ~orders.corrective
    )
    recurs = np.isin(book.ids, [id for routine in review.routines for id in routine.event_ids])
    unscheduled = names_plans[book.like] & ~has_plan & ~recurs & (orders.item != NONE)
    return replace(orders, corrective=orders.corrective | unscheduled)


def _excesses(book: OrderBook, orders: Orders) -> Iterator[Finding]:
    in_scope = book.in_scope
    bad_actors = [] if book.component else find_bad_actors(orders, book.watch)
    for found in bad_actors:
        net = orders.weight[found.rows].sum()  # credits may have paid it back
        if in_scope[found.rows].all() and net >= _STILL_DEARER * found.usual:
            usual = found.usual / net if found.usual else 0.0
            reason = sentences.bad_actor(book, found)
            yield _finding(book, "bad_actor", found, None, 1 - usual, reason)
    told = {(orders.machine[one.rows[0]], *np.unique(orders.item[one.rows])) for one in bad_actors}
    for found in find_repeats(orders, book.watch):
        first = found.rows[0]
        if in_scope[first] and (orders.machine[first], orders.item[first]) not in told:
            item, share = book.item_of(first), 1 - found.usual / len(found.rows)
            yield _finding(book, "repeat_defect", found, item, share, sentences.repeat(book, found))
    of_items, of_types = find_rises(orders, book.unbroken_watch)
    for item, found in [(book.item_of(f.rows[0]), f) for f in of_items] + [
        (None, f) for f in of_types
    ]:
        if in_scope[found.rows].any() and (item or not book.component):
            weight, usual = orders.weight[found.rows].sum(), max(found.usual_weight or 0.0, 0.0)
            share = 1 - (usual / weight if weight > 0 else found.usual / len(found.rows))
            reason = sentences.rise(book, found, item)
            yield _finding(book, "rising", found, item, share, reason)


def _dear_orders(book: OrderBook) -> Iterator[Finding]:
    """The dearest of all and of the last year. Planned work at its usual price is no finding."""
    orders, weight = book.orders, book.orders.weight
    priced = weight[book.in_scope & (weight > 0)]
    if book.measure == "orders" or len(priced) < 2:
        return
    least = max(
        _DEAR_TIMES_MEAN * np.sort(priced)[:-1].mean(), _DEAR_TIMES_MEDIAN * np.median(priced)
    )
    rows = np.flatnonzero(book.in_scope & (weight >= least))
    rows = rows[np.argsort(-weight[rows], kind="stable")]
    recent = rows[orders.at[rows] > book.end - YEAR]
    for row in np.union1d(rows[:_MOST_DEAR_ORDERS], recent[:_MOST_DEAR_ORDERS]).tolist():
        like = (orders.item == orders.item[row]) & (book.like == book.like[row])
        like[row] = False
        next_dearest = weight[like].max() if book.item_of(row) and like.any() else None
        is_usual = next_dearest and weight[row] < _USUAL_PRICE_RANGE * next_dearest
        if is_usual and not orders.corrective[row] and row != rows[0]:
            continue
        stored = book.rows[row]
        subject = stored.external_id or stored.description or f"event {stored.id}"
        # It happened once in the whole of its machine's records.
        start = float(np.fmin.reduce(book.watch.start[book.likes.group == book.like[row]]))
        found, reason = (
            Excess(np.array([row]), start, book.end, 0.0),
            sentences.dear_order(book, row, rows.tolist().index(row)),
        )
        yield _finding(book, "dear_order", found, subject, 1.0, reason)


def _top_ups(book: OrderBook) -> Iterator[Finding]:
    """Adding a fluid may be a symptom, however the work is booked."""
    orders = book.orders
    fluids = [code for code, item in enumerate(book.items) if is_fluid(item)]
    planned = book.in_scope & ~orders.corrective & np.isin(orders.item, fluids) & (orders.at > 0)
    groups = defaultdict(list)
    for row in np.flatnonzero(planned).tolist():
        if adds_fluid(book.rows[row].description or ""):
            groups[book.like[row], orders.item[row]].append(row)
    for rows in map(np.array, groups.values()):
        if shows_loss(orders.take(rows), book.item_of(rows[0]) or ""):
            found = Excess(rows, orders.at[rows].min(), orders.at[rows].max(), 0.0)
            subject = f"Topping up {book.item_of(rows[0])}"
            yield _finding(book, "routine", found, subject, 1.0, sentences.top_ups(book, rows))


def _routines(book: OrderBook, routines: Sequence[Routine]) -> Iterator[Finding]:
    """At stake is the saving, the cost of one that does harm, or a visit a machine missed."""
    for routine in routines:
        rows = np.flatnonzero(np.isin(book.ids, routine.event_ids))
        if not len(rows) or not (reason := sentences.routine(routine)):
            continue
        found = _finding(book, "routine", Excess(rows, 0, 0, 0), routine.name, 0.0, reason)
        visits, cost = float(len(routine.missed)), routine.yearly_saving
        if routine.effect == "followed_by_failures":
            visits, cost = routine.yearly_visits, routine.yearly_cost
        elif routine.advised_interval:
            visits = routine.yearly_visits * abs(1 - routine.interval / routine.advised_interval)
            sure = _CHANCE_TRIAL_HOLDS if routine.trial else 1.0
            visits, cost = sure * visits, cost and sure * cost
        yield replace(
            found,
            key=f"routine-{routine.key}",
            routine=routine.key,
            yearly_orders=visits,
            yearly_cost=cost,
        )


def _finding(
    book: OrderBook, kind: Kind, found: Excess, subject: str | None, share: float, reason: str
) -> Finding:
    """`share` of its orders is beyond the usual. That is spread over the years since it began."""
    first, amounts = int(found.rows[0]), book.amounts(found.rows)
    # Over at least a year, so that a short spell is never taken for a whole year's.
    yearly = max(share, 0.0) / float(np.fmax((book.end - found.start) / YEAR, 1.0))
    type, equipment = (
        book.type_of(first),
        None if kind in ("rising", "routine") else book.tag_of(first),
    )
    identity = (
        book.rows[first].id if kind == "dear_order" else (equipment or book.like_of(first), subject)
    )
    return Finding(
        key=f"{kind}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:12]}",
        kind=kind,
        type=type,
        equipment=equipment,
        subject=subject,
        first_at=to_date(book.orders.at[found.rows].min()),
        last_at=to_date(book.orders.at[found.rows].max()),
        **vars(amounts),
        yearly_orders=amounts.orders * yearly,
        yearly_cost=amounts.cost and amounts.cost * yearly,
        yearly_downtime_hours=amounts.downtime_hours and amounts.downtime_hours * yearly,
        reason=reason,
        rows=found.rows,
    )
