"""Each machine's state: that of its worst channel, among those that can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from app.methods.arrays import Flags, Floats, greatest, ratio
from app.methods.condition.baseline import FEWEST_READINGS
from app.methods.condition.judging import ROUND_SECONDS, Judgement
from app.methods.condition.movement import moment_in_words, with_movement
from app.methods.condition.results import (
    ALARM,
    CONDITION_STATES,
    NORMAL,
    UNKNOWN,
    ChannelCondition,
    MachineCondition,
)
from app.methods.instants import DAY, as_query, day, to_date, to_datetime
from app.methods.sensors import (
    FEWEST_AT_FULL_SCALE,
    FEWEST_FROZEN,
    SILENT_GAPS,
    SensorFault,
    find_dropout,
    find_frozen,
    sensor_warnings,
    stop_warning,
)
from app.warnings import AnswerWarning
from app.wording import listed

FRESH_DAYS = 30
# Nothing has shown that the fault went away, so an alarm outlasts its readings by this long.
ALARM_STANDS_DAYS = 180


@dataclass(frozen=True)
class _Recency:
    """One row a feed. `machine_ran` and `machine_read` are the latest of all its machine's."""

    ran: Floats
    machine_ran: Floats
    machine_read: Floats
    stale: Flags
    forgotten: Flags


def assess_machines(judged: Judgement, as_of: float) -> list[MachineCondition]:
    whole, recency = judged.whole, _recency(judged, as_of)
    faults = _sensor_faults(judged, recency)
    states = np.maximum(judged.by_baseline, judged.by_limits)
    faulty = np.isin(np.arange(len(states)), list(faults))
    states[recency.forgotten | ((states != ALARM) & (recency.stale | faulty))] = UNKNOWN
    channels = _channel_conditions(judged, states.tolist())
    for feed in np.flatnonzero(states > NORMAL).tolist():
        channels[feed] = with_movement(channels[feed], judged, feed)

    has_baseline = np.array([channel.role == "condition" for channel in whole.channels], bool)
    doubtful = (
        (whole.count(judged.unread) > 0)
        | faulty
        | recency.stale
        | (has_baseline & (judged.by_baseline == UNKNOWN))
    )
    read_at = np.where(whole.dated, recency.machine_read, np.nan)
    stopped = ~(recency.machine_ran >= recency.machine_read) & (whole.sizes > 0)
    firsts = [own.start for own in whole.by_machine()]
    by_machine = (
        reduce.reduceat(column, firsts).tolist() if firsts else []
        for reduce, column in (
            (np.maximum, states),
            (np.logical_or, doubtful),
            (np.fmax, read_at),
            (np.logical_or, stopped),
            (np.logical_or, judged.needs_more),
            (np.logical_or, faulty),
        )
    )
    return [
        MachineCondition(
            equipment_id=int(whole.machine[own.start]),
            state=CONDITION_STATES[state],
            channels=tuple(channels[own.start : own.stop]),
            warnings=tuple(_warnings(judged, own, recency, faults)) if doubt or not state else (),
            read_at=to_date(read),
            stopped=is_stopped,
            needs_more=needs_more,
            has_blind_spot=has_fault,
        )
        for own, state, doubt, read, is_stopped, needs_more, has_fault in zip(
            whole.by_machine(), *by_machine, strict=True
        )
    ]


def _recency(judged: Judgement, as_of: float) -> _Recency:
    whole, running = judged.whole, judged.running
    recent = running.last(running.positions, 4)
    ran, read = recent[:, -1], whole.last(whole.positions, 1)[:, 0]
    clock = np.unique(2 * whole.machine + whole.dated, return_inverse=True)[1]
    silence = np.where(whole.dated, as_of - read, 0.0)
    long_gap = np.fmax.reduce(np.diff(recent, axis=1), axis=1)
    stale = silence > np.fmax(FRESH_DAYS * DAY, np.minimum(SILENT_GAPS * long_gap, 730 * DAY))
    return _Recency(
        ran=ran,
        machine_ran=greatest(clock, ran, len(clock))[clock],
        machine_read=greatest(clock, read, len(clock))[clock],
        stale=stale,
        forgotten=stale & (silence > ALARM_STANDS_DAYS * DAY),
    )


