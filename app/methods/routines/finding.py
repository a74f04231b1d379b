"""Which planned orders are one recurring task.

Orders start in groups by the CMMS's plan, or else by their wording. The dates then decide which
groups are one task: its wordings take turns on a machine, as do services that include one another,
while separate tasks fall together or at random.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from app.methods.arrays import NONE, Ints, greatest, pair_keys
from app.methods.routines.programme import Programme
from app.methods.routines.visits import STEADY, Visits, visits_of
from app.methods.routines.wording import counts_in, is_variant, phrases_of, says_no_more
from app.stopping import check_stop

FEWEST_GAPS = 3
_ENOUGH_GAPS = 6
_SHORTEST_RUN = 20  # days on a machine
# A visit that takes its turn is at least this share of the usual gap from its neighbours.
_ROOM = 0.55
_NEARLY_ALL = 0.85
_BOOKED_APART = 7  # days between two orders for one visit
_ALIKE_INTERVALS = np.log(1.4)
_MOST_PAIRED = 25
_FEWEST_COPIES, _LONG_TEXT = 15, 40


@dataclass(frozen=True)
class Task:
    """`anchors` name the groups that it was made of, the largest first."""

    programme: Programme
    rows: Ints
    anchors: tuple[str, ...]
    stem: str
    is_planned: bool = False  # the CMMS raises it

    @cached_property
    def visits(self) -> Visits:
        orders = self.programme.orders
        return visits_of(self.rows, orders.machine, orders.day)

    def stems(self) -> list[str]:
        codes = np.unique(self.programme.orders.stem[self.rows])
        return [self.programme.stems[code] for code in codes.tolist()]

    @cached_property
    def recurs(self) -> bool:
        if len(self.rows) <= FEWEST_GAPS or len(self.visits.gaps) < FEWEST_GAPS:
            return False
        visits = self.visits
        if visits.gaps.sum() < _SHORTEST_RUN * len(np.unique(visits.machine[visits.is_followed])):
            return False  # one job that took some days
        if self.is_planned:
            return len(visits.gaps) >= _ENOUGH_GAPS or visits.is_clockwork
        return (visits.is_regular and self._lasts) or self._is_template

    @property
    def _lasts(self) -> bool:
        """Not a campaign that came to each of a few machines twice."""
        orders, visits = self.programme.orders, self.visits
        machines = visits.machine[~visits.is_followed]
        first, end = (np.searchsorted(orders.machine, machines, side) for side in ("left", "right"))
        on_record = (orders.day[end - 1] - orders.day[first]).sum()
        gaps, fills_the_log = len(visits.gaps), len(visits) * visits.usual_gap > on_record / 2
        return gaps >= FEWEST_GAPS * len(machines) or (fills_the_log and gaps >= _ENOUGH_GAPS)

    @property
    def _is_template(self) -> bool:
        """Nobody types a long text again and again, so a plan raised it, whenever it was closed."""
        orders = self.programme.orders
        if len(self.rows) < _FEWEST_COPIES:
            return False
        pairs = pair_keys(orders.machine[self.rows], orders.text[self.rows])
        found, copies = np.unique(pairs, return_counts=True)
        text = self.programme.texts[found[copies.argmax()] & 0xFFFFFFFF]
        return bool(copies.max() >= _FEWEST_COPIES) and len(text) >= _LONG_TEXT


def find_tasks(programme: Programme, fleet_of_machines: Ints) -> Iterator[list[Task]]:
    """The recurring tasks of each type that has planned orders."""
    orders = programme.orders
    for rows in split_by(np.arange(len(orders.day)), fleet_of_machines[orders.machine]):
        check_stop()
        groups = [
            task
            for alike in split_by(rows, orders.usual_stem[rows])
            for task in _tasks_of_wording(programme, alike)
        ]
        yield _join_pairs([task for task in _join_families(groups) if task.recurs])


def split_by(rows: Ints, codes: Ints) -> list[Ints]:
    order = np.argsort(codes, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(codes[order])) + 1) if len(rows) else []


def _tasks_of_wording(programme: Programme, rows: Ints) -> list[Task]:
    """One, unless plans or numbers show several that run side by side."""
    stem = programme.stems[programme.orders.usual_stem[rows[0]]]
    is_planned = bool((programme.orders.plan[rows] != NONE).any())
    whole = Task(programme, rows, (stem,), stem, is_planned)
    if len(rows) <= 2 * FEWEST_GAPS:
        return [whole]
    if is_planned:
        return _by_plan(whole)
    if whole.visits.steadiness > STEADY:
        return [whole]
    texts, text = np.unique(programme.orders.text[rows], return_inverse=True)
    numbers, code = np.unique([counts_in(programme.texts[t]) for t in texts], return_inverse=True)
    if not 1 < len(numbers) <= len(rows) / (2 * FEWEST_GAPS):
        return [whole]
    parts = [
        Task(programme, own, (f"{stem}#{number}",), stem)
        for own, number in zip(split_by(rows, code[text]), numbers, strict=True)
    ]
    is_steadier = _alike_pairs(parts) > 1.3 * whole.visits.alike_pairs
    return parts if is_steadier and _steadiness(parts) > STEADY else [whole]


def _by_plan(whole: Task) -> list[Task]:
    """Each machine may have its own plan for one task, but two on one machine are two tasks."""
    programme, orders = whole.programme, whole.programme.orders
    planned = whole.rows[orders.plan[whole.rows] != NONE]
    machine, plan = orders.machine[planned], orders.plan[planned]
    _, pair, uses = np.unique(pair_keys(machine, plan), return_inverse=True, return_counts=True)
    # Plans are borrowed for the odd order, and one that replaces another makes a single switch.
    is_own = uses[pair] > np.maximum(greatest(plan, uses[pair] * 1.0, plan.max() + 1)[plan] / 3, 1)
    machine, plan = machine[is_own], plan[is_own]
    switches = np.bincount(machine[1:][(np.diff(machine) == 0) & (np.diff(plan) != 0)])
    unplanned = whole.rows[orders.plan[whole.rows] == NONE]
    others = [Task(programme, unplanned, (f"{whole.stem}#",), whole.stem)] if len(unplanned) else []
    if (switches > 2).sum() <= len(np.unique(machine)) / 4:
        alone = replace(whole, rows=planned)
        is_upset = others and alone.visits.steadiness > max(whole.visits.steadiness + 0.1, STEADY)
        return [alone, *others] if is_upset else [whole]
    plans = [
        Task(programme, rows, (f"{whole.stem}#{programme.plans[orders.plan[rows[0]]]}",), "", True)
        for rows in split_by(planned, plan)
    ]
    sets: list[tuple[list[Task], set[int]]] = []
    for own in sorted(plans, key=lambda task: -len(task.rows)):
        machines = set(own.visits.machine.tolist())
        free = [one for one in sets if not one[1] & machines]
        nearest = min(free, key=lambda one: _interval_distance(one[0][0], own), default=None)
        if nearest is None:
            sets.append(([own], machines))
        else:
            nearest[0].append(own)
            nearest[1].update(machines)
    tasks = [_joined(members) for members, _ in sets]
    if sum(task.visits.is_steady or _has_one_text(task) for task in tasks) < 2:
        return [whole]
    stems = (programme.stems[int(np.bincount(orders.stem[task.rows]).argmax())] for task in tasks)
    return [*(replace(task, stem=stem) for task, stem in zip(tasks, stems, strict=True)), *others]


def _has_one_text(task: Task) -> bool:
    _, counts = np.unique(task.programme.orders.text[task.rows], return_counts=True)
    return len(task.rows) > FEWEST_GAPS and counts.max() > _NEARLY_ALL * len(task.rows)


def _join_families(groups: list[Task]) -> list[Task]:
    """Groups that share a phrase are one task if together they keep one steady beat."""
    families: dict[str, list[int]] = defaultdict(list)
    for number, group in enumerate(groups):
        for phrase in phrases_of(group.stem):
            families[phrase].append(number)
    candidates = {tuple(members) for members in families.values() if len(members) > 1}
    sizes = {members: sum(len(groups[n].rows) for n in members) for members in candidates}
    now = dict(enumerate(groups))
    head = list(now)  # the group that each has joined
    for members in sorted(candidates, key=lambda members: (-sizes[members], members)):
        heads = sorted({head[number] for number in members})
        if len(heads) < 2 or sizes[members] <= 2 * FEWEST_GAPS:
            continue
        heads.sort(key=lambda number: -len(now[number].rows))
        heads = [n for n in heads if is_variant(now[n].stem, now[heads[0]].stem)]
        heads = [heads[n] for n in _taking_turns([now[number] for number in heads])]
        if len(heads) < 2:
            continue
        family = [now[number] for number in heads]
        whole = _joined(family)
        if whole.recurs and whole.visits.steadiness >= max(STEADY, _steadiness(family) - 0.1):
            head = [heads[0] if number in heads else number for number in head]
            now = {n: task for n, task in now.items() if n not in heads} | {heads[0]: whole}
    return list(now.values())


def _taking_turns(family: Sequence[Task]) -> list[int]:
    """Those whose orders mostly lie clear of the others', on shared machines. The first leads."""
    if len(family) < 2:
        return []
    orders = family[0].programme.orders
    rows = np.concatenate([task.rows for task in family])
    sizes = [len(task.rows) for task in family]
    member = np.repeat(np.arange(len(family)), sizes)[np.argsort(rows)]
    visits = visits_of(rows, orders.machine, orders.day)
    if visits.steadiness < STEADY - 0.1:
        return []
    machine, day = orders.machine[visits.orders], orders.day[visits.orders]
    changes = (np.diff(machine) == 0) & (np.diff(member) != 0)
    gap = np.where(np.diff(machine) == 0, np.diff(day), np.inf)
    close = (gap < _ROOM * visits.usual_gap) & (changes | (gap > _BOOKED_APART))
    crowded = np.append(close, False) | np.append(False, close)
    _, pair, own = np.unique(pair_keys(machine, member), return_inverse=True, return_counts=True)
    is_shared = own[pair] < _NEARLY_ALL * np.bincount(machine)[machine]
    fits = (is_shared | (member == 0)) & ~crowded
    return [int(n) for n in np.flatnonzero(np.bincount(member, fits) > np.divide(sizes, 2))]


