"""Phrases for messages that quote users' data."""

from collections.abc import Collection
from itertools import islice


def listed(names: Collection[object], most: int = 5) -> str:
    """'A, B, C and 4 more'."""
    shown = ", ".join(str(name) for name in islice(names, most))
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
