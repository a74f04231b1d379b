"""Middleware for a request's id, its log line and its metrics."""

import logging
import re
import secrets
import time

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.logs import request_id

logger = logging.getLogger("app.requests")

_USABLE_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_METHODS = {"GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"}

registry = CollectorRegistry()
ProcessCollector(registry=registry)
_requests = Counter(
    "wearout_http_requests", "Requests answered.", ["method", "route", "status"], registry=registry
)
_seconds = Histogram(
    "wearout_http_request_seconds", "Time to answer.", ["method", "route"], registry=registry
)


class Observer:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        this_id = offered if _USABLE_ID.fullmatch(offered) else secrets.token_hex(8)
        added = [(b"x-request-id", this_id.encode()), (b"x-content-type-options", b"nosniff")]
        status = 500

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", []), *added]
            await send(message)

        token = request_id.set(this_id)
        start = time.perf_counter()
        try:
            return await self.app(scope, receive, send_marked)
        finally:
            _record(scope, status, time.perf_counter() - start)
            request_id.reset(token)


def _record(scope: Scope, status: int, seconds: float) -> None:
    # The route's pattern stands for the URL, which may hold users' text or a misplaced key.
    route = scope["app"].state.routes.pattern_of(scope.get("route")) or "other"
    method = scope["asked_method"] if scope["asked_method"] in _METHODS else "other"
    _requests.labels(method, route, status).inc()
    _seconds.labels(method, route).observe(seconds)
    fields = {"method": method, "route": route, "status": status, "ms": round(seconds * 1000, 2)}
    logger.info("request", extra={"fields": fields})
