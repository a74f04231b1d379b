"""Costs, from flags and from files."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from app.cli.plan.flags import flag
from app.errors import InvalidInput
from app.methods.history.names import name_key
from app.services.file_plan import PartCosts
from app.tabular import ReadOptions, read_table

_LEAST, _MOST = 1e-9, 1e15  # as for a strategy
_WHOLE_MACHINE = ("", "*", "whole machine")
_AMOUNTS = ("planned", "failure", "overhaul")
_COLUMNS = ("component", "type", *_AMOUNTS)
_HOW = (
    "Give COMPONENT:PLANNED:FAILURE, such as bearing:400:5000, or PLANNED:FAILURE for the whole "
    "machine, or the name of a file of costs."
)


def read_costs(entries: Sequence[str], overhauls: Sequence[str]) -> list[PartCosts]:
    """A flag overrules what files say of its component."""
    files = [Path(entry) for entry in entries if os.path.exists(entry)]  # noqa: PTH110 (any length)
    flagged = _each_once([_from_flag(entry) for entry in entries if Path(entry) not in files])
    named = {name_key(one.component) for one in flagged}
    filed = _each_once([one for file in files for one in _from_file(file)])
    costs = [*(one for one in filed if name_key(one.component) not in named), *flagged]
    for entry in overhauls:
        costs = _with_overhaul(costs, entry)
    return costs


def _from_flag(entry: str) -> PartCosts:
    place, parts = flag("costs", entry), entry.rsplit(":", 2)
    if len(parts) < 2:
        raise _invalid(f"{place} is neither costs nor a file. {_HOW}")
    name, planned, failure = ["", *parts][-3:]
    return PartCosts(None, _component(name), _amount(planned, place), _amount(failure, place))


def _with_overhaul(costs: list[PartCosts], entry: str) -> list[PartCosts]:
    place, (name, _, amount) = flag("overhaul_cost", entry), entry.rpartition(":")
    key, overhaul = name_key(_component(name)), _amount(amount, place)
    if key not in {name_key(one.component) for one in costs}:
        needed = flag("costs", f"{name}:PLANNED:FAILURE".removeprefix(":"))
        raise _invalid(f"{place} is weighed against the cost of a failure, so add {needed}.")
    return [replace(c, overhaul=overhaul) if name_key(c.component) == key else c for c in costs]


def _from_file(file: Path) -> Iterator[PartCosts]:
    try:
        table = read_table(file.read_bytes(), ReadOptions(), lambda h: _column(h) in _COLUMNS)
        rows, found = table.load(), {_column(h): n for n, h in enumerate(table.headers)}
        amounts = {name: rows.numbers(found[name]) for name in _AMOUNTS if name in found}
    except OSError as error:
        raise _invalid(f"Cannot read the costs in {file}: {error.strerror}.") from None
    except InvalidInput as error:
        if error.code == "ambiguous_number":
            raise _invalid(f"In {file}, write the costs without marks of thousands.") from None
        raise _invalid(f"Cannot read the costs in {file}. {error.detail}") from None
    if not (len(rows) and {"component", "planned", "failure"} <= found.keys()):
        raise _invalid(
            f"{file} needs rows under the columns component, planned and failure, and may have "
            f"type and overhaul. It has {len(rows)} under: {', '.join(table.headers)}."
        )
    components = rows.texts(found["component"])
    types = rows.texts(found["type"]) if "type" in found else [None] * len(rows)
    for index, number in enumerate(rows.row_numbers):
        place = f"{file}, row {number}"
        for faults in (rows.faults, *(column.errors for column in amounts.values())):
            if index in faults:
                raise _invalid(f"{place}: {faults[index].message}")
        cells = {name: column.values[index] for name, column in amounts.items()}
        yield PartCosts(
            types[index],
            _component(components[index] or ""),
            _amount(cells["planned"], place),
            _amount(cells["failure"], place),
            None if cells.get("overhaul") is None else _amount(cells["overhaul"], place),
        )


def _column(header: str) -> str:
    """'Planned cost (EUR)' and 'costs.planned' are both 'planned'."""
    words = re.findall(r"[a-z]+", header.casefold().partition("(")[0])
    return " ".join(word for word in words if word not in ("cost", "costs"))


def _component(name: str) -> str | None:
    return None if name.strip().casefold() in _WHOLE_MACHINE else name.strip()


def _amount(given: str | float | None, place: str) -> float:
    try:
        amount = float(given or 0)
    except ValueError:
        raise _invalid(f"{place}: {given!r} is not a plain number. {_HOW}") from None
    if not _LEAST <= amount <= _MOST:
        raise _invalid(f"{place}: each cost must be a number above zero, up to {_MOST:g}.")
    return amount


def _each_once(costs: list[PartCosts]) -> list[PartCosts]:
    seen: dict[tuple[str | None, str | None], PartCosts] = {}
    for one in costs:
        first = seen.setdefault((name_key(one.type), name_key(one.component)), one)
        if first != replace(one, type=first.type, component=first.component):
            part = one.component or "the whole machine"
            raise _invalid(f"The costs of {part} are given twice, and differ. Keep one.")
    return list(seen.values())


def _invalid(message: str) -> InvalidInput:
    return InvalidInput("invalid_option", message)
