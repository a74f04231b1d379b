"""What remaining life really was, on held-out runs, when a model predicted a given one."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from app.methods.lives.log import Floats
from app.methods.rul.samples import Outcomes

PROBABILITIES = np.array([0.005, 0.025, *np.linspace(0.05, 0.95, 19), 0.975, 0.995])
_P05, _P10, _P20, _P50, _P95 = 2, 3, 5, 11, 20
NEAR_HORIZON = 0.96


@dataclass(frozen=True)
class Calibration:
    """Quantiles of capped remaining life at each of `knots`, the predictions they belong to.

    Monitoring that began mid-life gives wider ones, and has a table of its own.
    """

    knots: Floats
    usual: Floats
    late: Floats

    def quantiles(self, predicted: Floats, late: Floats) -> Floats:
        """A row for each prediction, and a column for each of `PROBABILITIES`."""
        usual, mid_life = (
            np.column_stack([np.interp(predicted, self.knots, column) for column in table.T])
            for table in (self.usual, self.late)
        )
        return np.where(late[:, None], mid_life, usual)


def calibrate(predicted: Floats, outcomes: Outcomes, horizon: float) -> Calibration:
    """`predicted` must come from models that never saw the row's run."""
    predicted, outcomes = predicted[outcomes.known], outcomes.take(outcomes.known)
    even = np.linspace(predicted.min(), predicted.max(), 15)
    knots = np.unique([*even, *np.quantile(predicted, np.linspace(0, 1, 15))])
    tables = []
    for rows in (~outcomes.late, outcomes.late):
        if outcomes.take(rows).failed_runs < outcomes.failed_runs / 2:
            rows = np.ones_like(rows)
        tables.append(_quantile_table(knots, predicted[rows], outcomes.take(rows), horizon))
    return Calibration(knots, *tables)


def summarise(
    predicted: Floats, quantiles: Floats, horizon: float
) -> tuple[Floats, Floats, Floats]:
    """The remaining life to report, and the ends of its 90% interval."""
    capped = quantiles >= horizon * (1 - 1e-9)
    # A mean never quite reaches the cap, so "at least the horizon" is said once that is likely.
    beyond = capped[:, _P20] | (capped[:, _P50] & (predicted >= NEAR_HORIZON * horizon))
    remaining = np.where(beyond, horizon, predicted)
    # Nothing can lie above an interval that ends at the cap, so all of its 10% lies below.
    low = np.where(capped[:, _P95], quantiles[:, _P10], quantiles[:, _P05])
    high = np.where(capped[:, _P95], horizon, quantiles[:, _P95])
    return remaining, np.minimum(low, remaining), np.maximum(high, remaining)


def widen(quantiles: Floats, fallback: Floats, share: Floats) -> Floats:
    """Move each tail outwards by `share` of the way to the fallback's."""
    envelope = np.where(
        PROBABILITIES < 0.5, np.minimum(quantiles, fallback), np.maximum(quantiles, fallback)
    )
    envelope[:, _P50] = quantiles[:, _P50]
    return quantiles + share[:, None] * (envelope - quantiles)


def _quantile_table(knots: Floats, predicted: Floats, outcomes: Outcomes, horizon: float) -> Floats:
    """Each knot borrows the errors of the predictions nearest to it, scaled to its own size."""
    runs = max(outcomes.failed_runs, 2)
    neighbours = int(np.ceil(len(predicted) * 0.8 / np.sqrt(runs)))
    # Errors within a run move together, so Student's allowance is for the number of runs.
    # It stretches the errors, and also reaches further into their tails, since an outcome at
    # the cap has no error to stretch.
    allowance = stdtrit(runs - 1, 0.95) / ndtri(0.95) * np.sqrt(1 + 1 / runs)
    levels = ndtr(allowance * ndtri(PROBABILITIES))
    truth = outcomes.remaining
    offset = 0.15 * truth.max()
    errors = (truth - predicted) / (predicted + offset)
    table = []
    for knot in knots:
        distances = np.abs(predicted - knot)
        near = distances <= np.partition(distances, neighbours - 1)[neighbours - 1]
        moved = knot + allowance * errors[near] * (knot + offset)
        table.append(np.quantile(np.where(truth[near] >= horizon, horizon, moved), levels))
    return np.clip(table, 0, horizon)
