"""Turns every error into RFC 9457 problem details."""

import json
import logging
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from http import HTTPStatus
from itertools import islice
from typing import Any

import psycopg
from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError, ResponseValidationError
from pydantic import Field, ValidationError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import errors
from app.api.models import WITHOUT_NUL, ResponseModel
from app.db.database import database_away, driver_error, is_lock_timeout, is_outage
from app.errors import FieldError, WearoutError

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
MOST_ERRORS = 1000
_CLIENT_LEFT = 499  # nobody receives it; logs and metrics show it, as nginx's do
_STATUSES: dict[type[WearoutError], int] = {
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    errors.InvalidInput: 422,
    errors.Busy: 429,
    errors.Unavailable: 503,
}
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "10"},
    503: {"Retry-After": "2"},
}
_FILES = ("GET", "HEAD")  # the methods of what is not in the table of routes
_HTTP_ERRORS = {
    400: ("unreadable_body", "The body cannot be read: it is damaged, or nested too deeply."),
    404: ("route_not_found", "There is no such route. /docs lists them."),
    405: ("method_not_allowed", "This route does not take that method. /docs lists them."),
}


class ProblemError(ResponseModel):
    message: str
    field: str | None = Field(None, description="Such as `items.3.kind`.")
    row: int | None = Field(None, description="The row of a file, as a spreadsheet counts.")
    column: str | None = None


class Problem(ResponseModel):
    type: str
    title: str
    status: int
    code: str = Field(description="Stable, for programs.")
    detail: str = Field(description="The cause and the remedy.")
    errors: list[ProblemError]


class ProblemResponder:
    """Middleware that answers for any error raised within it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answering = scope["type"] != "http"

        async def send_noted(message: Message) -> None:
            nonlocal answering
            answering = True
            await send(message)

        try:
            await self.app(scope, receive, send_noted)
        except Exception as error:
            if answering:
                raise
            await problem_for(error)(scope, receive, send)


async def _handle(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException) and error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
        # The router names only the methods of the first route with this path.
        methods = request.app.state.routes.methods_at(request.scope["route_path"])
        error = HTTPException(error.status_code, headers={"Allow": ", ".join(methods or _FILES)})
    return problem_for(error)


# FastAPI answers these two itself unless it is given handlers.
EXCEPTION_HANDLERS = {HTTPException: _handle, RequestValidationError: _handle}


def problem_for(error: Exception) -> Response:
    if isinstance(error, ClientDisconnect):
        return Response(status_code=_CLIENT_LEFT)
    if isinstance(error, HTTPException):
        phrase = HTTPStatus(error.status_code).name.lower()
        code, detail = _HTTP_ERRORS.get(error.status_code, (phrase, error.detail))
        if isinstance(error.__cause__, WearoutError):  # raised while FastAPI read the body
            return problem_for(error.__cause__)
        return _respond(error.status_code, WearoutError(code, detail), error.headers)
    refusal = _as_refusal(error)
    for kind, status in _STATUSES.items():
        if refusal and isinstance(refusal, kind):
            return _respond(status, refusal, _HEADERS.get(status))
    logger.error("Unexpected error", exc_info=error)
    detail = "The service met a fault of its own. Its log has more under this X-Request-ID."
    return _respond(500, WearoutError("internal_error", detail))


def _as_refusal(error: Exception) -> WearoutError | None:
    if isinstance(error, WearoutError):
        return error
    if isinstance(error, RequestValidationError):
        return _invalid_request(error.errors())
    if isinstance(error, ResponseValidationError | ValidationError):
        return _out_of_range(error.errors())
    if is_outage(error) or isinstance(error, PoolTimeout):
        return database_away()
    if is_lock_timeout(error):
        return errors.Unavailable(
            "records_busy",
            "Other work, such as an import, is holding the same records. Nothing was stored; send "
            "the request again in a moment.",
        )
    cause = driver_error(error)
    if isinstance(cause, psycopg.errors.QueryCanceled):
        return errors.Unavailable(
            "query_cancelled", "The database cancelled a query. Nothing was stored; try again."
        )
    if isinstance(cause, psycopg.DataError | psycopg.errors.ProgramLimitExceeded):
        reason = cause.diag.message_primary or str(cause)
        return errors.InvalidInput("unstorable_value", f"A value cannot be stored: {reason}.")
    clashes = psycopg.errors.UniqueViolation, psycopg.errors.ForeignKeyViolation
    if isinstance(cause, (*clashes, psycopg.errors.DeadlockDetected)):
        logger.warning("Requests clashed: %s", cause.diag.message_primary)
        return errors.Conflict(
            "concurrent_change",
            "Another request changed the same records. Nothing was stored; send this one again.",
        )
    return None


def _invalid_request(faults: Iterable[Mapping[str, Any]]) -> WearoutError:
    found = [_field_error(fault) for fault in islice(faults, MOST_ERRORS + 1)]
    named = "; ".join(f"{fault.field}: {fault.message}" for fault in found[:3])
    more = f"; and {len(found) - 3} more in errors" if len(found) > 3 else ""
    if len(found) > MOST_ERRORS:
        more = f"; and more, of which errors has the first {MOST_ERRORS:,}"
    return errors.InvalidInput("invalid_request", f"Correct the request. {named}{more}.", found)


def _field_error(fault: Mapping[str, Any]) -> FieldError:
    source, *path = fault["loc"]
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] == "json_invalid":
        return FieldError(f"Not valid JSON, at character {path[0] if path else 0}", "body")
    if isinstance(fault.get("input"), bytes):
        message = "Send JSON with the header Content-Type: application/json"
    elif fault.get("ctx", {}).get("pattern") == WITHOUT_NUL:
        message = "Text may not hold the NUL character"
    elif fault["type"] == "extra_forbidden":
        message = "Unknown field; /docs lists the known ones"
    return FieldError(message, ".".join(map(str, path)) or source)


def _out_of_range(faults: Iterable[Mapping[str, Any]]) -> WearoutError | None:
    """An answer that overflowed is refused, since its inputs were too extreme to trust it."""
    overflows = [fault for fault in faults if fault["type"] == "finite_number"]
    if not overflows:
        return None
    name = ".".join(str(part) for part in overflows[0]["loc"] if part != "response")
    return errors.InvalidInput(
        "result_out_of_range",
        f"The answer's {name} is too large or too small to compute. Check the inputs' sizes "
        "and units.",
    )


def _respond(
    status: int, error: WearoutError, headers: Mapping[str, str] | None = None
) -> Response:
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": error.code,
        "detail": error.detail,
        "errors": [asdict(fault) for fault in error.errors[:MOST_ERRORS]],
    }
    # Escaped to ASCII, because a refused field's name may not be valid Unicode.
    return Response(json.dumps(body), status, headers, MEDIA_TYPE)
