"""What routes ask for by type: a database session, the page of a list, the caller's rights."""

from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, nullcontext
from functools import partial
from typing import Annotated

import anyio
from fastapi import Depends, Query, Request
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from sqlalchemy.orm import Session

from app.api.turns import Lane, Turns
from app.db.database import new_session
from app.db.transactions import refresh_statistics
from app.plant_time import plant_time
from app.services.imports.history import zones_of_files
from app.services.keys import Role
from app.services.paging import PageRequest
from app.stopping import current_work

# Pass as `openapi_extra`. Without it, GET needs the role read and other methods need write.
ROLE_FIELD = "x-role"
READ_ONLY = {ROLE_FIELD: Role.READ.value}
ADMIN_ONLY = {ROLE_FIELD: Role.ADMIN.value}


def role_needed(route: APIRoute) -> Role:
    usual = Role.READ if route.methods == {"GET"} else Role.WRITE
    return Role((route.openapi_extra or {}).get(ROLE_FIELD, usual))


def lane_of(route: APIRoute) -> Lane:
    """A plain read is a GET that answers with records: not with warnings, a plot or a file."""
    if route.methods != {"GET"}:
        return Lane.ANALYSES if role_needed(route) is Role.READ else Lane.WRITES
    fields = getattr(route.response_model, "__pydantic_fields__", None)
    is_record = fields is not None and ("id" in fields or "warnings" not in fields)
    return Lane.READS if is_record else Lane.ANALYSES


def turn_without_session(request: Request) -> AbstractAsyncContextManager[None]:
    """For a route that computes on its JSON body alone. Others take a turn with their session."""
    route = request.scope["route"]
    if route.body_field and not _has_session(route.dependant):
        turns: Turns = request.app.state.turns
        return turns.take(lane_of(route))
    return nullcontext()


def _has_session(dependant: Dependant) -> bool:
    return dependant.call is _transaction or any(map(_has_session, dependant.dependencies))


async def _transaction(request: Request) -> AsyncIterator[Session]:
    state, lane = request.app.state, lane_of(request.scope["route"])
    await state.keyring.get()  # fails promptly if the database has frozen, as a query would not
    async with state.turns.take(lane):
        session = new_session(state.engine)
        succeeded = False
        try:
            with plant_time(partial(zones_of_files, session)):
                yield session
            succeeded = True
        finally:
            # A request that never used the database is spared the trip to a thread.
            if session.in_transaction():
                with anyio.CancelScope(shield=True):
                    await anyio.to_thread.run_sync(_finish, session, lane, succeeded)


def _finish(session: Session, lane: Lane, commit: bool) -> None:
    with session:
        if not commit:
            return
        if lane is Lane.WRITES:
            refresh_statistics(session)
        if work := current_work():
            work.finish()
        session.commit()


async def _page(
    limit: Annotated[int, Query(ge=1, le=1000, description="Items on a page.")] = 100,
    cursor: Annotated[
        str | None, Query(max_length=1000, description="The last page's `next_cursor`.")
    ] = None,
) -> PageRequest:
    return PageRequest(limit, cursor)


async def _may_write(request: Request) -> bool:
    return request.scope["role"].includes(Role.WRITE)


# Function scope commits before the answer is sent.
DbSession = Annotated[Session, Depends(_transaction, scope="function")]
Paging = Annotated[PageRequest, Depends(_page)]
# For an analysis that any key may ask for, and that keeps its result if the caller may write.
MayWrite = Annotated[bool, Depends(_may_write)]
