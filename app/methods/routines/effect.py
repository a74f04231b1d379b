"""Whether failures rise with the time since a task was done, or follow it.

A machine's failure rate is its own level, times the calendar's, times a sum of terms: a floor, a
rise with a power of the time since the task, the days after it, and repairs that are only booked
around it. Each machine is compared with itself, so its level drops out of the likelihood. A term is
tested by the likelihood ratio of the fits with and without it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import optimize, special

from app.methods.arrays import Columns, Flags, Floats, Ints, ratio, starts_group
from app.methods.routines.visits import Visits, moments

EffectName = Literal["protects", "followed_by_failures", "none_seen", "too_few"]

FEWEST_FAILURES, _FEWEST_VISITS = 10, 10
DAYS_AFTER, DAYS_BOOKED = 5, 3
# Later than this many intervals, the machine was more likely parked or unrecorded than neglected.
LAPSE = 3.0
POWERS = (3.0, 2.0, 4.0)  # of the failures let through in an interval; the first is tested
# Ragged dates mean lost orders, or services put off by breakdowns, and either can feign an effect.
_SIGNIFICANCE, _SIGNIFICANCE_IF_RAGGED = 0.02, 0.001
# A breakdown may bring forward a service: how often, if due within which share of its age.
_HABITS = ((0.9, 0.15), (0.9, 0.35), (0.5, 0.35), (0.5, 0.7))
_POINTS_BETWEEN = 4
_GOLDEN = 0.6180339887
_FLOOR, _RISE, _AFTER, _AROUND, _OWN_DAY, _BEFORE = range(6)
_BOOKED = [_AROUND, _OWN_DAY, _BEFORE]


@dataclass(frozen=True)
class Breakdowns(Columns):
    """By machine and day, and at most one a day."""

    machine: Ints
    day: Ints


class Calendar(NamedTuple):
    """How much more often than usual a type's failures are dated on each day."""

    first_day: int
    factor: Floats

    def on(self, day: Ints) -> Floats:
        return self.factor.take(day - self.first_day, mode="clip")


@dataclass(frozen=True)
class Spells(Columns):
    """From each visit to the next, or to the end of the records. Days are counted from 1."""

    machine: Ints
    day: Ints
    length: Ints
    is_closed: Flags

    def place(self, machine: Ints, day: Ints) -> tuple[Ints, Floats, Floats]:
        """Each day's spell, the days since its start, and those to the next visit; else inf."""
        spell = np.searchsorted(moments(self.machine, self.day), moments(machine, day)) - 1
        since = day - self.day[spell]
        inside = (spell >= 0) & (self.machine[spell] == machine) & (since <= self.length[spell])
        until = np.where(inside & self.is_closed[spell], self.length[spell] - since, np.inf)
        return spell, np.where(inside, since, np.inf), until


class Timing(NamedTuple):
    spells: Spells
    interval: float


class Rise(NamedTuple):
    """The share of the failures that grow with this power of the interval, if that is the power.

    A share of 1 would be `scale` failures in a gap of the usual length.
    """

    power: float
    weight: float
    share: float
    error: float
    scale: float


@dataclass(frozen=True)
class Effect:
    """Shares are of the `failures` that were judged."""

    name: EffectName
    failures: int
    rises: Sequence[Rise] = ()
    rising_share: float = 0.0
    most_rising_share: float = 1.0  # the upper 95% bound
    is_followed: bool = False
    following_share: float = 0.0
    following_a_visit: float = 0.0
    booked_share: float = 0.0
    is_shared: bool = False  # there is an effect, but it may be a companion's


class _Fit(NamedTuple):
    weights: Floats
    log_likelihood: float


class _Sample(NamedTuple):
    """Each term on the day of each failure, and summed over the days of each failing machine."""

    terms: Floats
    exposure: Floats
    owner: Ints
    counts: Ints


def spells_of(visits: Visits, start: Floats, end: Floats) -> Spells:
    """The days between which failures are on record around each visit."""
    day = np.floor(visits.day)
    last = np.floor(end)
    following = np.floor(visits.day + visits.to_next + 1e-6)
    length = np.fmin(following, last) - day
    kept = (length > 0) & ~(visits.day < start - 1)
    whole_days = (day[kept].astype(np.int64), length[kept].astype(np.int64))
    return Spells(visits.machine[kept], *whole_days, (following <= last)[kept])


