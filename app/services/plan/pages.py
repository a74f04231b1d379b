"""A plan, a page at a time.

A first page is always computed afresh, so it shows every write. If more pages follow, the plan is
kept in the database, where any API process finds it and where later writes cannot shift its rows.
"""

import secrets
import zlib
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter
from sqlalchemy import Integer, cast, delete, func, insert, or_, select
from sqlalchemy.orm import Session

from app.db.tables.plan import PlanSnapshot
from app.methods.instants import to_datetime
from app.services.paging import PageRequest, decode_cursor, encode_cursor
from app.services.plan.answers import ENTRY, Outline, Row
from app.services.plan.ranking import Plan, PlanRequest, make_plan
from app.services.plan.rows import rows_of
from app.warnings import AnswerWarning

KEPT_FOR = timedelta(hours=1)
MOST_KEPT = 200
MOST_BYTES_KEPT = 256 * 2**20

_OUTLINE = TypeAdapter(Outline)
_LAST_START = 2**31 // ENTRY.itemsize - 1
_CHANGED = AnswerWarning(
    "plan_changed",
    "The cursor had expired and the plan has changed since its first page, so rows may be "
    "repeated or missed. Start again without a cursor.",
)


@dataclass(frozen=True)
class PlanPage:
    outline: Outline
    rows: list[Row]
    next_cursor: str | None


class _Cursor(NamedTuple):
    """Holds enough to carry on when the snapshot is gone."""

    snapshot: int
    start: int
    as_of: int  # microseconds
    order: int  # a checksum


def read_page(session: Session, request: PlanRequest, page: PageRequest) -> PlanPage:
    if not page.cursor:
        return _first_page(session, make_plan(session, request), 0, page.limit)
    cursor = _Cursor(*decode_cursor(page.cursor, int, int, int, int))
    cursor = cursor._replace(start=min(max(cursor.start, 0), _LAST_START))
    if found := _load(session, cursor, page.limit):
        return _page(*found, cursor)
    scope = replace(request.scope, as_of=to_datetime(cursor.as_of / 1e6))
    plan = make_plan(session, replace(request, scope=scope))
    if _checksum(plan) != cursor.order:
        plan.outline.warnings.insert(0, _CHANGED)
    return _first_page(session, plan, cursor.start, page.limit)


def _first_page(session: Session, plan: Plan, start: int, limit: int) -> PlanPage:
    as_of = round(plan.outline.as_of.timestamp() * 1e6)
    cursor = _Cursor(secrets.randbits(63), start, as_of, _checksum(plan))
    if start + limit < len(plan.entries):
        _keep(session, cursor.snapshot, plan)
    return _page(plan.outline, plan.entries[start : start + limit], cursor)


def _page(outline: Outline, entries: NDArray[np.void], cursor: _Cursor) -> PlanPage:
    following = cursor._replace(start=cursor.start + len(entries))
    more = following.start < outline.totals.rows
    rows = list(rows_of(outline, entries, cursor.start))
    return PlanPage(outline, rows, encode_cursor(*following) if more else None)


def _checksum(plan: Plan) -> int:
    order = plan.entries["machine"].tobytes() + plan.entries["policy"].tobytes()
    return zlib.crc32(order, zlib.crc32("\0".join(plan.outline.tags).encode()))


@cache
def _format() -> int:
    """Changes by itself with the layout, so that no version misreads another's snapshot."""
    return zlib.crc32(repr((ENTRY, _OUTLINE.json_schema())).encode())


def _keep(session: Session, snapshot: int, plan: Plan) -> None:
    _evict(session)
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


def _load(session: Session, cursor: _Cursor, limit: int) -> tuple[Outline, NDArray[np.void]] | None:
    first, length = cursor.start * ENTRY.itemsize + 1, limit * ENTRY.itemsize
    entries = func.substring(PlanSnapshot.entries, cast(first, Integer), cast(length, Integer))
    row = session.execute(
        select(PlanSnapshot.outline, entries).where(
            PlanSnapshot.id == cursor.snapshot, PlanSnapshot.format == _format()
        )
    ).first()
    return row and (_OUTLINE.validate_json(row[0]), np.frombuffer(row[1], ENTRY))
