"""What work the titles of a plant's own orders name, by the service's reading of texts."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from app.sync.wearout import Record, Wearout

_RENEWS = {"replace": True, "inspect": False, "adjust": False, "service": False}
_BATCH = 1000


@dataclass(frozen=True)
class Work:
    action: str | None
    component: str | None  # only one that the type is known to have
    position: str | None

    @property
    def renews(self) -> bool | None:
        return _RENEWS.get(self.action or "")


class Titles:
    def __init__(self, wearout: Wearout, titles: Collection[str], parts: Iterable[Record]) -> None:
        """`parts` are any records with a `type` and a `component`."""
        texts = sorted(title for title in set(titles) if title.strip())
        self._readings: dict[str, Record] = {}
        for start in range(0, len(texts), _BATCH):
            some = texts[start : start + _BATCH]
            answer = wearout.call("POST", "/text/read", {"texts": [text[:300] for text in some]})
            self._readings.update(zip(some, answer["items"], strict=True))
        self._components: dict[str | None, set[str]] = defaultdict(set)
        for part in parts:
            if part["component"]:
                self._components[part["type"]].add(part["component"])

    def work(self, title: str, type: str | None) -> Work:
        reading = self._readings.get(title, {})
        # The last word is the thing itself: a seal in "mechanical seal", but not in "seal pot".
        endings = [_words(reading.get("item") or ""), _words(title)]
        named = [
            component
            for component in sorted(self._components[type])
            if (words := _words(component)) and any(e[-len(words) :] == words for e in endings)
        ]
        longest = max(named, key=len, default=None)
        return Work(reading.get("action"), longest, reading.get("position"))


def _words(text: str) -> list[str]:
    return [word.removesuffix("s") for word in re.findall(r"\w+", text.casefold())]
