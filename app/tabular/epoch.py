"""Whether a workbook counts its days from 1904, as those made on older Macs do.

The parser allows for it in cells that are formatted as dates, but does not tell.
"""

import re
import struct
import zipfile
from typing import IO

from app.tabular.limits import MEBIBYTE

_SETTINGS = {
    "xl/workbook.xml": re.compile(rb"""date1904\s*=\s*["'](?:1|true)"""),
    "content.xml": re.compile(rb"<table:null-date[^>]*1904-01-01"),
}
_XLS_START = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x05\x00")
_XLS_DATE_MODE, _XLS_END = 0x22, 0x0A
_XLSB_PROPERTIES = b"\x99\x01"


def archive_counts_from_1904(archive: zipfile.ZipFile) -> bool:
    """For xlsx, ods and xlsb."""

    def start_of(name: str) -> bytes:
        if name not in archive.namelist():
            return b""
        with archive.open(name) as member:
            return member.read(MEBIBYTE)

    # After the record's length come its flags.
    properties = start_of("xl/workbook.bin").partition(_XLSB_PROPERTIES)[2]
    return bool(int.from_bytes(properties[1:2]) & 1) or any(
        setting.search(start_of(name)) for name, setting in _SETTINGS.items()
    )


def xls_counts_from_1904(file: IO[bytes]) -> bool:
    """The setting is among the first records, each of which states its kind and its length."""
    file.seek(0)
    content = file.read()
    start = _XLS_START.search(content)
    at = start.start() if start else len(content)
    for _ in range(1_000):
        if at + 6 > len(content):
            break
        kind, length, value = struct.unpack_from("<HHH", content, at)
        if kind in (_XLS_DATE_MODE, _XLS_END):
            return kind == _XLS_DATE_MODE and value == 1
        at += 4 + length
    return False
