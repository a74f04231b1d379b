"""Which parts the plan covers. Those of one type and component form a population."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import NONE, Flags, Ints
from app.methods.history.clocks import Clock
from app.methods.history.history import History
from app.methods.history.names import codes_by_key, name_key
from app.methods.history.planning_clock import PlanningClocks, Timing
from app.methods.history.positions import split_by_position
from app.methods.history.records import Parts
from app.methods.plan.evidence import EvidenceSource
from app.methods.plan.inputs import StatedStrategy, WorstFailureMode, strategy_for

MOST_PARTS = 2_000_000
_NOBODY = np.empty(0, np.int64)


@dataclass(frozen=True)
class Population:
    type: str | None
    fleet: int
    component: str | None
    rows: slice  # of the plan's parts
    timing: Timing
    stated: StatedStrategy | None
    fmea: WorstFailureMode | None
    is_on_record: bool  # it has renewals, or a strategy of its own
    whole_machine: StatedStrategy | None

    @property
    def inherits_strategy(self) -> bool:
        return bool(self.stated and self.stated.component is None and self.component)

    @property
    def stated_interval(self) -> float | None:
        """The age at which a whole machine is renewed says nothing of its components."""
        own = None if self.inherits_strategy else self.stated
        return own.strategy.present_interval if own else None


@dataclass(frozen=True)
class Census:
    """Every part, by population. A part that is not `listed` has no row, and only lends lives."""

    populations: list[Population]
    parts: Parts
    listed: Flags
    sources: dict[int, list[EvidenceSource]]  # by part
    oversized: list[int]  # the fleets that were left out for their size

    @cached_property
    def population_of(self) -> Ints:
        sizes = [population.rows.stop - population.rows.start for population in self.populations]
        return np.arange(len(sizes)).repeat(sizes or 0)


@dataclass
class _Draft:
    """A population while what is known of it is gathered."""

    name: str | None
    code: int
    listed: Ints  # the machines that have a row for it
    stated: StatedStrategy | None = None
    fmea: WorstFailureMode | None = None
    sources: list[tuple[int, EvidenceSource]] = field(default_factory=list)  # with its machine


class _Fleet:
    """One type's components: those that its renewals, strategies, FMEA or evidence name."""

    def __init__(
        self, history: History, number: int, machines: Ints, codes: dict[str | None, int]
    ) -> None:
        self.number, self.machines, self.type = number, machines, history.register.types[number]
        self._codes, self._unused_codes = codes, count(len(history.components))
        self.whole_machine: StatedStrategy | None = None
        self._drafts: dict[str | None, _Draft] = {}
        for code in history.renewed_components[number]:
            owners = machines if self.type else _untyped_owners(history, machines, code)
            self._named(history.component_name(code, number), owners)

    def gather(
        self,
        strategies: Sequence[StatedStrategy],
        modes: Sequence[WorstFailureMode],
        sources: Sequence[tuple[int, EvidenceSource]],
    ) -> list[_Draft]:
        self.whole_machine = strategy_for(None, strategies)
        for stated in strategies:
            if stated.component is not None:
                self._named(stated.component, self.machines)
        for mode in modes:
            self._named(mode.component, self.machines).fmea = mode
        self._attach(sources)

        covered = np.concatenate([_NOBODY, *(draft.listed for draft in self._drafts.values())])
        if len(rest := np.setdiff1d(self.machines, covered)):
            whole = self._named(None, rest)
            whole.listed = np.union1d(whole.listed, rest)
        for draft in self._drafts.values():
            draft.stated = strategy_for(draft.name, strategies)
        return sorted(self._drafts.values(), key=lambda draft: draft.name or "")

    def members(self, draft: _Draft) -> Ints:
        """All of a type lend their lives, so that no filter on machines can change a fit."""
        if not self.type:
            return draft.listed
        return np.union1d(self.machines, draft.listed) if draft.sources else self.machines

    def _attach(self, sources: Sequence[tuple[int, EvidenceSource]]) -> None:
        # Readings that name no component describe the only one there is.
        names = [draft.name for draft in self._drafts.values()]
        only = names[0] if len(names) == 1 else None
        for machine, source in sources:
            self._named(source.component or only, _NOBODY).sources.append((machine, source))
        for draft in self._drafts.values():
            if draft.sources:
                draft.listed = np.union1d(draft.listed, [machine for machine, _ in draft.sources])

    def _named(self, name: str | None, listed: Ints) -> _Draft:
        """That component; a new one on these machines if the type has none of the name."""
        key = name_key(name)
        if key not in self._drafts:
            self._drafts[key] = _Draft(name, self._codes.get(key, next(self._unused_codes)), listed)
        return self._drafts[key]


