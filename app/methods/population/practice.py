"""What a plant does about a part now: its schedule, and the ages that it has seen."""

import math
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Floats, total
from app.methods.lifetime import LifeData
from app.methods.population.exposure import Exposure, Stretches

# An age is well observed once this many parts have reached it, and this share of all.
WITNESSES, _WITNESS_SHARE = 3, 0.02
SLIP = 1.25  # a job within this factor of its interval is on time
_FEWEST_JOBS = 3
_ON_TIME, _CARRIED_OUT = 0.6, 0.35  # the least shares, of jobs and of parts that come due
_KEPT = 0.75
_CHANGE, _SURELY_CHANGED = 0.13, 3.5  # in ln interval, and in standard errors
_LAPSED_AFTER = 3.0  # intervals without a job


@dataclass(frozen=True)
class Schedule:
    """As the records show it. `interval` is None if it has lapsed or lost its rhythm."""

    interval: float | None
    first_interval: float  # which tells what the plant first expected of the part's life
    by_calendar: bool  # a failure does not put the next job off
    jobs: int
    carried_out: float  # the share of the parts that came due which were replaced in time

    @property
    def is_loose(self) -> bool:
        return self.carried_out < _KEPT


@dataclass(frozen=True)
class Practice:
    """`well_observed` is the age up to which the records can speak."""

    interval: float | None = None
    schedule: Schedule | None = None  # None where `interval` is stated
    well_observed: float = math.inf
    mostly_planned: bool = False  # planned work ends most lives, on a schedule or not


def find_schedules(exposure: Exposure) -> dict[int, Schedule]:
    """By population. Replacements at scattered ages are opportunism, or work on condition."""
    jobs = exposure.lives.take(exposure.lives.replaced)
    population = exposure.population_of[jobs.part]
    # Only where neighbouring jobs often agree is a closer look worth its time.
    steps = np.abs(np.diff(np.log([jobs.exit, jobs.real_age + jobs.exit]))).min(axis=0)
    agree = (steps < 1.5 * math.log(SLIP)) & (np.diff(population) == 0)
    count = np.bincount(population, minlength=exposure.size)
    likely = (count >= _FEWEST_JOBS) & (3 * total(population[1:], agree, exposure.size) >= count)
    found = {n: _schedule(exposure.lives_of(n)) for n in np.flatnonzero(likely).tolist()}
    return {number: schedule for number, schedule in found.items() if schedule}


def present_practice(
    lives: LifeData, stated: float | None, schedule: Schedule | None = None, replaced: int = 0
) -> Practice:
    """A stated interval overrules the records. `replaced` counts the lives ended on plan."""
    schedule = None if stated else schedule
    interval, mostly_planned = (
        (schedule.interval if schedule else stated),
        replaced > lives.failures,
    )
    if not (interval or mostly_planned):
        return Practice()
    order = np.argsort(-lives.time)
    witnesses = max(WITNESSES, _WITNESS_SHARE * lives.count.sum())
    reached = lives.time[order][lives.count[order].cumsum() >= witnesses]
    seen = float(reached[0]) if len(reached) else 0.0
    return Practice(interval, schedule if interval else None, seen, mostly_planned)


def _schedule(lives: Stretches) -> Schedule | None:
    lives = lives.take(np.argsort(lives.ended_at, kind="stable"))
    rows = np.flatnonzero(lives.replaced)
    ages, gaps = np.log(lives.exit), np.log(lives.real_age + lives.exit)
    by_calendar = _scatter(gaps[rows]) < _scatter(ages[rows])
    spans = gaps if by_calendar else ages
    changes = _changes(spans[rows])
    first, _ = _usual(spans[rows[: changes[0] if changes else None]])
    recent = rows[changes[-1] if changes else 0 :]
    interval, jobs = _usual(spans[recent])
    carried_out = 0.0
    if interval:
        overran = spans > math.log(interval * SLIP**1.5)
        carried_out = jobs / (jobs + int(overran[recent[0] :].sum()))
        if carried_out < _CARRIED_OUT:
            return None
        usual_wait = np.median((lives.ended_at - lives.started_at)[recent])
        if lives.ended_at[-1] - lives.ended_at[recent[-1]] > _LAPSED_AFTER * usual_wait:
            first, interval = first or interval, None
    first = first or interval
    return Schedule(interval, first, by_calendar, jobs, carried_out) if first else None


def _scatter(log_spans: Floats) -> float:
    return float(np.minimum(np.abs(np.diff(log_spans)), 2 * math.log(SLIP)).sum())


def _usual(log_spans: Floats) -> tuple[float | None, int]:
    """The interval that most jobs keep, if there is one, and how many keep it."""
    middle = np.sort(log_spans)[(len(log_spans) - 1) // 2]
    middle = np.median(log_spans[np.abs(log_spans - middle) < 2 * math.log(SLIP)])
    on_time = log_spans[np.abs(log_spans - middle) < math.log(SLIP)]
    if len(on_time) < max(_FEWEST_JOBS, _ON_TIME * len(log_spans)):
        return None, 0
    return float(f"{np.exp(on_time).mean():.3g}"), len(on_time)


def _changes(log_spans: Floats) -> list[int]:
    """The jobs with which a new interval began, by binary segmentation."""
    size = len(log_spans)
    if size < 2 * _FEWEST_JOBS:
        return []
    before = np.arange(_FEWEST_JOBS, size - _FEWEST_JOBS + 1)
    surplus = np.cumsum(log_spans - log_spans.mean())[before - 1]
    explained = surplus**2 * size / (before * (size - before))
    at, variance = int(before[explained.argmax()]), log_spans.var() - explained.max() / size
    # Medians, as a skipped job is no change.
    step = abs(np.median(log_spans[at:]) - np.median(log_spans[:at]))
    if step < _CHANGE or explained.max() < _SURELY_CHANGED**2 * variance:
        return []
    return [*_changes(log_spans[:at]), at, *(at + later for later in _changes(log_spans[at:]))]
