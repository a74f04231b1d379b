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
from app.methods.arrays import NONE, Ints
from app.methods.history.clocks import Clock
from app.methods.history.history import History
from app.methods.history.records import Parts
from app.services.evidence import InspectionDue, RemainingLife, WorstFailureMode
from app.services.fmea.evidence import worst_failure_modes
from app.services.plan.answers import Basis
from app.services.plan.clocks import Clocks, Timing

MOST_PARTS = 2_000_000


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
    timing: Timing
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
    clocks, described = Clocks(history, clock), strategies.keys() | modes.keys()
    groups, drafts, start = [], [], 0
    for fleet, machines in enumerate(_fleets(history, described)):
        type = register.types[fleet]
        components = _Components(history, machines, codes)
        _gather(components, history, fleet, strategies[type or ""], modes[type or ""], found[fleet])
        units = history.usage_units(machines)
        for draft in sorted(components.drafts.values(), key=lambda draft: draft.name or ""):
            rows = slice(start, start := start + len(draft.machines))
            group = Group(
                type=type,
                fleet=fleet,
                component=draft.name,
                rows=rows,
                timing=clocks.timing(fleet, units, draft.strategy),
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
        on_usage=np.array([g.timing.clock == "usage" for g in groups], dtype=bool).repeat(sizes),
    )


def _fleets(history: History, described: set[str]) -> Iterator[Ints]:
    """A type with a strategy or an FMEA is one of machines, even if they hold other equipment."""
    types, fleet = history.register.types, history.register.machines.fleet
    is_described = np.array([type in described for type in types], dtype=bool)
    machines = np.flatnonzero(history.is_machine | is_described[fleet])
    numbers = np.arange(len(types) + 1)
    edges = np.searchsorted(fleet[machines], numbers)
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
