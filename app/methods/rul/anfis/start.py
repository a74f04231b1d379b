"""Where tuning starts: which channels to use, their scales, and the first fuzzy sets."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Floats, Ints
from app.methods.rul.anfis.system import BASE_RULES, NORMAL, WORN, Inputs, Parameters, Rules
from app.methods.rul.features import fit_ridge, trending_channels
from app.methods.rul.samples import Outcomes
from app.methods.rul.smoothing import Trace

# Beyond a few inputs nobody can read a rule, and mixed rules multiply by three with each.
CHOSEN_CHANNELS = 4
MAX_CHANNELS = 6
_CENTRES = (0.0, 0.45, 0.75)


@dataclass(frozen=True)
class StartingValues:
    """An expert's view of one input, in its own units. Tuning never moves `healthy`."""

    healthy: float | None = None
    normal: float | None = None
    worn: float | None = None


def choose_channels(trace: Trace, outcomes: Outcomes, required: Collection[int]) -> Ints:
    """Add, one at a time, the trending channel that most lowers a linear model's held-out error."""
    if trace.latest.shape[1] <= CHOSEN_CHANNELS:
        return np.arange(trace.latest.shape[1])
    rows = outcomes.failed & ~outcomes.copied
    trace, outcomes = trace.take(rows), outcomes.take(rows)
    scores, ages = trace.latest, trace.ages / trace.ages.std()

    def error(columns: list[int]) -> float:
        inputs = np.column_stack([scores[:, columns], ages])
        total = 0.0
        for others in outcomes.training_rows:
            slopes, intercept = fit_ridge(inputs[others], outcomes.share[others], 1e-3)
            total += ((inputs[~others] @ slopes + intercept - outcomes.share[~others]) ** 2).sum()
        return total

    chosen = sorted(required)
    trending = set(trending_channels(trace, outcomes).tolist())
    while len(chosen) < CHOSEN_CHANNELS and (left := sorted(trending - set(chosen))):
        errors = {new: error([*chosen, new]) for new in left}
        best = min(errors, key=errors.__getitem__)
        if chosen and errors[best] > 0.99 * error(chosen):
            break
        chosen.append(best)
    return np.array(sorted(chosen))


def fit_inputs(
    readings: Floats,
    outcomes: Outcomes,
    age_scale: float,
    expert: Mapping[int, StartingValues],
) -> Inputs:
    """Healthy is the mean of the earliest tenth of life, and the scale reaches the last tenth's."""
    rows = outcomes.failed & ~outcomes.copied
    readings, share = readings[rows], outcomes.share[rows]
    healthy = readings[share <= np.quantile(share, 0.1)].mean(axis=0)
    change = readings[share >= np.quantile(share, 0.9)].mean(axis=0) - healthy
    spread = readings.std(axis=0)
    size = np.maximum(np.abs(change), np.where(spread > 0, 2 * spread, 1.0))
    origins = np.append(healthy, 0.0)
    scales = np.append(np.copysign(size, change), age_scale)
    for column, given in expert.items():
        if given.healthy is not None:
            origins[column] = given.healthy
        if given.worn is not None and column < len(healthy):
            scales[column] = np.copysign(scales[column], given.worn - origins[column])
    return Inputs(origins, scales)


def base_rules(inputs: Inputs) -> Rules:
    """All healthy, all normal, all worn."""
    labels = np.repeat(np.arange(BASE_RULES)[:, None], len(inputs.scales), axis=1)
    return Rules(np.arange(BASE_RULES) + 1, labels, np.zeros(BASE_RULES, bool), BASE_RULES + 1)


def first_parameters(inputs: Inputs, expert: Mapping[int, StartingValues]) -> Parameters:
    """Overlapping sets, and consequents that say the share of life is the scaled age."""
    count = len(inputs.scales)
    centres = np.tile(_CENTRES, (count, 1))
    for column, given in expert.items():
        for label, value in ((NORMAL, given.normal), (WORN, given.worn)):
            if value is not None:
                centres[column, label] = (value - inputs.origins[column]) / inputs.scales[column]
    consequents = np.zeros((BASE_RULES, count + 1))
    consequents[:, -2] = 1.0
    return Parameters(np.clip(centres, -50, 50), np.tile((3.0, 3.0, 5.0), (count, 1)), consequents)
