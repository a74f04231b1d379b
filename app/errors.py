"""Refusals that any layer may raise. The API maps each class to a status."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class FieldError:
    """One fault, placed by request field or by a file's row and column."""

    message: str
    field: str | None = None
    row: int | None = None
    column: str | None = None


class WearoutError(Exception):
    """`code` is stable, for programs; `detail` names cause and remedy, for people."""

    def __init__(self, code: str, detail: str, errors: Iterable[FieldError] = ()) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail
        self.errors = tuple(errors)

    def __str__(self) -> str:
        return self.detail


class InvalidInput(WearoutError):
    """The input cannot be used, or supports no answer."""


class NotFound(WearoutError):
    """No such record."""


class Conflict(WearoutError):
    """The request clashes with what is stored."""


class TooLarge(WearoutError):
    """The input is past a size limit."""


class Busy(WearoutError):
    """Too much work is waiting; the same request may succeed later."""


class Unauthenticated(WearoutError):
    """The request carries no valid key."""


class Forbidden(WearoutError):
    """The caller may not do this."""


class Unavailable(WearoutError):
    """The database is away or held by other work; the same request may succeed later."""


class SetupError(WearoutError):
    """The service cannot start, or a command cannot run, as it is configured."""
