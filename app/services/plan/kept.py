"""What is kept for a while of the plans that were read."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, func, insert, literal, or_, select
from sqlalchemy.orm import Session

from app.db.tables.plan import PlanDate, PlanPoll, PlanSnapshot, PlanSuccession
from app.services.lives import Scope

MOST_BYTES_KEPT = 256 * 2**20
_DATES_KEPT_FOR = timedelta(days=7)
_MOST_DATES = 200
_SUCCESSIONS_KEPT_FOR = timedelta(days=90)
_MOST_SUCCESSIONS = 20_000


def evict(
    session: Session,
    table: type[PlanSnapshot | PlanDate | PlanPoll | PlanSuccession],
    kept_for: timedelta,
    most: int,
    size: ColumnElement[int] | None = None,
) -> None:
    """Delete what has expired, and the oldest of what is too many or too large."""
    newest_first = table.created_at.desc()
    kept = select(
        table.id,
        func.row_number().over(order_by=newest_first).label("position"),
        func.sum(literal(0) if size is None else size).over(order_by=newest_first).label("total"),
    ).subquery()
    surplus = select(kept.c.id).where(or_(kept.c.position >= most, kept.c.total > MOST_BYTES_KEPT))
    expired = table.created_at < func.now() - kept_for
    # Skipping what another request is deleting keeps readers from waiting on each other.
    doomed = select(table.id).where(expired | table.id.in_(surplus))
    doomed = doomed.with_for_update(skip_locked=True).correlate(None)
    session.connection().execute(delete(table).where(table.id.in_(doomed)))


def note_reading(session: Session, scope: Scope) -> None:
    """Remember the settings that can give a job another key than today's plan does."""
    settings = {"as_of": scope.as_of, "merge_days": scope.merge_days, "clock": scope.clock}
    if any(value is not None for value in settings.values()):
        evict(session, PlanDate, _DATES_KEPT_FOR, _MOST_DATES)
        session.execute(insert(PlanDate).values(id=secrets.randbits(63), **settings))


def as_lately_read(session: Session, scope: Scope, most: int) -> list[Scope]:
    """The scope with the settings of the latest such plans, newest first."""
    settings = (PlanDate.as_of, PlanDate.merge_days, PlanDate.clock)
    latest = select(*settings).group_by(*settings).order_by(func.max(PlanDate.created_at).desc())
    return [replace(scope, **row._asdict()) for row in session.execute(latest.limit(most))]


def note_successions(session: Session, pairs: Sequence[tuple[str, str]]) -> None:
    """Each is a job's key, and one that it had before its key changed without work."""
    if pairs:
        evict(session, PlanSuccession, _SUCCESSIONS_KEPT_FOR, _MOST_SUCCESSIONS)
        rows = [{"successor": successor, "key": key} for successor, key in pairs]
        session.execute(insert(PlanSuccession), rows)


def successions(session: Session) -> list[tuple[str, str]]:
    query = select(PlanSuccession.successor, PlanSuccession.key).order_by(PlanSuccession.id.desc())
    return [(row.successor, row.key) for row in session.connection().execute(query)]
