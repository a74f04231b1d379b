"""Single cells as text, as nothing, and as yes or no."""

import re
import unicodedata


class CellError(ValueError):
    """A cell does not hold what its column should. The message is for the user."""


class StoredNumber(str):
    """A number that a workbook or JSON stored as one, so its point is surely a decimal point."""

    __slots__ = ()

    @classmethod
    def of(cls, value: float) -> "StoredNumber":
        """Whole numbers lose their `.0`, because tags are often stored as numbers."""
        whole = isinstance(value, int) or (value.is_integer() and abs(value) < 1e18)
        return cls(int(value) if whole else repr(value))


NOTHING = frozenset(
    {"", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "nat"}
    | {"null", "(null)", "<null>", "\\n", "(blank)", "0/1/00", "1/0/00", "00.00.0000"}
)
_YES = frozenset({"true", "t", "yes", "y", "1", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sí"})
_NO = frozenset({"false", "f", "no", "n", "0", "nein", "falsch", "non", "faux"})

# Colour codes, control characters, soft hyphens, zero-width and direction marks, and surrogates.
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|"
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]"
)
_FIXED_SPACE = re.compile("[\xa0\u2007\u2009\u202f]")
# Two ways of making Excel keep a value as text: ="007" and '007 or '=A1.
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([=+\-@].*|\d+)""", re.DOTALL)


def trim(cell: str) -> str:
    """The text that a person sees in the cell."""
    if not cell.isprintable():
        cell = _FIXED_SPACE.sub(" ", _INVISIBLE.sub("", cell)).replace("\r\n", "\n")
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell)
    cell = cell.strip()
    if cell.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return (kept[1] or kept[2] or "").strip()
    return cell


def clean_text(cell: str) -> str | None:
    """The trimmed text, or None for one of the usual ways of writing nothing."""
    text = trim(cell)
    return None if text.lower() in NOTHING else text


def parse_flag(cell: str) -> bool | None:
    text = clean_text(cell)
    if text is None:
        return None
    if text.lower() not in _YES and text.lower() not in _NO:
        raise CellError(f"{quoted(text)} is neither yes nor no. Write true or false.")
    return text.lower() in _YES


def quoted(text: str) -> str:
    """A cell, short enough for a message."""
    text = trim(text)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
