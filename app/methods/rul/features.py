"""From many noisy channels to a few slow signals, and from those to a regression's inputs."""

import numpy as np

from app.methods.arrays import Floats, Ints
from app.methods.rul.samples import Outcomes
from app.methods.rul.smoothing import BASELINE, RECENT, Trace

MAX_SIGNALS = 6
# A direction is a signal if it varies this much more over a life than between two readings.
MIN_VARIANCE_RATIO = 1.3
# Keeps a channel that is nearly free of noise from outweighing all the others.
NOISE_FLOOR = 0.02
# In standard errors, across runs, of a channel's mean correlation with the share of life used.
MIN_TREND = 3.0


def trending_channels(trace: Trace, outcomes: Outcomes) -> Ints:
    """The channels that move the same way in run after run, and at least the likeliest one."""
    trends = []
    for run in np.unique(outcomes.run[outcomes.failed]):
        rows = outcomes.run == run
        share, scores = outcomes.share[rows], trace.latest[rows]
        covariance = (share - share.mean()) @ scores / len(share)
        trends.append(covariance / (share.std() * scores.std(axis=0) + 1e-9))
    standard_errors = np.std(trends, axis=0) / np.sqrt(max(len(trends) - 1, 1)) + 1e-9
    strength = np.abs(np.mean(trends, axis=0)) / standard_errors
    return np.flatnonzero(strength >= min(MIN_TREND, strength.max()))


def fit_projection(trace: Trace, outcomes: Outcomes, columns: Ints) -> Floats:
    """Weights that turn the channels in `columns` into signals, a column a signal.

    The first is a health index: the mix of changes since the baseline that best tracks remaining
    life. The rest are the slowest directions left, which tell apart ways of wearing that lead to
    the same index. Signals have unit spread, less the share of it that is noise.
    """
    projection = np.zeros((trace.latest.shape[1], min(MAX_SIGNALS, trace.latest.shape[1])))
    trace = trace.keep_channels(columns)
    centred = trace.latest - trace.latest.mean(axis=0)
    noise_root = np.linalg.cholesky(_noise_covariance(trace, outcomes))
    whiten = np.linalg.inv(noise_root).T

    known = outcomes.known
    changes = (trace.levels[:, RECENT] - trace.levels[:, BASELINE])[known]
    index, _ = fit_ridge(changes, outcomes.remaining[known], 1 / outcomes.failed_runs)
    health = noise_root.T @ index
    health /= max(float(np.linalg.norm(health)), 1e-300)

    rest = centred @ whiten @ (np.eye(len(columns)) - np.outer(health, health))
    ratios, directions = np.linalg.eigh(rest.T @ rest / len(rest))
    slow = np.flatnonzero(ratios > MIN_VARIANCE_RATIO)[::-1][: projection.shape[1] - 1]
    weights = whiten @ np.column_stack([health, directions[:, slow]])

    variances = np.maximum((centred @ weights).var(axis=0), 1.05)
    projection[columns, : weights.shape[1]] = weights * np.sqrt(variances - 1) / variances
    return projection


def build_features(trace: Trace, projections: Floats, life: float, age_scale: float) -> Floats:
    """For each projection and row: every signal's baseline and changes since, then the ages."""
    signals = np.einsum("rsc,pck->prsk", trace.levels, projections, optimize=True)
    signals[:, :, 1:] -= signals[:, :, :1]
    watched = (trace.ages - trace.first_ages) / life
    clocks = np.column_stack(
        [2 * trace.ages / age_scale - 1, 3 * trace.first_ages / age_scale, np.exp(-10 * watched)]
    )
    shape = signals.shape[:2]
    clocks = np.broadcast_to(np.minimum(clocks, 20), (*shape, clocks.shape[1]))
    return np.concatenate([signals.reshape(*shape, -1), clocks], axis=2)


def fit_ridge(inputs: Floats, targets: Floats, penalty: float) -> tuple[Floats, float]:
    """The slopes and intercept that minimise mean squared error + penalty * |slopes|^2."""
    means = inputs.mean(axis=0)
    centred = inputs - means
    moments = centred.T @ centred / len(inputs) + penalty * np.eye(inputs.shape[1])
    slopes = np.linalg.solve(moments, centred.T @ (targets - targets.mean()) / len(inputs))
    return slopes, float(targets.mean() - means @ slopes)


def _noise_covariance(trace: Trace, outcomes: Outcomes) -> Floats:
    """Half the covariance of the steps between a channel's successive readings."""
    stepped = (np.diff(trace.read_at, axis=0) > 0) & (np.diff(outcomes.run) == 0)[:, None]
    steps = np.diff(trace.latest, axis=0) * stepped / np.sqrt(np.maximum(stepped.sum(axis=0), 1))
    return steps.T @ steps / 2 + NOISE_FLOOR * np.eye(steps.shape[1])
