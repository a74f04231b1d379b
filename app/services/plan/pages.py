"""A plan, a page at a time.

A first page is always computed afresh, so it shows every write. If more pages follow, the plan is
kept in the database, where any API process finds it and where later writes cannot shift its rows.
"""

import zlib
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache

import numpy as np
from pydantic import TypeAdapter
from sqlalchemy import Integer, cast, delete, func, insert, or_, select
from sqlalchemy.orm import Session

from app.db.tables.plan import PlanSnapshot
from app.methods.instants import to_datetime
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.results import ENTRY, Entries, Outline, Plan, Row
from app.methods.plan.rows import rows_of
from app.services.lives import Scope
from app.services.paging import PageRequest
from app.services.plan.cursors import Cursor
from app.services.plan.loading import load_plan
from app.warnings import AnswerWarning

KEPT_FOR = timedelta(hours=1)
MOST_KEPT = 200
MOST_BYTES_KEPT = 256 * 2**20

_OUTLINE = TypeAdapter(Outline)
_CHANGED = AnswerWarning(
    "plan_changed",
    "The cursor had expired and the plan has changed since its first page, so rows may be "
    "repeated or missed. Start again from the first page.",
)


@dataclass(frozen=True)
class PlanPage:
    outline: Outline
    rows: list[Row]
    next_cursor: str | None


def read_page(session: Session, scope: Scope, request: PlanRequest, page: PageRequest) -> PlanPage:
    if not page.cursor:
        return _first_page(session, scope, request, 0, page.limit)
    cursor = Cursor.decode(page.cursor)
    cursor.check_belongs_to(scope, request)
    if found := _load(session, cursor, page.limit):
        return _page(*found, cursor)
    cursor.check_repeated_by(scope, request)
    scope = replace(scope, as_of=to_datetime(cursor.as_of / 1e6))
    return _first_page(session, scope, request, cursor.start, page.limit, cursor.order)


def _first_page(
    session: Session,
    scope: Scope,
    request: PlanRequest,
    start: int,
    limit: int,
    expected_order: int | None = None,
) -> PlanPage:
    plan = load_plan(session, scope, request)
    cursor = Cursor.for_plan(plan.outline.as_of, start, _checksum(plan), scope, request)
    outline = plan.outline
    if expected_order not in (None, cursor.order):
        outline = replace(outline, warnings=[_CHANGED, *outline.warnings])
    _evict(session)
    if start + limit < len(plan.entries):
        _keep(session, cursor.snapshot, Plan(outline, plan.entries))
    return _page(outline, plan.entries[start : start + limit], cursor)


def _page(outline: Outline, entries: Entries, cursor: Cursor) -> PlanPage:
    following = cursor._replace(start=cursor.start + len(entries))
    more = following.start < outline.totals.rows
    rows = list(rows_of(outline, entries, cursor.start))
    return PlanPage(outline, rows, following.encode() if more else None)


def _checksum(plan: Plan) -> int:
    order = plan.entries["machine"].tobytes() + plan.entries["policy"].tobytes()
    return zlib.crc32(order, zlib.crc32("\0".join(plan.outline.tags).encode()))


@cache
def _format() -> int:
    """Changes by itself with the layout, so that no version misreads another's snapshot."""
    return zlib.crc32(repr((ENTRY, _OUTLINE.json_schema())).encode())


def _keep(session: Session, snapshot: int, plan: Plan) -> None:
    session.execute(
        insert(PlanSnapshot).values(
            id=snapshot,
            format=_format(),
            outline=_OUTLINE.dump_json(plan.outline),
            entries=plan.entries.tobytes(),
        )
    )


def _evict(session: Session) -> None:
    size = func.length(PlanSnapshot.outline) + func.length(PlanSnapshot.entries)
    newest_first = PlanSnapshot.created_at.desc()
    kept = select(
        PlanSnapshot.id,
        func.row_number().over(order_by=newest_first).label("position"),
        func.sum(size).over(order_by=newest_first).label("total"),
    ).subquery()
    surplus = select(kept.c.id).where(
        or_(kept.c.position >= MOST_KEPT, kept.c.total > MOST_BYTES_KEPT)
    )
    expired = PlanSnapshot.created_at < func.now() - KEPT_FOR
    # Skipping what another request is deleting keeps readers from waiting on each other.
    doomed = select(PlanSnapshot.id).where(expired | PlanSnapshot.id.in_(surplus))
    doomed = doomed.with_for_update(skip_locked=True).correlate(None)
    session.connection().execute(delete(PlanSnapshot).where(PlanSnapshot.id.in_(doomed)))


def _load(session: Session, cursor: Cursor, limit: int) -> tuple[Outline, Entries] | None:
    first, length = cursor.start * ENTRY.itemsize + 1, limit * ENTRY.itemsize
    entries = func.substring(PlanSnapshot.entries, cast(first, Integer), cast(length, Integer))
    row = session.execute(
        select(PlanSnapshot.outline, entries).where(
            PlanSnapshot.id == cursor.snapshot,
            PlanSnapshot.format == _format(),
            PlanSnapshot.created_at >= func.now() - KEPT_FOR,
        )
    ).first()
    return row and (_OUTLINE.validate_json(row[0]), np.frombuffer(row[1], ENTRY))
