"""The key that names the next job on a part: a hash of its names and its last recorded work."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from app.methods.arrays import NONE, Flags, Floats, Ints, greatest, pair_keys, rows_in
from app.methods.history.history import History
from app.methods.history.positions import latest, split_by_position
from app.methods.history.records import SERVICE, Log, Parts
from app.methods.plan.policy import Advice
from app.methods.plan.results import Entries, Entry, Policy
from app.methods.plan.status import PartStatus


def job_key(tag: str, policy: Policy, entry: Entry) -> str:
    last_check = entry.check_mark if entry.is_checked else None
    position = [] if entry.position == NONE else [_position(policy, entry)]
    return _hashed([tag, _component(policy), entry.renewal_mark, last_check, *position])


def replaced_keys(tag: str, policy: Policy, entry: Entry) -> list[str]:
    """The keys that the part's work has without positions, and without what texts tell."""
    keys = []
    if entry.split_by_position:
        last_check = entry.component_check_mark if entry.is_checked else None
        keys.append(_hashed([tag, _component(policy), entry.component_renewal_mark, last_check]))
    if entry.split_by_text:
        last_check = entry.machine_check_mark if policy.whole_machine_is_checked else None
        keys.append(_hashed([tag, None, entry.machine_renewal_mark, last_check]))
    return keys


def keys_as_booked(
    status: PartStatus, entries: Entries, advice: Mapping[int, Advice]
) -> dict[str, list[str]]:
    """By a job's key, any others that it has if every order is taken as it was booked."""
    booked, parts = status.history.booked, status.parts
    if booked is None:
        return {}
    firsts = np.sort(np.unique(pair_keys(parts.machine, parts.component), return_index=True)[1])
    whole = replace(parts.take(firsts), position=np.full(len(firsts), NONE))
    old, _ = split_by_position(whole, status.population_of[firsts], booked.timeline.log)
    log, part = booked.work, old.of_events(booked.work)
    heir = parts.of_events(old)
    is_checked = entries["is_checked"][heir]
    renewal_mark = _marks(booked, old, log, part, log.kind != SERVICE)
    check_mark = _marks(booked, old, log, part, part != NONE)
    equal = partial(np.isclose, rtol=0, atol=0, equal_nan=True)
    is_same = old.position == parts.position[heir]
    is_same &= equal(renewal_mark, entries["renewal_mark"][heir])
    is_same &= ~is_checked | equal(check_mark, entries["check_mark"][heir])
    found: dict[str, list[str]] = {}
    for row in np.flatnonzero(status.in_service[heir] & ~is_same).tolist():
        entry = Entry(*entries[heir[row]].tolist())
        tag, policy = booked.register.tags[entry.machine], advice[entry.policy].policy
        position = [] if old.position[row] == NONE else [booked.positions[old.position[row]]]
        marks = float(renewal_mark[row]), float(check_mark[row]) if is_checked[row] else None
        key = _hashed([tag, _component(policy), *marks, *position])
        found.setdefault(job_key(tag, policy, entry), []).append(key)
    return found


def work_of_parts(status: PartStatus) -> tuple[Log, Ints, Flags]:
    """Every event, with its part, and whether it ends that part's life."""
    history, parts = status.history, status.parts
    log = history.work
    part = status.part_of_events if history.excluded is None else parts.of_events(log)
    renews = log.kind != SERVICE
    if status.request.merge_days:
        # Orders that are merged on request count as one.
        last = greatest(status.renewals.part, status.renewals.at, len(parts))
        renews &= ~(log.at > np.append(last, np.inf)[part]) | log.excluded
    return log, part, renews


def key_fields(status: PartStatus) -> dict[str, Floats | Flags]:
    """The fields of an entry that its keys are made from."""
    history, parts = status.history, status.parts
    log, part, renews = work_of_parts(status)
    marks: dict[str, Floats | Flags] = {
        "renewal_mark": _marks(history, parts, log, part, renews),
        "check_mark": _marks(history, parts, log, part, part != NONE),
    }
    if (parts.position != NONE).any():
        whole = replace(parts, position=np.full(len(parts), NONE))
        marks |= _unsplit_marks("component", history, whole, log, renews)
        marks["split_by_position"] = parts.position != NONE
    if log.inferred.any():
        whole = Parts(parts.machine, np.full(len(parts), NONE), parts.on_usage)
        unread = replace(log, component=np.where(log.inferred, NONE, log.component))
        marks |= _unsplit_marks("machine", history, whole, unread, renews | log.demoted)
        read = np.isin(
            status.population_of, status.population_of[part[log.inferred & (part != NONE)]]
        )
        marks["split_by_text"] = read & (parts.component != NONE)
    return marks


def _unsplit_marks(
    name: str, history: History, whole: Parts, log: Log, renews: Flags
) -> dict[str, Floats]:
    """`whole` repeats a part for each that was split from it."""
    part, keys = whole.of_events(log), pair_keys(whole.machine, whole.component)
    first = rows_in(keys, keys)
    return {
        f"{name}_renewal_mark": _marks(history, whole, log, part, renews)[first],
        f"{name}_check_mark": _marks(history, whole, log, part, part != NONE)[first],
    }


def _marks(history: History, parts: Parts, log: Log, part: Ints, events: Flags) -> Floats:
    """Each part's last such event, by the date or else the meter value recorded for it."""
    part = np.where(events, part, NONE)
    own = part != NONE
    last_at, last_usage = (
        np.append(greatest(part[own], values[own], len(parts)), np.nan)[part]
        for values in (log.at, log.usage)
    )
    is_last = np.where(np.isnan(last_at), log.usage == last_usage, log.at == last_at)
    shared = (log.kind == SERVICE) & (log.position == NONE) & (parts.position != NONE).any()
    return latest(parts, log, np.where(is_last | shared, part, NONE), history.work_recorded)


def _component(policy: Policy) -> str | None:
    return policy.key_names[0] if policy.key_names else policy.component


def _position(policy: Policy, entry: Entry) -> str | None:
    return (policy.key_names[1:] or policy.positions)[entry.position]


def _hashed(job: list[object]) -> str:
    return hashlib.sha256(json.dumps(job).encode()).hexdigest()[:20]
