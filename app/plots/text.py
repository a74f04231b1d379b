"""Users' text and the service's messages, made fit to draw."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from app.warnings import AnswerWarning, gravest_first

_MOST_WARNINGS = 6
_LONG_WARNING = 220


def plain(text: str) -> str:
    """One line without control characters, which XML forbids and fonts cannot draw."""
    printable = (" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)
    return " ".join("".join(printable).split())


def wrapped(text: str, columns: int) -> list[str]:
    text = plain(text)
    return textwrap.wrap(text, _fitting(text, columns), break_on_hyphens=False)


def shortened(text: str, columns: int) -> str:
    """Cut in the middle, since tags often differ only at their ends."""
    text = plain(text)
    most = _fitting(text, columns)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def warning_lines(warnings: Sequence[AnswerWarning]) -> list[str]:
    """A long warning keeps only its first sentence, which says what is wrong."""
    # Reports that were stored earlier have backticks in their messages.
    messages = [warning.message.replace("`", "") for warning in gravest_first(warnings)]
    lines = [
        message if len(message) <= _LONG_WARNING else re.split(r"(?<=\.) (?=[A-Z])", message)[0]
        for message in messages[:_MOST_WARNINGS]
    ]
    if len(messages) > _MOST_WARNINGS:
        lines.append(f"The analysis itself lists {len(messages) - _MOST_WARNINGS} more.")
    return lines


def width(text: str) -> float:
    """Roughly, in characters of lower-case prose."""
    return sum(
        1.8 if unicodedata.east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text
    )


def _fitting(text: str, columns: int) -> int:
    """How many of this text's characters fit in `columns`."""
    return max(int(columns * len(text) / max(width(text), 1)), 4)
