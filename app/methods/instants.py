"""Instants as Unix seconds, as dates and in words."""

import math
from datetime import UTC, datetime, timedelta

from app.plant_time import local_date

DAY = 86_400.0
YEAR_DAYS = 365.25

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EARLIEST, _LATEST = (datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in (1000, 9000))


def to_datetime(seconds: float) -> datetime:
    """Unix seconds as a date, kept within the years that every client can hold."""
    return _EPOCH + timedelta(seconds=min(max(seconds, _EARLIEST), _LATEST))


def to_date(seconds: float) -> datetime | None:
    """The same, for seconds that may be missing."""
    return to_datetime(seconds) if math.isfinite(seconds) else None


def to_seconds(moment: datetime | None) -> float:
    return moment.timestamp() if moment else math.nan


def day(seconds: float) -> str:
    return local_date(to_datetime(seconds)).isoformat()


def as_query(moment: datetime) -> str:
    """Without a plus sign, which a URL would turn into a space."""
    return moment.isoformat().replace("+00:00", "Z")
