"""Where failure rates wander with the calendar, how much the recent failures should count.

A type's past is cut into periods. A Poisson regression learns how far the failures of each period
followed the surplus of those before it: over the type, the component, the machine and the part,
each remembered for a short, a medium and a long time. Today's surpluses then give today's rates.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from app.methods.arrays import Flags, Floats, Ints, greatest, least, total
from app.methods.instants import DAY
from app.methods.lifetime.model import at_limits
from app.methods.population.exposure import Plant, Stretches
from app.methods.population.selection import Choice, overdispersion
from app.stopping import check_stop

_FEWEST_FAILURES = 30
_TESTED_PERIODS, _PERIODS = 6, 48
_SHORTEST_PERIOD = 14 * DAY
_EVIDENT = 4.0  # standard deviations; several levels are tried, and their tails are long
_HALF_LIVES = (1.5, 6.0, 24.0, np.inf)  # in periods
_BORROWED_FAILURES = 1.5  # so that a surplus over next to nothing counts for little
_WEIGHT_PRECISION, _NOTABLE_WEIGHT = 10.0, 0.3
_AGEING_PERIODS, _FEWEST_MACHINES, _CLEAR_GAIN = 12, 3, 2.0
_MOST_PARTS_LEARNT_FROM, _MOST_CELLS = 3000, 6_000_000


@dataclass(frozen=True)
class Baseline:
    """One row a part: its place in the plant, and its life before any frailty or drift."""

    fleet: Ints
    population: Ints
    machine: Ints
    shape: Floats
    scale: Floats
    mean_life: Floats


@dataclass(frozen=True)
class Drift:
    """Of the `parts` of one type: each rate over its baseline, and the gamma shape of its error."""

    parts: Ints
    relative_rate: Floats
    certainty: float
    forgets: bool  # recent failures count clearly more; otherwise machines simply differ


def find_drifts(stretches: Stretches, baseline: Baseline, frailty: Floats) -> list[Drift]:
    stretches = stretches.take(stretches.ended_at > stretches.started_at)
    size = int(baseline.fleet.max(initial=-1)) + 1
    enough = total(baseline.fleet[stretches.part], stretches.failed, size) >= _FEWEST_FAILURES
    stretches = stretches.take(enough[baseline.fleet[stretches.part]])
    if not len(stretches.part):
        return []
    fleet = baseline.fleet[stretches.part]
    end = greatest(fleet, stretches.ended_at, size)
    length = end - least(fleet, stretches.started_at, size)
    failures, expected = _by_period(
        stretches, baseline, end[fleet], length[fleet], _TESTED_PERIODS, 0, len(frailty)
    )
    drifts = []
    for number in np.flatnonzero(_wanders(failures, expected * frailty[:, None], baseline, size)):
        check_stop()
        parts = np.flatnonzero(baseline.fleet == number)
        own = stretches.take(fleet == number)
        most = min(length[number] / _SHORTEST_PERIOD, _MOST_CELLS / len(np.unique(own.part)))
        periods = int(np.clip(most, _TESTED_PERIODS, _PERIODS))
        cells = _by_period(
            own, baseline, end[number], length[number], periods, parts[0], len(parts)
        )
        levels = [baseline.fleet[parts], baseline.population[parts], baseline.machine[parts], parts]
        drifts.append(Drift(parts, *_present_rates(*cells, levels)))
    return drifts


@at_limits
def rises_with_date(plant: Plant, choice: Choice) -> Flags:
    """The populations that seem to age, although their old machines fail no more than their young
    ones of the same day. Where nobody knows when the machines were new, age must prove itself.
    """
    ageing = (choice.age_kept > 0) & (choice.shape > 1)
    if not ageing.any():
        return ageing
    of_part, size = plant.exposure.population_of, plant.exposure.size
    own = plant.exposure.aged(choice.age_kept)
    own = own.take(ageing[of_part[own.part]] & (own.ended_at > own.started_at))
    population, scale = of_part[own.part], np.exp(choice.log_scale)[of_part]
    end = greatest(population, own.ended_at, size)[population]
    length = end - least(population, own.started_at, size)[population]

    def log_likelihood(shape: Floats) -> Floats:
        """Of which machines the failures of each period fell on."""
        baseline = Baseline(plant.fleet, of_part, plant.machine, shape, scale, scale)
        seen, due = _by_period(own, baseline, end, length, _AGEING_PERIODS, 0, len(of_part))
        shares = due / _summed(of_part, due)[of_part]
        return total(of_part, special.xlogy(seen, np.fmax(shares, 1e-9)).sum(axis=1), size)

    gain = log_likelihood(choice.shape[of_part]) - log_likelihood(np.ones(len(of_part)))
    several = np.bincount(of_part[np.unique(own.part)], minlength=size) >= _FEWEST_MACHINES
    age_known = plant.populations.dated | plant.populations.metered
    return several & (gain < np.where(age_known, -_CLEAR_GAIN, _CLEAR_GAIN))


@at_limits
def _by_period(
    stretches: Stretches,
    baseline: Baseline,
    end: Floats,
    length: Floats,
    periods: int,
    first_part: int,
    parts: int,
) -> tuple[Floats, Floats]:
    """The failures seen and those expected, with a row a part and a column a period."""
    opened, closed = (
        (at - end + length) / length * periods for at in (stretches.started_at, stretches.ended_at)
    )
    first, last = (np.clip(at, 0, periods - 1).astype(np.int64) for at in (opened, closed))
    counts = last - first + 1
    row = np.arange(len(counts)).repeat(counts)
    period = first[row] + np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    part = stretches.part[row]
    share = np.clip((period + 1 - opened[row]) / (closed - opened)[row], 0, 1)
    age = stretches.entry[row] + share * (stretches.exit - stretches.entry)[row]

    def spent(age: Floats, part: Ints, known: Flags) -> Floats:
        aged = (age / baseline.scale[part]) ** baseline.shape[part]
        return np.where(known, aged, age / baseline.mean_life[part])

    by_end = spent(age, part, stretches.age_known[row])
    by_start = np.roll(by_end, 1)
    by_start[np.cumsum(counts) - counts] = spent(
        stretches.entry, stretches.part, stretches.age_known
    )
    cells = parts * periods
    failures = total((stretches.part - first_part) * periods + last, stretches.failed, cells)
    expected = total((part - first_part) * periods + period, np.fmax(by_end - by_start, 0), cells)
    return failures.reshape(parts, periods), expected.reshape(parts, periods)


def _wanders(failures: Floats, expected: Floats, baseline: Baseline, size: int) -> Floats:
    """For each type, whether its own, its components' or its machines' counts scatter too much."""
    scores = []
    for level in (baseline.fleet, baseline.population, baseline.machine):
        seen, due = (_summed(level, cells) for cells in (failures, expected))
        fleet = np.zeros(len(seen), np.int64)
        fleet[level] = baseline.fleet
        scores.append(overdispersion(fleet.repeat(seen.shape[1]), seen.ravel(), due.ravel(), size))
    return np.max(scores, axis=0) > _EVIDENT


def _present_rates(
    failures: Floats, expected: Floats, levels: list[Ints]
) -> tuple[Floats, float, bool]:
    learnt_from = np.flatnonzero(expected.any(axis=1))
    learnt_from = learnt_from[:: len(learnt_from) // _MOST_PARTS_LEARNT_FROM + 1]
    # A part whose records ended earlier keeps the rate that it had then.
    last = expected.shape[1] - 1 - (expected[:, ::-1] > 0).argmax(axis=1)
    past, present = [], []
    for level in levels:
        member = np.unique(level, return_inverse=True)[1]
        seen, due = _summed(member, failures), _summed(member, expected)
        for half_life in _HALF_LIVES:
            recent, usual = (_remembered(cells, half_life) for cells in (seen, due))
            surplus = np.log((_BORROWED_FAILURES + recent) / (_BORROWED_FAILURES + usual))
            past.append(surplus[member[learnt_from], :-1].ravel())
            present.append(surplus[member, last])
    came, due = (cells[learnt_from, 1:].ravel() for cells in (failures, expected))
    watched = due > 0
    came, due, surpluses = came[watched], due[watched], np.column_stack(past)[watched]

    def loss(weights: Floats) -> tuple[float, Floats]:
        log_rate = weights[0] + surpluses @ weights[1:]
        mean = due * np.exp(np.minimum(log_rate, 30))
        slope = np.append((mean - came).sum(), (mean - came) @ surpluses)
        penalty = _WEIGHT_PRECISION * weights
        return mean.sum() - came @ log_rate + penalty @ weights / 2, slope + penalty

    # More failures lately never promise fewer.
    bounds = [(None, None), *[(0, None)] * len(past)]
    weights = optimize.minimize(loss, np.zeros(len(bounds)), jac=True, bounds=bounds).x
    mean = due * np.exp(weights[0] + surpluses @ weights[1:])
    variance = ((came - mean) ** 2 - came).sum() / max((mean**2).sum(), 1e-9)
    rates = np.exp(weights[0] + np.column_stack(present) @ weights[1:])
    by_memory = weights[1:].reshape(len(levels), -1).sum(axis=0)
    forgets = bool(by_memory[:2].sum() > _NOTABLE_WEIGHT)
    return rates, 1 / float(np.clip(variance, 0.05, 2)), forgets


def _summed(member: Ints, cells: Floats) -> Floats:
    size = int(member.max()) + 1
    return np.column_stack([total(member, column, size) for column in cells.T])


def _remembered(cells: Floats, half_life: float) -> Floats:
    """Running totals along each row, in which every earlier period counts for less."""
    totals, kept = cells.copy(), 0.5 ** (1 / half_life)
    for period in range(1, cells.shape[1]):
        totals[:, period] += kept * totals[:, period - 1]
    return totals
