"""The grouping of a machine's jobs with the greatest expected saving, for many machines at once.

Every subset of jobs is priced on every candidate date, and the best partition is found by dynamic
programming over subsets. Groups need not be consecutive in time: with unequal set-ups, stops or
jobs that may not wait, the best often are not. A subset is a bit mask of jobs.
"""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints

_WORTHWHILE = 1e-9  # of a machine's largest set-up; less is rounding error


@dataclass(frozen=True)
class Options(Columns):
    """Indexed by machine, job and date. Each machine's jobs are in falling order of set-up."""

    setup: Floats  # machine, job
    penalty: Floats  # infinite where the job may not go
    needed: Floats  # the chance that no failure has renewed the part by then
    stopped: Flags  # machine, date: it is in a planned stop, where no set-up is paid


@dataclass(frozen=True)
class Groups(Columns):
    """One row a group that pays. Jobs in none stay as they are."""

    machine: Ints
    jobs: Ints  # a bit mask
    date: Ints
    saving: Floats  # net of penalties


def best_groups(options: Options) -> Groups:
    savings, dates = _price_subsets(options)
    machines, subsets = len(options.setup), len(savings)
    margin = _WORTHWHILE * options.setup[:, 0]
    best, first_group = np.zeros_like(savings), np.zeros_like(dates)
    for jobs in range(1, subsets):
        first = jobs & -jobs
        groups = _subsets_of(jobs ^ first)[::-1] | first
        totals = savings[groups] + best[jobs ^ groups]
        # Of equal savings, take the first, so that jobs on one day of a stop make one group.
        chosen = np.argmax(totals >= totals.max(axis=0) - margin, axis=0)
        best[jobs], first_group[jobs] = totals[chosen, np.arange(machines)], groups[chosen]

    found = []
    machine, left = np.arange(machines), np.full(machines, subsets - 1)
    while len(machine):
        group = first_group[left, machine]
        taken = Groups(machine, group, dates[group, machine], savings[group, machine])
        found.append(taken.take(taken.saving > margin[machine]))
        left = left ^ group
        machine, left = machine[left > 0], left[left > 0]
    return Groups.joined(found)


def _price_subsets(options: Options) -> tuple[Floats, Ints]:
    """Each subset's greatest saving and its date, by subset and machine.

    A job saves its set-up if it is still needed, and the machine is stopped anyway: on plan, or for
    a job with a larger set-up that is still needed too.
    """
    saving = np.zeros((1, *options.stopped.shape))
    still_running = np.where(options.stopped, 0.0, 1.0)[None]
    for job in range(options.setup.shape[1]):
        needed = options.needed[:, job]
        shared = options.setup[:, job, None] * needed * (1 - still_running)
        saving = np.concatenate([saving, saving + shared - options.penalty[:, job]])
        still_running = np.concatenate([still_running, still_running * (1 - needed)])
    return saving.max(axis=2), saving.argmax(axis=2)


def _subsets_of(jobs: int) -> Ints:
    masks = np.arange(jobs + 1)
    return masks[masks & jobs == masks]
