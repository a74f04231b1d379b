"""Wearout's public API, as a pass calls it."""

import time
from collections.abc import Sequence
from typing import Any

from app.errors import SetupError
from app.sync.remote import Remote, json_of, status_of

Record = dict[str, Any]

_PAGE, _BATCH = 1000, 5000
_TRIES, _LONGEST_WAIT = 4, 30


class Wearout:
    """In a dry run it reads as usual, and drops every write."""

    def __init__(self, remote: Remote, dry_run: bool) -> None:
        self._remote, self.dry_run = remote, dry_run

    def check_key(self) -> None:
        """Before anything is written to the CMMS that could not then be noted here."""
        if self.call("GET", "/keys/current").get("role") == "read" and not self.dry_run:
            raise SetupError("bad_key", "WEAROUT_API_KEY may only read. It needs the role write.")

    def read(self, path: str, **query: Any) -> list[Record]:
        items: list[Record] = []
        query["limit"] = _PAGE
        while True:
            page = self.call("GET", path, **query)
            items += page["items"]
            if not page["next_cursor"]:
                return items
            query["cursor"] = page["next_cursor"]

    def store(self, method: str, path: str, items: Sequence[Record], **query: Any) -> None:
        for start in range(0, len(items), _BATCH):
            self.write(method, path, {"items": items[start : start + _BATCH]}, **query)

    def write(self, method: str, path: str, body: Record | None = None, **query: Any) -> Record:
        return {} if self.dry_run else self.call(method, path, body, **query)

    def call(self, method: str, path: str, body: Record | None = None, **query: Any) -> Record:
        remote = self._remote
        for tries_left in reversed(range(_TRIES)):
            response = remote.send(
                method, f"/v1{path}", json=body, params=query, headers=remote.bearer()
            )
            answer = {} if response.status_code == 204 else json_of(response)
            if not isinstance(answer, dict) or not (response.is_success or "code" in answer):
                raise SetupError(
                    "not_wearout", f"{remote.url} is no Wearout service: {status_of(response)}."
                )
            # Another pass may have deleted it first.
            if response.is_success or (method, response.status_code) == ("DELETE", 404):
                return answer
            passing = response.status_code in (429, 503) or answer["code"] == "concurrent_change"
            if not (passing and tries_left):
                break
            time.sleep(min(float(response.headers.get("retry-after", 0.2)), _LONGEST_WAIT))
        if response.status_code == 401:
            raise SetupError("bad_key", f"{remote} needs a valid key in WEAROUT_API_KEY.")
        detail = remote.without_key(str(answer.get("detail")))
        raise SetupError(answer["code"], f"{remote} refused {method} /v1{path}: {detail}")
