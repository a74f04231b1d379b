"""Rows that are no events: cancelled orders, tasks, templates and work not yet done."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import get_args

from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader, commonest
from app.services.imports.headers import candidates, header_key
from app.services.imports.options import Progress, look_up
from app.services.imports.presets import COMMON, MAXIMO, SAP, Preset
from app.services.imports.report import MAX_LISTED_CODES, Question, Status
from app.services.imports.vocabulary import names
from app.services.imports.work_orders.kinds import Kinds
from app.tabular import CellError
from app.tabular.cells import parse_flag
from app.wording import counted, listed

_UNSET = ("", "n", "no", "false", "0")
_NOUNS = {"cancelled": "cancelled order", "task": "task", "template": "template"}

# For each of the file's rows. None is a status that is empty or not understood.
Progresses = Sequence[Progress | None]


def meaning_of(status: str, preset: Preset = COMMON) -> Progress | None:
    """What a status says of the work, by a source's codes or by its words. None if unclear."""
    if says.CANCELLED_CODES.is_all_of(status):
        return "cancelled"
    if says.CANCELLED.found_in(status):
        is_denied = says.NOT.found_in(status.split()[0])
        return None if is_denied and not says.CANCELLED.is_all_of(status) else "cancelled"
    # Reports keep a source's codes under headers of their own.
    for source in (preset, MAXIMO, SAP):
        codes = set(map(header_key, status.split() if source.status_lists else [status]))
        for meaning, known in source.statuses.items():
            if codes & set(map(header_key, names(known))):
                return meaning
    if says.UNFINISHED.found_in(status):
        return "open"
    unfinished = says.OPEN.found_in(status) or says.AWAITED.found_in(status)
    if not says.DONE.found_in(status):
        return "open" if unfinished else None
    if says.NOT.found_in(status):
        # "Not completed" is open, but "Completed, no fault found" is not.
        return None if says.DONE.found_in(status.split()[0]) and " " in status else "open"
    return None if unfinished else "done"


def read_progress(reader: FieldReader, preset: Preset, likely: Mapping[str, int]) -> Progresses:
    """Also lists the statuses in the report, from a suggested column if none is read."""
    column = likely.get("status")
    flags = _read_done(reader)
    if column is None:
        return flags
    given = reader.run.options.statuses
    texts = reader.names("status") if "status" in reader.columns else reader.column_texts(column)
    codes = [code or "" for code in texts]
    counts = Counter(reader.live.of(codes))
    stated = {code: look_up(given, code) for code in set(codes)}
    known = {code: meaning_of(code, preset) or given.get("*") for code in stated if code}
    progress = [
        stated[code] or ("cancelled" if known.get(code) == "cancelled" else flag or known.get(code))
        for code, flag in zip(codes, flags, strict=True)
    ]
    meanings = dict(zip(codes, progress, strict=True))
    samples = reader.descriptions_by(codes, likely.get("description"))
    reader.run.statuses = [
        Status(code, count, meanings[code], commonest(samples[code]))
        for code, count in counts.most_common(MAX_LISTED_CODES)
    ]
    unclear = {code: count for code, count in counts.most_common() if code and not meanings[code]}
    unfinished = _never_completed(reader, codes) if unclear else set()
    for code in list(unclear)[:MAX_LISTED_CODES]:
        text, choices = f"What does the status {code!r} mean?", list(get_args(Progress))
        suggestion = "open" if code in unfinished else None
        reader.run.questions.append(Question("statuses", code, text, choices, suggestion))
    if "status" not in reader.columns:
        return flags
    for other in reader.further.get("status", ()):
        progress = _with_outcomes(reader, other, progress)
    if unclear:
        found = [f"{code!r} ({counted(count, 'row')})" for code, count in unclear.items()]
        reader.run.warn(
            "statuses_not_understood",
            f"These statuses in {reader.headers[column]!r} were not understood, and their orders "
            f"were stored as done: {listed(found, 20)}. Say which are still open or cancelled.",
        )
    return progress


def _never_completed(reader: FieldReader, codes: Sequence[str]) -> set[str]:
    """The statuses whose orders lack the date of completion that most others have."""
    for column in candidates(reader.headers, says.COMPLETED_AT)[:1]:
        dated = Counter(compress(codes, reader.column_texts(column)))
        if 2 * dated.total() > len(codes):
            return {code for code, count in Counter(codes).items() if dated[code] < 0.05 * count}
    return set()


