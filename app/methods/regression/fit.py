"""Newton's method on every group at once. No group's result depends on the others."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Columns, Flags, Floats
from app.methods.lifetime.model import at_limits
from app.methods.regression.likelihood import LOG_SCALE, LOG_SHAPE, Likelihood
from app.methods.regression.sample import Sample
from app.stopping import check_stop

_MOST_STEPS = 100
_LONGEST_STEP = 1.5
# Beyond these, the frailty's variance is no longer told from nothing, or from infinity.
LOG_K_RANGE = (-4.0, 9.0)


@dataclass(frozen=True)
class NormalPrior(Columns):
    """One row a group, and a column for each parameter. A precision of 0 says nothing."""

    mean: Floats
    precision: Floats

    def widened(self, width: int, precision: float) -> "NormalPrior":
        """With further parameters, expected near 0."""
        more = ((0, 0), (0, width - self.mean.shape[1]))
        return NormalPrior(
            np.pad(self.mean, more), np.pad(self.precision, more, constant_values=precision)
        )


@dataclass(frozen=True)
class Fits(Columns):
    """One row a group. `log_likelihood` leaves the prior out, and `covariance` takes it in."""

    parameters: Floats
    covariance: Floats
    log_likelihood: Floats
    converged: Flags

    @property
    def shape(self) -> Floats:
        return np.exp(self.parameters[:, LOG_SHAPE])

    @property
    def log_scale(self) -> Floats:
        return self.parameters[:, LOG_SCALE]

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))


def constant_rate_start(sample: Sample, width: int = 2) -> Floats:
    start = np.zeros((sample.size, width))
    watched = sample.by_group(sample.time_watched)
    mean_life = np.where(watched > 0, watched, 1.0) / (sample.by_group(sample.failures) + 0.5)
    start[:, LOG_SCALE] = np.log(mean_life)
    return start


@at_limits
def fit_groups(
    sample: Sample,
    frailty: bool = False,
    prior: NormalPrior | None = None,
    start: Floats | None = None,
    tolerance: float = 1e-9,
) -> Fits:
    """Stops when a step promises less than `tolerance` of log-likelihood, and takes that step."""
    size, width = sample.size, 2 + sample.units.covariates.shape[1] + frailty
    prior = prior or NormalPrior(np.zeros((size, width)), np.zeros((size, width)))
    best = constant_rate_start(sample, width) if start is None else start.copy()
    step, covariance = np.zeros((size, width)), np.full((size, width, width), np.nan)
    best_value, log_likelihood = np.full(size, -np.inf), np.full(size, -np.inf)
    converged, rows = np.zeros(size, bool), np.arange(size)
    likelihood = Likelihood(sample, frailty)
    for _ in range(_MOST_STEPS):
        check_stop()
        trial = best[rows] + step[rows]
        found, own = likelihood.at(trial), prior.take(rows)
        pull = own.precision * (trial - own.mean)
        value = found.value - (pull * (trial - own.mean)).sum(axis=1) / 2
        sound = np.isfinite(value + found.hessian.sum(axis=(1, 2)))
        better = sound & (value >= best_value[rows] - tolerance) & ~converged[rows]
        step[rows[~better]] /= 2

        moved, gradient = rows[better], (found.gradient - pull)[better]
        information = own.precision[better, :, None] * np.eye(width) - found.hessian[better]
        best[moved], best_value[moved] = trial[better], value[better]
        log_likelihood[moved] = found.value[better]
        if frailty:
            _hold_at_bounds(best[moved, -1], gradient, information)
        covariance[moved] = _positive_inverse(information)
        newton = (covariance[moved] * gradient[:, None, :]).sum(axis=2)
        longest = np.abs(newton).max(axis=1, keepdims=True, initial=_LONGEST_STEP)
        step[moved] = newton * _LONGEST_STEP / longest
        done = moved[(newton * gradient).sum(axis=1) < 2 * tolerance]
        best[done] += step[done]
        converged[done], step[done] = True, 0.0

        going = ~converged[rows] & np.isfinite(best_value[rows])
        if not going.any():
            break
        if going.mean() < 0.5:
            rows, likelihood = rows[going], Likelihood(likelihood.sample.only(going), frailty)
    return Fits(best, covariance, log_likelihood, converged)


def _hold_at_bounds(log_k: Floats, gradient: Floats, information: Floats) -> None:
    low, high = LOG_K_RANGE
    held = np.where(gradient[:, -1] > 0, log_k >= high, log_k <= low)
    gradient[held, -1] = information[held, -1, :] = information[held, :, -1] = 0.0
    information[held, -1, -1] = 1.0


def _positive_inverse(information: Floats) -> Floats:
    """Away from a maximum the curvature may have the wrong sign; turned over, it still leads up."""
    values, vectors = np.linalg.eigh(information)
    floor = 1e-12 * np.abs(values).max(axis=1, keepdims=True, initial=1e-12)
    scaled = vectors / np.maximum(np.abs(values), floor)[:, None, :]
    return (scaled[:, :, None, :] * vectors[:, None, :, :]).sum(axis=3)
