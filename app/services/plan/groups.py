"""Which parts the plan covers. Those of one type and component form a group, with one life."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.strategies import Strategy
from app.errors import InvalidInput
from app.methods.lives import NONE, Parts
from app.methods.lives.log import Flags, Ints, ratio
from app.services.evidence import InspectionDue, RemainingLife, WorstFailureMode
from app.services.fmea.evidence import worst_failure_modes
from app.services.lives import Clock, History
from app.services.lives.history import CALENDAR_UNIT, UNNAMED_USAGE_UNIT
from app.services.plan.answers import Basis

MOST_PARTS = 2_000_000
# The meter is the better clock for wear, if it covers the history and can be believed.
_SHARE_METERED = 0.8
_SHARE_FALLING = 0.05


@dataclass(frozen=True)
class Finding:
    """What readings or an inspection say of one machine's part."""

    basis: Basis
    machine: int
    evidence: RemainingLife | InspectionDue


@dataclass(frozen=True)
class Group:
    type: str | None
    fleet: int
    component: str | None
    rows: slice  # of the plan's parts
    clock: Clock
    unit: str
    strategy: Strategy | None
    fmea: WorstFailureMode | None
    findings: list[Finding]


@dataclass
class _Draft:
    """A group while its sources are gathered."""

    name: str | None
    code: int
    machines: Ints
    strategy: Strategy | None = None
    fmea: WorstFailureMode | None = None
    findings: list[Finding] = field(default_factory=list)


class _Components:
    """The components of one type. Names that differ only in letter case are one component."""

    def __init__(self, history: History, machines: Ints, codes: dict[str, int]) -> None:
        self.machines = machines
        self.drafts: dict[str | None, _Draft] = {}
        self._folded: dict[str | None, _Draft] = {}
        self._codes = codes
        self._unused_codes = count(len(history.components))

    def add(self, name: str | None, machines: Ints) -> _Draft:
        code = NONE if name is None else self._codes.get(name, next(self._unused_codes))
        draft = self.drafts[name] = _Draft(name, code, machines)
        self._folded.setdefault(name and name.casefold(), draft)
        return draft

    def named(self, name: str | None, machines: Ints) -> _Draft:
        """That component; a new one on these machines if the type has none of the name."""
        known = self.drafts.get(name) or self._folded.get(name and name.casefold())
        return known or self.add(name, machines)


def find_groups(
    session: Session, history: History, findings: Iterable[Finding], clock: Clock | None = None
) -> tuple[list[Group], Parts]:
    """A type's components are those that its renewals, strategies, FMEA or findings name."""
    register = history.register
    types = [name for name in register.types if name is not None]
    strategies, modes, found = defaultdict(list), defaultdict(list), defaultdict(list)
    for strategy in session.scalars(select(Strategy).where(among(Strategy.type, types))):
        strategies[strategy.type].append(strategy)
    for mode in worst_failure_modes(session, types):
        modes[mode.type].append(mode)
    for finding in findings:
        found[register.machines.fleet[finding.machine]].append(finding)

    codes = {name: code for code, name in enumerate(history.components)}
    metered = _metered_fleets(history)
    groups, drafts, start = [], [], 0
    for fleet, (type, machines) in enumerate(zip(register.types, _fleets(history), strict=True)):
        components = _Components(history, machines, codes)
        _gather(components, history, fleet, strategies[type or ""], modes[type or ""], found[fleet])
        units = history.usage_units(machines) or [UNNAMED_USAGE_UNIT]
        for draft in sorted(components.drafts.values(), key=lambda draft: draft.name or ""):
            stated = clock or (draft.strategy and draft.strategy.clock)
            on_usage = stated == "usage" if stated else metered[fleet] and len(units) == 1
            if on_usage and len(units) > 1:
                raise InvalidInput(
                    "mixed_usage_units",
                    f"Equipment of the type {type!r} counts usage in different units. Correct "
                    "`usage_unit`, or plan it on the calendar clock.",
                )
            rows = slice(start, start := start + len(draft.machines))
            group = Group(
                type=type,
                fleet=fleet,
                component=draft.name,
                rows=rows,
                clock="usage" if on_usage else "calendar",
                unit=units[0] if on_usage else CALENDAR_UNIT,
                strategy=draft.strategy,
                fmea=draft.fmea,
                findings=draft.findings,
            )
            groups.append(group)
            drafts.append(draft)
    if start > MOST_PARTS:
        raise InvalidInput(
            "plan_too_large",
            f"These types have {start:,} parts, and one plan takes {MOST_PARTS:,}. Ask for one "
            "`type` at a time, or check that `component` does not hold free text.",
        )
    sizes = np.array([len(draft.machines) for draft in drafts], dtype=np.int64)
    return groups, Parts(
        machine=np.concatenate([np.empty(0, np.int64), *(draft.machines for draft in drafts)]),
        component=np.array([draft.code for draft in drafts], dtype=np.int64).repeat(sizes),
        on_usage=np.array([group.clock == "usage" for group in groups], dtype=bool).repeat(sizes),
    )


