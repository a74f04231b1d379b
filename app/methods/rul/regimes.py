"""Standard scores of readings, with the effect of the operating regime taken out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import Floats, Ints
from app.methods.rul.runs import Run, carry_forward, spread_rows

MAX_REGIMES = 12
READINGS_PER_REGIME = 30
# Settings within this many standard deviations of one another are one regime.
REGIME_RADIUS = 0.3
_SAMPLE_ROWS = 60_000


@dataclass(frozen=True)
class Scaler:
    """For each regime, commonest first: its centre, and each channel's mean and spread in it.

    `slopes` follows the settings within a regime, so a load that varies smoothly is handled as
    well as a few fixed operating points. Readings are held between `floor` and `ceiling`, so
    that a sensor's wild value cannot swamp the rest.
    """

    setting_means: Floats
    setting_spreads: Floats
    centres: Floats
    means: Floats
    slopes: Floats
    spreads: Floats
    floor: Floats
    ceiling: Floats

    def locate(self, settings: Floats) -> tuple[Ints, Floats]:
        """Each reading's regime, and how far its settings lie from that regime's centre."""
        points = _standard_settings(settings, self.setting_means, self.setting_spreads)
        regimes = _nearest(points, self.centres)
        return regimes, np.nan_to_num(points - self.centres[regimes])

    def scores(self, run: Run) -> Floats:
        """Standard scores. They are NaN in gaps, and until every setting has been read."""
        regimes, offsets = self.locate(run.settings)
        scores = np.clip(run.values, self.floor, self.ceiling) - self.means[regimes]
        for regime in np.unique(regimes):
            rows = regimes == regime
            scores[rows] -= offsets[rows] @ self.slopes[regime]
        spreads = self.spreads[regimes]
        scores /= np.where(spreads > 0, spreads, np.inf)
        scores[np.isnan(carry_forward(run.settings)).any(axis=1)] = np.nan
        return np.clip(scores, -20, 20)

    def in_own_units(self, scores: Floats) -> Floats:
        """What the channels would have read in the commonest regime."""
        return self.means[0] + self.spreads[0] * scores

    def keep_channels(self, columns: Ints) -> "Scaler":
        names = ("means", "slopes", "spreads", "floor", "ceiling")
        return replace(self, **{name: getattr(self, name)[..., columns] for name in names})


def fit_scaler(runs: Sequence[Run]) -> Scaler:
    """A channel that is flat within a regime gets the spread 0 there, and scores 0."""
    most = max(_SAMPLE_ROWS // len(runs), 10)
    picks = [spread_rows(len(run.ages), most) for run in runs]
    values = np.vstack([run.values[rows] for run, rows in zip(runs, picks, strict=True)])
    settings = np.vstack(
        [carry_forward(run.settings)[rows] for run, rows in zip(runs, picks, strict=True)]
    )
    located = ~np.isnan(settings).any(axis=1)
    values, settings = values[located], settings[located]
    floor, ceiling = _plausible_range(values)
    values = np.clip(values, floor, ceiling)
    settings = np.clip(settings, *_plausible_range(settings))

    setting_means, setting_spreads = settings.mean(axis=0), settings.std(axis=0)
    setting_spreads[np.ptp(settings, axis=0) == 0] = np.inf
    points = _standard_settings(settings, setting_means, setting_spreads)
    centres = _find_regimes(points)
    regimes = _nearest(points, centres)
    fits = [
        _fit_regime(points[regimes == regime] - centre, values[regimes == regime])
        for regime, centre in enumerate(centres)
    ]
    means, slopes, spreads = (np.array(part) for part in zip(*fits, strict=True))
    return Scaler(setting_means, setting_spreads, centres, means, slopes, spreads, floor, ceiling)


def _plausible_range(values: Floats) -> tuple[Floats, Floats]:
    """The bulk of each column, widened by its own width on both sides."""
    low, high = np.zeros((2, values.shape[1]))
    for index, column in enumerate(values.T):
        read = column[~np.isnan(column)]
        if len(read):
            low[index], high[index] = np.quantile(read, [0.01, 0.99], method="nearest")
            if low[index] == high[index]:
                low[index], high[index] = read.min(), read.max()
    return low - (high - low), high + (high - low)


def _standard_settings(settings: Floats, means: Floats, spreads: Floats) -> Floats:
    return np.clip((carry_forward(settings) - means) / spreads, -20, 20)


def _nearest(points: Floats, centres: Floats) -> Ints:
    return ((centres**2).sum(axis=1) - 2 * np.nan_to_num(points) @ centres.T).argmin(axis=1)


def _find_regimes(points: Floats) -> Floats:
    """k-means, started from points far apart so that no distinct operating point is missed."""
    most = min(MAX_REGIMES, len(points) // (2 * READINGS_PER_REGIME))
    seeds = [points[0]]
    distances = np.linalg.norm(points - points[0], axis=1)
    while len(seeds) < most and distances.max() > REGIME_RADIUS:
        seeds.append(points[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(points - seeds[-1], axis=1))
    centres = np.array(seeds)
    for _ in range(10):
        regimes = _nearest(points, centres)
        sizes = np.bincount(regimes)
        kept = np.argsort(-sizes, kind="stable")[: max((sizes >= READINGS_PER_REGIME).sum(), 1)]
        centres = np.array([points[regimes == regime].mean(axis=0) for regime in kept])
    return centres


def _fit_regime(offsets: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    means, spreads = np.zeros((2, values.shape[1]))
    slopes = np.zeros((offsets.shape[1], values.shape[1]))
    for index, column in enumerate(values.T):
        read = ~np.isnan(column)
        if not read.any():
            continue
        x, y = offsets[read] - offsets[read].mean(axis=0), column[read] - column[read].mean()
        # The penalty leaves no slope where the settings barely move.
        slope = np.linalg.solve(x.T @ x + 1e-5 * len(x) * np.eye(x.shape[1]), x.T @ y)
        slopes[:, index] = slope
        means[index] = column[read].mean() - offsets[read].mean(axis=0) @ slope
        spreads[index] = (y - x @ slope).std() if np.ptp(column[read]) > 0 else 0.0
    return means, slopes, spreads