def take_census(
    history: History,
    strategies: Iterable[StatedStrategy],
    modes: Iterable[WorstFailureMode],
    sources: Sequence[EvidenceSource],
    clock: Clock | None = None,
) -> Census:
    drafted = list(_draft_fleets(history, strategies, modes, sources))
    oversized = _oversized(history, drafted)
    clocks = PlanningClocks(history, clock)
    populations, members, listed, codes, by_part = [], [], [], [], defaultdict(list)
    start = 0
    for fleet, drafts in drafted:
        if fleet.number in oversized:
            continue
        units = history.usage_units(fleet.machines)
        for draft in drafts:
            machines, stated = fleet.members(draft), draft.stated
            for machine, source in draft.sources:
                by_part[start + int(np.searchsorted(machines, machine))].append(source)
            timing = clocks.timing(
                fleet.number,
                units,
                stated=stated.clock if stated else None,
                has_pf_interval=bool(stated and stated.has_interval_for(draft.name)),
            )
            rows = slice(start, start + len(machines))
            populations.append(
                Population(
                    type=fleet.type,
                    fleet=fleet.number,
                    component=draft.name,
                    rows=rows,
                    timing=timing,
                    stated=stated,
                    fmea=draft.fmea,
                    is_on_record=draft.code in history.renewed_components[fleet.number]
                    or bool(stated and stated.component),
                    whole_machine=fleet.whole_machine,
                )
            )
            everyone = len(draft.listed) == len(machines)
            listed.append(
                np.full(len(machines), True) if everyone else np.isin(machines, draft.listed)
            )
            members.append(machines)
            codes.append(draft.code)
            start = rows.stop
    sizes = np.array([len(machines) for machines in members], dtype=np.int64)
    parts = Parts(
        machine=np.concatenate([_NOBODY, *members]),
        component=np.array(codes, dtype=np.int64).repeat(sizes),
        on_usage=np.array([p.timing.clock == "usage" for p in populations], bool).repeat(sizes),
    )
    is_listed = np.concatenate([np.empty(0, bool), *listed])
    return _with_positions(Census(populations, parts, is_listed, dict(by_part), oversized), history)


def _with_positions(census: Census, history: History) -> Census:
    """Evidence names no position, so it holds for each of its component's."""
    parts, source = split_by_position(census.parts, census.population_of, history.work)
    if parts is census.parts:
        return census

    def rows_from(start: int, stop: int) -> slice:
        return slice(*np.searchsorted(source, (start, stop)).tolist())

    sources = {
        row: own
        for part, own in census.sources.items()
        for row in range(len(parts))[rows_from(part, part + 1)]
    }
    populations = [
        replace(p, rows=rows_from(p.rows.start, p.rows.stop)) for p in census.populations
    ]
    return Census(populations, parts, census.listed[source], sources, census.oversized)


def _draft_fleets(
    history: History,
    strategies: Iterable[StatedStrategy],
    modes: Iterable[WorstFailureMode],
    sources: Sequence[EvidenceSource],
) -> Iterator[tuple[_Fleet, list[_Draft]]]:
    register = history.register
    strategies_of, modes_of, sources_of = defaultdict(list), defaultdict(list), defaultdict(list)
    for stated in strategies:
        strategies_of[stated.type].append(stated)
    for mode in modes:
        modes_of[mode.type].append(mode)
    watched = register.rows_of(np.array([s.equipment_id for s in sources], dtype=np.int64))
    for machine, source in zip(watched.tolist(), sources, strict=True):
        if machine != NONE:
            sources_of[register.machines.fleet[machine]].append((machine, source))

    codes = codes_by_key(history.components)
    described = strategies_of.keys() | modes_of.keys()
    for number, machines in enumerate(_machines_by_fleet(history, described)):
        fleet = _Fleet(history, number, machines, codes)
        type = fleet.type or ""
        yield fleet, fleet.gather(strategies_of[type], modes_of[type], sources_of[number])


def _oversized(history: History, drafted: list[tuple[_Fleet, list[_Draft]]]) -> list[int]:
    """The largest types, as many as must go for the rest to fit in one plan."""
    sizes = {
        fleet.number: sum(len(fleet.members(draft)) for draft in drafts)
        for fleet, drafts in drafted
    }
    asked = set(history.register.machines.fleet[history.register.selected].tolist())
    total, dropped = sum(sizes.values()), []
    for number in sorted(
        sizes, key=lambda number: (number not in asked, sizes[number]), reverse=True
    ):
        if total <= MOST_PARTS:
            break
        total -= sizes[number]
        dropped.append(number)
    if asked and asked <= set(dropped):
        raise InvalidInput(
            "plan_too_large",
            f"These types have {sum(sizes[number] for number in asked):,} parts, and one plan "
            f"takes {MOST_PARTS:,}. Check that `component` does not hold free text.",
        )
    return dropped


def _machines_by_fleet(history: History, described: set[str]) -> Iterator[Ints]:
    """A type with a strategy or an FMEA is one of machines, even if they hold other equipment."""
    types, fleet = history.register.types, history.register.machines.fleet
    is_described = np.array([type in described for type in types], dtype=bool)
    machines = np.flatnonzero(history.is_machine | is_described[fleet])
    edges = np.searchsorted(fleet[machines], np.arange(len(types) + 1))
    return (machines[edges[number] : edges[number + 1]] for number in range(len(types)))


def _untyped_owners(history: History, everyone: Ints, component: int) -> Ints:
    """Equipment without a type may be of any kind, so only a common component is everyone's."""
    log = history.timeline.log
    owners = np.intersect1d(log.machine[log.component == component], everyone)
    return everyone if 2 * len(owners) > history.has_events[everyone].sum() else owners
