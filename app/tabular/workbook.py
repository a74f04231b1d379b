"""Workbooks: xlsx, xlsb, xls and ods."""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from app.errors import InvalidInput, TooLarge
from app.tabular import limits
from app.tabular.cells import StoredNumber, trim
from app.tabular.epoch import archive_counts_from_1904, xls_counts_from_1904
from app.tabular.sheet import Line, MergedRange, Sheet
from app.tabular.source import Source
from app.warnings import AnswerWarning

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # xls, and any workbook with a password
_SIGNS_OF_SIZE = (b"Cell limit exceeded", b"memory allocation", b"MemoryError")
_PROGRAM = Path(__file__).with_name("workbook_process.py")


def looks_like_workbook(source: Source) -> bool:
    return source.head.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(source: Source) -> list[Sheet]:
    limits.check_bytes(source.size, limits.MAX_WORKBOOK_BYTES, "The workbook")
    with tempfile.NamedTemporaryFile() as file, tempfile.TemporaryFile() as output:
        with source.open() as stream:
            shutil.copyfileobj(stream, file)
        file.flush()
        is_archive = source.head.startswith(_ZIP)
        warnings, in_1904 = (
            _inspect_archive(file) if is_archive else ((), xls_counts_from_1904(file))
        )
        _convert(file.name, output, in_1904)
        limits.check_bytes(output.seek(0, 2), limits.MAX_WORKBOOK_BYTES, "Unpacked, the workbook")
        output.seek(0)
        return [replace(sheet, counts_from_1904=in_1904) for sheet in _sheets(output, warnings)]


def _inspect_archive(file: IO[bytes]) -> tuple[tuple[AnswerWarning, ...], bool]:
    """Check the unpacked size, and find what the parser hides: error cells, and days from 1904."""
    try:
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.check_bytes(size, limits.MAX_WORKBOOK_BYTES, "Unpacked, the workbook")
            sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
            faulty = any(_has_error_cells(archive, name) for name in sheets)
            in_1904 = archive_counts_from_1904(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise _unreadable() from error
    message = "The workbook has cells with errors such as #REF!. They were read as empty."
    return (AnswerWarning("error_cells", message),) if faulty else (), in_1904


def _has_error_cells(archive: zipfile.ZipFile, name: str) -> bool:
    with archive.open(name) as sheet:
        chunks = iter(lambda: sheet.read(limits.MEBIBYTE), b"")
        return any(b' t="e"' in chunk for chunk in chunks)


def _convert(path: str, output: IO[bytes], in_1904: bool) -> None:
    # -P keeps this folder, whose numbers.py would hide Python's own, off the import path.
    command = [sys.executable, "-P", str(_PROGRAM), path, str(limits.MAX_WORKBOOK_MEMORY)]
    command.append("1904" if in_1904 else "1900")
    try:
        done = subprocess.run(
            command, stdout=output, stderr=subprocess.PIPE, timeout=limits.MAX_WORKBOOK_SECONDS
        )
    except subprocess.TimeoutExpired as error:
        raise _too_large() from error
    if any(sign in done.stderr for sign in _SIGNS_OF_SIZE):
        raise _too_large()
    if done.returncode:
        raise _unreadable()


def _too_large() -> TooLarge:
    return TooLarge(
        "file_too_large",
        "The workbook spans too many cells. Delete any stray cells far from the table, "
        "or save the sheet as CSV.",
    )


def _unreadable() -> InvalidInput:
    return InvalidInput(
        "unreadable_file",
        "The file cannot be opened as a workbook: it is damaged, has a password, or is another "
        "kind of archive. Save it as xlsx or CSV without a password; compress only with gzip.",
    )


def _sheets(output: IO[bytes], warnings: tuple[AnswerWarning, ...]) -> Iterator[Sheet]:
    """Rows stay encoded until they are read: as objects they take ten times the memory."""
    sheets: list[tuple[bytes, list[bytes]]] = []
    for line in output:
        if line.startswith(b"{"):
            sheets.append((line, []))
        else:
            sheets[-1][1].append(line)
    for heading, rows in sheets:
        about = json.loads(heading)
        merged = tuple(
            MergedRange(top + 1, bottom + 1, left, right)
            for (top, left), (bottom, right) in about["merged"] or ()
        )
        yield Sheet(
            partial(_lines, rows), trim(about["name"]), about["hidden"], merged, warnings=warnings
        )


def _lines(rows: list[bytes]) -> Iterator[Line]:
    for row in rows:
        number, *values = json.loads(row)
        yield number, [value if isinstance(value, str) else _as_text(value) for value in values]


def _as_text(value: float) -> str:
    return str(value).upper() if isinstance(value, bool) else StoredNumber.of(value)
