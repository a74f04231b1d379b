"""Rows that are no events: cancelled orders, tasks, templates and work not yet done."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache

from app.db.tables.events import EventKind
from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates, header_key
from app.services.imports.presets import Preset
from app.services.imports.vocabulary import CANCELLED, CANCELLED_CODES, NOT_DONE, names
from app.wording import counted

_UNSET = (None, "n", "no", "false", "0")
_NOUNS = {"cancelled": "cancelled order", "task": "task", "template": "template"}


def leave_out_non_events(reader: FieldReader, preset: Preset) -> list[int]:
    """Skip them, and return the indexes of the cancelled ones."""
    reasons = dict.fromkeys(_with_status(reader, preset, "cancelled"), "cancelled")
    for mark in preset.marks:
        for column in candidates(reader.headers, names(mark.headers)):
            texts = [text and text.casefold() for text in reader.rows.texts(column)]
            wanted = mark.value and mark.value.casefold()
            for index in reader.live:
                if texts[index] == wanted if wanted else texts[index] not in _UNSET:
                    reasons.setdefault(index, mark.reason)
    by_reason = defaultdict(list)
    for index, reason in sorted(reasons.items()):
        by_reason[reason].append(index)
        reader.skip(index)
    for reason, indexes in by_reason.items():
        reader.run.warn(
            f"{reason}_rows",
            f"Left out {counted(len(indexes), _NOUNS[reason])}: {reader.row_list(indexes)}.",
        )
    for column in candidates(reader.headers, names(preset.closed)):
        if set(reader.rows.flags(column).values) == {False}:
            reader.run.warn(
                "no_closed_orders",
                f"The column {reader.headers[column]!r} says no in every row, so the list was "
                "probably filtered to leave out closed orders. Without them most failures are "
                "missing.",
            )
    return by_reason["cancelled"]


def leave_out_pending(reader: FieldReader, preset: Preset, kinds: Mapping[int, EventKind]) -> None:
    """A failure has happened once it is reported. A replacement renews nothing until it is done."""
    pending = [i for i in _with_status(reader, preset, "open") if kinds[i] == "replacement"]
    for index in pending:
        reader.skip(index)
    if pending:
        reader.run.warn(
            "pending_rows",
            f"Left out {counted(len(pending), 'replacement')} that the status shows as not yet "
            f"done: {reader.row_list(pending)}. To keep such rows, import the file without reading "
            "the status.",
            map="status:",
        )


def _with_status(reader: FieldReader, preset: Preset, state: str) -> list[int]:
    cancelled = set(map(header_key, (*CANCELLED_CODES, *names(preset.cancelled))))
    cancelled_words = set(map(header_key, CANCELLED))
    not_done = set(map(header_key, (*NOT_DONE, *names(preset.not_done))))
    done = set(map(header_key, names(preset.done)))

    @cache
    def state_of(status: str) -> str:
        codes = set(map(header_key, status.split() if preset.status_lists else [status]))
        words = set(map(header_key, re.findall(r"[^\W_]+", status)))
        if codes & cancelled or words & cancelled_words:
            return "cancelled"
        return "open" if codes & not_done and not codes & done else "done"

    statuses = reader.names("status")
    return [index for index in reader.live if state_of(statuses[index] or "") == state]
