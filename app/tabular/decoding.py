"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Callable

from app.errors import InvalidInput
from app.tabular.source import Source
from app.warnings import AnswerWarning

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1251",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "cp1250",
    "cp1254",
    "cp874",
    "cp1256",
)
_SHIFT_TO_JAPANESE = b"\x1b$B"  # ISO-2022-JP is all ASCII bytes, so it would pass as UTF-8
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# Bytes of other code pages, as cp1252 shows them. Western text has few of these.
_FOREIGN = re.compile(
    "[^\x00-\x7f\xa0…–—•]{4,}"  # a long run
    # A word without a plain letter, other than such as ½”.
    "|(?<![A-Za-z])(?![¼½¾°±²³µ×‘’“”€£]{2})[^\x00-\x7f\xa0…–—•]{2,}(?![A-Za-z])"
    "|[ƒ†‡ˆ˜¤¦¨¬¯¸][^\x00-\x7f]?"  # signs that nobody types
    "|(?<=[A-Za-z])[‚„‰‹›“”™Ÿ¡¢£¥¹³¾](?=[a-z])"  # a sign inside a word
)


def find_encoding(
    source: Source, stated: str | None, known: Callable[[str], bool] = lambda header: False
) -> tuple[str, tuple[AnswerWarning, ...]]:
    """An encoding in which the whole file decodes, and a warning if it had to be assumed.

    Statistical guessers misread most short files, so only UTF-8 and cp1252 are tried, and a code
    page in which the file has headers that are `known`.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if source.head.startswith(mark)), None)
    certain = marked or (_checked(stated) if stated else _unmarked(source.head))
    bad_row = _first_undecodable_row(source, certain or "utf-8")
    if bad_row is None:
        return certain or "utf-8", ()
    if not certain and (spelt := _spelling_headers(source, known)):
        message = (
            f"Row {bad_row} is not UTF-8, so the file was read as {spelt}, in which its headers "
            "are words. If letters look wrong, give the file's encoding."
        )
        return spelt, (AnswerWarning("encoding_assumed", message, {"encoding": spelt}),)
    if certain or _first_undecodable_row(source, "cp1252") or not _looks_western(source):
        raise InvalidInput(
            "unknown_encoding",
            f"Row {bad_row} is not {certain or 'UTF-8'} text. Save the file as UTF-8, or name its "
            "encoding, such as encoding=cp1252 (Western), encoding=cp1250 (Central European), "
            "encoding=cp1251 (Cyrillic), encoding=cp932 (Japanese) or encoding=gbk (Chinese).",
        )
    message = (
        f"Row {bad_row} is not UTF-8, so the file was read as Western European text. If letters "
        "look wrong, give the file's encoding."
    )
    return "cp1252", (AnswerWarning("encoding_assumed", message, {"encoding": "cp1252"}),)


def _spelling_headers(source: Source, known: Callable[[str], bool]) -> str | None:
    """Only for a file that would otherwise be refused: it has several such headers in one."""
    if _first_undecodable_row(source, "cp1252") is None and _looks_western(source):
        return None

    def count(encoding: str) -> int:
        cells = re.split('[,;\t|"\r\n]', source.head.decode(encoding, "replace"))
        return sum(known(cell) for cell in set(cells) if not cell.isascii())

    best = max(_CODE_PAGES, key=count)
    return best if count(best) >= 2 and _first_undecodable_row(source, best) is None else None


def _checked(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        "a".encode(name)  # refuses codecs that are not for text, such as base64
    except (LookupError, ValueError):
        name = None
    if name in (None, "idna", "punycode", "unicode-escape", "raw-unicode-escape"):
        raise InvalidInput(
            "unknown_encoding",
            f"'{encoding}' is not a text encoding. Try encoding=utf-8, utf-16 or cp1252.",
        )
    return encoding


def _unmarked(head: bytes) -> str | None:
    if _SHIFT_TO_JAPANESE in head:
        return "iso2022_jp"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) <= len(head) // 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _first_undecodable_row(source: Source, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    row = 1
    try:
        for chunk in source.chunks():
            row += decoder.decode(chunk).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return row + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return row
    return None


def _looks_western(source: Source) -> bool:
    """Whether most of what is not ASCII reads as Western text, and none of it as UTF-8."""
    foreign = beyond_ascii = 0
    for chunk in source.chunks():
        if chunk.isascii():
            continue
        if _UTF8_LETTER.search(chunk):
            return False
        text = chunk.decode("cp1252")
        foreign += sum(map(len, _FOREIGN.findall(text)))
        beyond_ascii += len(text) - len(text.encode("ascii", "ignore"))
    return foreign < beyond_ascii / 2
