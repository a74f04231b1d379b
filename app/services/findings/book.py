"""The work orders of whole types, each with its item and its weight."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from sqlalchemy import Row, func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event
from app.methods.arrays import NONE, Flags, Floats, Ints, greatest, to_number
from app.methods.findings import Orders, Watch
from app.methods.history.diagnostics import no_equipment
from app.methods.history.history import History
from app.methods.history.records import Register
from app.methods.text.items import item_key
from app.services.equipment.types import offered_types
from app.services.lives import Scope, load_history
from app.services.text.items import load_items
from app.services.text.lessons import answered_types, load_taught
from app.services.text.orders import as_order
from app.warnings import AnswerWarning

Measure = Literal["cost", "downtime_hours", "orders"]

_LEAST_STATED_SHARE = 0.2  # of corrective orders, for a measure to speak for the log


@dataclass(frozen=True)
class Amounts:
    """None where no order states one."""

    orders: int
    cost: float | None
    downtime_hours: float | None


class Likes(NamedTuple):
    """The machines that are compared: a type, or else those that a type is offered for."""

    group: Ints  # by machine
    names: list[str | None]


@dataclass(frozen=True)
class OrderBook:
    """Whole types are held, as a machine is judged by its like. Excluded orders are left out."""

    history: History
    rows: Sequence[Row[Any]]  # as stored
    orders: Orders
    cost: Floats
    downtime_hours: Floats
    items: list[str]
    measure: Measure
    likes: Likes
    component: str | None  # the only item in scope

    @cached_property
    def in_scope(self) -> Flags:
        selected = self.history.register.selected[self.orders.machine]
        return selected & self.has_item(self.component) if self.component else selected

    @cached_property
    def fleet(self) -> Ints:
        return self.history.register.machines.fleet[self.orders.machine]

    @cached_property
    def watch(self) -> Watch:
        history, fleet = self.history, self.history.register.machines.fleet
        start = np.where(history.is_machine, history.watched_from, np.inf)
        end = np.fmin(history.log_end, history.timeline.periods.end[fleet])
        # An old export that is planned as of today has not run without failure since.
        last = greatest(np.zeros_like(self.fleet), self.orders.at, 1)
        return Watch(self.likes.group, start, np.fmin(end, last)).as_shown_by(self.orders)

    @cached_property
    def end(self) -> float:
        return float(np.fmax.reduce(self.watch.end, initial=np.nan))

    @cached_property
    def ids(self) -> Ints:
        return np.array([row.id for row in self.rows], dtype=np.int64)

    @cached_property
    def like(self) -> Ints:
        return self.likes.group[self.orders.machine]

    @cached_property
    def unbroken_watch(self) -> Watch:
        """Since each type's last gap, and since its failures began to be recorded."""
        watch, gaps = self.watch, self.history.timeline.periods.gaps
        fleet = self.history.register.machines.fleet
        resumed = greatest(gaps.fleet, gaps.end, len(fleet))
        start = np.fmax(watch.start, np.fmax(resumed, self.history.first_late_failure)[fleet])
        return replace(watch, start=np.where(start < watch.end, start, np.nan))

    def has_item(self, name: str) -> Flags:
        codes = [code for code, item in enumerate(self.items) if item_key(item) == item_key(name)]
        return np.isin(self.orders.item, codes)

    def item_of(self, row: int) -> str | None:
        return None if self.orders.item[row] == NONE else self.items[self.orders.item[row]]

    def tag_of(self, row: int) -> str:
        return self.history.register.tags[self.orders.machine[row]]

    def machine_of(self, row: int) -> str:
        """Its tag, and its name where that says more."""
        tag, name = self.tag_of(row), self.history.register.names[self.orders.machine[row]]
        return f"{tag} ({name})" if name and name not in tag else tag

    def type_of(self, row: int) -> str | None:
        return self.history.register.types[self.fleet[row]]

    def like_of(self, row: int) -> str | None:
        return self.likes.names[self.like[row]]

    def warnings(self) -> Iterator[AnswerWarning]:
        register = self.history.register
        if not register.selected.any():
            yield no_equipment()
        if None in register.types:
            machines = np.unique(self.orders.machine[self.fleet == register.types.index(None)])
            groups = len(np.unique(self.likes.group[machines]))
            alike = "with those named like them" if groups > 1 else "as if they were all alike"
            if len(machines) > 1:
                message = f"Machines without a type are compared {alike}."
                yield AnswerWarning("untyped_equipment", message)

    def amounts(self, rows: Ints) -> Amounts:
        def stated_sum(values: Floats) -> float | None:
            return None if np.isnan(values).all() else to_number(np.nansum(values))

        return Amounts(
            len(rows), stated_sum(self.cost[rows]), stated_sum(self.downtime_hours[rows])
        )


