"""Finding an idea in a header, a status or a work type, whatever its spelling and ending."""

import re
import unicodedata
from functools import cache, cached_property, lru_cache

_HUMPS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|\d+")
# Chinese, Japanese, Korean and Thai join their words, so an entry is looked for anywhere.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff]")
_STROKED = str.maketrans("ıłøđ", "ilod")


@lru_cache(maxsize=8192)
def folded(text: str) -> str:
    """The words in lower case, without accents: 'Data_Início' and 'DataInicio' are alike."""
    letters = unicodedata.normalize("NFKD", text[:300])
    plain = "".join(char for char in letters if not unicodedata.combining(char))
    return " ".join(_WORD.findall(_HUMPS.sub(" ", plain).casefold().translate(_STROKED)))


class Words:
    """The words for one idea, split by commas. A star stands for any start or ending."""

    def __init__(self, entries: str) -> None:
        self._entries = entries

    def __or__(self, other: "Words") -> "Words":
        return _joined(f"{self._entries}, {other._entries}")

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        longest_first = sorted(map(str.strip, self._entries.split(",")), key=len, reverse=True)
        joined = [stem for entry in longest_first if _UNSPACED.search(stem := folded(entry))]
        spaced = [_pattern(entry) for entry in longest_first if folded(entry) not in joined]
        return re.compile("|".join([rf"\b(?:{'|'.join(spaced) or '(?!)'})\b", *joined]))

    def found_in(self, text: str) -> bool:
        return bool(self._pattern.search(folded(text)))

    def is_all_of(self, text: str) -> bool:
        return bool(self._pattern.fullmatch(folded(text)))

    def removed_from(self, text: str) -> str:
        return " ".join(self._pattern.sub(" ", folded(text)).split())


# Many are joined where they are used, and compiling one takes longer than a small import.
_joined = cache(Words)


def _pattern(entry: str) -> str:
    start, ending = (r"\w*" if star == "*" else "" for star in (entry[0], entry[-1]))
    return f"{start}{re.escape(folded(entry))}{ending}"
