"""Weighs the orders of one type's component: which are its changeouts, and which small jobs?

A component is left alone unless its orders plainly fall into those two classes. The clearest
evidence then labels some orders, and from them the rest of the evidence is learnt.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from app.methods.arrays import NONE, Columns, Flags, Floats, Ints, total
from app.methods.history.gaps import evenness, gaps_in_days
from app.methods.history.records import FAILURE, SERVICE, Job

# Costs and downtimes are weighed as logarithms.
HUMPS_APART = math.log(15)
_FAR_APART, _VALLEY = math.log(50), math.log(2)
_HUMPS_APART_IN_SPREADS = 1.8
_LEAST_SPREAD, _WIDEST_DEAR_SPREAD = 0.45, 1.0
_SPREAD_OF_CHANGEOUTS = 0.6
_USUAL_SPREAD, _DOUBT_OF_SPREAD = 1.1, 0.25  # a log-normal prior on the spread of one job's costs
_NEAR_PRICE, _DEARER = math.log(3), math.log(4)
_CLEAR, _PLAIN = 3.0, 6.0  # gains in log-likelihood
FEWEST_SMALL_JOBS = 3
_FEWEST_DEAR, _ENOUGH_FOR_HUMPS = 3, 30
MINOR_SHARE = 0.25  # of a major component's orders, the least that are worded as minor
# The chance of a changeout that each wording gives until labelled orders say otherwise.
_WORDED_CHANCE = np.array([np.nan, 0.97, 0.6, 0.75, 0.05, 0.02])
_JOB_WEIGHT, _PHRASE_WEIGHT = 2.0, 0.5  # in orders
_CHANCE_LIMITS = (0.003, 0.97)
_SERVICE_DOUBT = 1.5  # in log odds: it takes more to overrule a booking than to keep it
_LIKELY = 0.95
_PHRASES_TRIED = 20
_WHOLE = (Job.REPLACED, Job.DESTROYED)
_UNCLEAR = (Job.UNREAD, Job.PERHAPS_REPLACED, Job.TROUBLED)
# No one piece of evidence is beyond doubt: a warranty job may be charged its labour alone.
_COST_LIMITS, _OTHER_LIMITS = (-4.5, 9.0), (-3.0, 3.0)


@dataclass(frozen=True)
class Orders(Columns):
    """One type's orders that name one component."""

    part: Ints  # a machine and position
    at: Floats
    kind: Ints  # as booked
    renews: Ints
    cost: Floats  # this and the next are logarithms, and NaN for none
    downtime: Floats
    job: Ints
    phrase: Ints
    activity: Ints
    of_major: Flags
    names_more: Flags


class _Hump(NamedTuple):
    least: float
    middle: float
    gain: float  # in log-likelihood, of two humps over one
    gain_over_one_job: float  # the same, if one job's costs are seldom widely spread
    gain_over_tail: float  # and over costs that merely tail off, by a power law


def changeout_chances(orders: Orders, price: float, ordinary: float) -> Floats | None:
    """None if the component has no small jobs to set aside.

    `price` is the stated cost of a changeout, and `ordinary` the median of the type's other orders.
    """
    labels = _by_statements(orders)
    if labels is None:
        labels = _by_size(orders, orders.cost, price)
    if labels is None and (labels := _by_wording(orders, price)) is not None:
        lessons = _by_dates(orders, labels)
        return _chances(orders, np.where(np.isnan(lessons), labels, lessons), lessons)
    is_named = labels is None and orders.of_major.any()
    if is_named and (chances := _chances_by_name(orders, ordinary)) is not None:
        return chances
    if labels is None:
        labels = _by_size(orders, orders.downtime, np.nan)
        # Waiting for a spare makes humps of downtime too.
        if labels is None or _timing(orders, labels) < _CLEAR:
            return None
    return _chances(orders, labels, labels)


def _by_statements(orders: Orders) -> Floats | None:
    """Labels are 1 for a changeout, 0 for a small job, and NaN where this evidence is silent."""
    stated = orders.renews[orders.kind != SERVICE]
    small, changeouts = (stated == 0).sum(), (stated == 1).sum()
    if changeouts and small >= max(FEWEST_SMALL_JOBS, len(stated) / 2):
        return np.full(len(orders.kind), np.nan)
    return None


