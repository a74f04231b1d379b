"""One pass over a file's events before any is stored, for what only their whole shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Self

import numpy as np

from app.methods.arrays import Columns, Floats, Ints
from app.methods.history.records import KINDS
from app.methods.instants import to_seconds
from app.services.events.storing import EventRecord, find_clashes, last_dates
from app.services.imports.fields import FieldReader
from app.services.imports.report import PREVIEW_ROWS
from app.services.imports.work_orders.groups import Group, Groups
from app.services.imports.work_orders.repeats import find_repeats
from app.services.imports.work_orders.stints import warn_of_gaps


@dataclass(frozen=True)
class Ledger(Columns):
    """One row for each of the file's events, without repeats. NaN is a missing value."""

    row: Ints  # its index in the file
    machine: Ints
    at: Floats
    kind: Ints
    cost: Floats
    downtime_hours: Floats

    @classmethod
    def of(cls, events: Mapping[int, EventRecord], machines: Mapping[str, int]) -> Self:
        return cls(
            np.fromiter(events, np.int32),
            np.fromiter((machines[event.equipment] for event in events.values()), np.int32),
            np.fromiter((to_seconds(event.at) for event in events.values()), float),
            np.fromiter((KINDS.index(event.kind) for event in events.values()), np.int8),
            np.array([event.cost for event in events.values()], float),
            np.array([event.downtime_hours for event in events.values()], np.float32),
        )


@dataclass
class Survey:
    """Rows go by their index."""

    first_events: list[tuple[int, EventRecord]] = field(default_factory=list)
    # The earlier row that each repeats.
    repeats: dict[int, int] = field(default_factory=dict)
    with_fitting: list[int] = field(default_factory=list)
    future: list[int] = field(default_factory=list)
    components: set[str | None] = field(default_factory=set)
    last_dates: dict[str, datetime] = field(default_factory=dict)  # by tag
    tags_left_out: set[str] = field(default_factory=set)
    ledger: Ledger = field(default_factory=lambda: Ledger.of({}, {}))


def survey_orders(reader: FieldReader, groups: Groups, shares: tuple[float, float]) -> Survey:
    """It rejects the rows that cannot be events. `shares` are the progress before and after."""
    found = Survey()
    vacant: list[int] = []
    ledgers, machines = [found.ledger], dict[str, int]()
    fitted = reader.texts("fitted_at")
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    for number in range(len(groups)):
        group = groups.with_stints(number, _sound(reader, groups.orders(number)))
        events = group.events
        vacant += group.vacant
        first = (*found.first_events, *islice(events.items(), PREVIEW_ROWS))
        found.first_events = sorted(first)[:PREVIEW_ROWS]
        found.repeats |= find_repeats(events, fitted)
        machines |= {tag: place for place, tag in enumerate(group.tags, len(machines))}
        distinct = {index: event for index, event in events.items() if index not in found.repeats}
        ledgers += [Ledger.of(own, machines) for own in (distinct, group.fittings or {})]
        found.with_fitting += group.fittings or ()
        found.future += [i for i, event in events.items() if event.at and event.at > tomorrow]
        found.components |= {event.component for event in events.values()}
        found.last_dates |= last_dates(group.all_events)
        found.tags_left_out |= {
            e.equipment for e in group.left_out.values() if e.kind or e.external_id
        }
        reader.run.advance(shares[0] + (shares[1] - shares[0]) * (number + 1) / len(groups))
    warn_of_gaps(reader, sorted(vacant))
    found.with_fitting.sort()
    found.future.sort()
    found.ledger = Ledger.joined(ledgers)
    return found


def _sound(reader: FieldReader, group: Group) -> Group:
    events = dict(group.events)
    for index in [i for i, event in events.items() if event.at is None and event.usage is None]:
        name = "at" if "at" in reader.columns else "usage"
        reader.reject(index, name, "The row has neither a date nor a meter value.")
        del events[index]
    indexes = list(events)
    for clash in find_clashes(list(events.values())):
        event = events.pop(indexes[clash.index])
        reader.reject(
            indexes[clash.index],
            "external_id",
            f"An earlier row has the order {event.external_id!r} on {event.equipment!r} with other "
            "values. If an order has a row for each of its items, name their column with "
            "map=item:COLUMN, or read no order numbers with map=external_id:.",
        )
    return replace(group, events=events)
