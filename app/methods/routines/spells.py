"""The days between a task's visits, and the failures that fall on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints
from app.methods.routines.visits import Visits, moments

DAYS_AFTER, DAYS_BOOKED = 5, 3
# Later than this many intervals, the machine was more likely parked or unrecorded than neglected.
LAPSE = 3.0
_POINTS_BETWEEN = 4
_GOLDEN = 0.6180339887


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


def spells_of(visits: Visits, start: Floats, end: Floats) -> Spells:
    """The days between which failures are on record around each visit."""
    day = np.floor(visits.day)
    last = np.floor(end)
    following = np.floor(visits.day + visits.to_next + 1e-6)
    length = np.fmin(following, last) - day
    kept = (length > 0) & ~(visits.day < start - 1)
    whole_days = (day[kept].astype(np.int64), length[kept].astype(np.int64))
    return Spells(visits.machine[kept], *whole_days, (following <= last)[kept])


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


def tie(one: Timing, other: Timing) -> float:
    """From 0, if one's visits fall anywhere in the other's gaps, to 1 if always at one place."""
    if not len(one.spells.day) or not len(other.spells.day):
        return 0.0
    # Counted from a little later, so that visits a day or two apart are at one place.
    _, since, _ = other.spells.place(one.spells.machine, one.spells.day + DAYS_BOOKED)
    turns = since[since <= LAPSE * other.interval] / other.interval
    chance = 1.5 * len(turns) ** 0.5
    return float((abs(np.exp(2j * np.pi * turns).sum()) - chance) / len(since))
