"""From a plan's replacements and the planned stops to work packages. Instants are Unix seconds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints, starts_group
from app.methods.instants import DAY
from app.methods.packages.grouping import Options, best_groups
from app.methods.packages.moves import life_given_up, move_penalties
from app.methods.plan.planner import Assessment
from app.stopping import check_stop

MOST_JOBS = 10  # searched together; the search triples with each one more
_DATES_TRIED = 16  # between a machine's first job and its last
_DATES_IN_A_GAP = 4  # at least
_CELLS_AT_ONCE = 2**21

Span = tuple[float, float]


@dataclass(frozen=True)
class Jobs(Columns):
    """One row a replacement that has a set-up cost."""

    part: Ints
    machine: Ints
    due_at: Floats  # not before the plan's date
    setup: Floats
    modelled: Flags  # its life model prices a move
    may_advance: Flags
    may_wait: Flags


@dataclass(frozen=True)
class Moves(Columns):
    """One row a job in a package. A package's rows share `package`, `at` and `saving`."""

    package: Ints
    job: Ints
    at: Floats
    saving: Floats
    penalty: Floats
    failure_probability: Floats  # by `at`


@dataclass(frozen=True)
class _Batch:
    """Machines with as many jobs and as many stops as one another."""

    jobs: Ints  # machine, job
    dates: Floats  # machine, date
    stopped: Flags


def find_jobs(assessment: Assessment, wanted: Flags, deferred_until: Mapping[int, float]) -> Jobs:
    """Of the `wanted` parts. A deferred job keeps the date that it was given."""
    status, entries = assessment.status, assessment.entries
    setup, bound = np.zeros((2, len(status.populations)))
    for number, advice in assessment.advice.items():
        setup[number] = (advice.policy.setup_cost or 0.0) if advice.strategy.costs else 0.0
        # The ages beyond a present schedule are unknown, so no saving is worth waiting for.
        bound[number] = advice.strategy.is_critical or bool(advice.policy.present_interval)
    policy = entries["policy"]
    on_condition, pinned = entries["alarm"].copy(), np.zeros(len(entries), dtype=bool)
    on_condition[[part for part, one in assessment.verdicts.items() if one.overrules]] = True
    due_at = np.maximum(entries["due_at"], status.history.timeline.as_of)
    due_at[list(deferred_until)], pinned[list(deferred_until)] = list(deferred_until.values()), True
    timed = np.isfinite(entries["age"] + entries["interval"] + entries["daily_use"])
    modelled = timed & ~entries["is_guess"] & ~on_condition
    jobs = Jobs(
        part=np.arange(len(entries)),
        machine=entries["machine"],
        due_at=due_at,
        setup=setup[policy],
        modelled=modelled,
        may_advance=~pinned,
        may_wait=modelled & (bound[policy] == 0) & ~pinned,
    )
    return jobs.take(wanted & entries["renews"] & np.isfinite(due_at) & (jobs.setup > 0))


def pack(assessment: Assessment, jobs: Jobs, stops: Mapping[int, Sequence[Span]]) -> Moves:
    """`stops` are by machine, and lie within the time that is being planned."""
    batches = list(_batches(jobs, stops))
    none = np.empty(0, dtype=np.int64)
    found = [Moves(none, none, *np.empty((4, 0)))]
    if not batches:
        return found[0]
    # Every job is priced on all its dates in one pass, as each population's model is called once.
    grids = [np.broadcast_arrays(one.jobs[:, :, None], one.dates[:, None, :]) for one in batches]
    job, at = (np.concatenate([grid[axis].ravel() for grid in grids]) for axis in (0, 1))
    priced = np.array(price_moves(assessment, jobs.take(job), at))
    ends = np.cumsum([grid[0].size for grid in grids])
    packages = 0
    for batch, grid, own in zip(batches, grids, np.split(priced, ends[:-1], axis=1), strict=True):
        penalty, chance, needed = own.reshape(3, *grid[0].shape)
        groups = best_groups(Options(jobs.setup[batch.jobs], penalty, needed, batch.stopped))
        group, member = np.nonzero(groups.jobs[:, None] >> np.arange(batch.jobs.shape[1]) & 1)
        machine, date = groups.machine[group], groups.date[group]
        found.append(
            Moves(
                package=packages + group,
                job=batch.jobs[machine, member],
                at=batch.dates[machine, date],
                saving=groups.saving[group],
                penalty=penalty[machine, member, date],
                failure_probability=chance[machine, member, date],
            )
        )
        packages += len(groups.machine)
    return Moves.joined(found)


