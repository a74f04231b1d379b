"""The two clocks that age is counted on: the calendar, and the usage meter."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Flags, Floats, Ints
from app.methods.history.history import History
from app.methods.history.names import distinct_names
from app.methods.history.records import Log
from app.wording import listed

Clock = Literal["calendar", "usage"]

CALENDAR_UNIT = "days"
UNNAMED_USAGE_UNIT = "usage"


def unit_of(clock: Clock, usage_units: Iterable[str | None]) -> str:
    """The one unit that machines with these meters share on a clock."""
    if clock == "calendar":
        return CALENDAR_UNIT
    units = distinct_names(usage_units)
    if len(units) > 1:
        raise InvalidInput(
            "mixed_usage_units",
            f"The equipment in scope counts usage in different units: {listed(units)}. Narrow "
            "the scope, correct `usage_unit`, or use the calendar clock.",
        )
    return units[0] if units else UNNAMED_USAGE_UNIT


def unit_in_words(unit: str) -> str:
    """For a sentence, where "4,000 usage" would not read."""
    return "meter units" if unit == UNNAMED_USAGE_UNIT else unit


def clock_of_renewals(history: History, machines: Ints, renewals: Log) -> Clock:
    """The default of a life analysis: the calendar, unless the history has no dates."""
    if len(renewals.at):
        return "usage" if np.isnan(renewals.at).all() else "calendar"
    timeline = history.timeline
    metered_only = timeline.undated & ~np.isnan(timeline.end_usage)
    return "usage" if len(machines) and metered_only[machines].all() else "calendar"


def clock_of_training(renewals: Log, undated_channels: Flags) -> Clock:
    """The default of a remaining-life model: usage if most renewals or channels have no dates."""
    undated_share = max(np.isnan(renewals.at).mean(), undated_channels.mean())
    return "usage" if undated_share > 0.5 else "calendar"


def clock_of_readings(dates: Iterable[Floats]) -> Clock:
    """The default of a wear fit: usage if most readings have no date. An array a machine."""
    undated = np.isnan(np.concatenate([np.empty(0), *dates]))
    return "usage" if undated.sum() > len(undated) / 2 else "calendar"
