"""What was left out of a set of lives, or guessed, in words."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from app.methods.arrays import Flags, Ints
from app.methods.history.history import METER_LAG_DAYS, History
from app.methods.history.records import Parts
from app.methods.history.spans import PartStates
from app.methods.instants import day
from app.warnings import AnswerWarning
from app.wording import counted, listed


def doubts_about_lives(history: History, parts: Parts, states: PartStates) -> list[AnswerWarning]:
    machines = np.unique(parts.machine)
    return [
        *_silence(history, machines),
        *late_failure_logging(history, np.unique(history.register.machines.fleet[machines])),
        *_left_out(history, parts, states),
        *_clock_doubts(history, parts, states),
        *_meters_behind(history, parts),
        *_future(history),
    ]


def _silence(history: History, machines: Ints) -> Iterator[AnswerWarning]:
    silent = machines[history.silent[machines] & history.has_events[machines]]
    if len(silent):
        since = history.last_heard_at
        named = [f"{history.register.tags[row]} since {day(since[row])}" for row in silent]
        yield AnswerWarning(
            "silent_equipment",
            f"{counted(len(silent), 'machine')} fell silent long before the end of observation, "
            f"and may have been retired: {listed(named)}. The silence counts as survival, which "
            "makes lives look longer. Set `retired_at` or `observed_until`, or import with "
            "`observed_until=last_record`.",
        )


def late_failure_logging(history: History, fleets: Ints) -> Iterator[AnswerWarning]:
    first = history.first_late_failure
    late = fleets[~np.isnan(first[fleets])]
    if len(late):
        types = history.register.types
        named = [f"{types[n] or 'equipment without a type'} on {day(first[n])}" for n in late]
        yield AnswerWarning(
            "failures_logged_late",
            f"The first failure comes long after other records begin: {listed(named)}. If "
            "failures were not recorded before then, lives look longer than they are. Set "
            "`observed_from` to the date when failures began to be recorded.",
        )


def _left_out(history: History, parts: Parts, states: PartStates) -> Iterator[AnswerWarning]:
    if dropped := int(states.first_span_dropped.sum()):
        yield AnswerWarning(
            "first_spans_dropped",
            f"Dropped {counted(dropped, 'span')} before a part's first recorded renewal, as the "
            "part's age there is unknown. Such a span counts when `commissioned_at` is not before "
            "the log's start (`observed_from`, else the type's first event), when the equipment "
            "has `original_parts`, or when a history without dates starts at usage 0.",
        )
    if early := int(states.before_observation.sum()):
        yield AnswerWarning(
            "before_observed_from",
            f"Dropped {counted(early, 'span')} that ended by the time failures began to be "
            "recorded (`observed_from`, else the type's first event).",
        )
    machines = np.unique(parts.machine)
    ignored = history.timeline.ignored[machines]
    if ignored.any():
        yield AnswerWarning(
            "events_after_end",
            f"Ignored {counted(int(ignored.sum()), 'event')} after `observed_until` or "
            f"`retired_at`, on {_tags(history, machines[ignored > 0])}. Correct those dates if "
            "the equipment was still in use.",
        )


def _clock_doubts(history: History, parts: Parts, states: PartStates) -> Iterator[AnswerWarning]:
    timeline = history.timeline

    def on(clock: Flags, counts: np.ndarray) -> tuple[int, str]:
        return int(counts[clock].sum()), _tags(history, parts.machine[clock & (counts > 0)])

    def by_machine(clock: Flags, counts: np.ndarray) -> tuple[int, str]:
        machines = np.unique(parts.machine[clock])
        return int(counts[machines].sum()), _tags(history, machines[counts[machines] > 0])

    usage, calendar = parts.on_usage, ~parts.on_usage
    findings = (
        (
            "missing_usage",
            on(usage, states.unplaced),
            "renewal",
            "Left out {count} on {tags}: no meter value, and too few records with both `at` and "
            "`usage` to work one out. Add meter values, or use the calendar clock.",
        ),
        (
            "missing_dates",
            on(calendar, states.unplaced),
            "renewal",
            "Left out {count} on {tags}: no date, and too few records with both `at` and `usage` "
            "to work one out. Add dates, or use the usage clock.",
        ),
        (
            "meter_ran_backwards",
            on(usage, states.broken_by_meter),
            "span",
            "Dropped {count} on {tags} during which the meter ran backwards. `usage` must be "
            "cumulative: correct the value, or add the old meter's total after a change of meter.",
        ),
        (
            "usage_extrapolated",
            by_machine(usage, timeline.extrapolated_usage),
            "event",
            "The meter of {count} on {tags} was estimated at the machine's mean rate of use, as "
            "no meter value is recorded on one side of it.",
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
            "shorter. Send a current `usage`.",
        )


def _future(history: History) -> Iterator[AnswerWarning]:
    soon = (datetime.now(UTC) + timedelta(days=1)).timestamp()
    if history.timeline.as_of > soon and (history.timeline.end > soon).any():
        yield AnswerWarning(
            "as_of_in_future",
            "`as_of` is in the future, and running parts are taken to survive until then.",
        )


def _tags(history: History, machines: Ints) -> str:
    return listed([history.register.tags[row] for row in np.unique(machines)])
