"""Every routine of a plant: found, described, judged and advised on."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.methods.arrays import NONE, Ints, order_within_groups
from app.methods.history.history import History
from app.methods.history.records import FAILURE
from app.methods.instants import DAY, YEAR_DAYS, to_datetime
from app.methods.plan.inputs import StatedStrategy
from app.methods.routines import reasons
from app.methods.routines.advice import Change, Outlook, Prices, best_change, outlook_of
from app.methods.routines.effect import DAYS_BOOKED, LAPSE, Effect, Timing, judge, spells_of
from app.methods.routines.failures import TypeFailures
from app.methods.routines.finding import Task, find_tasks, split_by
from app.methods.routines.practice import Practice, watch_of
from app.methods.routines.programme import Programme
from app.methods.routines.results import Missed, Routine, StatedRoutine, Wording, digest_of, key_of
from app.methods.routines.trial import Trial, TrialProgress, choose_machines, follow_trial
from app.methods.routines.wording import name_from
from app.stopping import check_stop

# Where only the repair's cost is known, a longer interval must be safe at this many times that.
UNRECORDED_LOSS = 3.0
_MOST_COMPANIONS, _MOST_CONSIDERED = 3, 12
_IN_STEP = 0.3
_FEWEST_GAPS_A_MACHINE = 2
_MOST_WORDINGS, _MOST_PLANS, _FEWEST_WORDED = 6, 20, 5


@dataclass(frozen=True)
class Case:
    """One routine, with all that is worked out about it. Each part is computed when first read."""

    practice: Practice
    failures: TypeFailures
    stated: StatedRoutine
    trial: Trial | None
    siblings: list["Case"]  # the type's routines, the largest first

    @property
    def key(self) -> str:
        return key_of(self.stated.type, self.stated.digest)

    @property
    def digests(self) -> list[str]:
        """Each has served, or may come to serve, in its key."""
        return [digest_of(anchor) for anchor in self.practice.task.anchors]

    @cached_property
    def texts(self) -> Counter[str]:
        task = self.practice.task
        return _counted(task.programme.orders.text[task.rows], task.programme.texts)

    @cached_property
    def name(self) -> str:
        task, orders = self.practice.task, self.practice.task.programme.orders
        texts = self.texts
        if task.is_planned and task.stem and not task.stem.startswith("@"):
            # The CMMS's own wording, not what people wrote over it.
            own = orders.stem[task.rows] == bisect_left(task.programme.stems, task.stem)
            texts = _counted(orders.text[task.rows[own]], task.programme.texts)
            if own.sum() < min(_FEWEST_WORDED, len(own) / 2):
                texts = Counter([task.stem.capitalize()])
        worded = {text: count for text, count in texts.items() if text.strip()}
        component = self.failures.history.component_name(self.component, self.failures.fleet)
        work = "Replacement" if self.replaces else "Planned work"
        unworded = next(iter(self.plans), f"{work}: {component}" if component else work)
        return self.stated.name or (name_from(worded) if worded else unworded)

    @cached_property
    def plans(self) -> list[str]:
        task = self.practice.task
        plans = task.programme.orders.plan[task.rows]
        return sorted(_counted(plans[plans != NONE], task.programme.plans))

    @cached_property
    def component(self) -> int:
        task = self.practice.task
        counts = np.bincount(task.programme.orders.component[task.rows] - NONE)
        return int(counts.argmax()) + NONE if counts.max() > 2 / 3 * len(task.rows) else NONE

    @cached_property
    def replaces(self) -> bool:
        task = self.practice.task
        return bool(task.programme.orders.replaces[task.rows].mean() > 0.5)

    @cached_property
    def judged_component(self) -> int:
        return self.failures.component_judged(self.component, self.name)

    @cached_property
    def timing(self) -> Timing:
        watch, visits = self.practice.watch, self.practice.task.visits
        spells = spells_of(visits, watch.start[visits.machine], watch.on_record_until(visits))
        return Timing(spells, self.practice.interval)

    @cached_property
    def companions(self) -> list["Case"]:
        """The routines whose dates go with this one's, so that their effects could be confused."""
        others = [case for case in self.siblings[:_MOST_CONSIDERED] if case is not self]
        ties = [max(_tie(self.timing, one.timing), _tie(one.timing, self.timing)) for one in others]
        closest = np.argsort(ties, kind="stable")[::-1][:_MOST_COMPANIONS]
        return [others[number] for number in closest if ties[number] > _IN_STEP]

    @cached_property
    def effect(self) -> Effect:
        breakdowns = self.failures.breakdowns(self.judged_component)
        companions = [case.timing for case in self.companions]
        is_steady = self.practice.task.visits.is_steady
        return judge(self.timing, breakdowns, self.failures.calendar, companions, is_steady)

    @cached_property
    def cost(self) -> float | None:
        return self.stated.cost or self.practice.a_visit(self.practice.task.programme.orders.cost)

    @cached_property
    def stated_failure_cost(self) -> float | None:
        return self.failures.stated_cost(self.judged_component)

    @cached_property
    def prices(self) -> Prices | None:
        failure = self.stated_failure_cost or self.failures.recorded_cost(self.judged_component)
        if not self.cost or not failure:
            return None
        return Prices(self.cost, failure, self.stated_failure_cost or UNRECORDED_LOSS * failure)

    @cached_property
    def outlook(self) -> Outlook | None:
        practice = self.practice
        if self.effect.name == "too_few" or not practice.is_current.any():
            return None
        return outlook_of(self.effect, practice.gaps, practice.interval, practice.mean_gap)

    @cached_property
    def bar_to_extending(self) -> reasons.Bar | None:
        own = self.component if self.judged_component == NONE else self.judged_component
        strategy = self.failures.strategy(own)
        if self.stated.mandatory:
            return "mandatory"
        if strategy and strategy.hidden:
            return "hidden"
        if self.failures.is_critical(own):
            return "critical"
        if self.trial_progress and self.trial_progress.verdict == "worse":
            return "trial_worse"
        if self.practice.is_current.sum() < 2:
            return "one_machine"
        visits = self.practice.task.visits
        if len(visits.gaps) < _FEWEST_GAPS_A_MACHINE * self.practice.is_current.sum():
            return "new"
        return None if visits.is_steady else "irregular"

    @cached_property
    def change(self) -> Change | None:
        if self.outlook is None or self.prices is None or self.replaces:
            return None
        may_shorten = self.effect.name == "protects"
        return best_change(self.outlook, self.prices, may_shorten, not self.bar_to_extending)

    @property
    def is_trial(self) -> bool:
        return self.change is not None and self.change.interval > self.practice.interval

    @cached_property
    def trial_machines(self) -> Ints:
        current = self.practice.machines[self.practice.is_current]
        if not self.is_trial:
            return current[:0]
        if self.trial:
            return self.trial.machines
        return choose_machines(current, self.failures.rates(self.judged_component, current))

    @cached_property
    def trial_progress(self) -> TrialProgress | None:
        if self.trial is None:
            return None
        watch, prices = self.practice.watch, self.prices
        return follow_trial(
            self.trial,
            self.practice.task.visits,
            self.failures.breakdowns(self.judged_component),
            (watch.start, watch.end),
            prices.visit / prices.failure if prices else None,
        )

    @cached_property
    def lacking(self) -> Ints:
        """Machines without a type have no like."""
        machines = self.failures.machines
        return self.practice.lacking(machines) if self.stated.type else machines[:0]


