"""A series' points as an array, and as blocks in the database."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
import psycopg
from numpy.typing import NDArray
from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.readings import ReadingBlock
from app.methods.arrays import Flags, Floats

# The stored layout: never change it. `at` is in Unix seconds, a missing clock is NaN, and
# `import_id` is the import that last wrote the point, or 0.
POINT = np.dtype([("at", "<f8"), ("usage", "<f8"), ("value", "<f8"), ("import_id", "<i8")])
Points = NDArray[np.void]

# Every reading's usage is also kept under this name, which no real channel can have, so that
# a meter's history is read without the channels beside it.
METER = ""

# Larger blocks load faster; smaller ones are cheaper to rewrite when a live feed adds a point.
BLOCK_POINTS = 256


class SeriesKey(NamedTuple):
    equipment_id: int
    channel: str
    dated: bool

    def of(self, points: Points) -> Floats:
        """What identifies and orders these points."""
        return points["at" if self.dated else "usage"]


def unpack(*blocks: bytes) -> Points:
    return np.frombuffer(bytearray().join(blocks), POINT)


def run_starts(*columns: NDArray[Any]) -> Flags:
    """Where sorted columns differ from the row before."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def runs(*columns: NDArray[Any]) -> list[slice]:
    """The stretches over which sorted columns stay the same."""
    edges = [*np.flatnonzero(run_starts(*columns)).tolist(), len(columns[0])]
    return [slice(start, end) for start, end in pairwise(edges)]


def binary_cursor(session: Session) -> psycopg.Cursor[Any]:
    """In the session's transaction. SQLAlchemy would move the bytes as hexadecimal text."""
    connection = cast(psycopg.Connection[Any], session.connection().connection.driver_connection)
    return connection.cursor(binary=True)


def read_blocks(session: Session, ids: Sequence[int]) -> dict[int, bytes]:
    with binary_cursor(session) as cursor:
        cursor.execute("SELECT id, points FROM reading_blocks WHERE id = ANY(%s)", [list(ids)])
        return dict(cursor.fetchall())


def replace_blocks(
    session: Session, old_ids: Sequence[int], new: Iterable[tuple[SeriesKey, Points]]
) -> None:
    """The caller holds the equipment's lock, and gives sorted points that overlap no block."""
    if old_ids:
        session.connection().execute(delete(ReadingBlock).where(among(ReadingBlock.id, old_ids)))
    statement = (
        "COPY reading_blocks (equipment_id, channel, dated, first_key, last_key, size, points) "
        "FROM STDIN (FORMAT BINARY)"
    )
    with binary_cursor(session) as cursor, cursor.copy(statement) as copy:
        copy.set_types(["int8", "text", "bool", "float8", "float8", "int8", "bytea"])
        for series, points in new:
            for block in _split(points):
                keys = series.of(block)
                copy.write_row((*series, keys[0], keys[-1], len(block), block.tobytes()))


def _split(points: Points) -> Iterator[Points]:
    """Evenly, so that late arrivals do not chip blocks of one point off full ones."""
    count = -(-len(points) // BLOCK_POINTS)
    for part in range(count):
        yield points[len(points) * part // count : len(points) * (part + 1) // count]
