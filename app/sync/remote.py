"""A server that a pass calls, with errors that name the cause and never the key."""

import re
from typing import Any

import httpx2

from app.errors import SetupError, Unavailable


class Remote:
    def __init__(self, name: str, url: str, key: str, timeout: float) -> None:
        try:
            address = httpx2.URL(url)
        except httpx2.InvalidURL:
            address = httpx2.URL()
        if address.scheme not in ("http", "https") or not address.host or address.query:
            raise SetupError(
                "bad_address", f"{name}'s address must be like https://{name.lower()}.example.com."
            )
        if address.userinfo:
            raise SetupError(
                "bad_address", f"{name}'s address holds a password. Put keys in the environment."
            )
        self.name, self.url, self.key = name, url.rstrip("/"), key
        self._client = httpx2.Client(timeout=timeout, headers={"User-Agent": "wearout"})

    def __str__(self) -> str:
        return f"{self.name} at {self.url}"

    def close(self) -> None:
        self._client.close()

    def bearer(self) -> dict[str, str]:
        if not (self.key.isascii() and self.key.isprintable()):
            raise SetupError("bad_key", f"{self.name}'s key has a character that no key has.")
        return {"Authorization": f"Bearer {self.key}"} if self.key else {}

    def send(self, method: str, path: str, **options: Any) -> httpx2.Response:
        self._client.cookies.clear()  # or a session's database could overrule the one asked for
        try:
            response = self._client.request(method, self.url + path, **options)
        except httpx2.TimeoutException:
            raise Unavailable(
                "timed_out", f"{self} did not answer in time. The next pass carries on safely."
            ) from None
        except httpx2.RequestError as error:
            cause = self.without_key(str(error)).rstrip(".")
            raise Unavailable("unreachable", f"{self} cannot be reached: {cause}.") from None
        if response.status_code in (502, 504):
            raise Unavailable("unreachable", f"{self} is down: {status_of(response)}.")
        return response

    def without_key(self, text: str) -> str:
        return re.sub(rf"(?<!\w){re.escape(self.key)}(?!\w)", "***", text) if self.key else text


def json_of(response: httpx2.Response) -> Any:
    """None for an answer in any other form, such as a proxy's page."""
    try:
        return response.json()
    except ValueError:
        return None


def status_of(response: httpx2.Response) -> str:
    moved = response.headers.get("location", "").partition("?")[0]
    return f"it answered {response.status_code}" + (f", pointing to {moved}" if moved else "")
