"""The HTTP server, which stops within the ten seconds that a container is given."""

import asyncio
import os
import socket
import threading
from collections.abc import Callable

import uvicorn
from fastapi import FastAPI

_FINISH_SECONDS = 4  # for requests to finish, before they are stopped
_LEAVE_SECONDS = 6


class Server(uvicorn.Server):
    def __init__(self, app: FastAPI, on_shutdown: Callable[[], None] | None) -> None:
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=_LEAVE_SECONDS,
        )
        super().__init__(config)
        self.app = app
        self.on_shutdown = on_shutdown

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        if self.on_shutdown:
            self.on_shutdown()
        asyncio.get_running_loop().call_later(_FINISH_SECONDS, self._stop_requests)
        await super().shutdown(sockets)

    def _stop_requests(self) -> None:
        self.app.state.stopping = True

    def abandon_threads(self) -> None:
        """Call it last. Python would wait for a thread that is still computing for nobody."""
        if self.should_exit:
            timer = threading.Timer(0.5, os._exit, [0])
            timer.daemon = True
            timer.start()
