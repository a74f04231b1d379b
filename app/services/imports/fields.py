"""A file's rows, read a field at a time, keeping track of the rows that drop out."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import compress, count
from operator import ne
from typing import TypeVar

from app.errors import FieldError, InvalidInput
from app.services.imports.headers import Aliases, candidates, header_key, match_columns
from app.services.imports.phrases import lists_stops
from app.services.imports.profiles import SHOWN_LENGTH, SHOWN_VALUES, Profile, profile_columns
from app.services.imports.run import ImportRun
from app.services.imports.tags import all_end_in_point, rounded_identifiers
from app.services.imports.vocabulary import MAX_NAME_LENGTH
from app.tabular import Columns, Parsed, clean_text
from app.warnings import AnswerWarning
from app.wording import listed

T = TypeVar("T")
Texts = list[str | None]

_DESCRIPTIONS_JUDGED = 100
_FEW_TEXTS = 10_000
_HAS_CLOCK = re.compile(r"\d:\d\d")
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00)?|12:00(:00)? AM")


class LiveRows:
    """The indexes of rows not yet skipped or rejected, in order. A row may drop out in a loop."""

    def __init__(self, rows: int) -> None:
        self.mask = bytearray([True]) * rows

    def __iter__(self) -> Iterator[int]:
        return compress(count(), self.mask)

    def __contains__(self, index: int) -> bool:
        return bool(self.mask[index])

    def drop(self, index: int) -> None:
        self.mask[index] = False

    def of(self, values: Iterable[T]) -> Iterator[T]:
        """Given a value for every row, those of the live ones."""
        return compress(values, self.mask)


class FieldReader:
    """Values come as lists with one entry for each of the file's rows, live or not."""

    def __init__(self, run: ImportRun, rows: Columns, notes: Sequence[AnswerWarning] = ()) -> None:
        """`notes` are what opening the file found, such as its other sheets."""
        self._notes = [note.message for note in notes]
        self.run = run
        self.rows = rows
        self.headers = rows.table.headers
        self.columns: dict[str, int] = {}
        # By field, the columns that stand in for its own, or add to it.
        self.further: dict[str, list[int]] = {}
        # The fields whose header is not a usual one.
        self.inferred: list[str] = []
        self.live = LiveRows(len(rows))
        self._blank: Texts = self.nothing()
        self._texts: dict[int, Texts] = {}
        self._clocked: dict[int, bool] = {}
        self.describe()
        run.sheet = rows.table.sheet.name or None
        run.samples = {run.headers[profile.column]: profile.samples for profile in self.profiles}

    @cached_property
    def profiles(self) -> list[Profile]:
        return profile_columns(self.rows)

    @cached_property
    def lists_stops(self) -> bool:
        return lists_stops(self.headers)

    def match(self, aliases: Aliases, mapping: Mapping[str, str]) -> None:
        self.run.fields = list(aliases)
        try:
            self.columns = match_columns(self.headers, aliases, mapping)
        except InvalidInput:
            # A dry run still shows the columns of the other fields.
            sound = {
                field: name if candidates(self.run.headers, [name]) else ""
                for field, name in mapping.items()
                if field in aliases
            }
            self.columns = match_columns(self.headers, aliases, sound)
            raise
        finally:
            self.describe()
        self.values(Parsed([], self.rows.faults))

    def describe(self) -> None:
        self.run.describe(self.headers, len(self.rows), self.columns)

    def skip(self, index: int) -> None:
        self.live.drop(index)
        self.run.skipped += 1

    def reject(self, index: int, field: str, message: str) -> None:
        column = self.run.columns.get(field)
        error = FieldError(message, row=self.rows.row_numbers[index], column=column)
        self.values(Parsed([], {index: error}))

    def values(self, parsed: Parsed[T]) -> list[T | None]:
        """Rejects the live rows that could not be converted."""
        for index, error in parsed.errors.items():
            if index in self.live:
                self.live.drop(index)
                self.run.reject([error])
        return parsed.values

    def values_of(self, field: str, parsed: Parsed[T]) -> list[T | None]:
        """A column that was only inferred costs no row: its bad cells are left empty."""
        return self.readable(field, parsed) if self.may_be_blank(field) else self.values(parsed)

    def may_be_blank(self, field: str) -> bool:
        return field in self.inferred or self.run.options.on_error == "blank"

    def readable(self, field: str, parsed: Parsed[T]) -> list[T | None]:
        if unread := sorted(index for index in parsed.errors if index in self.live):
            first = parsed.errors[unread[0]]
            self.rows.table.warn(
                AnswerWarning(
                    "values_not_read",
                    f"The {in_words(field)} in {first.column!r} could not be read, and was left "
                    f"empty, in {self.row_list(unread)}. {first.message}",
                ),
                about=field,
            )
        return parsed.values

    def nothing(self) -> list[T | None]:
        return [None] * len(self.rows)

    def texts(self, field: str) -> list[str | None]:
        return self.column_texts(self.columns[field]) if field in self.columns else self._blank

    def column_texts(self, column: int) -> Texts:
        if column in self._texts:
            return self._texts[column]
        texts = self.rows.texts(column)
        # Texts that repeat share their memory. Others would take too much of it to be kept.
        if len(set(texts[: 2 * _FEW_TEXTS])) <= _FEW_TEXTS:
            self._texts[column] = texts
        return texts

    def has_clock(self, column: int) -> bool:
        """Whether a column of dates has times of day in it too."""
        if column not in self._clocked:
            cells = self.rows.each_distinct(column)
            self._clocked[column] = any(
                _HAS_CLOCK.search(cell) and not _MIDNIGHT.search(cell) for cell in cells
            )
        return self._clocked[column]

    def descriptions_by(self, codes: Sequence[str], column: int | None) -> dict[str, list[str]]:
        """For each code, the texts in the column of rows all over the file: a code's use drifts."""
        found: dict[str, list[str]] = defaultdict(list)
        if column is not None:
            rows, seen = Counter(codes), dict.fromkeys(codes, 0)
            for code, cell in zip(codes, self.rows.each_cell(column), strict=True):
                seen[code] += 1
                is_due = len(found[code]) * rows[code] < _DESCRIPTIONS_JUDGED * seen[code]
                if is_due and (text := clean_text(cell)):
                    found[code].append(text[:SHOWN_LENGTH])
        return found

    def names(self, field: str, column: int | None = None) -> list[str | None]:
        """Short texts, such as tags and components, from the field's column or another."""
        texts = self.texts(field) if column is None else self.column_texts(column)
        if texts is self._blank:
            return texts
        if lists := {text for text in texts if text and text[0] == "["}:
            labels = {text: _label(text) for text in lists}
            texts = [text and labels.get(text, text) for text in texts]
        if max(map(len, filter(None, texts)), default=0) <= MAX_NAME_LENGTH:
            return texts
        if field in self.inferred and field != "equipment":
            return [text and text[:MAX_NAME_LENGTH] for text in texts]
        for index in [i for i in self.live if len(texts[i] or "") > MAX_NAME_LENGTH]:
            self.reject(
                index,
                field,
                f"The {field} is longer than {MAX_NAME_LENGTH} characters. Shorten it, or check "
                "that this is the right column.",
            )
        return texts

    def identifiers(self, field: str) -> list[str | None]:
        """Names that a tool may have taken for numbers."""
        texts = self.names(field)
        if rounded := rounded_identifiers(texts):
            for index in self.live:
                if message := rounded.get(texts[index] or ""):
                    self.reject(index, field, message)
        if any(texts) and all_end_in_point(texts):
            return [text and text.removesuffix(".0") for text in texts]
        return texts

    def row_list(self, indexes: Sequence[int]) -> str:
        numbers = [self.rows.row_numbers[index] for index in indexes]
        return f"row{'s' if len(numbers) > 1 else ''} {listed(numbers)}"

    def warn_of_overruled(self, field: str, value: str | None, names: Sequence[str]) -> None:
        """An option gives one value to all rows, although a column may tell them apart."""
        columns = candidates(self.headers, names) if value else []
        for column in columns[:1]:
            if len(found := dict.fromkeys(filter(None, self.rows.texts(column)))) > 1:
                self.run.warn(
                    "column_overruled",
                    f"All rows were given the {field} {value!r}, although the column "
                    f"{self.headers[column]!r} tells them apart: {listed(found)}. To follow the "
                    f"column, give no single {field}.",
                    **{field: None},
                )

    def warn_of_repeated_headers(self) -> None:
        keys = [header_key(header) for header in self.headers]
        for field, column in self.columns.items():
            twins = [
                self.run.headers[other]
                for other, key in enumerate(keys)
                if other != column
                and key == keys[column]
                and any(map(ne, self.rows.pieces(other), self.rows.pieces(column)))
            ]
            if twins and field not in self.run.options.map:
                self.run.warn(
                    "repeated_header",
                    f"Several columns are headed {self.headers[column]!r}, and the first was read "
                    f"as the {in_words(field)}. Choose another if that is wrong.",
                    map=f"{field}:{twins[0]}",
                )

    def warn_of_unread(self, field: str, column: int) -> None:
        header = self.run.headers[column]
        self.run.warn(
            "column_not_read",
            f"No column was read as the {in_words(field)}. If {header!r} holds it, choose that "
            "column.",
            map=f"{field}:{header}",
        )

    def refuse_missing(self, remedies: Mapping[str, str], advice: str = "") -> InvalidInput:
        """One refusal for all the fields that lack a column, each with its other remedy."""
        run = self.run
        suggested = {q.subject: q.suggestion for q in run.questions if q.option == "map"}
        steps = [
            f"For the {in_words(field)}, name one with map={field}:"
            f"{suggested.get(field) or 'COLUMN'}{otherwise}."
            for field, otherwise in remedies.items()
        ]
        source = f"The columns of the sheet {run.sheet!r}" if run.sheet else "The file's columns"
        notes = self._notes if run.sheet else ()
        detail = (
            f"No column was recognised as the {' or the '.join(map(in_words, remedies))}.",
            *([advice] if advice else steps),
            f"{source} are: {listed(run.headers, 60)}.",
            *notes,
        )
        errors = [FieldError("No column was recognised for this field.", field=f) for f in remedies]
        return InvalidInput("missing_column", " ".join(detail), errors)