def _by_size(orders: Orders, size: Floats, price: float) -> Floats | None:
    """By two well-parted humps in cost or downtime."""
    booked = ((orders.kind != SERVICE) | orders.of_major) & ~np.isnan(size)
    if booked.sum() < FEWEST_SMALL_JOBS:
        return None
    # Cheap services beside dear failures are no second hump, but a dear one may be a changeout.
    dear_service = (size > np.median(size[booked]) + HUMPS_APART) & (orders.job != Job.MINOR)
    hump = _upper_hump(np.sort(size[booked | dear_service]))
    if hump is None:
        return None
    dear = (booked | dear_service) & (size >= hump.least)
    small = booked & ~dear
    whole, failed = np.isin(orders.job, _WHOLE), orders.kind == FAILURE
    code = orders.activity == np.bincount(orders.activity[dear]).argmax()

    def marks_the_dear(flags: Flags, among_small: float) -> bool:
        return bool(flags[dear].mean() >= 0.5 and flags[small].mean() < among_small)

    by_wording, by_code = marks_the_dear(whole, 0.1), marks_the_dear(code, 0.2)
    by_price = abs(hump.middle - price) < _NEAR_PRICE
    is_far = hump.middle - np.median(size[small]) > _FAR_APART
    is_far &= hump.least - size[small].max() > _VALLEY
    is_expected = is_far and (by_code or by_price or orders.of_major.any())
    stands_alone = hump.gain >= _PLAIN and hump.gain_over_tail >= _CLEAR
    if not (stands_alone and dear.sum() >= _FEWEST_DEAR) and not (
        (by_wording or is_expected) and hump.gain_over_one_job >= _CLEAR
    ):
        return None
    if whole[small].mean() > 0.5 and not is_expected:
        return None
    # A failure may cost many times what a planned replacement does.
    few_small_failures = failed[small].sum() <= 0.2 * (orders.kind[small] != SERVICE).sum()
    if failed[dear].mean() >= 0.5 and few_small_failures and not by_wording:
        return None
    labels = np.where(dear, 1.0, np.where(np.isnan(size), np.nan, 0.0))
    is_plain = by_wording or small.sum() >= dear.sum()
    is_plain |= orders.of_major.any() and whole[small].mean() < 0.2
    return labels if _is_borne_out(orders, labels, bool(is_plain)) else None


def _upper_hump(sizes: Floats) -> _Hump | None:
    """The likeliest cut of sorted values into two normal distributions that lie far apart."""
    count, centred = len(sizes), sizes - sizes.mean()
    below = np.arange(FEWEST_SMALL_JOBS, count)
    above = count - below
    sums, squares = np.cumsum(centred)[below - 1], np.cumsum(centred**2)[below - 1]
    low, high = sums / below, -sums / above
    low_spread = np.sqrt(np.maximum(squares / below - low**2, _LEAST_SPREAD**2))
    high_variance = (centred @ centred - squares) / above - high**2
    high_spread = np.sqrt(np.maximum(high_variance, _LEAST_SPREAD**2))
    apart = high - low >= np.maximum(
        HUMPS_APART, _HUMPS_APART_IN_SPREADS * (low_spread + high_spread)
    )
    cuts = np.flatnonzero(apart & (high_spread <= _WIDEST_DEAR_SPREAD))
    if not len(cuts):
        return None
    fit = below * np.log(below / low_spread) + above * np.log(above / high_spread)
    best = cuts[fit[cuts].argmax()]
    two = np.logaddexp(
        np.log(below[best] / count) + _log_density(centred, low[best], low_spread[best]),
        np.log(above[best] / count) + _log_density(centred, high[best], high_spread[best]),
    )
    spread = max(centred.std(), _LEAST_SPREAD)
    gain = two.sum() - _log_density(centred, 0.0, spread).sum()
    too_wide = max(math.log(spread / _USUAL_SPREAD), 0.0) / _DOUBT_OF_SPREAD
    tail = centred > low[best]
    tail_share = (above[best] + below[best] / 2) / count
    by_humps = (two[tail] - math.log(tail_share * math.sqrt(2 * math.pi))).sum()
    by_tail = -tail.sum() * (1 + math.log((centred[tail] - low[best]).mean()))
    return _Hump(
        sizes[below[best]],
        high[best] + sizes.mean(),
        gain,
        gain + too_wide**2 / 2,
        by_humps - by_tail,
    )


