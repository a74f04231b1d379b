"""Lives counted by distinct age, which makes any model's likelihood cheap to evaluate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.methods.arrays import Floats
from app.methods.lifetime import LifeData, LifeModel
from app.methods.lifetime.model import at_limits


@dataclass(frozen=True)
class Tally:
    """`survived` counts the lives last seen at each of `ages`, less those that entered there.

    `intervals` holds two rows of positions in `ages`, counted from 1, with 0 for age zero.
    """

    ages: Floats
    survived: Floats
    failure_ages: Floats
    failure_counts: Floats
    intervals: NDArray[np.intp]
    interval_counts: Floats

    @classmethod
    def of(cls, data: LifeData, most_ages: int | None = None) -> "Tally":
        """With `most_ages`, neighbouring ages are merged until about that many are left."""
        ages, position = np.unique(
            np.concatenate([[0.0], data.entry, data.after, data.time]), return_inverse=True
        )
        if most_ages is not None and len(ages) > most_ages:
            weights = np.bincount(position[1:], np.tile(data.count, 3), len(ages)).astype(float)
            ages, merged = _merge(ages, weights, data.time[data.failed], most_ages)
            position = merged[position]
        entry, after, time = position[1:].reshape(3, -1)
        size = len(ages)
        survived = np.bincount(after, data.count, size) - np.bincount(entry, data.count, size)
        exact = data.failed & (after == time)
        failures = np.bincount(time[exact], data.count[exact], size)
        spanned = after < time
        pairs, pair = np.unique(after[spanned] * size + time[spanned], return_inverse=True)
        return cls(
            ages[1:],
            survived[1:].astype(float),
            ages[failures > 0],
            failures[failures > 0].astype(float),
            np.array(np.divmod(pairs, size)),
            np.bincount(pair, data.count[spanned]).astype(float),
        )

    @at_limits
    def log_likelihood(self, model: LifeModel) -> Floats:
        """One value for each row of the model's parameters; minus infinity where impossible."""
        spent = model.cumulative_hazard(self.ages)
        counted = self.survived != 0
        total = np.log(model.hazard(self.failure_ages)) @ self.failure_counts
        total = total - spent[..., counted] @ self.survived[counted]
        if len(self.interval_counts):
            spent = np.concatenate([np.zeros_like(spent[..., :1]), spent], axis=-1)
            within = spent[..., self.intervals[1]] - spent[..., self.intervals[0]]
            total = total + np.log(-np.expm1(-within)) @ self.interval_counts
        return np.where(np.isfinite(total), total, -np.inf)


def _merge(
    ages: Floats, weights: Floats, failure_ages: Floats, most: int
) -> tuple[Floats, NDArray[np.intp]]:
    """The merged ages, and where each old one went. Age zero, which is first, stays by itself."""
    shares = np.linspace(0, 1, most // 3)
    # Narrow cells where lives are dense, where failures are, and in the thin tails too.
    edges = np.concatenate(
        [
            np.quantile(ages[1:], shares),
            np.quantile(failure_ages, shares),
            np.geomspace(ages[1], ages[-1], len(shares)),
        ]
    )
    _, cell = np.unique(np.searchsorted(np.sort(edges), ages[1:]), return_inverse=True)
    centres = np.bincount(cell, weights[1:] * np.log(ages[1:])) / np.bincount(cell, weights[1:])
    return np.append(0.0, np.exp(centres)), np.append(0, cell + 1)