def _join_pairs(tasks: list[Task]) -> list[Task]:
    """Tasks that recur under other words, or on other machines, may still be one."""
    tasks = sorted(tasks, key=lambda task: -len(task.rows))
    # The rarest first, as the larger services together fill the gaps of the smallest.
    for second, first in combinations(reversed(range(len(tasks))), 2):
        one, other = tasks[first], tasks[second]
        if not len(one.rows) or not len(other.rows):
            continue
        related = says_no_more(one.stem, other.stem) or says_no_more(other.stem, one.stem)
        if (related or second < _MOST_PAIRED) and (whole := _as_one(one, other, related)):
            tasks[first], tasks[second] = whole, Task(one.programme, one.rows[:0], (), "")
    return [task for task in tasks if len(task.rows)]


def _as_one(one: Task, other: Task, related: bool) -> Task | None:
    whole, smaller = _joined([one, other]), min(len(one.visits), len(other.visits))
    if len(one.visits) + len(other.visits) - len(whole.visits) > smaller / 2:
        return None  # they are done together
    gain = whole.visits.alike_pairs - _alike_pairs([one, other])
    if not np.isin(other.visits.machine, one.visits.machine).any():
        is_one = related and _interval_distance(one, other) < _ALIKE_INTERVALS
    elif (_are_levels(one, other) and whole.visits.is_steady) or (
        related and not (one.is_planned and other.is_planned)
    ):
        is_one = gain >= -0.15 * smaller
    else:
        is_one = gain > max(0.5 * smaller, 3 * smaller**0.5) and whole.visits.steadiness > STEADY
    return whole if is_one else None