def _sensor_faults(judged: Judgement, recency: _Recency) -> dict[int, SensorFault]:
    """By feed, with rows of `judged.whole`. A step is no fault here: it is what is looked for."""
    whole, feeds, faults = judged.whole, judged.running, {}
    repeats = np.ptp(feeds.last(feeds.values, FEWEST_FROZEN), axis=1) == 0
    for feed in np.flatnonzero(repeats | (recency.ran < recency.machine_ran)).tolist():
        rows = feeds.rows(feed)
        fault = find_dropout(feeds.positions[rows], feeds.values[rows], recency.machine_ran[feed])
        if not fault and feeds.channels[feed].role == "condition":
            fault = find_frozen(feeds.values[rows])
        if fault:
            own = whole.rows(feed)
            row = whole.positions[own].searchsorted(feeds.positions[rows][fault.row])
            faults[feed] = replace(fault, row=int(own.start + row))
    for feed in np.flatnonzero(whole.count(judged.unread)).tolist():
        rows = whole.rows(feed)
        read = np.flatnonzero(~judged.unread[rows])
        first = int(read[-1]) + 1 if len(read) else 0
        # One lost reading is no fault yet, unless the next is days away.
        waited = np.ptp(whole.positions[rows][max(first - 1, 0) :]) if whole.dated[feed] else 0
        if whole.sizes[feed] - first >= FEWEST_AT_FULL_SCALE or waited >= ROUND_SECONDS:
            faults[feed] = SensorFault("no_reading", int(rows.start) + first)
    return faults


def _channel_conditions(judged: Judgement, states: list[int]) -> list[ChannelCondition]:
    baselines, channels = judged.baselines, judged.whole.channels
    compared = judged.by_baseline != UNKNOWN
    baseline = np.where(compared, baselines.level, np.nan)
    change = judged.level - baseline
    is_amount = baselines.has_true_zero & ~judged.comparable.is_temperature
    figures = np.array(
        [
            judged.level,
            baseline,
            np.where(compared, baselines.low, np.nan),
            np.where(compared, baselines.high, np.nan),
            judged.alarm_level,
            change,
            ratio(judged.level, np.where(is_amount, baseline, np.nan)),
            ratio(change, baselines.spread),
        ]
    )
    known = figures.astype(object)
    known[~np.isfinite(figures)] = None
    counts = np.where(compared, baselines.count, 0).tolist()
    return [
        ChannelCondition(
            one.name,
            one.role,
            one.component,
            one.limits,
            one.unit,
            CONDITION_STATES[state],
            count,
            *own,
        )
        for one, state, count, own in zip(channels, states, counts, known.T.tolist(), strict=True)
    ]


def _moment(positions: Floats, dated: bool, row: int) -> str:
    return moment_in_words(float(positions[row]), dated)


def _warnings(
    judged: Judgement, own: range, recency: _Recency, faults: dict[int, SensorFault]
) -> Iterator[AnswerWarning]:
    whole, running, baselines = judged.whole, judged.running, judged.baselines
    for dated in (True, False):
        named = {
            whole.channels[f].name: [faults[f]]
            for f in own
            if f in faults and whole.dated[f] == dated
        }
        yield from sensor_warnings(named, partial(_moment, whole.positions, dated))
    codes = {f: int(judged.unread[whole.rows(f)].sum()) for f in own if f not in faults}
    if count := sum(codes.values()):
        yield stop_warning([whole.channels[feed].name for feed in codes if codes[feed]], count)
    if stale := [feed for feed in own if recency.stale[feed] and feed not in faults]:
        read = recency.machine_read[stale[0]]
        was_in_alarm = ALARM in (*judged.by_baseline[stale], *judged.by_limits[stale])
        yield AnswerWarning(
            "condition_out_of_date",
            f"The machine was last read on {day(read)}{', in alarm' if was_in_alarm else ''}, so "
            "its present condition is not known.",
            {"as_of": as_query(to_datetime(read))},
        )

    unjudged: dict[str, list[str]] = {"few": [], "regime": [], "level": []}
    for feed in own:
        channel = whole.channels[feed]
        if channel.role == "condition" and not baselines.count[feed]:
            enough = running.sizes[feed] >= FEWEST_READINGS
            unjudged["regime" if enough else "few"].append(channel.name)
        elif not channel.limits and channel.role != "regime" and not judged.by_baseline[feed]:
            unjudged["level"].append(channel.name)
    if names := listed(unjudged["few"]):
        yield AnswerWarning(
            "no_baseline_yet",
            f"There is no baseline yet for {names}: it takes {FEWEST_READINGS} readings of the "
            "running machine since its last renewal.",
        )
    if names := listed(unjudged["regime"]):
        yield AnswerWarning(
            "new_regime",
            f"The machine has seldom run at its present speed or load, so there is no baseline "
            f"to compare {names} with.",
        )
    if names := listed(unjudged["level"]):
        yield AnswerWarning(
            "no_limits",
            f"Only limits can judge {names}, for want of a steady level, and none are set.",
            {"channel": unjudged["level"]},
        )
