"""Which column of a life table holds what, by its header or else by its values."""

import re
from collections.abc import Collection, Mapping

from app.errors import InvalidInput
from app.services.imports.headers import (
    bare_key,
    candidates,
    match_columns,
    missing_column,
    recogniser,
)
from app.services.imports.vocabulary import names
from app.services.life_tables.statuses import is_flag, names_a_status, split_mark, status_of_word
from app.tabular import Rows
from app.tabular.header import is_value
from app.warnings import AnswerWarning

UNITS = names(
    "hours, cycles, days, weeks, months, years, minutes, km, miles, hrs, h, stunden, zyklen, tage, "
    "heures, jours, horas, ciclos, días, ore"
)
FIELDS = {
    "time": (
        *names(
            "time, age, life, lifetime, time to failure, ttf, failure time, failure age, time to f "
            "or s, state end time, duration, operating hours, running hours, run hours, mileage, "
            "distance, t, zeit, lebensdauer, laufzeit, betriebsstunden, temps, durée, tiempo, "
            "edad, vida, tempo, durata, 时间, 寿命"
        ),
        *UNITS,
        *names("times, ages, lives, lifetimes, failure times, times to failure"),
        *names("upper, upper bound, right, interval end, exit, exit age, stop, end, end time, to"),
    ),
    "status": names(
        "status, state, f/s, f or s, state f or s, condition, outcome, flag, delta, indicator, "
        "zustand, estado, état, stato, 状态"
    ),
    "count": names(
        "count, qty, quantity, n, frequency, freq, number in state, number of units, anzahl, "
        "menge, nombre, quantité, cantidad, quantidade, quantità, aantal, 数量"
    ),
    "entry": names(
        "entry, entry age, entry time, age at entry, start age, left truncation, truncation, "
        "truncated at, eintritt, entrada, entrée"
    ),
    "after": names(
        "after, lower, lower bound, left, interval start, last inspected, last inspection, last "
        "seen working, last good, last ok"
    ),
    "failures": names("failures, number failed, number of failures, ausfälle, fallas, fallos"),
    "suspensions": names("suspensions, number suspended, number censored, survivors, suspensiones"),
    "fitted_at": names(
        "fitted, fitted at, fitted date, date fitted, installed, installed at, install date, "
        "installation date, date installed, start date, date in, einbau, einbaudatum, date de "
        "pose, fecha de instalación"
    ),
    "removed_at": names(
        "removed, removed at, removed date, date removed, removal date, end date, date out, "
        "failure date, ausbau, ausbaudatum, date de dépose, fecha de retiro"
    ),
}
_START = names("start, start time, from, von, de, desde")
_DATE = re.compile(r"\d+([-/.])\w+\1\d")
_LABEL = re.compile(r"(id|no|nr|number|serial|sn|tag|unit|item|row|index|unnamed0)$")

is_known = recogniser([FIELDS, {"start": _START}], {})
is_time_header = recogniser([{"time": FIELDS["time"]}], {})


def find_columns(rows: Rows, mapping: Mapping[str, str], avoid: Collection[int]) -> dict[str, int]:
    """Columns in `avoid` are read only when mapped."""
    headers = rows.table.headers
    columns = match_columns(headers, FIELDS, mapping, avoid)

    def free() -> list[int]:
        return [at for at in range(len(headers)) if at not in (*columns.values(), *avoid)]

    def is_open(field: str) -> bool:
        return field not in columns and field not in mapping

    if "time" in columns and ("time" in mapping or _holds_ages(rows, columns["time"])):
        columns = {name: at for name, at in columns.items() if not name.endswith("ed_at")}
    elif {"fitted_at", "removed_at"} <= columns.keys():
        columns.pop("time", None)
    _settle_tallies(rows, columns, mapping, free())
    if is_open("status") and not columns.keys() & {"failures", "suspensions"}:
        columns |= _status_column(rows, free())
    if "time" not in columns and not {"fitted_at", "removed_at"} <= columns.keys():
        columns["time"] = _time_column(rows, free())
    if is_open("entry") and is_open("after"):
        for column in [at for at in candidates(headers, _START) if at in free()][:1]:
            raise InvalidInput(
                "ambiguous_column",
                f"'{headers[column]}' could be the age when observation began, or the last age at "
                f"which a failed part was seen working. Add map=entry:{headers[column]} for the "
                f"first, map=after:{headers[column]} for the second, or map=entry: for neither.",
            )
    return columns


def _values(rows: Rows, column: int) -> set[str]:
    return set(filter(None, rows.texts(column)))


def _holds_ages(rows: Rows, column: int) -> bool:
    ages = [split_mark(text)[0] for text in _values(rows, column)]
    return sum(is_value(age) and not _DATE.match(age) for age in ages) > len(ages) / 2


def _settle_tallies(
    rows: Rows, columns: dict[str, int], mapping: Mapping[str, str], free: list[int]
) -> None:
    """A row may count its failures and its suspensions in two columns, in place of a status."""
    for field in ("failures", "suspensions"):
        if field in columns and field not in mapping:
            is_tally = all(map(is_value, _values(rows, columns[field])))
            # A list of failure ages may stand under the same word.
            if "status" in columns or not is_tally or "time" not in columns:
                free.append(columns.pop(field))
    if "status" in columns or mapping.keys() & {"failures", "suspensions"}:
        return
    tallies = {
        "failures" if status_of_word(header) == "failure" else "suspensions": at
        for at in free
        if names_a_status(header := rows.table.headers[at])
        and all(map(str.isdecimal, _values(rows, at)))
    } | {field: at for field, at in columns.items() if field in ("failures", "suspensions")}
    if len(tallies) == 2 and "time" in columns:
        columns |= tallies
    elif "suspensions" in columns or (
        "failures" in columns and _values(rows, columns["failures"]) <= {"0", "1"}
    ):
        columns["status"] = columns.pop("suspensions" if "suspensions" in columns else "failures")


def _status_column(rows: Rows, free: list[int]) -> dict[str, int]:
    """The one that is most like a status. If it is no clear one, reading it will ask."""

    def likeness(column: int) -> int:
        values = _values(rows, column)
        are_flags = bool(values) and all(map(is_flag, values)) and values != {"1"}
        is_named = names_a_status(rows.table.headers[column])
        is_amount = (
            len(free) == len(rows.table.headers) == 1
            or sum(map(is_value, values)) > 3
            or any(map(_DATE.match, values))
        )
        has_words = any(map(status_of_word, values))
        return 0 if is_amount or not values else 2 * are_flags + 2 * is_named + has_words

    best = max(free, key=likeness, default=None)
    return {"status": best} if best is not None and likeness(best) else {}


def _time_column(rows: Rows, free: list[int]) -> int:
    headers = rows.table.headers
    numeric = [
        at for at in free if _holds_ages(rows, at) and not _LABEL.search(bare_key(headers[at]))
    ]
    if len(numeric) != 1:
        raise missing_column("time", headers, ", or name the dates fitted_at and removed_at")
    message = f"No header was recognised as the age, so it was read from '{headers[numeric[0]]}'."
    rows.table.warn(AnswerWarning("life_columns_assumed", message))
    return numeric[0]
