"""Stops a request's work when its client has left, its time is up or the service is stopping."""

import asyncio
import time

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem_for
from app.errors import InvalidInput, Unavailable
from app.stopping import Work, doing

# Most requests end before the first look, and so cost only a timer.
_LOOK_SECONDS = 0.25
# Work that has not noticed by then is answered for. It can no longer commit.
_NOTICE_SECONDS = 1


class Watch:
    """Middleware. It takes the service to be stopping once `app.state.stopping` is true."""

    def __init__(self, app: ASGIApp, request_seconds: float) -> None:
        self.app = app
        self.request_seconds = request_seconds

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request = _WatchedRequest(scope, receive, send, self.request_seconds)
        timer = asyncio.get_running_loop().call_later(_LOOK_SECONDS, request.start_watching)
        try:
            await request.note_empty_body()
            with doing(request.work):
                await self.app(scope, request.receive, request.send)
        except (Exception, asyncio.CancelledError):  # the server cancels what outlasts its stop
            if request.work.reason is None or request.answering:
                raise
            await request.answer_stopped()
        finally:
            timer.cancel()
            for task in request.tasks:
                task.cancel()


class _WatchedRequest:
    def __init__(self, scope: Scope, receive: Receive, send: Send, seconds: float) -> None:
        self.scope, self._receive, self._send = scope, receive, send
        self.seconds = seconds
        self.work = Work()
        self.tasks: list[asyncio.Task[None]] = []
        self.unread: Message | None = None
        self.arrived = asyncio.Event()
        self.heard_at = time.monotonic()  # a long upload does not count against the limit
        self.answering = False
        self.answered_for = False

    async def note_empty_body(self) -> None:
        headers = Headers(scope=self.scope)
        if headers.get("content-length", "0") == "0" and "transfer-encoding" not in headers:
            self.unread = await self.receive()

    async def receive(self) -> Message:
        message, self.unread = self.unread or await self._receive(), None
        self.heard_at = time.monotonic()
        if not message.get("more_body"):
            self.arrived.set()
        return message

    async def send(self, message: Message) -> None:
        if not self.answered_for:
            self.answering = True
            await self._send(message)

    async def answer_stopped(self) -> None:
        if self.work.reason and not (self.answering or self.answered_for):
            self.answered_for = True
            await problem_for(self.work.reason)(self.scope, self._receive, self._send)

    def start_watching(self) -> None:
        self.tasks = [asyncio.create_task(self._listen()), asyncio.create_task(self._keep_time())]

    async def _listen(self) -> None:
        await self.arrived.wait()  # until then the messages are the route's
        if (await self._receive())["type"] == "http.disconnect" and not self.answering:
            self.work.stop(ClientDisconnect())

    async def _keep_time(self) -> None:
        while not self.work.reason:
            await asyncio.sleep(_LOOK_SECONDS)
            if self.scope["app"].state.stopping:
                self.work.stop(_shutting_down())
            elif time.monotonic() - self.heard_at > self.seconds:
                self.work.stop(_took_too_long(self.seconds))
        while True:  # an interruption that falls between two statements is lost
            self.work.interrupt()
            await asyncio.sleep(_NOTICE_SECONDS)
            await self.answer_stopped()


def _shutting_down() -> Unavailable:
    return Unavailable(
        "shutting_down", "The service is stopping. Nothing was stored; send the request again."
    )


def _took_too_long(seconds: float) -> InvalidInput:
    return InvalidInput(
        "took_too_long",
        f"The request was stopped after {seconds:g} s, and nothing was stored. Ask for less at "
        "once, or have WEAROUT_REQUEST_SECONDS raised.",
    )
