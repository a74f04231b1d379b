"""What was left out of a set of lives, or guessed, in words."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from app.methods.arrays import NONE, Flags, Ints
from app.methods.history.history import METER_LAG_DAYS, History
from app.methods.history.records import Parts
from app.methods.history.spans import PartStates
from app.methods.instants import as_query, day, to_datetime
from app.warnings import AnswerWarning
from app.wording import counted, listed

_MOST_TAGS = 100
_UNTYPED = "equipment without a type"


def warnings_about_records(
    history: History, parts: Parts, states: PartStates
) -> list[AnswerWarning]:
    machines = np.unique(parts.machine)
    fleets = np.unique(history.register.machines.fleet[machines])
    return [
        *silence(history, machines),
        *_stray_end(history, machines),
        *late_failure_logging(history, fleets),
        *unrecorded_time(history, fleets),
        *_left_out(history, parts, states),
        *_clock_warnings(history, parts, states),
        *_meters_behind(history, parts),
        *_future(history),
        *exclusions_warning(history, parts),
    ]


def first_spans_warning(states: PartStates) -> Iterator[AnswerWarning]:
    """Explains a count of lives. It is true of nearly every log, so the plan leaves it out."""
    if dropped := int(states.first_span_dropped.sum()):
        yield AnswerWarning(
            "first_spans_dropped",
            f"The time before the first recorded renewal of {counted(dropped, 'part')} is left "
            "out, as their age then is unknown.",
        )


def exclusions_warning(history: History, parts: Parts | None = None) -> Iterator[AnswerWarning]:
    """Of those parts' events, or else of all on the selected machines."""
    log = history.excluded
    if log is None:
        return
    own = history.register.selected[log.machine] if parts is None else parts.of_events(log) != NONE
    if count := int(own.sum()):
        yield AnswerWarning(
            "events_excluded",
            f"Left out {counted(count, 'event')} that an engineer has excluded, on "
            f"{_tags(history, log.machine[own])}.",
        )


def positions_incomplete() -> AnswerWarning:
    return AnswerWarning(
        "positions_incomplete",
        "Only some of this component's orders name a position, such as a side. The rest are cut "
        "into lives by themselves, which understates wear-out.",
    )


def inferred_failures(count: int, recorded: int) -> AnswerWarning:
    return AnswerWarning(
        "components_inferred",
        f"The part was read from the order's text for {min(count, recorded):,} of "
        f"{counted(recorded, 'failure')}. Some will be misread, which understates wear-out.",
    )


def no_equipment() -> AnswerWarning:
    return AnswerWarning(
        "no_equipment",
        "No equipment is in scope. Import some, or check the type and tags asked for: they are "
        "exact, letter case included.",
    )


def mixed_modes(modes: list[str]) -> AnswerWarning:
    return AnswerWarning(
        "mixed_modes",
        f"Failures of {len(modes)} modes ({listed(modes)}) are pooled, and each may have a life "
        "of its own.",
    )


def silence(history: History, machines: Ints) -> Iterator[AnswerWarning]:
    silent = machines[history.silent[machines] & history.has_events[machines]]
    if len(silent):
        since = history.last_heard_at
        named = [f"{history.register.tags[row]} since {day(since[row])}" for row in silent]
        yield AnswerWarning(
            "silent_equipment",
            f"{counted(len(silent), 'machine')} fell silent long before the end of observation, "
            f"and may have been retired: {listed(named)}. The silence counts as survival, which "
            "makes lives look longer.",
        )


def _stray_end(history: History, machines: Ints) -> Iterator[AnswerWarning]:
    if end := history.strays_after(machines):
        yield AnswerWarning(
            "stray_last_orders",
            f"The log all but stops on {day(end)}, and only a stray few orders follow. The time "
            "since counts as running without failure, so the chances of failure may be far too "
            f"low. Plan as of {day(end)} to see.",
            {"as_of": as_query(to_datetime(end))},
        )


def unrecorded_time(history: History, fleets: Ints) -> Iterator[AnswerWarning]:
    register, timeline = history.register, history.timeline
    starts, gaps = timeline.periods.start, timeline.periods.gaps

    def name(fleet: int) -> str:
        return register.types[fleet] or _UNTYPED

    unstated = np.intersect1d(fleets, register.machines.fleet[~timeline.start_is_stated])
    if late := [f"{name(n)} on {day(starts[n])}" for n in unstated[~np.isnan(starts[unstated])]]:
        yield AnswerWarning(
            "stray_first_orders",
            f"The log is taken to start when its orders reach their usual rate: {listed(late)}. "
            "The time since the stray few before that is not counted as running without failure.",
        )
    gaps = gaps.take(np.isin(gaps.fleet, fleets))
    spells = zip(gaps.fleet, gaps.start, gaps.end, strict=True)
    if named := [f"{name(n)} from {day(start)} to {day(end)}" for n, start, end in spells]:
        yield AnswerWarning(
            "log_gap",
            f"The log has a gap too long to be chance: {listed(named)}. That time is not counted "
            "as running without failure, and no life is followed across it.",
        )


