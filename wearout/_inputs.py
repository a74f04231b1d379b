"""From lists, arrays and frames to the routes' requests."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.arrays import Floats
from wearout._results import Result

Request = TypeVar("Request", bound=BaseModel)

# Routes take a session, and leave it alone when the request holds its own data.
NO_DATABASE = Session()


def invalid(message: str) -> InvalidInput:
    return InvalidInput("invalid_request", message)


def checked(model: type[Request], /, **fields: Any) -> Request:
    """By the route's own rules. A field that is None takes the route's default."""
    try:
        return model(**{name: value for name, value in fields.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        message = fault["msg"].removeprefix("Value error, ")
        raise invalid(f"{place}: {message}." if place else f"{message}.") from None


def numbers(name: str, values: Any, gaps: bool = False) -> Floats:
    """Dates, spans and flags are refused, as numpy would make numbers of them in its own unit."""
    try:
        given = np.asarray(values)
        found = given.astype(float) if given.dtype.kind in "iufOU" and given.ndim == 1 else None
    except (TypeError, ValueError):
        found = None
    if found is None:
        raise invalid(f"`{name}` must be a list of plain numbers, such as ages in days or hours.")
    if (bad := np.flatnonzero(np.isinf(found) if gaps else ~np.isfinite(found))).size:
        raise invalid(f"`{name}` has a missing or infinite value at position {bad[0]}.")
    return found


def is_table(given: Any) -> bool:
    is_rows = isinstance(given, list | tuple) and any(isinstance(r, Mapping) for r in given[:1])
    return is_rows or isinstance(given, Mapping | Result) or hasattr(given, "columns")


def records(name: str, table: Any) -> list[dict[str, Any]]:
    """The rows of a frame, of a dictionary of columns or of a list of rows, less empty cells."""
    rows: Iterable[Mapping[str, Any]]
    if isinstance(table, Result):
        rows = table.rows
    elif hasattr(table, "notna"):
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
    elif isinstance(table, Mapping):
        try:
            rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
        except (TypeError, ValueError):
            raise invalid(f"The columns of `{name}` must be lists of one length.") from None
    elif isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        rows = table
    else:
        raise invalid(f"`{name}` must be a pandas frame, a list of rows or a dictionary of lists.")
    return [{key: cell for key, cell in row.items() if not _is_empty(cell)} for row in rows]


def _is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float | np.floating) and math.isnan(cell))
