"""Arrays to and from Postgres in one piece."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, LargeBinary, any_, func, literal, literal_column
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import QueryableAttribute

_NAN: ColumnElement[float] = literal_column("'NaN'::float8")


def among(
    column: ColumnElement[Any] | QueryableAttribute[Any], values: Iterable[Any]
) -> ColumnElement[bool]:
    """Sends one array, since a statement takes at most 65,535 parameters."""
    return column == any_(literal(list(values), ARRAY(column.type)))


def packed(numbers: Iterable[Any]) -> ColumnElement[bytes]:
    """A row's numbers as one byte string, which numpy reads far faster than Python objects."""
    fields: list[Any] = [func.float8send(func.coalesce(number, _NAN)) for number in numbers]
    return reduce(lambda left, right: left.op("||", return_type=LargeBinary)(right), fields)


def unpacked(blocks: Iterable[bytes], width: int) -> list[NDArray[np.float64]]:
    """The columns of packed rows. Null is NaN."""
    table = np.frombuffer(b"".join(blocks), dtype=">f8").reshape(-1, width)
    return [column.astype(np.float64) for column in table.T]
