"""An upload's bytes, readable from the start any number of times, unpacked and decoded."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from typing import IO, Any, cast

from app.errors import InvalidInput
from app.notices import Notice
from app.tabular import limits

_CHUNK = limits.MEBIBYTE
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has no long runs of accented letters; Cyrillic or Chinese read as cp1252 does.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0…–—]{4,}")
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")


class _Cursor(io.RawIOBase):
    """A position of its own in a shared file, so that one pass can start inside another."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._position)
        data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


class Source:
    def __init__(self, content: bytes | IO[bytes]) -> None:
        self._file = io.BytesIO(content) if isinstance(content, bytes) else content
        self.size = self._file.seek(0, io.SEEK_END)
        limits.check_bytes(self.size, limits.MAX_BYTES, "The file")
        self._file.seek(0)
        self._gzipped = self._file.read(2) == b"\x1f\x8b"
        if self._gzipped:
            self.size = self._unpacked_size()
        with self.open() as stream:
            self.head = stream.read(4096)

    def open(self) -> IO[bytes]:
        stream = io.BufferedReader(_Cursor(self._file), _CHUNK)
        return cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if self._gzipped else stream

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk

    def open_text(self, encoding: str) -> IO[str]:
        """Every kind of line end comes out as a line feed."""
        return io.TextIOWrapper(self.open(), encoding)

    def _unpacked_size(self) -> int:
        size = 0
        try:
            for chunk in self.chunks():
                size += len(chunk)
                limits.check_bytes(size, limits.MAX_BYTES, "Unpacked, the file")
        except (OSError, EOFError, zlib.error) as error:
            raise InvalidInput(
                "unreadable_file", "The gzip file is damaged or cut short. Send it again."
            ) from error
        return size


def find_encoding(source: Source, stated: str | None) -> tuple[str, tuple[Notice, ...]]:
    """An encoding in which the whole file decodes, and a warning if it had to be assumed.

    Statistical guessers misread most short files, so only UTF-8 and cp1252 are tried.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if source.head.startswith(mark)), None)
    certain = marked or (_checked(stated) if stated else _unmarked_utf16(source.head))
    bad_row = _first_undecodable_row(source, certain or "utf-8")
    if bad_row is None:
        return certain or "utf-8", ()
    if certain or _first_undecodable_row(source, "cp1252") or not _looks_western(source):
        raise InvalidInput(
            "unknown_encoding",
            f"Row {bad_row} is not {certain or 'UTF-8'} text. Save the file as UTF-8, or name its "
            "encoding, such as encoding=cp1252, encoding=cp1251 or encoding=shift_jis.",
        )
    message = (
        f"Row {bad_row} is not UTF-8, so the file was read as Western European (cp1252). "
        "If letters look wrong, name the encoding, such as encoding=cp1250."
    )
    return "cp1252", (Notice("encoding_assumed", message),)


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


def _unmarked_utf16(head: bytes) -> str | None:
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
    return not any(
        _UTF8_LETTER.search(chunk) or _NOT_WESTERN.search(chunk.decode("cp1252"))
        for chunk in source.chunks()
        if not chunk.isascii()
    )
