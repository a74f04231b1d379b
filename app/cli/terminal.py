"""Printing in which users' text stays text."""

import shlex
import unicodedata

from rich.console import Console

# Controls, marks that reorder or hide text, bytes that are no text, and breaks of line.
_UNSAFE_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")
_JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"  # some scripts spell with them
_WIDEST = 110


def new_console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    console.width = min(console.width, _WIDEST) if console.is_terminal else _WIDEST
    return console


def plain(text: str) -> str:
    """On one line, with nothing that a terminal would obey."""
    return "".join(" " if c.isspace() else "?" if _is_unsafe(c) else c for c in text)


def shell_word(text: str) -> str:
    """Quoted so that it can be both printed and pasted."""
    if not any(map(_is_unsafe, text)):
        return shlex.quote(text)
    escaped = (f"\\{byte:03o}" for byte in text.encode(errors="surrogateescape"))
    return f"$'{''.join(escaped)}'"


def _is_unsafe(character: str) -> bool:
    return unicodedata.category(character) in _UNSAFE_CATEGORIES and character not in _JOINERS