def load_book(session: Session, scope: Scope, history: History | None = None) -> OrderBook:
    """Give the scope's `history` if it is loaded already."""
    history = history or load_history(session, scope.condition(session), scope.as_of)
    numbers = (func.date_part("epoch", Event.at), Event.cost, Event.downtime_hours)
    labels = (Event.kind, Event.description, Event.component, Event.position, Event.edits)
    query = select(
        Event.equipment_id, *numbers, *labels, Event.id, Event.external_id, Event.routine
    ).where(
        among(Event.equipment_id, history.register.ids.tolist()),
        Event.excluded.is_(None),
        Event.at.is_(None) | (Event.at <= history.as_of),
    )
    rows = session.connection().execute(query.order_by(Event.id)).all()
    ids, at, cost, hours = np.array([row[:4] for row in rows], dtype=float).reshape(-1, 4).T
    machine = history.register.rows_of(ids.astype(np.int64))
    corrective = np.array([row[4] == "failure" for row in rows], dtype=bool)
    item, items = _items(session, history, rows, history.register.machines.fleet[machine])
    weights: dict[Measure, Floats] = {"cost": cost, "downtime_hours": hours}
    judged = corrective if corrective.any() else np.ones_like(corrective)
    fewest = max(_LEAST_STATED_SHARE * judged.sum(), 1)
    stated = (name for name, own in weights.items() if (own[judged] > 0).sum() >= fewest)
    measure: Measure = next(stated, "orders")
    weight = np.nan_to_num(weights.get(measure, np.ones(len(rows))))
    orders = Orders(machine, at, item, corrective, weight)
    likes = _likes(session, history.register)
    return OrderBook(history, rows, orders, cost, hours, items, measure, likes, scope.component)


def _likes(session: Session, register: Register) -> Likes:
    group, names = register.machines.fleet.copy(), list(register.types)
    if None in names and (offers := offered_types(session)):
        offered = {tag: offer.type for offer in offers for tag in offer.equipment}
        numbers: dict[str, int] = {}
        for row in np.flatnonzero(group == names.index(None)).tolist():
            type = offered.get(register.tags[row])
            # Where others have their like, one that has none stands alone.
            group[row] = numbers.setdefault(type, len(names)) if type else len(names)
            names += [type] * int(group[row] == len(names))
    return Likes(group, names)


def _items(
    session: Session, history: History, rows: Sequence[Row[Any]], fleet: Ints
) -> tuple[Ints, list[str]]:
    """An order's component, stored or taught, or else what its text names."""
    parts: list[str | None] = [row.component for row in rows]
    types = history.register.types
    is_read = np.array([part is None for part in parts], dtype=bool)
    for type in answered_types(session, types):
        own = np.flatnonzero(fleet == types.index(type)).tolist()
        inferences = load_taught(session, type).infer([as_order(rows[row]) for row in own])
        for row, inference in zip(own, inferences, strict=True):
            if inference and (inference.component or inference.source != "model"):
                parts[row], is_read[row] = inference.component, False
    texts = {row: rows[row].description for row in np.flatnonzero(is_read).tolist()}
    read = load_items(session) if any(texts.values()) else {}
    names = [read.get(texts[row]) if row in texts else part for row, part in enumerate(parts)]
    components, alike = set(parts), defaultdict(list)
    for name, _ in Counter(filter(None, names)).most_common():
        alike[item_key(name)].append(name)
    codes = {name: code for code, own in enumerate(alike.values()) for name in own}
    spelt = [max(own, key=components.__contains__) for own in alike.values()]
    return np.array([codes.get(name or "", NONE) for name in names], dtype=np.int64), spelt
