"""A place in a plan, and the request that the plan answers."""

import secrets
import zlib
from datetime import datetime
from typing import NamedTuple, Self

from app.errors import InvalidInput
from app.methods.history.names import name_key
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.results import ENTRY
from app.services.lives import Scope
from app.services.paging import decode_cursor, encode_cursor

_LAST_START = 2**31 // ENTRY.itemsize - 1


class Cursor(NamedTuple):
    """Holds enough to carry on when the snapshot is gone."""

    snapshot: int
    start: int
    as_of: int  # microseconds
    order: int  # a checksum
    filters: str | None = None  # a checksum of each; the first release's cursors have none

    @classmethod
    def for_plan(
        cls, as_of: datetime, start: int, order: int, scope: Scope, request: PlanRequest
    ) -> Self:
        filters = " ".join(_filters(scope, request).values())
        return cls(secrets.randbits(63), start, _microseconds(as_of), order, filters)

    @classmethod
    def decode(cls, text: str) -> Self:
        try:
            cursor = cls(*decode_cursor(text, int, int, int, int, str))
        except InvalidInput:
            cursor = cls(*decode_cursor(text, int, int, int, int))
        return cursor._replace(start=min(max(cursor.start, 0), _LAST_START))

    def encode(self) -> str:
        return encode_cursor(*(field for field in self if field is not None))

    def check_belongs_to(self, scope: Scope, request: PlanRequest) -> None:
        """A filter may be left out of a later page, but not changed."""
        if self.filters is None:
            return
        sent, own = _filters(scope, request), self.filters.split()
        changed = [name for name, checksum in sent.items() if checksum not in own]
        if scope.as_of and _microseconds(scope.as_of) != self.as_of:
            changed.append("as_of")
        if changed:
            raise InvalidInput(
                "bad_cursor",
                f"The cursor belongs to a plan with another `{changed[0]}`. Send it with the query "
                "of its first page, or start again without it.",
            )

    def check_repeated_by(self, scope: Scope, request: PlanRequest) -> None:
        """Only the whole query can make the same plan again."""
        if set((self.filters or "").split()) - set(_filters(scope, request).values()):
            raise InvalidInput(
                "bad_cursor",
                "The cursor has expired. Send it with every filter of its first page to carry on.",
            )


def _filters(scope: Scope, request: PlanRequest) -> dict[str, str]:
    """A checksum of each filter that is set."""
    stated, unset = _settings(scope, request), _settings(Scope(merge_days=None), PlanRequest())
    return {
        name: f"{zlib.crc32(ascii((name, value)).encode()):x}"
        for name, value in stated.items()
        if value != unset[name]
    }


def _settings(scope: Scope, request: PlanRequest) -> dict[str, object]:
    return vars(request) | {
        "type": scope.type,
        "equipment": sorted(set(scope.equipment)),
        "under": scope.under,
        "component": name_key(scope.component),
        "clock": scope.clock,
        "merge_days": scope.merge_days,
        "tasks": sorted(set(request.tasks)),
    }


def _microseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1e6)
