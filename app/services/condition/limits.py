"""Limits by type and channel, and all else that is known of what a channel is for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.condition import ConditionLimit
from app.db.tables.degradation import WearFit
from app.methods.condition.channels import Channel, Limits, role_by_name
from app.services.batches import Counts, ItemFault, refuse_items, upsert_rows
from app.services.merges import aliases_of
from app.services.paging import Listing, PageRequest, page_by_id
from app.services.rul.adoption import models_in_plan

ChannelsByType = dict[tuple[str | None, str], Channel]


def upsert_limits(session: Session, items: Sequence[Mapping[str, Any]]) -> Counts:
    """Each item replaces the columns that it holds, in the row of its type and channel."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    faults = []
    for index, item in enumerate(map(aliases_of(session).applied, items)):
        if rows.setdefault((item["type"], item["channel"]), dict(item)) != item:
            message = (
                f"The channel {item['channel']} of {item['type']} is given twice with different "
                "values. Keep one."
            )
            faults.append(ItemFault(index, "channel", "duplicate_limit", message))
    refuse_items(faults)
    if any("unit" in row for row in rows.values()):  # all rows must have the same columns
        units = select(ConditionLimit.type, ConditionLimit.channel, ConditionLimit.unit)
        stored = {(type, channel): unit for type, channel, unit in session.execute(units)}
        rows = {key: {"unit": stored.get(key)} | row for key, row in rows.items()}
    counts = upsert_rows(session, ConditionLimit, ["type", "channel"], list(rows.values()))
    return Counts(counts.created, counts.updated, len(items) - counts.created - counts.updated)


def list_limits(session: Session, page: PageRequest, type: str | None) -> Listing[ConditionLimit]:
    type = aliases_of(session).type(type)
    query = select(ConditionLimit).filter_by(**({"type": type} if type else {}))
    return page_by_id(session, query, ConditionLimit.id, page)


def delete_limits(session: Session, type: str, channel: str | None) -> int:
    type = aliases_of(session).type(type)
    query = delete(ConditionLimit).filter_by(type=type, **({"channel": channel} if channel else {}))
    return session.connection().execute(query).rowcount


def unit_of(session: Session, type: str, channel: str) -> str | None:
    return session.scalar(select(ConditionLimit.unit).filter_by(type=type, channel=channel))


def described_channels(session: Session, types: Collection[str]) -> ChannelsByType:
    """What the user says outranks what a wear fit implies, and that what a RUL model does."""
    known: ChannelsByType = {}
    for model in models_in_plan(session, types):
        for name in (model.report or {}).get("regime_channels", ()):
            known[model.type, name] = Channel(name, "regime")
    fits = select(WearFit.type, WearFit.channel, WearFit.component).order_by(WearFit.id)
    for type, name, component in session.execute(fits.where(among(WearFit.type, types))):
        # Wear is meant to leave its baseline, and the fit knows how far it may go.
        known[type, name] = Channel(name, "limits_only", component)
    for row in session.scalars(select(ConditionLimit).where(among(ConditionLimit.type, types))):
        usual = known.get((row.type, row.channel), Channel(row.channel, role_by_name(row.channel)))
        limits = Limits(*(getattr(row, field.name) for field in fields(Limits)))
        known[row.type, row.channel] = replace(
            usual,
            role=row.role or usual.role,
            component=row.component or usual.component,
            limits=None if limits == Limits() else limits,
            unit=row.unit,
        )
    return known
