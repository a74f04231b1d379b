"""What remaining life really was, on held-out runs, when a model predicted a given one."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtri, stdtrit

from app.methods.arrays import Flags, Floats, ratio
from app.methods.rul.samples import Outcomes

COVERAGE = 0.9
PROBABILITIES = np.array([0.005, 0.025, *np.linspace(0.05, 0.95, 19), 0.975, 0.995])
_P025, _P05, _P20, _P50, _P60, _P95, _P975 = 1, 2, 5, 11, 13, 20, 21
NEAR_HORIZON = 0.96
_WELL_SHORT = 1.1
_UNSEEN_SPREAD, _ENOUGH_RUNS = 2.5, 10


@dataclass(frozen=True)
class Calibration:
    """Quantiles of capped remaining life at each of `knots`, the predictions they belong to.

    Monitoring that began mid-life gives wider ones, and has a table of its own. An interval runs
    from their 5% to 95%, and `stretch` of the way on to 2.5% and 97.5%.
    """

    knots: Floats
    usual: Floats
    late: Floats
    stretch: float

    def quantiles(self, predicted: Floats, late: Flags) -> Floats:
        """A row for each prediction, and a column for each of `PROBABILITIES`."""
        usual, mid_life = (
            np.column_stack([np.interp(predicted, self.knots, column) for column in table.T])
            for table in (self.usual, self.late)
        )
        return np.where(late[:, None], mid_life, usual)

    def summarise(self, predicted: Floats, quantiles: Floats, horizon: float) -> Floats:
        """Three rows: the remaining life to report, and the ends of its interval."""
        capped = at_horizon(quantiles, horizon)
        # A mean never quite reaches the cap, so "at least the horizon" is said once it is likely.
        beyond = capped[:, _P20] | (capped[:, _P50] & (predicted >= NEAR_HORIZON * horizon))
        remaining = np.where(beyond, horizon, predicted)
        inner, outer = quantiles[:, [_P05, _P95]], quantiles[:, [_P025, _P975]]
        low, high = np.clip(inner + self.stretch * (outer - inner), 0, horizon).T
        high = np.where(capped[:, _P95], horizon, high)
        return np.array([remaining, np.minimum(low, remaining), np.maximum(high, remaining)])

    def covers(self, predicted: Floats, outcomes: Outcomes, horizon: float) -> Flags:
        quantiles = self.quantiles(predicted, outcomes.late)
        _, low, high = self.summarise(without_optimism(predicted, quantiles), quantiles, horizon)
        return (low <= outcomes.remaining) & (outcomes.remaining <= high)


def calibrate(predicted: Floats, outcomes: Outcomes, horizon: float) -> Calibration:
    """`predicted` must come from models that never saw the row's run.

    Machines far from failure are easy to cover and would flatter an average, so the interval is
    stretched until it holds for those that do fail within the horizon.
    """
    predicted, outcomes = predicted[outcomes.known], outcomes.take(outcomes.known)
    even = np.linspace(predicted.min(), predicted.max(), 15)
    knots = np.unique([*even, *np.quantile(predicted, np.linspace(0, 1, 15))])
    tables = []
    for rows in (~outcomes.late, outcomes.late):
        if outcomes.take(rows).failed_runs < outcomes.failed_runs / 2:
            rows = np.ones_like(rows)
        tables.append(_quantile_table(knots, predicted[rows], outcomes.take(rows), horizon))

    failing = outcomes.scored & (outcomes.remaining < horizon)
    for stretch in (0.0, 0.25, 0.5, 0.75, 1.0):
        calibration = Calibration(knots, tables[0], tables[1], stretch)
        covered = calibration.covers(predicted[failing], outcomes.take(failing), horizon)
        if covered.sum() >= COVERAGE * failing.sum():
            break
    return calibration


def at_horizon(spans: Floats, horizon: float) -> Flags:
    return spans >= horizon * (1 - 1e-9)


def without_optimism(predicted: Floats, quantiles: Floats) -> Floats:
    """Lower a prediction that 60% of held-out runs fell well short of, as after a poor rule.

    Nearer the middle it stands, since the median of a few runs is no surer than the model.
    """
    return np.minimum(predicted, _WELL_SHORT * quantiles[:, _P60])


def through_summary(quantiles: Floats, summary: Floats, horizon: float) -> Floats:
    """Move the quantiles so that the reported life is their median, and its interval 5% to 95%.

    Those in between keep their relative places, so that every chance agrees with the summary.
    """
    remaining, low, high = summary
    zero, cap = np.zeros(len(quantiles)), np.full(len(quantiles), horizon)
    # With the two ends of the range added, each quantile's column is one further on.
    old, levels = np.column_stack([zero, quantiles, cap]), np.array([0, *PROBABILITIES, 1])
    anchors = {0: zero, _P05 + 1: low, _P50 + 1: remaining, _P95 + 1: high, len(levels) - 1: cap}
    new = old.copy()
    for first, last in pairwise(anchors):
        columns = slice(first, last + 1)
        start, end, between = anchors[first][:, None], anchors[last][:, None], old[:, columns]
        capped, stays_capped = at_horizon(between, horizon), at_horizon(end, horizon)
        share = ratio(between - between[:, :1], between[:, -1:] - between[:, :1])
        # Quantiles that coincide, or that leave the horizon, have no places to keep.
        evenly = (levels[columns] - levels[first]) / (levels[last] - levels[first])
        share = np.where(np.isnan(share) | (capped[:, -1:] & ~stays_capped), evenly, share)
        new[:, columns] = np.where(capped & stays_capped, horizon, start + share * (end - start))
        new[:, first] = anchors[first]
    # A median moved later must not take with it the early failures that were seen.
    early = slice(_P05 + 2, _P50 + 1)
    new[:, early] = np.minimum(new[:, early], old[:, early])
    return new[:, 1:-1]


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
    allowance = stdtrit(runs - 1, 0.95) / ndtri(0.95) * np.sqrt(1 + 1 / runs)
    truth = outcomes.remaining
    offset = 0.15 * truth.max()
    errors = (truth - predicted) / (predicted + offset)
    table = []
    for knot in knots:
        distances = np.abs(predicted - knot)
        near = distances <= np.partition(distances, neighbours - 1)[neighbours - 1]
        moved = knot + allowance * errors[near] * (knot + offset)
        table.append(np.quantile(np.where(truth[near] >= horizon, horizon, moved), PROBABILITIES))
    # A few runs may agree by luck, and then their errors show nothing of the next one's.
    least_spread = _UNSEEN_SPREAD * max(1 / runs - 1 / _ENOUGH_RUNS, 0)
    reach = ndtri(PROBABILITIES) * least_spread * (knots[:, None] + offset)
    widened = widen(np.array(table), knots[:, None] + reach, np.full(len(knots), least_spread > 0))
    in_tail = np.abs(PROBABILITIES - 0.5) > 0.375
    return np.clip(np.where(in_tail, widened, table), 0, horizon)
