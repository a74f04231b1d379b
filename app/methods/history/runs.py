"""One part's renewals on a clock, and its readings cut into runs at them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from app.methods.arrays import NONE, Flags, Floats, Ints, ends_group, greatest, least
from app.methods.history.clocks import Clock
from app.methods.history.history import History
from app.methods.history.meters import Meters
from app.methods.history.names import code_of
from app.methods.history.records import SERVICE, Log, Parts
from app.methods.history.spans import build_lives, find_renewals
from app.methods.instants import DAY

# As of this date every stored record counts, even from a source whose clock runs ahead.
END_OF_TIME = datetime(9000, 1, 1, tzinfo=UTC)
# Far finer than a model resolves, and it bounds the memory that a dense feed takes.
MOST_MOMENTS = 4000


@dataclass(frozen=True)
class PartHistory:
    """Positions are on the `clock`: days since 1970, or the meter's value.

    The arrays have a row a renewal, in order. Readings between `renewed_at` and `resumed_at` (Unix
    seconds) belong to neither run. `installed` is where the first part began, or NaN; unless that
    is `certain`, a renewal that nobody recorded may have followed it.
    """

    equipment_id: int
    tag: str
    usage_unit: str | None
    clock: Clock
    renewals: Floats
    failed: Flags
    renewed_at: Floats
    resumed_at: Floats
    possible_renewals: Floats  # they name no component and the part has one, or the reverse
    has_unplaced: bool  # a renewal lacks this clock, and no meter record supplies it
    installed: float
    certain: bool
    observed_from: float
    retired: bool
    position_now: float
    meters: Meters
    row: int

    def positions(self, at: Floats, usage: Floats) -> Floats:
        return _place_on_clock(self.clock, self.meters, np.full(len(at), self.row), at, usage)

    def date_of(self, position: float) -> float:
        """In Unix seconds, or NaN where the meter has no dates."""
        if self.clock == "calendar":
            return position * DAY
        return float(self.meters.date_of(np.array([self.row]), np.array([position]))[0])


@dataclass(frozen=True)
class RecordedRun:
    """A part's readings before its renewal `number`, or since the last: a row a moment."""

    part: PartHistory
    number: int
    positions: Floats
    at: Floats
    usage: Floats
    values: Floats
    has_unplaced: bool  # some of the machine's readings or renewals have no place on the clock

    @property
    def is_current(self) -> bool:
        return self.number == len(self.part.renewals)

    @property
    def failed(self) -> bool:
        return not self.is_current and bool(self.part.failed[self.number])

    @property
    def end(self) -> float:
        """A running part is known to have worked only as far as it was read."""
        return float(self.positions[-1] if self.is_current else self.part.renewals[self.number])

    def origin(self, life: float) -> float | None:
        """Where the part was new, or None if that is not known.

        An uncertain installation is believed unless a typical `life` passed unwatched after it.
        """
        if self.number:
            return float(self.part.renewals[self.number - 1])
        unwatched = self.positions[0] - self.part.installed
        if np.isnan(unwatched):
            return None
        if unwatched < 0:
            return float(self.positions[0])
        return self.part.installed if self.part.certain or unwatched <= life else None


def renewals_of(history: History, component: str | None = None) -> Log:
    """The selected machines' failures and replacements; without a component, all of them."""
    log = history.timeline.log
    rows = (log.kind != SERVICE) & history.register.selected[log.machine]
    if component is not None:
        rows &= log.component == code_of(component, history.components)
    return log.take(rows)


def renewed_names(history: History, renewals: Log) -> set[str | None]:
    """The components that these events name, as their type first spelt them."""
    fleets = history.register.machines.fleet[renewals.machine]
    pairs = set(zip(renewals.component.tolist(), fleets.tolist(), strict=True))
    return {history.component_name(code, fleet) for code, fleet in pairs}