def _fleets(history: History) -> Iterator[Ints]:
    machines = np.flatnonzero(history.is_machine)
    numbers = np.arange(len(history.register.types) + 1)
    edges = np.searchsorted(history.register.machines.fleet[machines], numbers)
    return (machines[edges[n] : edges[n + 1]] for n in numbers[:-1])


def _gather(
    components: _Components,
    history: History,
    fleet: int,
    strategies: list[Strategy],
    modes: list[WorstFailureMode],
    findings: list[Finding],
) -> None:
    everyone = components.machines
    untyped = history.register.types[fleet] is None
    for code in history.renewed_components[fleet]:
        machines = _untyped_owners(history, everyone, code) if untyped else everyone
        components.add(history.component_name(code), machines)
    general = next((row for row in strategies if row.component is None), None)
    for strategy in strategies:
        if strategy is not general:
            components.named(strategy.component, everyone).strategy = strategy
    for mode in modes:
        components.named(mode.component, everyone).fmea = mode

    # Readings that name no component describe the only one there is.
    only = next(iter(components.drafts)) if len(components.drafts) == 1 else None
    for finding in findings:
        components.named(finding.evidence.component or only, everyone[:0]).findings.append(finding)
    for draft in components.drafts.values():
        if draft.findings:
            draft.machines = np.union1d(draft.machines, [f.machine for f in draft.findings])

    covered = [draft.machines for draft in components.drafts.values()]
    if len(rest := np.setdiff1d(everyone, np.concatenate([everyone[:0], *covered]))):
        whole = components.named(None, rest)
        whole.machines = np.union1d(whole.machines, rest)
    for draft in components.drafts.values():
        draft.strategy = draft.strategy or general


def _untyped_owners(history: History, everyone: Ints, component: int) -> Ints:
    """Equipment without a type may be of any kind, so only a common component is everyone's."""
    log = history.timeline.log
    owners = np.intersect1d(log.machine[log.component == component], everyone)
    return everyone if 2 * len(owners) > history.has_events[everyone].sum() else owners


def _metered_fleets(history: History) -> Flags:
    timeline, size = history.timeline, len(history.register.types)
    log, meters, fleet = timeline.log, timeline.meters, timeline.machines.fleet
    has_meter = (timeline.end_usage > 0) & (timeline.undated | (meters.mean_rate > 0))
    of_event = fleet[log.machine]
    events = np.bincount(of_event, minlength=size)
    dated = np.bincount(of_event, ~np.isnan(log.at), size)
    metered = np.bincount(of_event, has_meter[log.machine] & ~np.isnan(log.usage), size)
    metered = metered - np.bincount(fleet, timeline.extrapolated_usage * has_meter, size)
    of_point = fleet[meters.machine]
    falling = ratio(np.bincount(of_point, meters.falls, size), np.bincount(of_point, None, size))
    covers = (metered >= _SHARE_METERED * events) & (np.bincount(fleet, has_meter, size) > 0)
    return (covers & ~(falling > _SHARE_FALLING)) | (metered > dated)
