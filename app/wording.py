"""Phrases for messages that quote users' data, and numbers as a planner would write them."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from itertools import islice

from app.plant_time import local_date

# Between two digits a separator has meaning: P-1-11 is not P-11-1.
_SEPARATORS = re.compile(r"(?<!\d)[-_\s]|[-_\s](?!\d)")


def listed(names: Collection[object], most: int = 5) -> str:
    """'A, B, C and 4 more'."""
    most += len(names) == most + 1  # that name is no longer than "and 1 more"
    shown = ", ".join(str(name) for name in islice(names, most))
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spelled_alike(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in letter case, spaces, hyphens or leading zeros."""
    groups = defaultdict(list)
    for name in sorted(set(names)):
        groups[_SEPARATORS.sub("", name.casefold()).lstrip("0")].append(name)
    return [group for group in groups.values() if len(group) > 1]


def date_in_words(moment: datetime) -> str:
    day = local_date(moment)
    return f"{day.day} {day:%b} {day.year}".replace(" ", "\N{NO-BREAK SPACE}")


def figure(value: float) -> str:
    """Whole from 100 up, and three significant digits below."""
    if 100 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.3g}"


def rounded(money: float) -> str:
    """An estimate deserves no more than three digits."""
    return f"{money:.0f}" if 10 <= abs(money) < 100 else figure(float(f"{money:.3g}"))


def per_cent(share: float) -> str:
    """Never rounded to nothing or to certainty."""
    if not 0 < share < 1:
        return f"{share:.0%}"
    decimals = max(0, math.ceil(-math.log10(100 * min(share, 1 - share)) - 1e-9))
    return f"{share:.{decimals}%}" if decimals < 7 else f"{100 * share:.3g}%"