def judge(
    timing: Timing,
    breakdowns: Breakdowns,
    calendar: Calendar,
    companions: Sequence[Timing] = (),
    is_steady: bool = True,
) -> Effect:
    """`companions` are other tasks whose dates go with this one's."""
    if not len(timing.spells.day):
        return Effect("too_few", 0)
    spell, since, until = timing.spells.place(breakdowns.machine, breakdowns.day)
    seen = since <= LAPSE * timing.interval
    count = int(seen.sum())
    if (
        count < FEWEST_FAILURES
        or len(timing.spells.day) < _FEWEST_VISITS
        or timing.interval <= DAYS_AFTER
    ):
        return Effect("too_few", count)
    study = _Study(timing, breakdowns.take(seen), calendar, companions)
    sample, fit = _with_best_habit(study.sample, timing, spell[seen], since[seen], until[seen])
    dispersion = study.dispersion(fit)
    significance = _SIGNIFICANCE if is_steady else _SIGNIFICANCE_IF_RAGGED
    evident = dispersion * special.ndtri(significance) ** 2 / 2  # as a gain in log likelihood
    protects, is_followed = (bool(_gain(sample, fit, [term]) > evident) for term in (_RISE, _AFTER))
    is_open = bool(companions) and not (protects or is_followed)
    is_shared = is_open and _has_effect(sample, fit, evident)

    shares = _shares(sample, fit)
    rises, rising_share, most = study.rises(sample, fit, protects, dispersion)
    name: EffectName = "protects" if protects else "none_seen"
    if is_followed and not protects:
        name = "followed_by_failures"
    elif is_shared or not (protects or most < 1):
        name = "too_few"
    following = shares[_AFTER] * is_followed
    return Effect(
        name,
        count,
        rises,
        rising_share,
        min(most, 1.0),
        is_followed,
        following,
        following * count / len(timing.spells.day),
        float(shares[_BOOKED].sum()),
        is_shared,
    )


class _Study:
    """The days on which a task's machines could have failed, and those on which they did."""

    def __init__(
        self, timing: Timing, failed: Breakdowns, calendar: Calendar, companions: Sequence[Timing]
    ) -> None:
        self.timing, spells = timing, timing.spells
        machines, owner, counts = np.unique(failed.machine, return_inverse=True, return_counts=True)
        own = spells.take(np.isin(spells.machine, machines))
        spell, self.since, days = sampled_days(own, timing.interval)
        machine, day = own.machine[spell], own.day[spell] + self.since
        self.days, self.starts = days * calendar.on(day), np.flatnonzero(starts_group(machine))
        until = np.where(own.is_closed[spell], own.length[spell] - self.since, np.inf)
        self.failed_spell, self.failed_since, failed_until = own.place(failed.machine, failed.day)
        terms = _terms(self.failed_since, failed_until, timing.interval)
        exposed = _terms(self.since, until, timing.interval)
        for other in companions:
            terms += _terms_of(other, failed.machine, failed.day)
            exposed += _terms_of(other, machine, day)
        self.spell, self.owner = spell, np.searchsorted(machines, own.machine)
        self.exposed = np.array(exposed)
        exposure = np.add.reduceat(self.exposed * self.days, self.starts, axis=1).T
        self.sample = _Sample(np.column_stack(terms).astype(float), exposure, owner, counts)

    def _by_machine(self, values: Floats) -> Floats:
        return np.add.reduceat(values * self.days, self.starts)

    def dispersion(self, fit: _Fit) -> float:
        """How many times more the failures between visits vary than chance alone would make them.

        A machine's bad patch is one piece of evidence, however many orders it raises.
        """
        size, counts = len(self.owner), self.sample.counts
        expected = np.bincount(self.spell, fit.weights @ self.exposed * self.days, size)
        expected *= (counts / (self.sample.exposure @ fit.weights))[self.owner]
        seen = np.bincount(self.failed_spell, minlength=size)
        by_chance = expected @ (1 - expected / counts[self.owner])
        return max(float(((seen - expected) ** 2).sum() / max(by_chance, 1e-9)), 1.0)

    def rises(
        self, sample: _Sample, fit: _Fit, protects: bool, dispersion: float
    ) -> tuple[list[Rise], float, float]:
        """Under each power; and the share of failures that rise, with its upper bound."""
        interval, count = self.timing.interval, len(sample.owner)
        ages = np.minimum(self.timing.spells.length / interval, LAPSE)
        found = []
        for power in POWERS if protects else POWERS[:1]:
            own, own_fit = sample, fit
            if power != POWERS[0]:
                own = sample._replace(terms=sample.terms.copy(), exposure=sample.exposure.copy())
                rise = _rise(self.failed_since, interval, power)
                own.terms[:, _RISE] = sample.terms[:, _FLOOR] * rise
                own.exposure[:, _RISE] = self._by_machine(_rise(self.since, interval, power))
                own_fit = _fit(own, fit.weights)
            share, error = _rising_share(own, own_fit)
            error *= dispersion**0.5
            found.append((power, own_fit.log_likelihood, share, error, count / (ages**power).sum()))
        powers, likelihoods, shares, errors, scales = np.array(found).T
        weights = special.softmax(likelihoods)
        rises = zip(powers, weights, shares, errors, scales, strict=True)
        most = max(shares[0], 0) + 1.645 * errors[0]
        return [Rise(*map(float, rise)) for rise in rises], float(weights @ shares), float(most)


