"""Between flags and the import's options, in both directions."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from pydantic import ValidationError

from app.api.imports.options import ImportQuery
from app.api.models import FIRST_YEAR, LAST_YEAR
from app.cli.terminal import plain, shell_word
from app.errors import InvalidInput, WearoutError
from app.services.imports.options import ImportOptions

_ERRORS_SHOWN = 5
_OPTIONS = "|".join(ImportQuery.model_fields)
# An option as a query gives it, or one whose name could be no ordinary word.
_OPTION_IN_TEXT = re.compile(
    rf"(?:&|(?<![\w'-]))(?:({_OPTIONS})=|(observed_until|observed_from|header_row)\b)"
)


def flag(option: str, value: str | None = None) -> str:
    name = f"--{option.replace('_', '-')}"
    return name if value is None else f"{name} {shell_word(value)}"


def import_options(flags: Mapping[str, Any]) -> ImportOptions:
    """Checked by the rules of the route."""
    given = {name: flags[name] for name in ImportQuery.model_fields if flags.get(name)}
    try:
        options = ImportQuery(**given).options()
        options.check()
    except ValidationError as error:
        fault = error.errors()[0]
        message = f"{flag(str(fault['loc'][0]))}: {fault['msg']}."
        raise InvalidInput("invalid_option", message) from None
    except InvalidInput as error:
        raise in_flags(error) from None
    return options


def read_as_of(text: str, options: ImportOptions) -> datetime:
    """As the route reads it, but in the file's time zone."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or not FIRST_YEAR <= moment.year <= LAST_YEAR:
        message = f"{flag('as_of', text)} cannot be read. Give a date like 2024-01-31."
        raise InvalidInput("invalid_option", message)
    return moment.replace(tzinfo=moment.tzinfo or options.reading.zone()).astimezone(UTC)


def in_flags(error: WearoutError) -> InvalidInput:
    """The import's refusal, with flags where it names options, and its first bad rows."""

    def as_flag(found: re.Match[str]) -> str:
        return " " * found[0].startswith("&") + (
            f"{flag(found[1])} " if found[1] else flag(found[2])
        )

    lines = [error.detail]
    for fault in [fault for fault in error.errors if fault.row][1:_ERRORS_SHOWN]:
        column = f", column {fault.column}" if fault.column else ""
        lines.append(f"Row {fault.row}{column}: {fault.message}")
    return InvalidInput(error.code, _OPTION_IN_TEXT.sub(as_flag, "\n".join(map(plain, lines))))
