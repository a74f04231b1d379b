"""The process that `plan` starts: the command's steps, with keywords in place of flags."""

import gc
import io
import os
import pickle
import re
import shlex
import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from datetime import date
from pathlib import Path
from typing import Any

from app.api.imports.options import ImportQuery
from app.api.plan import PlanAnswer
from app.cli.plan.costs import read_costs
from app.cli.plan.flags import import_options, read_as_of
from app.cli.plan.outputs import check_outputs
from app.cli.plan.signals import leave_on_signals
from app.cli.plan.steps import Request, plan_file
from app.errors import InvalidInput, WearoutError
from app.methods.history.clocks import CALENDAR_UNIT

_BY_NAME = ("kinds", "map", "statuses")
_OPTIONS = (*ImportQuery.model_fields, "costs", "overhaul_cost", "as_of", "output")
_FLAG = "|".join(name.replace("_", "-") for name in _OPTIONS)
_VALUE = r"(?:'[^']*'|\"'\")+|[^\s'\"\\]*[^\s'\"\\.,)]"
_FLAGS = re.compile(rf"--(?:{_FLAG})\s+(?:{_VALUE})(?: --(?:{_FLAG}) (?:{_VALUE}))*")


def _plan(given: dict[str, Any]) -> tuple[dict[str, Any], str]:
    request = _request(given)
    with redirect_stdout(io.StringIO()) as summary:
        made = plan_file(request)
    outline = made.plan.outline
    answer = PlanAnswer.model_validate(
        vars(outline)
        | {"items": list(made.plan.rows()), "next_cursor": None, "unit": CALENDAR_UNIT}
        | {"warnings": [*made.about_file, *outline.warnings, *made.report.about_records]}
    )
    text = "\n".join(line.rstrip() for line in summary.getvalue().strip().splitlines())
    return answer.model_dump(exclude={"next_cursor"}), _in_keywords(text)


def _request(given: dict[str, Any]) -> Request:
    flags = {name: _as_flag(name, value) for name, value in given.items() if value is not None}
    options = import_options(flags)
    for name, most in (("window_days", 3650), ("top", 1_000_000)):
        if not (isinstance(given[name], int) and 1 <= given[name] <= most):
            raise _invalid(f"`{name}` must be a whole number from 1 to {most:,}.")
    costs = _costs(given["costs"])
    overhauls = [f"{part}:{cost}" for part, cost in _by_component(given["overhaul_cost"]).items()]
    outputs = [Path(path).expanduser() for path in _several(given["output"])]
    check_outputs(outputs, inputs=[given["source"], *map(Path, costs)])
    return Request(
        given["source"],
        options,
        read_costs(costs, overhauls),
        read_as_of(flags["as_of"], options) if "as_of" in flags else None,
        given["window_days"],
        given["top"],
        outputs,
    )


def _as_flag(name: str, value: Any) -> Any:
    if name in _BY_NAME:
        if not isinstance(value, Mapping):
            raise _invalid(f"`{name}` must be a dictionary.")
        return [f"{key}:{'' if meaning is None else meaning}" for key, meaning in value.items()]
    if name == "attributes":
        return _several(value)
    if name == "columns":
        return ",".join(_several(value))
    return value.isoformat() if isinstance(value, date) else str(value)


def _costs(given: Any) -> list[str]:
    if isinstance(given, str | os.PathLike):
        return [str(Path(given).expanduser())]
    try:
        pairs = _by_component(given).items()
        return [f"{part}:{float(planned)}:{float(failure)}" for part, (planned, failure) in pairs]
    except (TypeError, ValueError):
        raise _invalid("Give `costs` as {'bearing': (planned, failure)}, in numbers.") from None


def _by_component(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {part or "": value for part, value in given.items()}
    return {} if given is None else {"": given}


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def _in_keywords(text: str) -> str:
    """The command's words, with its flags written as they are given in Python."""

    def keywords(found: re.Match[str]) -> str:
        words, given = shlex.split(found[0]), dict[str, Any]()
        for flag, value in zip(words[::2], words[1::2], strict=True):
            name = flag[2:].replace("-", "_")
            if name in _BY_NAME:
                key, _, meaning = value.partition(":") if name == "map" else value.rpartition(":")
                given.setdefault(name, {})[key] = meaning
            elif name == "costs" and ":" in value:
                part, planned, failure = ["", *value.rsplit(":", 2)][-3:]
                return f"costs={{{part or None!r}: ({planned}, {failure})}}"
            else:
                given[name] = value
        return ", ".join(f"{name}={value!r}" for name, value in given.items())

    text = text.replace(", and there is no terminal to ask them in", "")
    return _FLAGS.sub(keywords, text.replace("add them to the command", "add them to the call"))


def _invalid(message: str) -> InvalidInput:
    return InvalidInput("invalid_option", message)


def _main(request: Path, reply: Path) -> None:
    leave_on_signals()
    gc.disable()  # as the command does, to save a sixth of the time
    outcome: object
    try:
        outcome = _plan(pickle.loads(request.read_bytes()))
    except WearoutError as error:
        outcome = type(error)(error.code, _in_keywords(error.detail), error.errors)
    reply.write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    _main(*map(Path, sys.argv[1:]))
