"""Simulated fleets with known wear, and the public data sets."""

import csv
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from app.methods.degradation.runs import Track

LIMIT, LIFE = 10.0, 100.0
# File, its columns for unit, time and wear, and the failure limit. Milling states none.
PUBLIC = {
    "laser": ("unit", "hours", "increase", 10),
    "alloy_a": ("specimen", "megacycles", "inches", 1.6),
    "milling": ("case", "time", "VB", 0.6),
}


@dataclass(frozen=True)
class Wear:
    """`regularity` is the gamma shape over a typical life; `noise` and `rounding` are in wear."""

    regularity: float = 50
    rate_variation: float = 0
    power: float = 1
    noise: float = 0
    rounding: float = 0
    readings_a_life: int = 20


def simulate(wear, units, seed):
    """Tracks read at uneven times for part of a life, and each unit's true remaining life."""
    rng = np.random.default_rng(seed)
    ages = np.linspace(0, 8 * LIFE, 8001)
    shapes = wear.regularity * np.diff((ages / LIFE) ** wear.power)
    tracks, remaining = [], []
    for _ in range(units):
        rate = wear.regularity / LIMIT
        if wear.rate_variation:
            rate *= rng.gamma(wear.rate_variation**-2, wear.rate_variation**2)
        path = np.append(0, rng.gamma(shapes, 1 / rate).cumsum())
        share = rng.uniform(0.4, 0.8)
        count = max(round(share * wear.readings_a_life), 2)
        read = np.append(0, np.sort(rng.choice(round(1000 * share), count, replace=False)) + 1)
        values = path[read] + rng.normal(0, wear.noise, len(read))
        if wear.rounding:
            values = np.round(values / wear.rounding) * wear.rounding
        tracks.append(Track(ages[read], values))
        remaining.append(ages[min(np.searchsorted(path, LIMIT), 8000)] - 0.05 - ages[read[-1]])
    return tracks, np.array(remaining)


def coverage(lives, remaining):
    """Whether each running unit's interval holds its true remaining life."""
    return [
        life.interval[0] <= truth <= (life.interval[1] or np.inf)
        for life, truth in zip(lives, remaining, strict=True)
        if truth > 0
    ]


def public_tracks(shared_data, name):
    unit, time, level, limit = PUBLIC[name]
    readings = defaultdict(list)
    with (shared_data / "degradation" / f"{name}.csv").open() as file:
        for row in csv.DictReader(file):
            if row[level]:
                readings[row[unit]].append((float(row[time]), float(row[level])))
    return [Track(*np.array(rows).T, commissioned=0) for rows in readings.values()], limit
