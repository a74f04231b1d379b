"""Checks that single out events."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Row, Select, func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.history.names import distinct_names
from app.plant_time import local_date
from app.services.quality import findings
from app.services.quality.findings import MAX_CASES, Example, Finding
from app.services.quality.follow_ups import find_follow_ups
from app.wording import spelled_alike

# A date in local time, read as UTC, may be up to this far ahead.
_CLOCK_SLACK = timedelta(days=1)
COUNTED = Event.excluded.is_(None)


def check_events(
    session: Session, selected: ColumnElement[bool], within: timedelta
) -> Iterator[Finding]:
    events = (
        select(Event.id, Event.at, Event.kind, Event.component, Equipment.tag)
        .join_from(Event, Equipment)
        .where(selected, COUNTED)
    )
    failures = events.where(Event.kind == "failure")
    end = func.least(Equipment.retired_at, Equipment.observed_until)
    # Read apart: as a subquery, a planner without statistics runs it again for every failure.
    types_with_components = session.scalars(
        select(Equipment.type).join(Event).where(COUNTED, Event.component.is_not(None)).distinct()
    ).all()
    yield _run(
        session,
        findings.BEFORE_COMMISSIONING,
        failures.where(Event.at < Equipment.commissioned_at).add_columns(Equipment.commissioned_at),
        lambda row: (
            f"Failed on {local_date(row.at)}, commissioned on {local_date(row.commissioned_at)}."
        ),
    )
    yield _run(
        session,
        findings.FUTURE_DATES,
        events.where(Event.at > func.now() + _CLOCK_SLACK),
        lambda row: f"A {row.kind} dated {local_date(row.at)}.",
    )
    yield _run(
        session,
        findings.AFTER_END,
        events.where(Event.at > end, Event.at <= func.now()).add_columns(end.label("end")),
        lambda row: (
            f"A {row.kind} on {local_date(row.at)}, after the end on {local_date(row.end)}."
        ),
    )
    yield find_follow_ups(session, failures, within)
    yield _run(
        session,
        findings.MISSING_MODES,
        failures.where(Event.failure_mode.is_(None)),
        lambda row: f"A failure of {row.component or 'the equipment'} has no mode.",
    )
    yield _run(
        session,
        findings.MISSING_COMPONENTS,
        failures.where(Event.component.is_(None), among(Equipment.type, types_with_components)),
        lambda _: "A failure names no component.",
    )
    yield _similar_names(session, selected)


def _run(
    session: Session,
    check: Finding,
    query: Select[*tuple[Any, ...]],
    describe: Callable[[Row[Any]], str],
) -> Finding:
    hits = query.subquery()
    newest = select(hits, func.count().over().label("total")).order_by(
        hits.c.at.desc().nulls_last(), hits.c.id
    )
    rows = session.execute(newest.limit(MAX_CASES)).all()
    examples = [Example(row.tag, describe(row), row.at, row.id) for row in rows]
    return check.found(rows[0].total if rows else 0, examples)


def _similar_names(session: Session, selected: ColumnElement[bool]) -> Finding:
    examples = []
    for column in (Equipment.tag, Event.component, Event.failure_mode):
        query = (
            select(column, func.min(Equipment.tag))
            .join_from(Event, Equipment)
            .where(selected, COUNTED, column.is_not(None))
            .group_by(column)
        )
        seen_on = {name: tag for name, tag in session.execute(query) if name}
        # Components and modes that differ only in letter case or spacing share one history.
        apart = seen_on if column is Equipment.tag else distinct_names(seen_on)
        examples += [
            Example(seen_on[group[-1]], f"The {column.key}s {' and '.join(map(repr, group))}.")
            for group in spelled_alike(apart)
        ]
    return findings.SIMILAR_NAMES.found(len(examples), examples)