def _are_levels(one: Task, other: Task) -> bool:
    """Worded like '250 h service' and '1000 h service, with valves'."""
    texts = (
        task.programme.texts[task.programme.orders.text[task.rows[0]]] for task in (one, other)
    )
    counts = set(map(counts_in, texts)) - {""}
    return len(counts) == 2 and not phrases_of(one.stem).isdisjoint(phrases_of(other.stem))


def _joined(tasks: Sequence[Task]) -> Task:
    tasks = sorted(tasks, key=lambda task: (not task.is_planned, -len(task.rows), task.anchors))
    return Task(
        tasks[0].programme,
        np.concatenate([task.rows for task in tasks]),
        tuple(anchor for task in tasks for anchor in task.anchors),
        tasks[0].stem,
        tasks[0].is_planned,
    )


def _alike_pairs(tasks: Iterable[Task]) -> int:
    return sum(task.visits.alike_pairs for task in tasks if len(task.rows) > 2)


def _steadiness(tasks: Sequence[Task]) -> float:
    return _alike_pairs(tasks) / max(sum(t.visits.pairs for t in tasks if len(t.rows) > 2), 1)


def _interval_distance(one: Task, other: Task) -> float:
    distance = abs(np.log(one.visits.usual_gap / other.visits.usual_gap))
    return float(np.nan_to_num(distance, nan=np.inf))
