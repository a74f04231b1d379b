"""Every routine of a plant: found, described, judged and advised on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.methods.arrays import Ints, order_within_groups
from app.methods.history.history import History
from app.methods.history.records import FAILURE
from app.methods.instants import DAY, YEAR_DAYS, to_datetime
from app.methods.plan.inputs import StatedStrategy
from app.methods.routines import reasons
from app.methods.routines.case import Case
from app.methods.routines.failures import TypeFailures
from app.methods.routines.finding import Task, find_tasks, split_by
from app.methods.routines.practice import Practice, watch_of
from app.methods.routines.programme import Programme
from app.methods.routines.results import Missed, Routine, StatedRoutine, Wording, digest_of
from app.methods.routines.trial import Trial
from app.stopping import check_stop

_MOST_WORDINGS, _MOST_PLANS = 6, 20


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
        for task, said in zip(tasks, _stated_of(tasks, type, stated_of[type]), strict=True):
            case = _case(task, failures, said, cases)
            if np.isfinite(case.practice.interval):
                cases.append(case)
        yield from cases


def _stated_of(
    tasks: Sequence[Task], type: str | None, stated: Sequence[StatedRoutine]
) -> list[StatedRoutine]:
    """What was said under any of each task's wordings, so that it holds when they are regrouped."""
    unclaimed = {routine.digest: routine for routine in stated}
    found: list[list[StatedRoutine]] = [[] for _ in tasks]
    for names_of in (lambda task: task.anchors, Task.stems):
        for task, own in zip(tasks, found, strict=True):
            digests = map(digest_of, names_of(task)) if unclaimed else ()
            own += [unclaimed.pop(digest) for digest in digests if digest in unclaimed]
    return [
        replace(own[0], mandatory=any(routine.mandatory for routine in own))
        if own
        else StatedRoutine(type, digest_of(task.anchors[0]))
        for task, own in zip(tasks, found, strict=True)
    ]


def _case(task: Task, failures: TypeFailures, stated: StatedRoutine, siblings: list[Case]) -> Case:
    visits, tags = task.visits, failures.history.register.tags
    nobody = np.zeros(len(visits), dtype=bool)
    marks = (nobody, failures.on_days_of(visits))
    practice = Practice(task, failures.history, failures.watch, stated.stated_interval, *marks)
    if stated.trial_machines and stated.decided_at and stated.from_interval and stated.to_interval:
        chosen = set(stated.trial_machines)
        rows = [row for row in failures.machines.tolist() if tags[row] in chosen]
        intervals = (stated.from_interval, stated.to_interval)
        machines = (np.array(rows, np.int64), [tags[row] for row in rows])
        trial = Trial(stated.decided_at, *intervals, *machines)
        ended = np.where(visits.is_followed, visits.day + visits.to_next, np.inf)
        others = replace(practice, on_trial=np.isin(visits.machine, rows) & (ended > trial.start))
        if others.interval < trial.halfway:  # or the others have followed, and it is over
            return Case(others, failures, stated, trial, siblings)
    return Case(practice, failures, stated, None, siblings)


def _missed(practice: Practice) -> list[Missed]:
    register, found = practice.history.register, []
    for place in np.flatnonzero(practice.has_missed & register.selected[practice.machines]):
        row, last_done = practice.machines[place], round(practice.last_done[place] * DAY)
        days, is_silent = float(practice.days_unrecorded[place]), not practice.watch.is_running[row]
        found.append(Missed(register.tags[row], to_datetime(last_done), days, is_silent))
    return sorted(found, key=lambda missed: (missed.is_silent, -missed.days_since))


def routine_of(case: Case) -> Routine | None:
    """None if none of the machines asked for has it or lacks it."""
    check_stop()
    practice, stated, history = case.practice, case.stated, case.failures.history
    asked, tags = history.register.selected, history.register.tags
    orders, fleet = practice.task.programme.orders, case.failures.fleet

    def tags_of(machines: Ints) -> list[str]:
        return [tags[row] for row in machines[asked[machines]].tolist()]

    equipment, lacking = tags_of(practice.machines), tags_of(case.lacking)
    if not equipment and not lacking:
        return None
    effect, change, hours = case.effect, case.change, practice.a_visit(orders.hours)
    visits = practice.yearly_visits(asked)
    yearly_cost = case.cost and case.cost * visits
    machine_days = float(asked[practice.machines[practice.is_current]].sum()) * YEAR_DAYS
    rows = practice.task.rows[asked[orders.machine[practice.task.rows]]]
    units = history.usage_units(practice.machines) if practice.usage_interval else []
    stretch = change.interval / practice.interval if change else 1.0
    is_judged = effect.name != "too_few"
    routine = Routine(
        key=case.key,
        type=stated.type,
        name=case.name,
        component=history.component_name(case.subject, fleet),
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
        usage_unit=next(iter(units), None),
        stated_interval=stated.stated_interval,
        on_time=practice.on_time,
        missed=_missed(practice),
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
        yearly_cost_as_advised=yearly_cost and yearly_cost / stretch,
        decision=case.decision,
        reason=stated.reason if case.decision else None,
        decided_at=stated.decided_at if case.decision else None,
        trial_progress=case.trial_progress,
    )
    grounds = reasons.Grounds(
        effect,
        history.component_name(case.judged_component, fleet),
        [companion.name for companion in case.companions],
        practice.earlier_interval,
        practice.unlike_intervals,
        0.0 if stated.cost else practice.free_share,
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