def sampled_days(spells: Spells, interval: float) -> tuple[Ints, Ints, Floats]:
    """Every day near a visit and a few between: its spell, its place there, its worth in days."""
    length = spells.length[:, None]
    head, tail = np.arange(1, DAYS_AFTER + 1), length - np.arange(DAYS_BOOKED + 1)
    between = np.minimum(length - DAYS_BOOKED - 1, int(LAPSE * interval)) - DAYS_AFTER
    # Staggered, so that the points keep no step with weekdays or with another task.
    stagger = (np.arange(len(length))[:, None] * _GOLDEN) % 1
    spread = ((np.arange(_POINTS_BETWEEN) + stagger) / _POINTS_BETWEEN * between).astype(np.int64)
    since = np.hstack([head + 0 * length, tail, DAYS_AFTER + 1 + spread])
    days = np.hstack([head <= length, tail > DAYS_AFTER, between / _POINTS_BETWEEN + 0 * spread])
    kept = (days > 0) & (since <= LAPSE * interval)
    return np.nonzero(kept)[0], since[kept], days[kept]


def _rise(since: Floats | Ints, interval: float, power: float = POWERS[0]) -> Floats:
    return (since / interval) ** (power - 1)


def _terms(since: Floats | Ints, until: Floats, interval: float) -> list[Floats]:
    before = until <= DAYS_BOOKED
    return [
        np.ones(len(since)),
        _rise(since, interval),
        1.0 * (since <= DAYS_AFTER),
        1.0 * (since <= DAYS_BOOKED) + before,
        1.0 * (until == 0),
        1.0 * (before & (until > 0)),
    ]


def _terms_of(other: Timing, machine: Ints, day: Ints) -> list[Floats]:
    """A companion's. Its first stands in for the rise where its time is not known."""
    _, since, until = other.spells.place(machine, day)
    unknown = since > LAPSE * other.interval
    terms = _terms(np.minimum(since, LAPSE * other.interval), until, other.interval)
    return [1.0 * unknown, terms[_RISE] * ~unknown, *terms[_AFTER:]]


def _with_best_habit(
    sample: _Sample, timing: Timing, spell: Ints, since: Floats, until: Floats
) -> tuple[_Sample, _Fit]:
    """Tells a service that a breakdown brought forward from a repair that was booked with it.

    Both put a failure on the service's day, but only the first makes the service early. A habit
    changes the chance of what followed each true failure, and so weighs the terms of those.
    """
    best = sample, _fit(sample)
    own_day, spells = until == 0, timing.spells
    unprovoked = spells.is_closed.copy()
    unprovoked[spell[own_day]] = False
    by_chance = len(since) / timing.interval
    if own_day.sum() < max(by_chance + 2 * by_chance**0.5, 3) or not unprovoked.any():
        return best
    gaps = np.sort(spells.length[unprovoked])

    def due_between(first: Floats, last: Floats) -> Floats:
        return np.searchsorted(gaps, last, "right") - np.searchsorted(gaps, first) + 0.5

    blur = np.floor(0.07 * since)
    due_today = due_between(since - blur, since + blur) / (2 * blur + 1)
    is_true = ~np.isin(np.arange(sample.terms.shape[1]) % len(_terms(since, until, 1)), _BOOKED)
    for chance, reach in _HABITS:
        due_soon = np.maximum(due_between(since, since * (1 + reach)) / due_today, 1)
        factor = np.where(
            own_day, 1 + chance * (due_soon - 1), 1 - chance * (until <= reach * since)
        )
        weighed = sample._replace(terms=sample.terms * np.where(is_true, factor[:, None], 1))
        fit = _fit(weighed, best[1].weights)
        if fit.log_likelihood > best[1].log_likelihood:
            best = weighed, fit
    return best


