"""Finding the log in a file: its sheet, and its header."""

import math
from collections.abc import Sequence

from app.services.imports.headers import distinct_names, recogniser
from app.services.imports.options import Upload
from app.services.imports.precedents import load_precedents
from app.services.imports.presets import PRESETS, choose_preset
from app.services.imports.profiles import profile_columns
from app.services.imports.run import ImportRun
from app.services.imports.work_orders.headings import ABOUT_WORK, names_a_field
from app.services.imports.work_orders.roles import FileColumns
from app.tabular import Table, read_table

_OF_A_LOG = {"equipment": 1.5, "at": 1.5, "kind": 1.0, "description": 1.0, "downtime_hours": 1.0}
_OF_A_LOG |= dict.fromkeys(("status", "cost", "external_id", "component", "failure_mode"), 0.5)


def find_log(run: ImportRun, upload: Upload) -> Table:
    """What a mapping or an earlier import has named stays as it was."""
    usual = recogniser((preset.aliases for preset in PRESETS), run.options.map)
    precedents = run.look_up(load_precedents, "events")

    def worth(table: Table) -> float:
        return math.inf if any(one.read(table) for one in precedents) else _worth_as_a_log(table)

    def may_join(before: Sequence[str], after: Sequence[str]) -> bool:
        old, new = (set(distinct_names(names)) for names in (before, after))
        named = [set(run.options.map.values()) - {""}, *({*p.columns.values()} for p in precedents)]
        return not any(names <= old and not names <= new for names in named)

    def known(text: str) -> bool:
        return usual(text) or names_a_field(text)

    return read_table(upload.file, run.options.reading, known, worth, may_join)


def _worth_as_a_log(table: Table) -> float:
    """Of a workbook's sheets, the log has the most of a log's columns, and many rows."""
    batches = table.batches()
    if (first := next(batches, None)) is None:
        return 0
    file = FileColumns(profile_columns(first), choose_preset(table.headers, None))
    assigned = file.assign(list(_OF_A_LOG))
    found = sum(_OF_A_LOG[f] * min(file.scores(f)[c].value, 1) for f, c in assigned.items())
    rows = len(first) + sum(map(len, batches))
    found += 2 * ABOUT_WORK.found_in(table.sheet.name)
    return found * math.log(1 + rows) * (1 if "at" in assigned else 0.3)
