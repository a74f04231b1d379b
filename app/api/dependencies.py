"""What routes ask for by type: a database session, the page of a list, the caller's rights."""

from collections.abc import AsyncIterator
from typing import Annotated

import anyio
from fastapi import Depends, Query, Request
from sqlalchemy.orm import Session

from app.db.database import POOL_SIZE, new_session
from app.services.keys import Role
from app.services.paging import PageRequest

# Pass as `openapi_extra`. Without it, GET needs the role read and other methods need write.
ROLE_FIELD = "x-role"
READ_ONLY = {ROLE_FIELD: Role.READ.value}
ADMIN_ONLY = {ROLE_FIELD: Role.ADMIN.value}


async def _transaction(request: Request) -> AsyncIterator[Session]:
    session = new_session(request.app.state.engine)
    succeeded = False
    try:
        yield session
        succeeded = True
    finally:
        # A request that never used the database is spared the trip to a thread.
        if session.in_transaction():
            with anyio.CancelScope(shield=True):
                await anyio.to_thread.run_sync(_finish, session, succeeded)


def _finish(session: Session, commit: bool) -> None:
    with session:
        if commit:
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


# Function scope commits before the answer is sent. The limit makes requests wait their turn on
# the event loop, not in threads that those with a connection need in order to finish.
DbSession = Annotated[Session, Depends(_transaction, scope="function", max_concurrency=POOL_SIZE)]
Paging = Annotated[PageRequest, Depends(_page)]
# For an analysis that any key may ask for, and that keeps its result if the caller may write.
MayWrite = Annotated[bool, Depends(_may_write)]