def _log_likelihood(sample: _Sample, weights: Floats) -> float:
    rates, totals = sample.terms @ weights, sample.exposure @ weights
    return float(np.log(rates).sum() - sample.counts @ np.log(totals))


def _scores(sample: _Sample, weights: Floats) -> Floats:
    """The slope of each failure's log likelihood in each weight."""
    expected = sample.exposure / (sample.exposure @ weights)[:, None]
    return sample.terms / (sample.terms @ weights)[:, None] - expected[sample.owner]


def _fit(sample: _Sample, start: Floats | None = None) -> _Fit:
    """The weights, none negative, by the steps of Berndt, Hall, Hall and Hausman."""
    size = np.maximum(sample.exposure.sum(axis=0), 1e-9)
    size /= size[_FLOOR]
    least = np.eye(len(size))[_FLOOR] * 1e-6  # so that no failure is impossible
    if start is None:
        rates = sample.terms.mean(axis=0)
        start = np.maximum(rates - size, 0) / np.maximum(size, rates) / 2 + least * 1e6
    weights = start / (start @ size) + least
    best = _log_likelihood(sample, weights)
    # Only the weights' proportions count, so the last row holds their scale.
    wanted = np.append(np.ones(len(sample.owner)), 30.0)
    for _ in range(50):
        design = np.vstack([_scores(sample, weights), 30 * size])
        step = optimize.nnls(design, wanted, maxiter=30 * len(size))[0] + least - weights
        for _ in range(8):
            gain = _log_likelihood(sample, weights + step) - best
            if gain > 0:
                weights, best = weights + step, best + gain
                break
            step /= 2
        if gain < 0.01:
            break
    return _Fit(weights, best)


def _gain(sample: _Sample, fit: _Fit, terms: Sequence[int] | Ints) -> float:
    """The log likelihood that is lost without these terms."""
    if not fit.weights[terms].any():
        return 0.0
    kept = np.delete(np.arange(len(fit.weights)), terms)
    without = sample._replace(terms=sample.terms[:, kept], exposure=sample.exposure[:, kept])
    start = fit.weights[kept] + 0.2 * (kept == _FLOOR)
    return fit.log_likelihood - _fit(without, start).log_likelihood


def _has_effect(sample: _Sample, fit: _Fit, evident: float) -> bool:
    """Whether this task or a companion has one, where the records cannot say which."""
    for term in (_RISE, _AFTER):
        of_all = np.arange(term, len(fit.weights), _BEFORE + 1)
        if _gain(sample, fit, of_all) > 2 * evident > 2 * _gain(sample, fit, of_all[1:]):
            return True
    return False


def _shares(sample: _Sample, fit: _Fit) -> Floats:
    """The share of the failures that each term accounts for."""
    parts = sample.exposure * fit.weights
    return sample.counts @ ratio(parts, parts.sum(axis=1, keepdims=True)) / len(sample.owner)


def _rising_share(sample: _Sample, fit: _Fit) -> tuple[float, float]:
    """With its standard error. It may be below zero, where the rate falls."""
    scores = _scores(sample, fit.weights)
    in_use = np.flatnonzero(fit.weights > 1e-5)
    # The largest term only sets the scale.
    largest = max(in_use[in_use != _RISE], key=_shares(sample, fit).__getitem__, default=_RISE)
    others = scores[:, np.setdiff1d(in_use, [_RISE, largest])]
    own = scores[:, _RISE]
    if others.size:
        own = own - others @ np.linalg.lstsq(others, own, rcond=None)[0]
    information = max(float(own @ own), 1e-12)
    totals = sample.exposure @ fit.weights
    per_weight = float(sample.counts @ (sample.exposure[:, _RISE] / totals)) / len(sample.owner)
    share = fit.weights[_RISE] * per_weight
    # More of this term is less of the others, which the slope allows for.
    slope = per_weight * max(1 - share, 0.1)
    return share + slope * min(own.sum() / information, 0), slope / information**0.5