def late_failure_logging(history: History, fleets: Ints) -> Iterator[AnswerWarning]:
    register, first = history.register, history.first_late_failure
    late = fleets[~np.isnan(first[fleets])]
    if not len(late):
        return
    named = [f"{register.types[n] or _UNTYPED} on {day(first[n])}" for n in late]
    of_type = np.isin(register.machines.fleet, late) & history.has_events
    lacking = np.flatnonzero(of_type & np.isnan(register.machines.observed_from))
    yield AnswerWarning(
        "failures_logged_late",
        f"The first failure comes long after other records begin ({listed(named)}), so lives may "
        "look longer than they are. Say when failures began to be recorded for "
        f"{_tags(history, lacking)}.",
        {"equipment": [register.tags[row] for row in lacking[:_MOST_TAGS].tolist()]},
    )


def _left_out(history: History, parts: Parts, states: PartStates) -> Iterator[AnswerWarning]:
    if early := int(states.before_observation.sum()):
        yield AnswerWarning(
            "before_observed_from",
            f"Left out {counted(early, 'span')} between renewals that ended before failures began "
            "to be recorded.",
        )
    machines = np.unique(parts.machine)
    ignored = history.timeline.ignored[machines]
    if ignored.any():
        yield AnswerWarning(
            "events_after_end",
            f"Ignored {counted(int(ignored.sum()), 'event')} on "
            f"{_tags(history, machines[ignored > 0])}, dated after retirement or the end of "
            "observation. Correct those dates if the equipment was still in use.",
        )


def _clock_warnings(history: History, parts: Parts, states: PartStates) -> Iterator[AnswerWarning]:
    timeline = history.timeline

    def on(clock: Flags, counts: np.ndarray) -> tuple[int, str]:
        return int(counts[clock].sum()), _tags(history, parts.machine[clock & (counts > 0)])

    def by_machine(clock: Flags, counts: np.ndarray) -> tuple[int, str]:
        machines = np.unique(parts.machine[clock])
        return int(counts[machines].sum()), _tags(history, machines[counts[machines] > 0])

    usage, calendar = parts.on_usage, ~parts.on_usage
    zeros = timeline.zero_meters if timeline.zero_meters is not None else 0 * timeline.ignored
    findings = (
        (
            "missing_usage",
            on(usage, states.unplaced),
            "renewal",
            "Left out {count} on {tags}: no meter value is recorded, and too few are dated to "
            "work one out. Add meter values, or use the calendar clock.",
        ),
        (
            "missing_dates",
            on(calendar, states.unplaced),
            "renewal",
            "Left out {count} on {tags}: no date is recorded, and too few meter values are dated "
            "to work one out. Add dates, or use the usage clock.",
        ),
        (
            "meter_ran_backwards",
            on(usage, states.broken_by_meter),
            "span",
            "Dropped {count} on {tags} during which the meter ran backwards, or leapt far beyond "
            "its usual use. Correct the value, or add the old meter's total after a change of "
            "meter.",
        ),
        (
            "usage_extrapolated",
            by_machine(usage, timeline.extrapolated_usage),
            "event",
            "The meter of {count} on {tags} was estimated at the machine's mean rate of use, as "
            "no meter value is recorded on one side of it.",
        ),
        (
            "zero_meter",
            by_machine(usage, zeros),
            "record",
            "A meter of 0 in {count} on {tags} was taken as not recorded, as nothing shows that "
            "the meter was new then.",
        ),
        (
            "dates_inferred",
            by_machine(calendar, timeline.inferred_dates),
            "event",
            "The date of {count} on {tags} was estimated from the meter.",
        ),
    )
    for code, (count, tags), noun, message in findings:
        if count:
            yield AnswerWarning(code, message.format(count=counted(count, noun), tags=tags))


def _meters_behind(history: History, parts: Parts) -> Iterator[AnswerWarning]:
    machines = np.unique(parts.machine[parts.on_usage])
    if len(behind := machines[history.meter_behind[machines]]):
        yield AnswerWarning(
            "meter_behind",
            f"No meter value of the last {METER_LAG_DAYS} days is on record for "
            f"{_tags(history, behind)}. Running lives stop at the last one, which makes lives look "
            "shorter.",
        )


def _future(history: History) -> Iterator[AnswerWarning]:
    soon = (datetime.now(UTC) + timedelta(days=1)).timestamp()
    if history.timeline.as_of > soon and (history.timeline.end > soon).any():
        yield AnswerWarning(
            "as_of_in_future",
            "The date asked about is in the future, and running parts are taken to survive to it.",
        )


def _tags(history: History, machines: Ints) -> str:
    return listed([history.register.tags[row] for row in np.unique(machines)])
