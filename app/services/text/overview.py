"""What a log's texts are about, and how far the teaching has come."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row, func, select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.text import TextAnswer
from app.methods.history.names import name_key
from app.methods.text.inference import Inference
from app.methods.text.lexicon import ACTIONS, Action
from app.methods.text.positions import positions_in_effect
from app.services.text.diagnostics import renewals_unasked, settings_idle, untyped_texts
from app.services.text.items import load_items
from app.services.text.lessons import Taught, load_taught
from app.services.text.orders import LikeOrders, counted_orders
from app.warnings import AnswerWarning
from app.wording import listed

_SIDES_WORTH_A_NOTE = 0.1

_Read = tuple[LikeOrders, Inference]


@dataclass(frozen=True)
class Totals:
    orders: int
    failures: int
    cost: float | None
    downtime_hours: float | None
    example: str | None


@dataclass(frozen=True)
class ItemTotals(Totals):
    item: str


@dataclass(frozen=True)
class ActionTotals(Totals):
    action: Action | None
    renews: bool


@dataclass(frozen=True)
class ComponentTotals(Totals):
    component: str | None
    by_model: int
    unsure: int
    positions: list[str]


@dataclass(frozen=True)
class Items:
    items: list[ItemTotals]
    orders: int
    orders_without_item: int
    warnings: list[AnswerWarning]


@dataclass(frozen=True)
class Summary:
    answers: int
    components: list[ComponentTotals]
    actions: list[ActionTotals]
    warnings: list[AnswerWarning]


def list_types(session: Session) -> Sequence[Row[Any]]:
    """The types that have texts, those with most orders lacking a component first."""
    answers = select(func.count()).where(TextAnswer.type == Equipment.type).scalar_subquery()
    lacking = func.count().filter(Event.component.is_(None)).label("orders_without_component")
    query = (
        select(Equipment.type, func.count().label("orders"), lacking, answers.label("answers"))
        .join_from(Event, Equipment)
        .where(Event.description.is_not(None), Event.excluded.is_(None))
        .group_by(Equipment.type)
    )
    return session.execute(query.order_by(lacking.desc(), Equipment.type)).all()


def commonest_items(session: Session, type: str | None, limit: int, by_cost: bool) -> Items:
    """It needs neither answers nor a type."""
    named, orders = load_items(session), counted_orders(session, type)
    by_item: dict[str, list[LikeOrders]] = defaultdict(list)
    for like in orders:
        by_item[named.get(like.order.text or "") or ""].append(like)
    unread = by_item.pop("", [])
    items = [ItemTotals(**vars(_totals(own)), item=item) for item, own in by_item.items()]
    items.sort(key=lambda own: (-(own.cost or 0) if by_cost else 0, -own.orders, own.item))
    warnings = [] if type else list(untyped_texts(session))
    return Items(items[:limit], _size(orders), _size(unread), warnings)


def summarise(session: Session, type: str) -> Summary:
    """Before the first answer, it shows what the orders would get once there is one."""
    taught, orders = load_taught(session, type), counted_orders(session, type)
    inferences = taught.infer([like.order for like in orders])
    read = [(like, found) for like, found in zip(orders, inferences, strict=True) if found]
    by_component: dict[str | None, list[_Read]] = defaultdict(list)
    for like, found in read:
        by_component[name_key(found.component)].append((like, found))
    components = [_component_totals(taught, own) for own in by_component.values()]
    warnings = [
        *renewals_unasked(taught),
        *_sides_unused(zip(components, by_component.values(), strict=True)),
    ]
    return Summary(
        len(taught.lessons.answers),
        sorted(components, key=lambda own: -own.orders),
        _action_totals(taught, read),
        warnings if taught.lessons.answers else [settings_idle(type)],
    )


def _component_totals(taught: Taught, read: Sequence[_Read]) -> ComponentTotals:
    alike, found = zip(*read, strict=True)
    orders, sizes = [like.order for like in alike], [like.size for like in alike]
    positions = positions_in_effect(taught.reader, orders, found, sizes)
    return ComponentTotals(
        **vars(_totals(alike)),
        component=found[0].component,
        by_model=_size(like for like, own in read if own.source == "model"),
        unsure=_size(like for like, own in read if not own.confident),
        positions=sorted(set(filter(None, positions))),
    )


def _action_totals(taught: Taught, read: Sequence[_Read]) -> list[ActionTotals]:
    """Of the orders stored as failures or replacements, as only those can renew."""
    by_action: dict[Action | None, list[LikeOrders]] = defaultdict(list)
    for like, found in read:
        if like.order.kind != "service":
            by_action[found.reading.action].append(like)
    stated = taught.settings.renewing_actions
    renewing = {None, *(ACTIONS if stated is None else stated)}
    return [
        ActionTotals(**vars(_totals(by_action[action])), action=action, renews=action in renewing)
        for action in (*ACTIONS, None)
    ]


def _sides_unused(
    components: Iterable[tuple[ComponentTotals, Sequence[_Read]]],
) -> Iterable[AnswerWarning]:
    names = []
    for totals, read in components:
        named: Counter[str] = Counter()
        for like, found in read:
            if found.reading.position:
                named[found.reading.position] += like.size
        is_common = len(named) > 1 and named.total() >= _SIDES_WORTH_A_NOTE * totals.orders
        if totals.component and is_common and not totals.positions:
            names.append(totals.component)
    if names:
        yield AnswerWarning(
            "sides_not_used",
            f"Too few orders name a side to cut lives by it for {listed(names)}. If a machine has "
            "several of such a part, its lives look shorter and its wear-out weaker than they are.",
        )


def _size(orders: Iterable[LikeOrders]) -> int:
    return sum(like.size for like in orders)


def _totals(orders: Sequence[LikeOrders]) -> Totals:
    costs = [like.cost for like in orders if like.cost is not None]
    hours = [like.downtime_hours for like in orders if like.downtime_hours is not None]
    return Totals(
        orders=_size(orders),
        failures=_size(like for like in orders if like.order.kind == "failure"),
        cost=sum(costs) if costs else None,
        downtime_hours=sum(hours) if hours else None,
        example=max(orders, key=lambda like: like.size).order.text if orders else None,
    )
