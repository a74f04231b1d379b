"""The vectorised lives against the rules written out one machine at a time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.methods.lives import (
    DAY,
    FAILURE,
    SERVICE,
    Log,
    Machines,
    MeterReadings,
    Parts,
    build_lives,
    build_timeline,
)

AS_OF, RATE = 25, 7
days = st.integers(0, 30)
dates = st.none() | days
machines = st.tuples(dates, dates, dates, dates, st.booleans())
events = st.tuples(st.integers(0, 2), days, st.integers(0, 2), st.integers(0, 1))


def by_the_rules(fleet, log):
    ends = [
        min(d for d in (AS_OF, until, retired) if d is not None)
        for _, _, until, retired, _ in fleet
    ]
    log = [row for row in log if row[1] <= ends[row[0]]]
    first_event = min((at for _, at, _, _ in log), default=None)
    for number, (new, watched, _, _, original) in enumerate(fleet):
        log_start = first_event if watched is None else watched
        vouched = new is not None and (original or (log_start is not None and new >= log_start))
        for component in (0, 1):
            own = [(at, k) for m, at, k, c in log if (m, c) == (number, component) and k != SERVICE]
            stops = [(at, (at, FAILURE) in own) for at in sorted({at for at, _ in own})]
            start, seen_from = (new if vouched else None), log_start
            for stop, failed in [*stops, (ends[number], False)]:
                if start is not None:
                    entry = 0 if seen_from is None else max(seen_from - start, 0)
                    if stop - start > entry:
                        yield 2 * number + component, stop - start, entry, failed
                start, seen_from = stop, watched


def vectorised(fleet, log, on_usage):
    *instants, original = np.array(fleet, dtype=float).T
    register = Machines(np.zeros(3, int), *(DAY * d for d in instants), original.astype(bool))
    machine, at, kind, component = np.array(log, dtype=int).reshape(-1, 4).T
    nothing = np.full(len(at), np.nan)
    columns = Log(machine, at * DAY, nothing, kind, component, kind, nothing, nothing)
    read_on = np.tile(np.arange(-1.0, 31), 3)
    meters = MeterReadings(np.arange(3).repeat(32), read_on * DAY, 100 + RATE * read_on)
    timeline = build_timeline(register, columns, meters, AS_OF * DAY, 40 * DAY)
    parts = Parts(np.arange(3).repeat(2), np.tile([0, 1], 3), np.full(6, on_usage))
    spans, unit = build_lives(timeline, parts).spans, RATE if on_usage else 1
    return list(zip(spans.part, spans.time / unit, spans.entry / unit, spans.failed, strict=True))


@pytest.mark.parametrize("on_usage", [False, True])
@settings(max_examples=150)
@given(st.lists(machines, min_size=3, max_size=3), st.lists(events, max_size=14))
def test_any_log_gives_the_lives_of_the_rules(on_usage, fleet, log):
    if on_usage:
        # Without a date of commissioning, only the meter can say how old original parts are.
        fleet = [(*machine[:4], machine[4] and machine[0] is not None) for machine in fleet]
    assert vectorised(fleet, log, on_usage) == list(by_the_rules(fleet, log))