def _with_outcomes(reader: FieldReader, column: int, progress: Progresses) -> list[Progress | None]:
    """A second status can say that a closed order was a duplicate, or its work never done."""
    texts, given = reader.column_texts(column), reader.run.options.statuses
    void = {text for text in set(texts) if text and _is_void(text, look_up(given, text))}
    undone = {text for text in set(texts) if text and not look_up(given, text) and _is_undone(text)}
    if not void | undone:
        return list(progress)
    marks = listed(sorted(map(repr, void | undone)))
    reader.run.warn(
        "second_status",
        f"Orders that {reader.headers[column]!r} marks as {marks} were taken not to have happened, "
        "even if they are closed. Say what a status means if that is wrong.",
    )
    return [
        "cancelled" if text in void or (text in undone and own != "open") else own
        for text, own in zip(texts, progress, strict=True)
    ]


def _is_void(status: str, stated: Progress | None) -> bool:
    return (stated or meaning_of(status)) == "cancelled"


def _is_undone(status: str) -> bool:
    is_denied = says.NOT.found_in(status) and says.DONE.found_in(status)
    return meaning_of(status) == "open" and (is_denied or says.UNFINISHED.found_in(status))


def _read_done(reader: FieldReader) -> Progresses:
    """From a column that says yes or no, or that has a date once the work is finished."""
    if "done" not in reader.columns:
        return reader.nothing()
    texts = reader.texts("done")
    meanings: dict[str | None, Progress] = {}
    for text in set(texts):
        try:
            finished = bool(parse_flag(text or ""))
        except CellError:
            finished = bool(set(text or "") & set("123456789")) or meaning_of(text or "") == "done"
        meanings[text] = "done" if finished else "open"
    return [meanings[text] for text in texts]


def leave_out_non_events(reader: FieldReader, preset: Preset, progress: Progresses) -> list[int]:
    """Skip them, and return the indexes of the cancelled ones."""
    reasons = {index: "cancelled" for index in reader.live if progress[index] == "cancelled"}
    for mark in preset.marks:
        for column in candidates(reader.headers, names(mark.headers)):
            texts = reader.rows.texts(column)
            wanted = mark.value and mark.value.casefold()
            for index in reader.live:
                text = (texts[index] or "").casefold()
                if text == wanted if wanted else text not in _UNSET:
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


def leave_out_pending(reader: FieldReader, progress: Progresses, kinds: Kinds) -> list[int]:
    """A failure has happened once it is reported. Planned work counts only once it is done."""
    pending = [i for i in reader.live if progress[i] == "open" and kinds[i] != "failure"]
    for index in pending:
        reader.skip(index)
    if pending:
        reader.run.warn(
            "pending_rows",
            f"Left out {counted(len(pending), 'order')} for planned work that is not yet done: "
            f"{reader.row_list(pending)}. If the work was done, say so for its status.",
        )
    if not {"status", "done"} & {*reader.columns, *reader.run.options.map}:
        _warn_of_missing_completions(reader, kinds)
    return pending


def _warn_of_missing_completions(reader: FieldReader, kinds: Kinds) -> None:
    date = reader.run.columns.get("at", "")
    is_due_date = says.PLANNED.found_in(date) and says.OPEN.found_in(date)
    if is_due_date and not candidates(reader.headers, says.COMPLETED_AT):
        reader.run.warn(
            "completion_missing",
            f"Every order was stored as done on its {date!r}, which is only when it was due. If "
            "some were not done, read a column as the status, or as whether the work is done.",
        )
    for column in candidates(reader.headers, says.COMPLETED_AT)[:1]:
        dates = reader.column_texts(column)
        if undated := [i for i in reader.live if kinds[i] != "failure" and not dates[i]]:
            header = reader.run.headers[column]
            reader.run.warn(
                "completion_missing",
                f"Planned work was stored as done although {header!r} is empty: "
                f"{reader.row_list(undated)}. If it is still open, read that column as whether the "
                "work is done.",
                map=f"done:{header}",
            )
