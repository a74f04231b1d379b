"""A batch of readings from a request."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import nan

import numpy as np
from sqlalchemy.orm import Session

from app.errors import TooLarge
from app.services.batches import Counts, ItemFault, refuse_items
from app.services.equipment import claim
from app.services.merges import aliases_of
from app.services.readings.points import METER
from app.services.readings.writing import MAX_SERIES, VALUE, without_clashes, write_values


@dataclass(frozen=True)
class Reading:
    """Some channels' values at one moment. Without values it is a reading of the meter."""

    equipment: str
    at: datetime | None
    usage: float | None
    values: Mapping[str, float]


def store_readings(
    session: Session, readings: Sequence[Reading], create_missing: bool = False
) -> Counts:
    check_series(len({(item.equipment, name) for item in readings for name in item.values}))
    aliases = aliases_of(session)
    tags = [aliases.tag(reading.equipment) for reading in readings]
    ids = claim(session, tags, create=create_missing)
    codes = {METER: 0}
    values = []
    for index, reading in enumerate(readings):
        at = reading.at.timestamp() if reading.at else nan
        usage = nan if reading.usage is None else reading.usage
        given = reading.values or ({} if reading.usage is None else {METER: usage})
        for name, value in given.items():
            code = codes.setdefault(name, len(codes))
            values.append((ids[tags[index]], code, index, at, usage, value))
    kept, clashes = without_clashes(np.fromiter((value for value in values), VALUE), list(codes))
    refuse_items(
        [
            ItemFault(
                clash.row,
                "values",
                "conflicting_readings",
                f"Items {clash.earlier_row} and {clash.row} give different values of "
                f"{clash.channel or 'usage'} for the same equipment and time. Send only one.",
            )
            for clash in clashes
        ]
    )
    counts = write_values(session, kept, list(codes))
    return Counts(counts.created, counts.updated, len(readings) - counts.created - counts.updated)


def check_series(count: int) -> None:
    if count > MAX_SERIES:
        raise TooLarge(
            "too_many_channels",
            f"The readings are for more than {MAX_SERIES:,} channels, counting each machine's "
            "apart. Check which column is the equipment, or send them in several parts.",
        )