def _by_wording(orders: Orders, price: float) -> Floats | None:
    """Where many different jobs are on something of the component's, and few replace it."""
    booked = orders.kind != SERVICE
    minor = booked & (orders.job == Job.MINOR)
    if minor.sum() <= max(FEWEST_SMALL_JOBS, MINOR_SHARE * booked.sum()):
        return None
    # 'Replace brake pads' over and over shows that the pads are what is meant by 'brake'.
    phrases = np.unique(orders.phrase[minor], return_counts=True)[1]
    whole = np.isin(orders.job, _WHOLE)
    whole_cost, minor_cost = (_median(orders.cost[rows]) for rows in (whole, minor))
    if whole_cost - minor_cost < _DEARER and not price - minor_cost > HUMPS_APART:
        return None
    # Without changeouts it may be a system, such as 'electrical', that is never changed out.
    enough = 1 if orders.of_major.any() else _FEWEST_DEAR
    has_changeouts = (orders.job == Job.REPLACED).sum() >= enough
    has_changeouts |= price - minor_cost > HUMPS_APART
    labels = np.where(whole, 1.0, np.where(orders.job >= Job.TROUBLED, 0.0, np.nan))
    is_plain = phrases.max() < 0.75 * minor.sum() and minor.sum() >= (whole & booked).sum()
    return labels if has_changeouts and _is_borne_out(orders, labels, is_plain) else None


def _chances_by_name(orders: Orders, ordinary: float) -> Floats | None:
    """For an engine or the like with few orders: its changeout is no ordinary job."""
    booked, whole = orders.kind != SERVICE, np.isin(orders.job, _WHOLE)
    other, is_priced = orders.names_more & ~whole, not np.isnan(ordinary)
    above = orders.cost - (ordinary if is_priced else _median(orders.cost[other]))
    dear = (above > _FAR_APART) & (orders.job != Job.MINOR)
    is_parted = _median(orders.cost[dear]) - _median(orders.cost[booked & ~dear]) > _FAR_APART
    is_parted &= is_priced and booked.sum() < _ENOUGH_FOR_HUMPS
    cheap = orders.names_more & (above < (HUMPS_APART if is_parted else _NEAR_PRICE))
    cheap &= is_priced | ~whole
    by_cost = np.where(dear, 1.0, np.where(cheap, 0.0, np.nan))
    labels = np.where(dear | cheap, by_cost, np.where(whole, 1.0, np.where(other, 0.0, np.nan)))
    small, costs = booked & (labels == 0), orders.cost[booked & ~np.isnan(orders.cost)]
    is_one_price = len(costs) >= _FEWEST_DEAR and costs.std() < _SPREAD_OF_CHANGEOUTS
    is_ordinary = _median(costs) - ordinary < _NEAR_PRICE
    # The same few texts over and over may be changeouts in an unknown language.
    kinds_of_job = len(set(orders.phrase[small]))
    enough = min(0.6 * booked.sum(), max(4, booked.sum() / 4))
    is_varied = kinds_of_job >= max(enough, 1 if is_priced else FEWEST_SMALL_JOBS)
    has_small_jobs = is_parted or (is_varied and (is_ordinary or not is_one_price))
    if has_small_jobs and _is_borne_out(orders, labels, is_plain=True):
        kept = dear
    elif (dear & ~booked).any():
        kept = dear | booked
    else:
        return None
    chances = _chances(orders, labels, by_cost)
    return np.where(kept, np.fmax(chances, _LIKELY), np.fmin(chances, 1 - _LIKELY * cheap))


