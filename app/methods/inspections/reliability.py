"""The chance of failure over time, from present wear (equations 5 to 7 of Yousefi et al.).

Components are independent only given the number of shocks, so they are combined inside the
Poisson sum. Everything is a chance of failure: the small ones decide the cheapest interval.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc, gammaln, ndtr, xlogy

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.inspections.system import Component, System
from app.stopping import check_stop

MAX_EXPECTED_SHOCKS = 2_000
_MAX_SHOCKS_TIMES_COMPONENTS = 20_000
_MAX_TERMS = 1_500_000
_TIMES_AT_ONCE = 64

# Tails of less than about exp(-_TAIL) are left out; _TAIL_SDS is the same cut on a normal curve.
_TAIL = 23.0
_TAIL_SDS = 6.5
_LOG_STEPS = np.linspace(0, 1, 101)


def _wear_rule(count: int) -> tuple[Floats, Floats]:
    """Gauss nodes on 0 to 1, drawn towards 0, where the gamma distribution has a cusp."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    nodes = (nodes + 1) / 2
    return nodes**2 * (2 - nodes), weights / 2 * nodes * (4 - 3 * nodes)


_NODES, _WEIGHTS = _wear_rule(32)


@dataclass(frozen=True)
class FailureCurves:
    """The chance of having failed by each time: the system's, and one row a component."""

    system: Floats
    components: Floats


def failure_curves(system: System, wear: Floats, times: Floats) -> FailureCurves:
    # Past the time when every part has surely failed, the shocks need not be counted.
    times = np.minimum(times, life_bounds(system, wear, 1e-10).max())
    _check_work(system, times)
    batches = np.array_split(times, 1 + len(times) // _TIMES_AT_ONCE)
    curves = np.hstack([_poisson_sum(system, wear, batch) for batch in batches])
    return FailureCurves(curves[0], curves[1:])


def _poisson_sum(system: System, wear: Floats, times: Floats) -> Floats:
    index, shocks, weights = shock_counts(system.shock_rate * times)
    failed = np.array(
        [
            _failed_given_shocks(part, part.wear_limit - level, times, index, shocks)
            for part, level in zip(system.components, wear, strict=True)
        ]
    )
    rows = [system.chance_down(failed), *failed]
    return np.clip([np.bincount(index, weights * row, len(times)) for row in rows], 0, 1)


def life_bounds(system: System, wear: Floats, survival: float) -> Floats:
    """For each component, a time that it outlives with a chance of at most `survival`.

    This is Chernoff's bound, which covers wear, damage and breakage in one formula. Any tilt
    gives a bound, so a wide range is tried.
    """
    bounds = np.zeros(len(wear))
    for position, (part, level) in enumerate(zip(system.components, wear, strict=True)):
        headroom = part.wear_limit - level
        if headroom <= 0:
            continue
        largest = part.wear_limit + part.damage_mean + part.damage_sd
        tilt = 1e-4 / largest * (1e10 * largest / headroom) ** _LOG_STEPS
        per_shock = part.log_withstands - tilt * part.damage_mean + (tilt * part.damage_sd) ** 2 / 2
        decay = part.gamma_shape * np.log1p(tilt / part.gamma_rate)
        decay -= system.shock_rate * np.expm1(np.minimum(per_shock, 50))
        bounds[position] = 1 / max(np.max(decay / (tilt * headroom - np.log(survival))), 1e-100)
    return bounds


def system_life_bound(system: System, wear: Floats, survival: float) -> float:
    """A time by which so many components have all but surely failed that the system is down."""
    return float(np.sort(life_bounds(system, wear, survival))[-system.required])


def _check_work(system: System, times: Floats) -> None:
    count, expected = len(system.components), system.shock_rate * times
    limit = min(MAX_EXPECTED_SHOCKS, _MAX_SHOCKS_TIMES_COMPONENTS // count)
    if expected.max() > limit:
        raise InvalidInput(
            "too_many_shocks",
            f"About {expected.max():.3g} shocks are expected in the {times.max():.3g} units of "
            f"time that must be studied, and the limit for this many components is {limit:,}. "
            "Shocks so frequent act as steady wear: count them in gamma_shape and gamma_rate, and "
            "keep shock_rate for the rare large ones.",
        )
    terms = count * np.sum(2 * _TAIL_SDS * np.sqrt(expected) + 1)
    if terms > _MAX_TERMS:
        raise InvalidInput(
            "too_many_times",
            f"With this many components and shocks, about {len(times) * _MAX_TERMS / terms:.0f} "
            "such times can be worked out at once. Ask for fewer.",
        )


def shock_counts(expected: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Each plausible count of shocks for each expectation, flat: its index, itself, its chance."""
    spread = _TAIL_SDS * np.sqrt(expected)
    fewest = np.floor(np.maximum(expected - spread, 0))
    counts = fewest[:, None] + np.arange(int(2 * spread.max()) + 12, dtype=float)
    log_chance = xlogy(counts, expected[:, None]) - expected[:, None] - gammaln(counts + 1)
    index, column = np.nonzero(log_chance > -_TAIL)
    chances = np.exp(log_chance[index, column])
    return index, counts[index, column], chances / np.bincount(index, chances)[index]


def _failed_given_shocks(
    part: Component, headroom: float, times: Floats, index: NDArray[np.intp], shocks: Floats
) -> Floats:
    check_stop()
    if headroom <= 0:
        return np.ones_like(shocks)
    worn_out = _exceeds(
        shape=part.gamma_shape * times[index],
        room=part.gamma_rate * (headroom - shocks * part.damage_mean),
        sd=part.gamma_rate * np.sqrt(shocks) * part.damage_sd,
    )
    broken = -np.expm1(shocks * part.log_withstands)
    return broken + (1 - broken) * worn_out


def _exceeds(shape: Floats, room: Floats, sd: Floats) -> Floats:
    """P(Gamma(shape) >= Normal(room, sd)).

    The nodes cover only the stretch where both have mass. Neither can be sharp on the scale of
    that stretch, so one fixed rule serves very regular and very erratic wear alike. `gammaincc`
    would be several times slower than 1 - `gammainc` for small shapes.
    """
    chance = np.ones_like(shape)
    certain = sd <= 1e-9 * np.abs(room)
    open_ended = certain & (room > 0)
    chance[open_ended] = 1 - gammainc(shape[open_ended], room[open_ended])

    shape, room, sd = shape[~certain], room[~certain], sd[~certain]
    spread = _TAIL_SDS * np.sqrt(shape)
    low = np.maximum(np.maximum(shape - spread, 0), room - _TAIL_SDS * sd)
    width = np.minimum(shape + spread + _TAIL, room + _TAIL_SDS * sd) - low
    blurred = ndtr((low - room) / sd)

    both = width > 0
    levels = low[both, None] + width[both, None] * _NODES
    density = np.exp(-0.5 * ((levels - room[both, None]) / sd[both, None]) ** 2)
    integral = ((1 - gammainc(shape[both, None], levels)) * density) @ _WEIGHTS
    blurred[both] += integral * width[both] / (sd[both] * np.sqrt(2 * np.pi))
    chance[~certain] = np.minimum(blurred, 1)
    return chance
