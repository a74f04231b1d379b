"""Train the methods asked for, compare them on held-out machines, and keep the best."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
import torch

from app.errors import InvalidInput
from app.methods.arrays import Floats, Ints
from app.methods.rul.anfis import start
from app.methods.rul.anfis.study import Study
from app.methods.rul.anfis.system import AGE, Anfis
from app.methods.rul.anfis.tuning import tune
from app.methods.rul.fleet import expected_remaining
from app.methods.rul.intervals import calibrate
from app.methods.rul.model import Method, Model
from app.methods.rul.preparation import Prepared, prepare
from app.methods.rul.regression import Regression
from app.methods.rul.regression_training import add_networks, fit_linear
from app.methods.rul.runs import Run
from app.methods.rul.validation import Validation, validate

Progress = Callable[[float], None]

# The arrays are too small to gain from threads, and one thread sums in one order: the same seed
# then gives the same model however many cores there are.
torch.set_num_threads(1)


@dataclass(frozen=True)
class Recipe:
    """`channels` names the runs' columns. `keep_channels` stops `anfis` choosing among them."""

    channels: Sequence[str]
    regime_channels: Sequence[str] = ()
    method: Method | Literal["auto"] = "auto"
    horizon: float | None = None
    seed: int = 0
    keep_channels: bool = False
    starting_values: Mapping[str, start.StartingValues] = field(default_factory=dict)


@dataclass(frozen=True)
class Trained:
    """`comparison` has each method tried. `study` is kept for `anfis` alone."""

    method: Method
    model: Model
    comparison: Mapping[Method, Validation]
    study: Study | None
    runs: Sequence[Run]
    usable_channels: Sequence[str]


@dataclass(frozen=True)
class _Candidate:
    held_out: Floats
    columns: Ints
    regression: Regression | None = None
    anfis: Anfis | None = None
    study: Study | None = None


def train(runs: Sequence[Run], recipe: Recipe, progress: Progress = lambda _: None) -> Trained:
    """Age alone is always tried, as the figure that the others have to beat."""
    data = prepare(runs, recipe.horizon, recipe.seed)
    names = [recipe.channels[column] for column in data.columns]
    wanted = get_args(Method) if recipe.method == "auto" else (recipe.method,)
    every = np.arange(len(names))
    progress(0.1)

    candidates: dict[Method, _Candidate] = {"age": _Candidate(_by_age(data, data.horizon), every)}
    if "ridge" in wanted or "ensemble" in wanted:
        linear = fit_linear(data.trace, data.outcomes, data.life, data.age_scale)
        candidates["ridge"] = _regression_candidate(data, linear)
    if "anfis" in wanted:
        candidates["anfis"] = _anfis_candidate(
            data, names, recipe, lambda done: progress(0.2 + 0.25 * done)
        )
    if "ensemble" in wanted:
        ensemble = add_networks(
            linear, data.trace, data.outcomes, recipe.seed, lambda done: progress(0.45 + 0.5 * done)
        )
        candidates["ensemble"] = _regression_candidate(data, ensemble)

    comparison = {
        method: validate(candidate.held_out, data.outcomes, data.horizon)
        for method, candidate in candidates.items()
    }
    method = min(wanted, key=lambda method: comparison[method].rmse)
    best = candidates[method]
    model = Model(
        channels=tuple(names[column] for column in best.columns),
        regime_channels=tuple(recipe.regime_channels),
        horizon=data.horizon,
        life=data.life,
        scaler=data.scaler.keep_channels(best.columns),
        experience=data.experience.keep_channels(best.columns),
        fleet=data.fleets[-1],
        calibration=calibrate(best.held_out, data.outcomes, data.horizon),
        regression=best.regression,
        anfis=best.anfis,
    )
    return Trained(method, model, comparison, best.study, data.runs, names)


def retune(system: Anfis, study: Study, progress: Progress) -> tuple[Anfis, Study]:
    """Tune the sets and every rule's consequent together, from where they stand."""
    starts = [*study.folds, system.parameters]
    *folds, whole = tune(starts, system.rules, study.scaled, study.outcomes, progress)
    return replace(system, parameters=whole), replace(study, folds=tuple(folds))


def _by_age(data: Prepared, horizon: float) -> Floats:
    remaining = np.empty(len(data.trace.ages))
    for fold, fleet in enumerate(data.fleets[:-1]):
        rows = data.outcomes.fold == fold
        remaining[rows] = expected_remaining(fleet, data.trace.ages[rows], horizon)
    return remaining


def _regression_candidate(data: Prepared, regression: Regression) -> _Candidate:
    held_out = data.outcomes.held_out(regression.remaining_by_member(data.trace))
    return _Candidate(held_out, np.arange(len(data.columns)), regression=regression)


def _anfis_candidate(
    data: Prepared, names: list[str], recipe: Recipe, progress: Progress
) -> _Candidate:
    trace, outcomes = data.trace, data.outcomes
    if unusable := sorted(set(recipe.starting_values) - {*names, AGE}):
        raise InvalidInput(
            "unusable_channel",
            f"`starting_values` names {unusable[0]!r}, which is constant or was read in fewer "
            "than half of the failed runs. Leave it out.",
        )
    if recipe.keep_channels and len(names) <= start.MAX_CHANNELS:
        columns = np.arange(len(names))
    else:
        required = [names.index(name) for name in recipe.starting_values if name != AGE]
        columns = start.choose_channels(trace, outcomes, required)
    input_names = [*(names[column] for column in columns), AGE]
    expert = {input_names.index(name): given for name, given in recipe.starting_values.items()}

    readings = data.scaler.in_own_units(trace.latest)[:, columns]
    inputs = start.fit_inputs(readings, outcomes, data.age_scale, expert)
    first = start.first_parameters(inputs, expert)
    untuned = Study(
        scaled=inputs.scaled(readings, trace.ages),
        ages=trace.ages,
        by_age=_by_age(data, np.inf),
        outcomes=outcomes,
        folds=(first,) * len(outcomes.training_rows),
    )
    system, study = retune(Anfis(inputs, start.base_rules(inputs), first), untuned, progress)
    return _Candidate(study.held_out(system, data.horizon), columns, anfis=system, study=study)