def _by_dates(orders: Orders, labels: Floats) -> Floats:
    """Labels for the common phrases, where the dates show whether they end lives.

    So 'engine threw a rod' is found to fill the gaps between the changeouts that were understood.
    """
    lessons, changeouts = np.full(len(labels), np.nan), labels == 1
    booked = orders.kind != SERVICE
    phrases, counts = np.unique(orders.phrase[booked], return_counts=True)
    common = np.argsort(-counts, kind="stable")[:_PHRASES_TRIED]
    rare = np.isin(orders.phrase, phrases[counts <= changeouts.sum()])
    trials = [rare & (orders.job == Job.UNREAD), rare & np.isin(orders.job, _UNCLEAR)]
    trials += [orders.phrase == phrase for phrase in phrases[common[counts[common] > 1]]]
    for own in trials:
        gain = _evenness(orders, changeouts | own & booked) - _evenness(orders, changeouts & ~own)
        if abs(gain) >= _CLEAR:
            lessons[own & booked] = changeouts[own & booked] = gain > 0
    return lessons


def _evenness(orders: Orders, rows: Flags) -> float:
    return evenness(gaps_in_days(orders.part[rows], orders.at[rows]))


def _is_borne_out(orders: Orders, labels: Floats, is_plain: bool) -> bool:
    """The dates may refute a plain case, and must prove any other."""
    return _timing(orders, labels) > (-_CLEAR if is_plain else _CLEAR)


def _timing(orders: Orders, labels: Floats) -> float:
    """How much likelier the dates are if only the changeouts end lives, in log-likelihood."""
    # Planned small jobs are evenly spaced too, so they are left out.
    every = (orders.kind == FAILURE) | (labels == 1)
    return _evenness(orders, labels == 1) - _evenness(orders, every)


def _chances(orders: Orders, labels: Floats, lessons: Floats) -> Floats:
    """Naive Bayes. Wordings are learnt from `lessons`, the labels that they did not give."""
    labels, lessons = (np.where(orders.renews == NONE, v, orders.renews) for v in (labels, lessons))
    usual = (np.nansum(labels) + 0.5) / (np.isfinite(labels).sum() + 1)
    chance = np.nan_to_num(_WORDED_CHANCE[orders.job], nan=min(usual, 0.5))
    chance = _share_among(orders.job, lessons, chance, _JOB_WEIGHT)
    chance = _share_among(orders.phrase, lessons, chance, _PHRASE_WEIGHT)
    odds = special.logit(np.clip(chance, *_CHANCE_LIMITS))
    odds += _size_evidence(orders.cost, labels, _COST_LIMITS)
    odds += _size_evidence(orders.downtime, labels, _OTHER_LIMITS)
    codes = orders.activity * 3 + orders.kind
    by_code = _share_among(codes, labels, np.full(len(codes), usual), _JOB_WEIGHT)
    odds += np.clip(special.logit(by_code) - special.logit(usual), *_OTHER_LIMITS)
    odds -= _SERVICE_DOUBT * ((orders.kind == SERVICE) & (orders.job != Job.REPLACED))
    return np.asarray(special.expit(odds))


def _share_among(values: Ints, labels: Floats, prior: Floats, weight: float) -> Floats:
    """The share of changeouts among the other labelled orders that have each order's value."""
    group, known = np.unique(values, return_inverse=True)[1], ~np.isnan(labels)
    own = np.nan_to_num(labels)
    changeouts, others = (total(group, v, len(group))[group] - v for v in (own, known))
    return (changeouts + weight * prior) / (others + weight)


def _size_evidence(size: Floats, labels: Floats, limits: tuple[float, float]) -> Floats:
    """The log of a likelihood ratio; 0 where there is no size, or it tells nothing."""
    dear, small = (size[(labels == label) & ~np.isnan(size)] for label in (1, 0))
    if not len(dear) or len(small) < FEWEST_SMALL_JOBS:
        return np.zeros(len(size))
    high, low = float(np.median(dear)), float(np.median(small))
    if high - low < _DEARER:
        return np.zeros(len(size))
    spread = float(np.clip(dear.std(), _LEAST_SPREAD, _WIDEST_DEAR_SPREAD))
    ratio = _log_density(np.minimum(size, high), high, spread) - _log_density(
        np.maximum(size, low), low, max(small.std(), _LEAST_SPREAD)
    )
    return np.nan_to_num(np.clip(ratio, *limits))


def _log_density(values: Floats, middle: float, spread: float) -> Floats:
    return -0.5 * ((values - middle) / spread) ** 2 - math.log(spread)


def _median(values: Floats) -> float:
    known: Flags = ~np.isnan(values)
    return float(np.median(values[known])) if known.any() else np.nan
