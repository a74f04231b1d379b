"""For orders that have no component: what their texts are about."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy.orm import Session

from app.db.tables.events import Event
from app.methods.text.inference import text_key
from app.services.lives import Scope
from app.services.text.abbreviations import load_reader
from app.services.text.orders import LikeOrders, load_orders


@dataclass(frozen=True)
class ItemRecord:
    item: str
    failures: int  # orders, of which several may be for one breakdown
    downtime_hours: float
    cost: float


def item_records(
    session: Session, scope: Scope, since: datetime | None, as_of: datetime
) -> list[ItemRecord]:
    period = Event.at.between(since, as_of) if since else Event.at.is_(None) | (Event.at <= as_of)
    unnamed = Event.excluded.is_(None) & Event.component.is_(None)
    reader, by_item = load_reader(session), defaultdict(list)
    for like in load_orders(session, scope.condition(session), unnamed, period):
        if item := reader.read(text_key(like.order.text)).item:
            by_item[item].append(like)
    for plural in [item for item in by_item if item.endswith("s") and item[:-1] in by_item]:
        by_item[plural[:-1]] += by_item.pop(plural)
    return [_record(item, orders) for item, orders in by_item.items() if orders]


def _record(item: str, orders: list[LikeOrders]) -> ItemRecord:
    return ItemRecord(
        item=item,
        failures=sum(like.size for like in orders if like.order.kind == "failure"),
        downtime_hours=sum(like.downtime_hours or 0 for like in orders),
        cost=sum(like.cost or 0 for like in orders),
    )
