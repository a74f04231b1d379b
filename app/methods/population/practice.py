"""What a plant does about a part now: its schedule, and the ages that it has seen."""

import math
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Flags, Floats, Ints, greatest, ratio, total
from app.methods.lifetime import LifeData
from app.methods.population.exposure import Exposure, Stretches

# An age is well observed once this many parts have reached it, and this share of all.
WITNESSES, _WITNESS_SHARE = 3, 0.02
SLIP = 1.25  # a job within this factor of its interval is on time
_FEWEST_JOBS = 3
_ON_TIME, _CARRIED_OUT = 0.6, 0.35  # the least shares, of jobs and of parts that come due
_BANDS, _HINT = 32, 0.3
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
    lives, size = exposure.lives, exposure.size
    population = exposure.population_of[lives.part]
    jobs = total(population, lives.replaced, size)
    middle = ratio(total(population, np.where(lives.replaced, lives.ended_at, 0), size), jobs)
    late = ~(lives.ended_at < middle[population]) & (jobs >= _FEWEST_JOBS)[population]
    own = lives.take(late)
    by_age, by_gap = (
        _is_bunched(population[late], spans, own, size)
        for spans in (own.exit, own.real_age + own.exit)
    )
    found = {n: _schedule(exposure.lives_of(n)) for n in np.flatnonzero(by_age | by_gap).tolist()}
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


def _is_bunched(population: Ints, spans: Floats, lives: Stretches, size: int) -> Flags:
    """A quick look at every population, so that only those with a hint get a close one."""
    longest = greatest(population, spans, size)[population]
    band = np.minimum(np.log(longest / spans) / math.log(SLIP), _BANDS - 1).astype(int)
    ended, jobs, failures = (
        total(population * _BANDS + band, counted, size * _BANDS).reshape(size, _BANDS)
        for counted in (np.ones(len(band)), lives.replaced, lives.failed)
    )
    within = jobs[:, 1:] + jobs[:, :-1]
    reaching = ended.cumsum(axis=1)[:, 1:] - failures[:, 1:] - failures[:, :-1]
    bunched = (3 * within >= jobs.sum(axis=1, keepdims=True)) & (within >= _HINT * reaching)
    return (bunched & (within > 0)).any(axis=1)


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
        starts = np.log(np.fmax(lives.entry + by_calendar * lives.real_age, 1e-300))
        since = slice(recent[0], None)
        carried_out = _carried_out(starts[since], spans[since], lives.replaced[since], interval)
        if carried_out < _CARRIED_OUT:
            return None
        usual_wait = np.median((lives.ended_at - lives.started_at)[recent])
        if lives.ended_at[-1] - lives.ended_at[recent[-1]] > _LAPSED_AFTER * usual_wait:
            first, interval = first or interval, None
    first = first or interval
    return Schedule(interval, first, by_calendar, jobs, carried_out) if first else None


def _carried_out(log_starts: Floats, log_spans: Floats, replaced: Flags, interval: float) -> float:
    """Of the parts that came due and did not fail, the share replaced in time, by Kaplan-Meier."""
    jobs = log_spans[replaced & (np.abs(log_spans - math.log(interval)) < 1.5 * math.log(SLIP))]
    ages, done = np.unique(jobs, return_counts=True)
    waiting = np.sort(log_starts).searchsorted(ages) - np.sort(log_spans).searchsorted(ages)
    return float(1 - np.prod(1 - done / np.maximum(waiting, done)))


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
