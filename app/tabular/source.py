"""An upload's bytes, readable from the start any number of times, unpacked and decoded."""

import gzip
import io
import zlib
from collections.abc import Iterator
from typing import IO, Any, cast

from app.errors import InvalidInput
from app.tabular import limits

_CHUNK = limits.MEBIBYTE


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
