"""A place in a plan, and the request that the plan answers."""

import secrets
import zlib
from datetime import datetime
from typing import NamedTuple, Self

from app.errors import InvalidInput
from app.methods.history.names import name_key
from app.methods.plan.inputs import PlanRequest
from app.services.lives import Scope
from app.services.paging import decode_cursor, encode_cursor
from app.services.plan.selection import PLACED_ENTRY, PlanQuery

_LAST_START = 2**31 // PLACED_ENTRY.itemsize - 1


class Cursor(NamedTuple):
    """Holds enough to carry on when the snapshot is gone."""

    snapshot: int
    start: int
    as_of: int  # microseconds
    order: int  # a checksum
    filters: str | None = None  # a checksum of each; the first release's cursors have none

    @classmethod
    def for_plan(cls, as_of: datetime, start: int, order: int, query: PlanQuery) -> Self:
        return cls(secrets.randbits(63), start, _microseconds(as_of), order, filter_marks(query))

    @classmethod
    def decode(cls, text: str) -> Self:
        try:
            cursor = cls(*decode_cursor(text, int, int, int, int, str))
        except InvalidInput:
            cursor = cls(*decode_cursor(text, int, int, int, int))
        return cursor._replace(start=min(max(cursor.start, 0), _LAST_START))

    def encode(self) -> str:
        return encode_cursor(*(field for field in self if field is not None))

    def check_belongs_to(self, query: PlanQuery) -> None:
        """A filter may be left out of a later page, but not changed."""
        if self.filters is None:
            return
        sent, own = _filters(query), self.filters.split()
        changed = [name for name, checksum in sent.items() if checksum not in own]
        if query.scope.as_of and _microseconds(query.scope.as_of) != self.as_of:
            changed.append("as_of")
        if changed:
            raise InvalidInput(
                "bad_cursor",
                f"The cursor belongs to a plan with another `{changed[0]}`. Send it with the query "
                "of its first page, or start again without it.",
            )

    def check_repeated_by(self, query: PlanQuery) -> None:
        """Only the whole query can make the same plan again."""
        if set((self.filters or "").split()) - set(_filters(query).values()):
            raise InvalidInput(
                "bad_cursor",
                "The cursor has expired. Send it with every filter of its first page to carry on.",
            )


def filter_marks(query: PlanQuery) -> str:
    """Equal for queries that differ at most in their date."""
    return " ".join(_filters(query).values())


def _filters(query: PlanQuery) -> dict[str, str]:
    """A checksum of each filter that is set."""
    stated, unset = _settings(query), _settings(PlanQuery(Scope(merge_days=None), PlanRequest()))
    return {
        name: f"{zlib.crc32(ascii((name, value)).encode()):x}"
        for name, value in stated.items()
        if value != unset[name]
    }


def _settings(query: PlanQuery) -> dict[str, object]:
    scope, request, choice = query.scope, query.request, query.choice
    return vars(request) | {
        "type": scope.type,
        "equipment": sorted(set(scope.equipment)),
        "under": scope.under,
        "component": name_key(scope.component),
        "clock": scope.clock,
        "merge_days": scope.merge_days,
        "tasks": sorted(set(request.tasks)),
        "consequence": sorted(set(choice.consequences)),
        "decision": sorted(set(choice.decisions)),
        "search": choice.words,
        "sort": choice.sort,
    }


def _microseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1e6)
