"""A run's remaining life with its interval, at its last reading or along its whole course."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Columns, Flags, Floats
from app.methods.rul.diagnostics import diagnose_run, stale_channels
from app.methods.rul.intervals import (
    PROBABILITIES,
    at_horizon,
    through_summary,
    widen,
    without_optimism,
)
from app.methods.rul.model import Model
from app.methods.rul.runs import Run, spread_rows
from app.methods.rul.smoothing import Trace, join_traces, trace_run
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class Forecast(Columns):
    """A row for each moment predicted. `readings` are the channels as the model saw them.

    `remaining` is the median of `quantiles`, and `low` and `high` are their 5% and 95% points.
    """

    ages: Floats
    remaining: Floats
    low: Floats
    high: Floats
    beyond_horizon: Flags
    life_used: Floats
    quantiles: Floats
    readings: Floats


def predict_latest(model: Model, runs: Sequence[Run]) -> tuple[Forecast, list[list[AnswerWarning]]]:
    """A row, and its warnings, for the last reading of each run."""
    latest = [_trace(model, run).take(np.array([-1])) for run in runs]
    warnings = [diagnose_run(model, run, now) for run, now in zip(runs, latest, strict=True)]
    return _forecast(model, join_traces(latest)), warnings


def predict_course(model: Model, run: Run, most: int) -> Forecast:
    """What the model would have said at each of up to `most` readings, knowing none later."""
    trace = _trace(model, run)
    return _forecast(model, trace.take(spread_rows(len(trace.ages), most)))


def failure_probability(model: Model, age: float, quantiles: Floats, span: float) -> float:
    """The chance of failure within `span` of a reading, from that reading's quantiles.

    The model says nothing of life past its longest quantile, so the fleet's hazard carries on.
    """
    if span <= 0:
        return 0.0
    below = ~at_horizon(quantiles, model.horizon)
    spans, chances = [0.0, *quantiles[below]], [0.0, *PROBABILITIES[below]]
    if not below.all():
        # The chance at the horizon lies between the last level below it and the first at it.
        spans.append(model.horizon)
        chances.append((chances[-1] + PROBABILITIES[~below][0]) / 2)
    if span <= spans[-1]:
        return float(np.interp(span, spans, chances))
    later = model.fleet.failure_probability(age + spans[-1], span - spans[-1])
    return float(chances[-1] + (1 - chances[-1]) * later)


def _trace(model: Model, run: Run) -> Trace:
    return trace_run(run.ages, model.scaler.scores(run), model.life)


def _forecast(model: Model, trace: Trace) -> Forecast:
    filled = trace.filled(model.experience.covariance)
    uncapped = model.remaining(filled)
    predicted = np.minimum(uncapped, model.horizon)
    late = trace.first_ages > model.experience.late_after
    quantiles = model.calibration.quantiles(predicted, late)
    tempered = without_optimism(predicted, quantiles)
    if model.uses_readings:
        # The fewer channels are current, the nearer the interval comes to that of age alone.
        lacking = (np.isnan(trace.latest) | stale_channels(model, trace)).mean(axis=1)
        by_age = model.fleet.remaining_life(trace.ages[:, None], PROBABILITIES)
        quantiles = widen(quantiles, np.minimum(by_age, model.horizon), np.minimum(2 * lacking, 1))
    summary = model.calibration.summarise(tempered, quantiles, model.horizon)
    remaining, low, high = summary
    beyond_horizon = at_horizon(remaining, model.horizon)
    whole_life = trace.ages + np.where(beyond_horizon, np.maximum(uncapped, remaining), remaining)
    return Forecast(
        ages=trace.ages,
        remaining=remaining,
        low=low,
        high=high,
        beyond_horizon=beyond_horizon,
        life_used=trace.ages / np.where(whole_life > 0, whole_life, 1),
        quantiles=through_summary(quantiles, summary, model.horizon),
        readings=model.scaler.in_own_units(filled.latest),
    )
