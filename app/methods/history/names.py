"""The one rule for matching names of components, failure modes and units."""

import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from app.methods.arrays import NONE

UNSEEN = -2  # the code of a name that no event has


@lru_cache(maxsize=2**16)
def name_key(name: str | None) -> str | None:
    """Equal for names that differ only in letter case, spacing or how an accent is encoded."""
    if name is None:
        return None
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def same_name(one: str | None, other: str | None) -> bool:
    return name_key(one) == name_key(other)


def distinct_names(names: Iterable[str | None]) -> list[str]:
    """One spelling of each name, in order."""
    spellings = sorted({name for name in names if name is not None})
    return sorted({name_key(name): name for name in spellings}.values())


def codes_by_key(names: Sequence[str]) -> dict[str | None, int]:
    return {None: NONE} | {name_key(name): code for code, name in enumerate(names)}


def code_of(name: str | None, names: Sequence[str]) -> int:
    return codes_by_key(names).get(name_key(name), UNSEEN)
