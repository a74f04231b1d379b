"""Checks that hold for every request: the size of its body, and the names in its query."""

from difflib import get_close_matches

from fastapi import Request
from fastapi.dependencies.utils import get_flat_params
from fastapi.params import Path
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.errors import FieldError, InvalidInput, TooLarge

MAX_JSON_BYTES = 32 * 2**20
_FILE_ROUTES = "/v1/imports/"  # the file reader has limits of its own


class BodyLimit:
    """Middleware. Starlette's own answers in plain text, without the limit or a remedy."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") in (None, "GET") or scope["route_path"].startswith(_FILE_ROUTES):
            return await self.app(scope, receive, send)
        declared = Headers(scope=scope).get("content-length", "")
        _check_size(int(declared) if declared.isdecimal() else 0)
        received = 0

        async def receive_counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            _check_size(received)
            return message

        return await self.app(scope, receive_counted, send)


def _check_size(size: int) -> None:
    if size > MAX_JSON_BYTES:
        raise TooLarge(
            "body_too_large",
            f"A JSON body may have {MAX_JSON_BYTES // 2**20} MB. Send smaller batches, or import "
            "a file.",
        )


def refuse_unknown_query(request: Request) -> None:
    """A mistyped `dry_run` or filter would otherwise be ignored without a word."""
    if not request.scope["query_string"]:
        return
    parameters = get_flat_params(request.scope["route"].dependant)
    known = [field.alias for field in parameters if not isinstance(field.field_info, Path)]
    for name in request.query_params:
        if name not in known:
            close = get_close_matches(name, known, n=1)
            remedy = f"Did you mean {close[0]}?" if close else "/docs lists the known ones."
            raise InvalidInput(
                "invalid_request",
                f"This route has no query parameter {name[:100]!r}. {remedy}",
                [FieldError("Unknown query parameter", name[:100])],
            )
