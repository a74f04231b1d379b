"""A program that reads one workbook and prints its sheets as JSON lines.

The parser allocates a sheet's whole rectangle, so a tiny file with one far cell can ask for
gigabytes and abort. Here that ends only this process. It imports nothing from the package, so
that it starts fast.

Arguments: the file, and a memory limit in bytes. Each sheet is an object, followed by its rows
as `[number, cell, ...]`.
"""

import json
import resource
import sys
from contextlib import suppress
from datetime import date, time, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _as_text(value: date | time | timedelta) -> str:
    if not isinstance(value, timedelta):
        return value.isoformat()
    minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
    sign = "-" if value < timedelta(0) else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def main(path: str, memory: int) -> None:
    with suppress(ValueError, OSError):  # macOS does not allow it
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    encode = json.JSONEncoder(default=_as_text, separators=(",", ":")).encode
    with Path(path).open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        hidden = about.visible != SheetVisibleEnum.Visible
        print(encode({"name": about.name, "hidden": hidden, "merged": sheet.merged_cell_ranges}))
        for number, row in enumerate(sheet.to_python(skip_empty_area=False), start=1):
            while row and row[-1] == "":
                row.pop()
            if row:
                print(encode([number, *row]))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