def commonest(texts: Sequence[str]) -> list[str]:
    return [text for text, _ in Counter(texts).most_common(SHOWN_VALUES)]


def _label(text: str) -> str | None:
    """The name in a JSON list: Odoo's [id, name], or the problem in Maximo's failure report."""
    with suppress(ValueError, RecursionError):
        match json.loads(text):
            case [int(), str() as name]:
                return clean_text(name)
            case [dict(), *_] as report:
                for entry in filter(lambda entry: isinstance(entry, dict), report):
                    values = {header_key(key): value for key, value in entry.items()}
                    if values.get("typemaxvalue", values.get("type")) == "PROBLEM":
                        return clean_text(str(values.get("failurecode") or ""))
                return None
    return text


def in_words(field: str) -> str:
    return _FIELD_WORDS.get(field, field.replace("_", " "))


_FIELD_WORDS = {
    "at": "date",
    "kind": "work type",
    "external_id": "order number",
    "time": "time of day",
    "ended_at": "end of the outage",
    "downtime_hours": "downtime",
    "equipment_suffix": "rest of the tag",
    "done": "mark of finished work",
    "renews": "mark of a renewal",
    "fitted_at": "date of fitting",
    "removed_at": "date of removal",
    "commissioned_at": "date of commissioning",
    "retired_at": "date of retirement",
    "observed_from": "start of the records",
    "observed_until": "end of the records",
}
