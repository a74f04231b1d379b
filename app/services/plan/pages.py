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
from sqlalchemy import Integer, cast, func, select
from sqlalchemy.orm import Session

from app.db.copying import copy_rows
from app.db.tables.plan import PlanSnapshot
from app.methods.instants import to_datetime
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.results import Outline
from app.services.lives import Scope
from app.services.paging import PageRequest
from app.services.plan.cursors import Cursor
from app.services.plan.kept import evict
from app.services.plan.selection import (
    PLACED_ENTRY,
    DecidedRow,
    PlanQuery,
    RowChoice,
    SelectedPlan,
    select_plan,
)
from app.services.plan.standing import Standing
from app.warnings import AnswerWarning

KEPT_FOR = timedelta(hours=1)
MOST_KEPT = 200

_OUTLINE = TypeAdapter(tuple[Outline, dict[int, Standing], dict[str, list[str]]])
_CHANGED = AnswerWarning(
    "plan_changed",
    "The cursor had expired and the plan has changed since its first page, so rows may be "
    "repeated or missed. Start again from the first page.",
)


@dataclass(frozen=True)
class PlanPage:
    outline: Outline
    rows: list[DecidedRow]
    next_cursor: str | None


def read_page(
    session: Session,
    scope: Scope,
    request: PlanRequest,
    page: PageRequest,
    choice: RowChoice | None = None,
) -> PlanPage:
    query = PlanQuery(scope, request, choice or RowChoice())
    if not page.cursor:
        return _first_page(session, query, 0, page.limit)
    cursor = Cursor.decode(page.cursor)
    cursor.check_belongs_to(query)
    if found := _load(session, cursor, page.limit):
        return _page(found, cursor)
    cursor.check_repeated_by(query)
    query = replace(query, scope=replace(scope, as_of=to_datetime(cursor.as_of / 1e6)))
    return _first_page(session, query, cursor.start, page.limit, cursor.order)


def _first_page(
    session: Session, query: PlanQuery, start: int, limit: int, expected_order: int | None = None
) -> PlanPage:
    plan = select_plan(session, query)
    cursor = Cursor.for_plan(plan.outline.as_of, start, _checksum(plan), query)
    if expected_order not in (None, cursor.order):
        outline = replace(plan.outline, warnings=[_CHANGED, *plan.outline.warnings])
        plan = replace(plan, outline=outline)
    _evict(session)
    if start + limit < len(plan.placed):
        _keep(session, cursor.snapshot, plan)
    return _page(plan.take(slice(start, start + limit)), cursor)


def _page(part: SelectedPlan, cursor: Cursor) -> PlanPage:
    following = cursor._replace(start=cursor.start + len(part.placed))
    more = following.start < part.outline.totals.rows
    return PlanPage(part.outline, list(part.rows()), following.encode() if more else None)


def _checksum(plan: SelectedPlan) -> int:
    order = plan.entries["machine"].tobytes() + plan.entries["policy"].tobytes()
    return zlib.crc32(order, zlib.crc32("\0".join(plan.outline.tags).encode()))


@cache
def _format() -> int:
    """Changes by itself with the layout, so that no version misreads another's snapshot."""
    return zlib.crc32(repr((PLACED_ENTRY, _OUTLINE.json_schema())).encode())


def _keep(session: Session, snapshot: int, plan: SelectedPlan) -> None:
    """By COPY, because the time to send a parameter grows with the square of its size."""
    outline = _OUTLINE.dump_json((plan.outline, plan.standings, plan.earlier_keys))
    row = (snapshot, _format(), outline, plan.placed.tobytes())
    copy_rows(session, PlanSnapshot, ("id", "format", "outline", "entries"), [row])


def _evict(session: Session) -> None:
    size = func.length(PlanSnapshot.outline) + func.length(PlanSnapshot.entries)
    evict(session, PlanSnapshot, KEPT_FOR, MOST_KEPT, size)


def _load(session: Session, cursor: Cursor, limit: int) -> SelectedPlan | None:
    first, length = cursor.start * PLACED_ENTRY.itemsize + 1, limit * PLACED_ENTRY.itemsize
    entries = func.substring(PlanSnapshot.entries, cast(first, Integer), cast(length, Integer))
    row = session.execute(
        select(PlanSnapshot.outline, entries).where(
            PlanSnapshot.id == cursor.snapshot,
            PlanSnapshot.format == _format(),
            PlanSnapshot.created_at >= func.now() - KEPT_FOR,
        )
    ).first()
    if row is None:
        return None
    outline, standings, earlier_keys = _OUTLINE.validate_json(row[0])
    return SelectedPlan(outline, standings, np.frombuffer(row[1], PLACED_ENTRY), earlier_keys)
