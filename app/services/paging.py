"""Lists a page at a time. A cursor holds the last row's sort key, so writes shift no page."""

import base64
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, TypeVar

from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.errors import InvalidInput

T = TypeVar("T")
U = TypeVar("U")

LARGEST_ID = 2**63 - 1


@dataclass(frozen=True)
class PageRequest:
    limit: int = 100
    cursor: str | None = None


@dataclass(frozen=True)
class Listing(Generic[T]):
    items: list[T]
    next_cursor: str | None

    def map(self, convert: Callable[[T], U]) -> "Listing[U]":
        return Listing([convert(item) for item in self.items], self.next_cursor)


def encode_cursor(*key: str | int | float | None) -> str:
    return base64.urlsafe_b64encode(json.dumps(key).encode()).decode().rstrip("=")


def decode_cursor(cursor: str, *types: Any) -> list[Any]:
    """The values given to `encode_cursor`, each checked against its type in `types`."""
    try:
        key = json.loads(base64.urlsafe_b64decode(cursor + "=" * (-len(cursor) % 4)))
        if isinstance(key, list) and all(_fits(*pair) for pair in zip(key, types, strict=True)):
            return key
    except ValueError:
        pass
    raise InvalidInput(
        "bad_cursor", "The cursor is not one that this list gave. Pass next_cursor unchanged."
    )


def _fits(value: object, expected: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, expected):
        return False
    if isinstance(value, str):
        return b"\0" not in value.encode()
    return not isinstance(value, int) or abs(value) <= LARGEST_ID


def page_by_id(
    session: Session,
    query: Select[Any],
    id_column: InstrumentedAttribute[int],
    page: PageRequest,
    newest_first: bool = False,
) -> Listing[Any]:
    """One page of a query for ORM objects, in the order of their ids."""
    if page.cursor:
        (last,) = decode_cursor(page.cursor, int)
        query = query.where(id_column < last if newest_first else id_column > last)
    query = query.order_by(id_column.desc() if newest_first else id_column)
    rows = session.scalars(query.limit(page.limit + 1)).all()
    return cut_page(rows, page, lambda row: [getattr(row, id_column.key)])


def cut_page(rows: Iterable[T], page: PageRequest, key: Callable[[T], Iterable[Any]]) -> Listing[T]:
    """One row beyond the limit shows that more follow. `key` gives a row's place in the order."""
    found = list(islice(rows, page.limit + 1))
    items = found[: page.limit]
    return Listing(items, encode_cursor(*key(items[-1])) if len(found) > page.limit else None)


def page_of(items: list[T], page: PageRequest) -> Listing[T]:
    """One page of a list that is already in memory."""
    start = max(decode_cursor(page.cursor, int)[0], 0) if page.cursor else 0
    end = start + page.limit
    return Listing(items[start:end], encode_cursor(end) if end < len(items) else None)