def find_cases(
    history: History,
    programme: Programme,
    strategies: Sequence[StatedStrategy] = (),
    stated: Sequence[StatedRoutine] = (),
    merge_days: float | None = None,
) -> Iterator[Case]:
    register, log, watch = history.register, history.timeline.log, watch_of(history)
    fleet = register.machines.fleet
    day = log.at / DAY
    on_record = (day >= watch.start[log.machine] // 1) & (day <= watch.end[log.machine] + 1e-6)
    log = log.take(((log.booked_kind == FAILURE) | log.minor_failure) & on_record)
    log = log.take(order_within_groups(log.machine, log.at))
    strategies_of, stated_of = defaultdict(list), defaultdict(list)
    for strategy in strategies:
        strategies_of[strategy.type].append(strategy)
    for routine in stated:
        stated_of[routine.type].append(routine)
    machines_of = split_by(np.arange(len(fleet)), fleet)
    for tasks in filter(None, find_tasks(programme, fleet)):
        number = int(fleet[tasks[0].visits.machine[0]])
        type, machines = register.types[number], machines_of[number]
        own = log.take(slice(*np.searchsorted(log.machine, [machines[0], machines[-1] + 1])))
        failures = TypeFailures(
            history, watch, number, machines, own, strategies_of[type or ""], merge_days
        )
        cases: list[Case] = []
        for task in tasks:
            case = _case(task, failures, _stated_of(task, type, stated_of[type]), cases)
            if np.isfinite(case.practice.interval):
                cases.append(case)
        yield from cases


def _stated_of(task: Task, type: str | None, stated: Sequence[StatedRoutine]) -> StatedRoutine:
    """What was said under any of its wordings, so that it holds when the commonest changes."""
    by_digest = {routine.digest: routine for routine in stated}
    digests = map(digest_of, task.anchors) if stated else ()
    found = [by_digest[digest] for digest in digests if digest in by_digest]
    if not found:
        return StatedRoutine(type, digest_of(task.anchors[0]))
    return replace(found[0], mandatory=any(routine.mandatory for routine in found))


def _case(task: Task, failures: TypeFailures, stated: StatedRoutine, siblings: list[Case]) -> Case:
    history, visits, trial = failures.history, task.visits, None
    on_trial = np.zeros(len(visits), dtype=bool)
    started = stated.decided_at if stated.decision == "accepted" and stated.trial_machines else None
    if started and stated.from_interval and stated.to_interval:
        tags, chosen = history.register.tags, set(stated.trial_machines)
        rows = [row for row in failures.machines.tolist() if tags[row] in chosen]
        intervals = (stated.from_interval, stated.to_interval)
        trial = Trial(started, *intervals, np.array(rows, np.int64), [tags[row] for row in rows])
        ended = np.where(visits.is_followed, visits.day + visits.to_next, np.inf)
        on_trial = np.isin(visits.machine, rows) & (ended > trial.start)
    practice = Practice(task, history, failures.watch, stated.stated_interval, on_trial)
    return Case(practice, failures, stated, trial, siblings)


def _tie(one: Timing, other: Timing) -> float:
    """From 0, if one's visits fall anywhere in the other's gaps, to 1 if always at one place."""
    if not len(one.spells.day) or not len(other.spells.day):
        return 0.0
    # Counted from a little later, so that visits a day or two apart are at one place.
    _, since, _ = other.spells.place(one.spells.machine, one.spells.day + DAYS_BOOKED)
    turns = since[since <= LAPSE * other.interval] / other.interval
    chance = 1.5 * len(turns) ** 0.5
    return float((abs(np.exp(2j * np.pi * turns).sum()) - chance) / len(since))


def _counted(codes: Ints, names: Sequence[str]) -> Counter[str]:
    found, counts = np.unique(codes, return_counts=True)
    return Counter(dict(zip(map(names.__getitem__, found.tolist()), counts.tolist(), strict=True)))


def routine_of(case: Case) -> Routine | None:
    """None if none of the machines asked for has it or lacks it."""
    check_stop()
    practice, stated, history = case.practice, case.stated, case.failures.history
    asked, tags, orders = (
        history.register.selected,
        history.register.tags,
        practice.task.programme.orders,
    )

    def tags_of(machines: Ints) -> list[str]:
        return [tags[row] for row in machines[asked[machines]].tolist()]

    equipment, lacking = tags_of(practice.machines), tags_of(case.lacking)
    if not equipment and not lacking:
        return None
    missed = [
        Missed(
            tags[row],
            to_datetime(round(practice.last_done[n] * DAY)),
            float(days),
            not practice.watch.is_running[row],
        )
        for n in np.flatnonzero(practice.has_missed & asked[practice.machines])
        for row, days in [(practice.machines[n], practice.days_unrecorded[n])]
    ]
    effect, change, hours = case.effect, case.change, practice.a_visit(orders.hours)
    visits = practice.yearly_visits(asked)
    yearly_cost = case.cost and case.cost * visits
    machine_days = float(asked[practice.machines[practice.is_current]].sum()) * YEAR_DAYS
    rows = practice.task.rows[asked[orders.machine[practice.task.rows]]]
    is_judged = effect.name != "too_few"
    routine = Routine(
        key=case.key,
        type=stated.type,
        name=case.name,
        component=history.component_name(
            case.judged_component if case.component == NONE else case.component, case.failures.fleet
        ),
        wordings=[Wording(*pair) for pair in case.texts.most_common(_MOST_WORDINGS) if pair[0]],
        plans=case.plans[:_MOST_PLANS],
        equipment=equipment,
        machines=len(equipment),
        orders=len(rows),
        event_ids=orders.id[rows].tolist(),
        replaces_part=case.replaces,
        is_current=bool(practice.is_current.any()),
        last_done_at=to_datetime(round(practice.last_done.max() * DAY)),
        interval=practice.interval,
        usage_interval=practice.usage_interval,
        usage_unit=next(iter(history.usage_units(practice.machines)), None)
        if practice.usage_interval
        else None,
        stated_interval=stated.stated_interval,
        on_time=practice.on_time,
        missed=sorted(missed, key=lambda one: -one.days_since),
        lacking=lacking,
        cost=case.cost,
        hours=hours,
        yearly_visits=visits,
        yearly_cost=yearly_cost,
        yearly_hours=hours and hours * visits,
        effect=effect.name,
        failures=effect.failures,
        rising_share=max(effect.rising_share, 0.0) if is_judged else None,
        most_rising_share=effect.most_rising_share if is_judged else None,
        failure_cost=case.prices.failure if case.prices else case.stated_failure_cost,
        mandatory=stated.mandatory,
        advised_interval=change.interval if change else None,
        trial=case.is_trial,
        trial_machines=[tags[row] for row in case.trial_machines.tolist()],
        yearly_saving=change.saving * machine_days if change else None,
        yearly_cost_as_advised=yearly_cost * practice.interval / change.interval
        if yearly_cost and change
        else yearly_cost,
        decision=stated.decision,
        reason=stated.reason,
        decided_at=stated.decided_at,
        trial_progress=case.trial_progress,
    )
    grounds = reasons.Grounds(
        effect,
        history.component_name(case.judged_component, case.failures.fleet),
        [companion.name for companion in case.companions],
        practice.earlier_interval,
        practice.is_by_meter,
        practice.task.visits.is_steady,
        case.bar_to_extending,
        case.stated_failure_cost is not None,
        case.outlook.break_even(1.0) if case.outlook else None,
    )
    return replace(
        routine,
        evidence=reasons.evidence_for(grounds),
        reasons=list(reasons.reasons_for(routine, grounds)),
        warnings=list(reasons.warnings_for(routine, grounds)),
    )
