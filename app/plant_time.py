"""The time zone in which sentences give dates, so that they are the dates of the plant's own files.

Instants are stored and answered in UTC. A request or a command names the zones once, and every
sentence written within it follows them. Outside one, dates are in UTC.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, time, tzinfo
from functools import cache

Zones = Callable[[], Sequence[tzinfo]]

_zones: ContextVar[Zones] = ContextVar("zones", default=lambda: (UTC,))


@contextmanager
def plant_time(zones: Zones) -> Iterator[None]:
    """`zones` gives the plant's own first, and is called only if a date is worded."""
    token = _zones.set(cache(zones))
    try:
        yield
    finally:
        _zones.reset(token)


def local_date(moment: datetime) -> date:
    """A midnight in any of the zones is a date that came without a time, and stays that date."""
    moments = [moment.astimezone(zone) for zone in _zones.get()()]
    return next((one for one in moments if one.time() == time()), moments[0]).date()
