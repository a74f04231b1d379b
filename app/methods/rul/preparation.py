"""Everything that the candidate methods share: usable channels, folds, samples and scales."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats, Ints
from app.methods.lifetime import Weibull
from app.methods.rul.fleet import fit_fleet_life
from app.methods.rul.model import Experience
from app.methods.rul.regimes import Scaler, fit_scaler
from app.methods.rul.runs import (
    MIN_FAILED_RUNS,
    MIN_READINGS,
    Run,
    assign_folds,
    watched_life,
)
from app.methods.rul.samples import Outcomes, draw_samples
from app.methods.rul.smoothing import RECENT, Trace


@dataclass(frozen=True)
class Prepared:
    """`columns` are the channels kept. `fleets` are fitted without each fold, and last on all."""

    runs: Sequence[Run]
    columns: Ints
    horizon: float
    life: float
    age_scale: float
    scaler: Scaler
    experience: Experience
    trace: Trace
    outcomes: Outcomes
    fleets: Sequence[Weibull]


def require_failed_runs(count: int) -> None:
    if count < MIN_FAILED_RUNS:
        raise InvalidInput(
            "too_few_failed_runs",
            f"Training needs at least {MIN_FAILED_RUNS} failed runs, each with {MIN_READINGS} "
            "readings or more (of every regime channel too) on the same clock as its failure. "
            f"There {'is' if count == 1 else 'are'} {count}: send {MIN_FAILED_RUNS - count} more "
            "failure events with the readings that led up to them. If a channel has a known wear "
            "limit, POST /v1/degradation/fit needs no failures.",
        )


def usable_runs(runs: Sequence[Run]) -> list[Run]:
    """The runs with enough readings, from where their regime is known."""
    located = (run.since_settings_known() for run in runs)
    usable = [run for run in located if len(run.ages) >= MIN_READINGS]
    require_failed_runs(sum(run.failed for run in usable))
    return usable


def prepare(runs: Sequence[Run], horizon: float | None, seed: int) -> Prepared:
    """Without a `horizon`, it is the typical watched life to two significant figures."""
    runs = usable_runs(runs)
    scaler = fit_scaler(runs)
    columns = _informative_channels(runs, scaler)
    runs = usable_runs([run.keep_channels(columns) for run in runs])
    scaler = scaler.keep_channels(columns)

    life = watched_life(runs)
    horizon = horizon or float(f"{life:.2g}")
    gap = float(np.median([np.median(np.diff(run.ages)) for run in runs]))
    late_after = max(0.1 * life, 1.5 * gap)
    random = np.random.default_rng(seed)
    folds = assign_folds(runs, random)
    trace, outcomes = draw_samples(
        runs, folds, scaler, life=life, horizon=horizon, late_after=late_after, random=random
    )
    if not (outcomes.remaining[outcomes.scored] < horizon).any():
        raise InvalidInput(
            "horizon_too_short",
            f"No reading was taken within the horizon ({horizon:g}) of a failure, so there is "
            "nothing to learn. Give a longer `horizon`, in the unit of the model's clock.",
        )
    experience = _gather_experience(runs, scaler, trace, life, late_after)
    kept = [
        [run for run, own in zip(runs, folds, strict=True) if own != k] for k in np.unique(folds)
    ]
    return Prepared(
        runs=runs,
        columns=columns,
        horizon=horizon,
        life=life,
        age_scale=float(np.median([run.end for run in runs if run.failed])),
        scaler=scaler,
        experience=experience,
        trace=trace.filled(experience.covariance),
        outcomes=outcomes,
        fleets=[fit_fleet_life(some) for some in (*kept, runs)],
    )


def _informative_channels(runs: Sequence[Run], scaler: Scaler) -> Ints:
    """Channels that vary, and that most failed runs have."""
    read = np.mean([~np.isnan(run.values).all(axis=0) for run in runs if run.failed], axis=0)
    # What is left of a channel that merely follows the settings is rounding.
    varies = scaler.spreads[0] > 1e-9 * (scaler.ceiling - scaler.floor)
    columns = np.flatnonzero(varies & (read >= 0.5))
    if not len(columns):
        raise InvalidInput(
            "no_usable_channel",
            "Every channel is constant, or was read in fewer than half of the failed runs. "
            "Send readings of something that changes as the machines wear.",
        )
    return columns


def _gather_experience(
    runs: Sequence[Run], scaler: Scaler, trace: Trace, life: float, late_after: float
) -> Experience:
    lowest, highest, gaps, radii = [], [], [], []
    for run in runs:
        scores = scaler.scores(run)
        lowest.append(np.fmin.reduce(scores))
        highest.append(np.fmax.reduce(scores))
        gaps.append([_long_gap(run.ages[~np.isnan(column)]) for column in run.values.T])
        radii.append(np.linalg.norm(scaler.locate(run.settings)[1], axis=1).max())
    recent = np.nan_to_num(trace.levels[:, RECENT])
    usual_gaps = np.ma.median(np.ma.masked_invalid(gaps), axis=0).filled(life)
    return Experience(
        lowest=np.fmin.reduce(lowest),
        highest=np.fmax.reduce(highest),
        covariance=recent.T @ recent / len(recent),
        stale_after=np.maximum(3 * usual_gaps, 0.02 * life),
        lowest_settings=np.fmin.reduce([np.fmin.reduce(run.settings) for run in runs]),
        highest_settings=np.fmax.reduce([np.fmax.reduce(run.settings) for run in runs]),
        regime_radius=float(max(radii)),
        oldest=max(run.end for run in runs),
        late_after=late_after,
    )


def _long_gap(ages: Floats) -> float:
    return float(np.quantile(np.diff(ages), 0.9)) if len(ages) > 1 else np.nan
