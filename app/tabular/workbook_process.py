"""A program that reads one workbook and prints its sheets as JSON lines.

The parser allocates a sheet's whole rectangle, so a tiny file with one far cell can ask for
gigabytes and abort. Here that ends only this process. It imports nothing from the package, so
that it starts fast.

Arguments: the file, a memory limit in bytes, and the year from which the workbook counts days. Each
sheet is an object, followed by its rows as `[number, cell, ...]`.
"""

import json
import resource
import sys
from contextlib import suppress
from datetime import date, time, timedelta
from functools import partial
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _as_text(epoch: int, value: date | time | timedelta) -> str:
    if isinstance(value, date) and value.year == epoch == 1904:
        # Hours that are formatted as a time of day, given as other workbooks give them. Those
        # count a 29 February 1900, which never was.
        value -= timedelta(days=1461 + (value.timetuple().tm_yday > 60))
    if not isinstance(value, timedelta):
        return value.isoformat()
    minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
    sign = "-" if value < timedelta(0) else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def main(path: str, memory: int, epoch: int) -> None:
    with suppress(ValueError, OSError):  # macOS does not allow it
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    encode = json.JSONEncoder(default=partial(_as_text, epoch), separators=(",", ":")).encode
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
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
