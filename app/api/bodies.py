"""Large JSON bodies are parsed and checked in a thread, and only as far as their first faults.

FastAPI does both on the event loop and collects every fault, and has no hook for either. So
`LargeBodies` hands it an empty object in the body's place, and `check_large_body` fills that in
with items that are already models, which pydantic passes without a second look.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import anyio
from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import MOST_ERRORS
from app.api.turns import Lane
from app.stopping import check_stop

LARGE_BYTES = 64 * 2**10
_MOST_FIELDS = 100_000  # in one object; more than any route takes

Fault = Mapping[str, Any]


class LargeBodies:
    """Middleware, within the limit on a body's size."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        model = scope["type"] == "http" and _model_if_large(scope)
        if not model:
            return await self.app(scope, receive, send)
        body = await Request(scope, receive).body()
        if len(body) > LARGE_BYTES:
            scope["large_body"], body = (model, body), b"{}"
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        return await self.app(scope, receive_again, send)


def _model_if_large(scope: Scope) -> type[BaseModel] | None:
    if scope["method"] == "GET":
        return None
    headers = Headers(scope=scope)
    declared = headers.get("content-length", "")
    if declared.isdecimal() and int(declared) <= LARGE_BYTES:
        return None
    kind, _, subtype = headers.get("content-type", "").split(";")[0].strip().lower().partition("/")
    if kind != "application" or not (subtype == "json" or subtype.endswith("+json")):
        return None
    return _model_in(scope["app"].state.routes.body_type(scope["method"], scope["route_path"]))


async def check_large_body(request: Request) -> None:
    if held := request.scope.pop("large_body", None):
        async with request.app.state.turns.take(Lane.LARGE_BODIES):
            fields = await anyio.to_thread.run_sync(_check, *held)
        (await request.json()).update(fields)


def _check(model: type[BaseModel], body: bytes) -> dict[str, Any]:
    fields = _parse(body)
    faults: list[Fault] = []
    for name, field in model.model_fields.items():
        if isinstance(fields, dict) and isinstance(fields.get(name), list):
            for fault in _check_items(name, field, fields[name]):
                faults.append(fault)
                if len(faults) > MOST_ERRORS:
                    raise RequestValidationError(faults)
    if not faults:
        try:
            model.model_validate(fields, from_attributes=True)  # as FastAPI does
        except ValidationError as error:
            faults = _placed(error)
    if faults:
        raise RequestValidationError(faults)
    return fields


def _parse(body: bytes) -> Any:
    def check_object(fields: dict[str, Any]) -> dict[str, Any]:
        # Any call into Python also lets other threads run, which the parser itself does not.
        check_stop()
        if len(fields) > _MOST_FIELDS:
            raise _refusal("too_long", f"An object has more than {_MOST_FIELDS:,} fields")
        return fields

    try:
        return json.loads(body, object_hook=check_object)
    except json.JSONDecodeError as error:
        raise _refusal("json_invalid", error.msg, error.pos) from None
    except (ValueError, RecursionError) as error:
        raise HTTPException(400) from error


def _check_items(name: str, field: FieldInfo, items: list[Any]) -> Iterator[Fault]:
    """Replace each item that is a model with that model."""
    for limit in field.metadata:
        if len(items) > (most := getattr(limit, "max_length", None) or len(items)):
            message = f"List should have at most {most} items, not {len(items)}"
            raise _refusal("too_long", message, name)
    lists = (kind for kind in _choices(field.annotation) if get_origin(kind) is list)
    item_type = next((get_args(kind)[0] for kind in lists), None)
    if not _model_in(item_type):
        return
    validate = _adapter(item_type).validate_python
    for index, item in enumerate(items):
        check_stop()
        try:
            items[index] = validate(item, from_attributes=True)
        except ValidationError as error:
            yield from _placed(error, name, index)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _choices(annotation: Any) -> Iterator[Any]:
    """The plain types behind unions and constraints."""
    if get_origin(annotation) is Annotated:
        yield from _choices(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for choice in get_args(annotation):
            yield from _choices(choice)
    else:
        yield annotation


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """The model, if that is all that the annotation allows beside None."""
    kinds = [kind for kind in _choices(annotation) if kind is not type(None)]
    is_model = len(kinds) == 1 and isinstance(kinds[0], type) and issubclass(kinds[0], BaseModel)
    return kinds[0] if is_model else None


def _placed(error: ValidationError, *place: str | int) -> list[Fault]:
    faults = error.errors(include_url=False, include_input=False)[: MOST_ERRORS + 1]
    return [{**fault, "loc": ("body", *place, *fault["loc"])} for fault in faults]


def _refusal(kind: str, message: str, *place: str | int) -> RequestValidationError:
    return RequestValidationError([{"type": kind, "msg": message, "loc": ("body", *place)}])
