"""Strategies, one for each type and component."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.strategies import Strategy
from app.errors import Conflict, InvalidInput, NotFound
from app.methods import tasks
from app.methods.history.names import name_key
from app.methods.plan.inputs import StatedPrior, StatedSpares, StatedStrategy
from app.services.batches import Counts, ItemFault, refuse_items, upsert_rows
from app.services.merges import aliases_of
from app.services.paging import Listing, PageRequest, page_by_id

_DEFAULTS = {
    "component": None,
    "planned_cost": None,
    "failure_cost": None,
    "max_failure_probability": 0.1,
    "clock": None,
    "pf_interval": None,
    "consequence": "operational",
    "hidden": False,
    "max_unavailability": None,
}
# A client that does not know these must not clear them.
KEPT_UNLESS_SENT = {
    "applies_to": "all_components",
    "repair": "auto",
    "prior": None,
    "overhaul_cost": None,
    "setup_cost": None,
    "present_interval": None,
    "mandatory": False,
    "check_cost": None,
    "spares": None,
}


def upsert_strategies(session: Session, items: Sequence[Mapping[str, Any]]) -> Counts:
    """Items hold column values. Each replaces the strategy of its type and component."""
    # Strategies are few and quickly written, so one writer at a time keeps the merge simple.
    session.execute(text("LOCK TABLE strategies IN SHARE ROW EXCLUSIVE MODE"))
    aliases = aliases_of(session)
    items = [
        {
            **item,
            "type": aliases.type(item["type"]),
            "component": aliases.component(item["type"], item.get("component")),
        }
        for item in items
    ]
    stored = defaultdict(list)
    for strategy in _of_types(session, {item["type"] for item in items}):
        stored[strategy.type, name_key(strategy.component)].append(strategy)
    rows: dict[tuple[str, str | None], dict[str, Any]] = {}
    faults, now = [], datetime.now(UTC)
    for index, item in enumerate(items):
        row = _merged(item, stored[item["type"], name_key(item.get("component"))], now)
        if rows.setdefault((row["type"], row["component"]), row) != row:
            message = f"{_subject(row)} is given twice with different values. Keep one."
            faults.append(ItemFault(index, "component", "duplicate_strategy", message))
        if fault := _setup_fault(row, item):
            faults.append(ItemFault(index, "setup_cost", "setup_above_planned", fault))
    refuse_items(faults)
    counts = upsert_rows(session, Strategy, ["type", "component"], list(rows.values()))
    return Counts(counts.created, counts.updated, len(items) - counts.created - counts.updated)


def stated_strategies(session: Session, types: Collection[str]) -> list[StatedStrategy]:
    return [_as_stated(row) for row in _of_types(session, types)]


def _of_types(session: Session, types: Collection[str]) -> Sequence[Strategy]:
    query = select(Strategy).where(among(Strategy.type, types)).order_by(Strategy.id)
    return session.scalars(query).all()


def _merged(
    item: Mapping[str, Any], namesakes: Sequence[Strategy], now: datetime
) -> dict[str, Any]:
    """The row to store. It takes the place of one for the same component, however that is spelt."""
    if not namesakes:
        return _DEFAULTS | KEPT_UNLESS_SENT | dict(item) | _checks_since(item, None, now)
    old = next((row for row in namesakes if row.component == item.get("component")), namesakes[0])
    kept = {name: getattr(old, name) for name in KEPT_UNLESS_SENT}
    kept |= _checks_since(item, old, now)
    return _DEFAULTS | kept | dict(item) | {"component": old.component}


def _checks_since(item: Mapping[str, Any], old: Strategy | None, now: datetime) -> dict[str, Any]:
    since = old.checks_since if old and old.pf_interval else now
    return {"checks_since": since if item.get("pf_interval") else None}


def _as_stated(row: Strategy) -> StatedStrategy:
    costs = None
    if row.planned_cost is not None and row.failure_cost is not None:
        costs = tasks.Costs(row.planned_cost, row.failure_cost, row.overhaul_cost, row.check_cost)
    strategy = tasks.Strategy(
        costs=costs,
        max_failure_probability=row.max_failure_probability,
        pf_interval=row.pf_interval,
        consequence=row.consequence,
        hidden=row.hidden,
        max_unavailability=row.max_unavailability,
        present_interval=row.present_interval,
        mandatory=row.mandatory,
    )
    setup_cost = row.setup_cost and min(row.setup_cost, row.planned_cost or row.setup_cost)
    prior = StatedPrior(**row.prior) if row.prior else None
    covers_components = row.applies_to == "all_components"
    return StatedStrategy(
        row.type,
        row.component,
        strategy,
        row.clock,
        covers_components,
        row.id,
        row.repair,
        prior,
        setup_cost,
        StatedSpares(**row.spares) if row.spares else None,
        row.checks_since,
    )


def list_strategies(
    session: Session,
    page: PageRequest,
    type: str | None = None,
    component: str | None = None,
    equipment: str | None = None,
) -> Listing[Strategy]:
    query = select(Strategy)
    if type is not None:
        query = query.where(Strategy.type == type)
    if component is not None:
        query = query.where(Strategy.component == component)
    if equipment is not None:
        its_type = select(Equipment.type).where(Equipment.tag == equipment)
        query = query.where(Strategy.type.in_(its_type))
    return page_by_id(session, query, Strategy.id, page)


def get_strategy(session: Session, strategy_id: int, lock: bool = False) -> Strategy:
    strategy = session.get(Strategy, strategy_id, with_for_update=lock)
    if strategy is None:
        raise NotFound("not_found", f"No strategy has the id {strategy_id}.")
    return strategy


def update_strategy(session: Session, strategy_id: int, changes: Mapping[str, Any]) -> Strategy:
    strategy = get_strategy(session, strategy_id, lock=True)
    key = {name: changes.get(name, getattr(strategy, name)) for name in ("type", "component")}
    if session.scalar(select(Strategy.id).filter_by(**key).where(Strategy.id != strategy_id)):
        raise Conflict("duplicate_strategy", f"{_subject(key)} exists already. Change that one.")
    if "pf_interval" in changes:
        changes = {**changes, **_checks_since(changes, strategy, datetime.now(UTC))}
    for name, value in changes.items():
        setattr(strategy, name, value)
    if message := _setup_fault(vars(strategy), changes):
        raise InvalidInput("setup_above_planned", message)
    session.flush()
    return strategy


def _setup_fault(row: Mapping[str, Any], sent: Mapping[str, Any]) -> str | None:
    """Only a set-up cost that is sent is checked, so an older client is never refused."""
    setup, planned = sent.get("setup_cost"), row["planned_cost"]
    if setup and planned and setup > planned:
        return f"{_subject(row)} has a `setup_cost` above `costs.planned`, of which it is a part."
    return None


def _subject(row: Mapping[str, Any]) -> str:
    part = f"the {row['component']} of " if row["component"] else ""
    return f"The strategy for {part}{row['type']!r}"