def price_moves(assessment: Assessment, jobs: Jobs, at: Floats) -> tuple[Floats, Floats, Floats]:
    """Each job's penalty at its `at`, and the chances of failure and of still being needed."""
    as_of = assessment.status.history.timeline.as_of
    days, due_in = (at - as_of) / DAY, (jobs.due_at - as_of) / DAY
    penalty, chance = np.full((2, len(at)), np.nan)
    needed = np.ones(len(at))
    policy = assessment.entries["policy"][jobs.part]
    columns = ["age", "least_age", "interval", "daily_use"]
    order = np.argsort(policy, kind="stable")
    for rows in np.split(order, np.flatnonzero(starts_group(policy[order])))[1:]:
        number = int(policy[rows[0]])
        advice, entries = assessment.advice[number], assessment.entries[columns][jobs.part[rows]]
        costs, modelled = advice.strategy.costs, jobs.modelled[rows]
        assert costs is not None
        penalty[rows] = life_given_up(costs, entries, due_in[rows], days[rows])
        if not modelled.any():
            continue
        rows, entries = rows[modelled], entries[modelled]
        models = assessment.models.take(jobs.part[rows])
        penalty[rows] = move_penalties(models, costs, entries, due_in[rows], days[rows])
        chance[rows] = models.failure_probability(
            entries["age"], entries["least_age"], days[rows] * entries["daily_use"]
        )
        if advice.policy.process == "renewal":
            needed[rows] = 1 - np.nan_to_num(chance[rows])
    allowed = np.where(at > jobs.due_at, jobs.may_wait, jobs.may_advance) & ~np.isnan(penalty)
    return np.select([at == jobs.due_at, allowed], [0.0, penalty], np.inf), chance, needed


def count_crowded(jobs: Jobs) -> int:
    """Machines with too many jobs for every grouping to be tried."""
    return int((np.bincount(jobs.machine) > MOST_JOBS).sum())


def _batches(jobs: Jobs, stops: Mapping[int, Sequence[Span]]) -> Iterator[_Batch]:
    order = np.lexsort((jobs.due_at, jobs.machine))
    alike: dict[tuple[int, int], list[tuple[Ints, Sequence[Span]]]] = defaultdict(list)
    for rows in np.split(order, np.flatnonzero(starts_group(jobs.machine[order])))[1:]:
        spans = stops.get(int(jobs.machine[rows[0]]), ())
        for run in _searchable(rows, jobs.due_at):
            if len(run) > 1 or spans:
                alike[len(run), len(spans)].append((run, spans))
    for (size, stop_count), members in alike.items():
        rows = np.array([run for run, _ in members])
        spans_of = np.array([spans for _, spans in members]).reshape(len(rows), stop_count, 2)
        dates = np.hstack([_dates_between(jobs.due_at[rows]), *spans_of.transpose(2, 0, 1)])
        stopped = np.zeros(dates.shape, dtype=bool)
        for start, end in spans_of.transpose(1, 2, 0):
            stopped |= (start[:, None] <= dates) & (dates <= end[:, None])
        rows = np.take_along_axis(rows, np.argsort(-jobs.setup[rows], kind="stable"), axis=1)
        step = max(_CELLS_AT_ONCE // (2**size * dates.shape[1]), 1)
        for first in range(0, len(rows), step):
            check_stop()
            some = slice(first, first + step)
            yield _Batch(rows[some], dates[some], stopped[some])


def _searchable(rows: Ints, due_at: Floats) -> list[Ints]:
    """A machine's jobs by date, cut at their widest gaps into runs that are small enough."""
    if len(rows) <= MOST_JOBS:
        return [rows]
    gaps = np.diff(due_at[rows])
    widest = np.flatnonzero(gaps == gaps.max())
    cut = widest[min(MOST_JOBS, len(widest)) - 1] + 1
    return [*_searchable(rows[:cut], due_at), *_searchable(rows[cut:], due_at)]


def _dates_between(due_at: Floats) -> Floats:
    """Each job's own date, and even steps from there to the next job's."""
    steps = max(_DATES_TRIED // max(due_at.shape[1] - 1, 1), _DATES_IN_A_GAP)
    offsets = np.floor(np.diff(due_at)[:, :, None] * np.arange(steps) / steps)
    return np.hstack([(due_at[:, :-1, None] + offsets).reshape(len(due_at), -1), due_at[:, -1:]])
