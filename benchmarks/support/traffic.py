"""An HTTP client on bare sockets: a full one would take more processor than the server it times."""

import asyncio
import json
import re
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import urlsplit

_CONTENT_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)
_PATIENCE_SECONDS = 60


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    body: object = None

    def encode(self) -> bytes:
        body = b"" if self.body is None else json.dumps(self.body).encode()
        head = f"{self.method} {self.path} HTTP/1.1\r\nHost: localhost\r\n"
        head += f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        return head.encode() + body


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    errors: Counter[str] = field(default_factory=Counter)


async def drive(
    url: str,
    next_request: Callable[[], Request | None],
    connections: int,
    seconds: float,
    pause: float = 0,
) -> Tally:
    """Keep each connection busy until time is up or `next_request` gives None."""
    tally = Tally()
    deadline = time.monotonic() + seconds

    async def converse() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(url).port)
        while time.monotonic() < deadline and (request := next_request()):
            start = time.perf_counter()
            writer.write(request.encode())
            async with asyncio.timeout(_PATIENCE_SECONDS):
                head = await reader.readuntil(b"\r\n\r\n")
                await reader.readexactly(int(_CONTENT_LENGTH.search(head)[1]))
            tally.seconds.append(time.perf_counter() - start)
            if not head.startswith(b"HTTP/1.1 2"):
                tally.errors[f"{request.path}: {head[9:12].decode()}"] += 1
            await asyncio.sleep(pause)
        writer.close()

    ends = await asyncio.gather(*(converse() for _ in range(connections)), return_exceptions=True)
    tally.errors.update(repr(end) for end in ends if end)
    return tally