def part_histories(history: History, component: str | None, clock: Clock) -> Iterator[PartHistory]:
    """One for each selected machine. With no `component`, only events that name none renew it."""
    register, timeline = history.register, history.timeline
    machines, rows = register.machines, np.flatnonzero(register.selected)
    now = (datetime.now(UTC) if history.as_of == END_OF_TIME else history.as_of).timestamp()
    code = code_of(component, history.components)
    parts = Parts(rows, np.full(len(rows), code), np.full(len(rows), clock == "usage"))
    found = find_renewals(timeline, parts)
    first_life_known = ~build_lives(timeline, parts).states.first_span_dropped
    events = renewals_of(history)
    events = events.take(np.argsort(events.machine, kind="stable"))

    for number, row in enumerate(rows.tolist()):
        meters = _own_meter(timeline.meters, row)
        renewals = found.take(_rows_of(found.part, number))
        positions = renewals.position / DAY if clock == "calendar" else renewals.position
        log = events.take(_rows_of(events.machine, row))
        places = event_positions(log, clock)
        own, placed = log.component == code, ~np.isnan(places)
        possible = (log.component == NONE) != (component is None)
        renewed_at, resumed_at = _repairs(log.take(own & placed), positions, clock)
        dates = np.array([machines.commissioned_at[row], now])
        installed, position_now = _place_on_clock(
            clock, meters, np.full(2, row), dates, np.full(2, np.nan)
        )
        if clock == "usage":
            installed = np.nan_to_num(installed)
            position_now = np.fmax(position_now, timeline.end_usage[row])
        yield PartHistory(
            equipment_id=int(register.ids[row]),
            tag=register.tags[row],
            usage_unit=register.usage_units[row],
            clock=clock,
            renewals=positions,
            failed=renewals.failed,
            renewed_at=renewed_at,
            resumed_at=resumed_at,
            possible_renewals=places[possible & placed],
            has_unplaced=bool((own & ~placed).any()),
            installed=float(installed),
            certain=bool(first_life_known[number]),
            observed_from=float(machines.observed_from[row]),
            retired=bool(machines.retired_at[row] <= now),
            position_now=float(position_now),
            meters=meters,
            row=row,
        )


def event_positions(log: Log, clock: Clock) -> Floats:
    return log.at / DAY if clock == "calendar" else log.usage


def _place_on_clock(
    clock: Clock, meters: Meters, machine: Ints, at: Floats, usage: Floats
) -> Floats:
    """Records without this clock are placed by the machine's meter, or are NaN if it has none."""
    places = at.copy() if clock == "calendar" else usage + meters.correction_at(machine, at)
    lacking = np.isnan(places)
    if lacking.any():
        if clock == "calendar":
            places[lacking] = meters.date_of(machine[lacking], usage[lacking])
        else:
            places[lacking] = meters.usage_at(machine[lacking], at[lacking])
    return places / DAY if clock == "calendar" else places


def cut_runs(
    part: PartHistory,
    at: Floats,
    usage: Floats,
    values: Floats,
    columns: Ints,
    width: int,
    current_only: bool = False,
) -> Iterator[RecordedRun]:
    """The runs that have readings. Each value is of the channel in `columns`, out of `width`."""
    positions = part.positions(at, usage)
    numbers = _run_numbers(part, positions, at)
    unplaced = part.has_unplaced or bool(np.isnan(positions).any())
    first_wanted = len(part.renewals) if current_only else 0
    for number in np.unique(numbers[numbers >= first_wanted]).tolist():
        rows = np.flatnonzero(numbers == number)
        rows = rows[np.argsort(positions[rows], kind="stable")]
        moments = np.unique(positions[rows], return_inverse=True)[1]
        moments //= moments[-1] // MOST_MOMENTS + 1
        last = rows[ends_group(moments)]
        table = np.full((len(last), width), np.nan)
        table[moments, columns[rows]] = values[rows]  # where a moment repeats, the last is kept
        yield RecordedRun(part, number, positions[last], at[last], usage[last], table, unplaced)


def _run_numbers(part: PartHistory, positions: Floats, at: Floats) -> Ints:
    """How many renewals precede each reading, or NONE for one that is of no run.

    A reading at the instant of a renewal is the old part's last.
    """
    numbers = np.searchsorted(part.renewals, positions)
    # A meter stands still during a repair, so there only the date tells new part from old.
    upcoming = np.append(part.renewals, np.nan)[numbers]
    numbers += (positions == upcoming) & (at > np.append(part.renewed_at, np.nan)[numbers])
    in_repair = at < np.append(np.nan, part.resumed_at)[numbers]
    return np.where(np.isnan(positions) | in_repair | (at < part.observed_from), NONE, numbers)


def _repairs(events: Log, renewals: Floats, clock: Clock) -> tuple[Floats, Floats]:
    """The dates on which each renewal began and ended. Several events may share a renewal."""
    renewal = np.searchsorted(renewals, event_positions(events, clock))
    began = least(renewal, events.at, len(renewals))
    downtime = greatest(renewal, events.downtime_hours * 3600, len(renewals))
    # An order with a date but no time cannot say which side of it that day's readings lie.
    shortest = DAY if np.all(began % DAY == 0) else 0.0
    return began, began + np.fmax(downtime, shortest)


def _rows_of(owners: Ints, owner: int) -> slice:
    """`owners` is sorted."""
    return slice(*np.searchsorted(owners, (owner, owner + 1)))


def _own_meter(meters: Meters, row: int) -> Meters:
    """Each look-up passes over every point, so the whole fleet's would take quadratic time."""
    points = _rows_of(meters.machine, row)
    names = ("machine", "at", "usage", "correction", "falls")
    return replace(meters, **{name: getattr(meters, name)[points] for name in names})
