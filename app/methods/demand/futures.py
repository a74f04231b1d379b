"""Equally likely futures of parts that fail, are replaced on plan, and fail again.

Each future takes one of the lives that may be true, so the futures scatter both by chance and by
what is unknown. Their seed is fixed, and the same records always give the same answer.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints, missing_column
from app.methods.lifetime import Weibull
from app.methods.lifetime.model import at_limits
from app.methods.population.possible import PossibleLives
from app.stopping import check_stop

_RUNS_AT_ONCE = 200_000
# After each so many jobs of a part, one life stands for twice as many, so that any run ends.
_JOBS_A_STRIDE = 100
_SHORTEST_LIFE = 1e-9
_NONE_LEFT = 12.0  # a cumulative hazard
_AGE_EDGES = np.linspace(0, 1, 25) ** 3


@dataclass(frozen=True)
class Fitted(Columns):
    """The parts in service, and how they are replaced. Times are in days from now."""

    group: Ints  # whose jobs are counted together, from 0
    age: Floats  # NaN where it is unknown
    least_age: Floats = missing_column(0.0)
    interval: Floats = missing_column(np.inf)  # of its scheduled renewal
    due_in: Floats = missing_column()  # the first; NaN is when the part reaches the interval
    by_calendar: Flags = missing_column(False)  # a failure does not put the next one off
    unscheduled_rate: Floats = missing_column(0.0)  # of replacements at no set age
    age_kept: Floats = missing_column(0.0)  # by a repair; 0 where it renews
    age_restored: Floats = missing_column(0.0)
    certainty: Floats = missing_column(np.inf)  # the gamma shape of the error in its own rate
    in_service_chance: Floats = missing_column(1.0)
    foreseen_days: Floats = missing_column(0.0)  # for which its own condition gives the chance
    foreseen_chance: Floats = missing_column(0.0)


@dataclass(frozen=True)
class Futures(Columns):
    """Counts by group, future and period."""

    failures: Floats
    planned_jobs: Floats


@at_limits
def simulate(parts: Fitted, lives: PossibleLives, ends: Floats, repeats: int) -> Futures:
    """`lives` has a row a part and a column a draw, and each draw has `repeats` futures. The
    periods end on those days."""
    random, futures = np.random.default_rng(0), repeats * lives.shape.shape[1]
    counts = np.zeros((2, int(parts.group.max(initial=-1)) + 1, futures, len(ends)))
    step = max(_RUNS_AT_ONCE // futures, 1)
    for start in range(0, len(parts.group), step):
        rows = slice(start, start + step)
        _run(parts.take(rows), lives.take(rows), ends, counts, random)
    return Futures(*counts)


def _run(
    parts: Fitted, lives: PossibleLives, ends: Floats, counts: Floats, random: np.random.Generator
) -> None:
    """Add each job to `counts`. A run is one future of one part."""
    (size, draws), futures = lives.shape.shape, counts.shape[2]
    part, future = np.divmod(np.arange(size * futures), futures)
    age = _present_ages(parts, lives, random)[part, future % draws]
    lives = _at_own_rates(lives.take((part, future % draws)), parts.certainty[part], random)
    due_in = parts.due_in[part]
    due = np.maximum(np.where(np.isnan(due_in), parts.interval[part] - age, due_in), 0.0)

    chances, foreseen = _even_chances(size, futures, random).ravel(), parts.foreseen_days[part]
    soon = parts.foreseen_chance[part]
    counted_age = np.maximum(age - parts.age_restored[part], 0.0) + foreseen
    later = foreseen + _life_left(lives, counted_age, (chances - soon) / (1 - soon), random)
    fails_at = np.where(chances < soon, foreseen * chances / soon, later)
    run = np.flatnonzero(random.random(len(part)) < parts.in_service_chance[part])
    new_at, due, fails_at, now = -age[run], due[run], fails_at[run], np.zeros(len(run))
    for jobs in count():
        check_stop()
        stride, next_stride = (2.0 ** (done // _JOBS_A_STRIDE) for done in (jobs, jobs + 1))
        planned_at = due
        if (rate := parts.unscheduled_rate[part[run]]).any():
            planned_at = np.fmin(due, now + stride * random.exponential(size=len(run)) / rate)
        now = np.minimum(fails_at, planned_at)
        if not (going := np.flatnonzero(now <= ends[-1])).size:
            return
        failed = (fails_at < planned_at)[going]
        run, now, new_at, due = run[going], now[going], new_at[going], due[going]
        own = part[run]
        place = (1 - failed, parts.group[own], future[run], np.searchsorted(ends, now))
        np.add.at(counts.ravel(), np.ravel_multi_index(place, counts.shape), stride)

        kept = parts.age_kept[own]
        stays_due = failed & (parts.by_calendar[own] | (kept > 0))
        due = np.where(stays_due, due, now + next_stride * parts.interval[own])
        new_at = np.where(failed, new_at, now)
        life = _life_left(lives.take(run), kept * (now - new_at), random.random(len(run)), random)
        fails_at = now + next_stride * np.maximum(life, _SHORTEST_LIFE)


def _life_left(
    lives: PossibleLives, age: Floats, chance: Floats, random: np.random.Generator
) -> Floats:
    """Until wear has had that chance to end it, unless a failure of the floor comes sooner."""
    end = lives.wear.age_at(lives.wear.cumulative_hazard(age) - np.log1p(-chance))
    if lives.floor_rate.any():
        floor = Weibull.unchecked(lives.floor_shape, 1 / lives.floor_rate)
        spent = floor.cumulative_hazard(age) + random.exponential(size=len(age))
        end = np.fmin(end, floor.age_at(spent))
    return np.maximum(end - age, 0.0)


def _present_ages(parts: Fitted, lives: PossibleLives, random: np.random.Generator) -> Floats:
    """One for each draw. In a fleet that has run for long, an unknown age has the density of
    survival, from the least that it can be up to any interval."""
    ages = np.repeat(parts.age[:, None], lives.shape.shape[1], axis=1)
    unknown = np.isnan(parts.age)
    lives, least = lives.take(unknown), parts.least_age[unknown, None]
    modes = lives.wear, Weibull.unchecked(lives.floor_shape, 1 / lives.floor_rate)
    oldest = np.fmin(*(mode.age_at(mode.cumulative_hazard(least) + _NONE_LEFT) for mode in modes))
    span = np.maximum(np.minimum(oldest, parts.interval[unknown, None]) - least, 0.0)
    middles = least + span * (_AGE_EDGES[1:] + _AGE_EDGES[:-1])[:, None, None] / 2
    survival = np.exp(lives.cumulative_hazard(least) - lives.cumulative_hazard(middles))
    weights = survival * np.diff(_AGE_EDGES)[:, None, None]
    wanted = _even_chances(len(span), span.shape[1], random) * weights.sum(axis=0)
    passed = np.clip((wanted - weights.cumsum(axis=0) + weights) / weights, 0, 1)
    ages[unknown] = least + span * np.tensordot(np.diff(_AGE_EDGES), np.nan_to_num(passed), 1)
    return ages


def _at_own_rates(
    lives: PossibleLives, certainty: Floats, random: np.random.Generator
) -> PossibleLives:
    if np.isinf(certainty).all():
        return lives
    shape = np.minimum(certainty, 1e9)
    # Below a Weibull shape of 1, a factor on the hazard would raise the mean rate of failures.
    return lives.at_pace((random.gamma(shape) / shape) ** (1 / np.maximum(lives.shape, 1)))


def _even_chances(rows: int, columns: int, random: np.random.Generator) -> Floats:
    """Each row spread evenly from 0 to 1, in an order of its own, which steadies the means."""
    return random.permuted((np.arange(columns) + random.random((rows, 1))) / columns, axis=1)
