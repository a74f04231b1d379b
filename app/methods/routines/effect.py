"""Whether failures rise with the time since a task was done, or follow it.

A machine's failure rate is its own level, times the calendar's, times a sum of terms: a floor, a
rise with a power of the time since the task, the days after it, and repairs that are only booked
around it. A term is tested by the likelihood ratio of the fits with and without it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from app.methods.arrays import Floats, Ints, starts_group, total
from app.methods.routines.additive import (
    FLOOR,
    Fit,
    Sample,
    fit_rate,
    gain_from,
    share_with_error,
    shares_of,
)
from app.methods.routines.spells import (
    DAYS_AFTER,
    DAYS_BOOKED,
    LAPSE,
    Breakdowns,
    Calendar,
    Timing,
    sampled_days,
)

EffectName = Literal["protects", "followed_by_failures", "none_seen", "too_few"]

FEWEST_FAILURES, _FEWEST_VISITS = 10, 10
POWERS = (3.0, 2.0, 4.0)  # of the failures let through in an interval; the first is tested
# Ragged dates mean lost orders, or services put off by breakdowns, and either can feign an effect.
_SIGNIFICANCE, _SIGNIFICANCE_IF_RAGGED = 0.05, 0.001
# A breakdown may bring forward a service: how often, if due within which share of its age.
_HABITS = ((0.9, 0.15), (0.9, 0.35), (0.5, 0.35), (0.5, 0.7))
_RISE, _AFTER, _AROUND, _OWN_DAY, _BEFORE = range(FLOOR + 1, 6)
_TERMS = 6  # of each task
_BOOKED = [_AROUND, _OWN_DAY, _BEFORE]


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
    protects, is_followed = (
        bool(gain_from(sample, fit, [term]) > evident) for term in (_RISE, _AFTER)
    )
    is_open = bool(companions) and not (protects or is_followed)
    is_shared = is_open and _has_effect(sample, fit, evident)

    shares = shares_of(sample, fit)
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
        self.sample = Sample(np.column_stack(terms).astype(float), exposure, owner, counts)

    def _by_machine(self, values: Floats) -> Floats:
        return np.add.reduceat(values * self.days, self.starts)

    def dispersion(self, fit: Fit) -> float:
        """How many times more the failures between visits vary than chance alone would make them.

        A machine's bad patch is one piece of evidence, however many orders it raises.
        """
        size, counts = len(self.owner), self.sample.counts
        expected = total(self.spell, fit.weights @ self.exposed * self.days, size)
        expected = expected * (counts / (self.sample.exposure @ fit.weights))[self.owner]
        seen = np.bincount(self.failed_spell, minlength=size)
        by_chance = expected @ (1 - expected / counts[self.owner])
        return max(float(((seen - expected) ** 2).sum() / max(by_chance, 1e-9)), 1.0)

    def rises(
        self, sample: Sample, fit: Fit, protects: bool, dispersion: float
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
                own.terms[:, _RISE] = sample.terms[:, FLOOR] * rise
                own.exposure[:, _RISE] = self._by_machine(_rise(self.since, interval, power))
                own_fit = fit_rate(own, fit.weights)
            share, error = share_with_error(own, own_fit, _RISE)
            error *= dispersion**0.5
            found.append((power, own_fit.log_likelihood, share, error, count / (ages**power).sum()))
        powers, likelihoods, shares, errors, scales = np.array(found).T
        weights = special.softmax(likelihoods)
        rises = zip(powers, weights, shares, errors, scales, strict=True)
        most = max(shares[0], 0) + 1.645 * errors[0]
        return [Rise(*map(float, rise)) for rise in rises], float(weights @ shares), float(most)


def _rise(since: Floats | Ints, interval: float, power: float) -> Floats:
    return (since / interval) ** (power - 1)


def _terms(since: Floats | Ints, until: Floats, interval: float) -> list[Floats]:
    before = until <= DAYS_BOOKED
    return [
        np.ones(len(since)),
        _rise(since, interval, POWERS[0]),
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
    return [unknown.astype(float), terms[_RISE] * ~unknown, *terms[_AFTER:]]


def _with_best_habit(
    sample: Sample, timing: Timing, spell: Ints, since: Floats, until: Floats
) -> tuple[Sample, Fit]:
    """Tells a service that a breakdown brought forward from a repair that was booked with it.

    Both put a failure on the service's day, but only the first makes the service early. A habit
    changes the chance of what followed each true failure, and so weighs the terms of those.
    """
    best = sample, fit_rate(sample)
    own_day, spells = until == 0, timing.spells
    unprovoked = spells.is_closed.copy()
    unprovoked[spell[own_day]] = False
    by_chance = len(since) / timing.interval
    if own_day.sum() < max(by_chance + 2 * by_chance**0.5, 3) or not unprovoked.any():
        return best
    gaps = np.sort(spells.length[unprovoked])

    def due_between(first: Floats, last: Floats) -> Floats:
        return np.add(np.searchsorted(gaps, last, "right") - np.searchsorted(gaps, first), 0.5)

    blur = np.floor(0.07 * since)
    due_today = due_between(since - blur, since + blur) / (2 * blur + 1)
    is_true = ~np.isin(np.arange(sample.terms.shape[1]) % _TERMS, _BOOKED)
    for chance, reach in _HABITS:
        due_soon = np.maximum(due_between(since, since * (1 + reach)) / due_today, 1)
        factor = np.where(
            own_day, 1 + chance * (due_soon - 1), 1 - chance * (until <= reach * since)
        )
        weighed = sample._replace(terms=sample.terms * np.where(is_true, factor[:, None], 1))
        fit = fit_rate(weighed, best[1].weights)
        if fit.log_likelihood > best[1].log_likelihood:
            best = weighed, fit
    return best


def _has_effect(sample: Sample, fit: Fit, evident: float) -> bool:
    """Whether this task or a companion has one, where the records cannot say which."""
    for term in (_RISE, _AFTER):
        of_all = np.arange(term, len(fit.weights), _TERMS)
        if gain_from(sample, fit, of_all) > 2 * evident > 2 * gain_from(sample, fit, of_all[1:]):
            return True
    return False
