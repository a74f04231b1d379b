"""Finding an idea in a header, a status or a work type, whatever its spelling and ending."""

import re
import unicodedata
from functools import lru_cache

_HUMPS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|\d+")
# Chinese, Japanese and Korean join their words, so an entry is looked for anywhere.
_UNSPACED = re.compile("[\u1100-\u11ff\u3040-\u9fff]")


@lru_cache(maxsize=8192)
def folded(text: str) -> str:
    """The words in lower case, without accents: 'Data_Início' and 'DataInicio' are alike."""
    letters = unicodedata.normalize("NFKD", text[:300])
    plain = "".join(char for char in letters if not unicodedata.combining(char))
    return " ".join(_WORD.findall(_HUMPS.sub(" ", plain).casefold()))


class Words:
    """The words for one idea, split by commas. A star stands for any start or ending."""

    def __init__(self, entries: str) -> None:
        self._entries = entries
        longest_first = sorted(map(str.strip, entries.split(",")), key=len, reverse=True)
        self._pattern = re.compile("|".join(map(_pattern, longest_first)))

    def __or__(self, other: "Words") -> "Words":
        return Words(f"{self._entries}, {other._entries}")

    def found_in(self, text: str) -> bool:
        return bool(self._pattern.search(folded(text)))

    def removed_from(self, text: str) -> str:
        return " ".join(self._pattern.sub(" ", folded(text)).split())


def _pattern(entry: str) -> str:
    stem = re.escape(folded(entry))
    if _UNSPACED.search(stem):
        return stem
    start, ending = (r"\w*" if star == "*" else "" for star in (entry[0], entry[-1]))
    return rf"\b{start}{stem}{ending}\b"
