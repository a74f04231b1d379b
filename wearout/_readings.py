"""Wear and remaining life, from readings."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from itertools import compress
from typing import Any, Literal

import numpy as np
from pydantic import Field

from app.api.degradation import WearFitRequest
from app.api.models import AnalysisWarning, RequestModel
from app.api.rul.simulation import Simulation
from app.methods.arrays import Floats
from app.methods.degradation import fit as wear_methods
from app.methods.degradation.model import PartLife, part_lives
from app.methods.degradation.runs import WearHistory
from app.methods.rul import simulator
from app.methods.rul.anfis.wording import describe_rules
from app.methods.rul.diagnostics import diagnose_model
from app.methods.rul.model import Method, Model
from app.methods.rul.prediction import predict_course, predict_latest
from app.methods.rul.runs import Run
from app.methods.rul.sensor_checks import without_stops
from app.methods.sensors import sensor_warnings, stop_warning
from app.plots.chart import Chart
from app.plots.rul import rul_chart
from app.plots.wear import wear_chart
from app.services.degradation.fits import wear_report
from app.warnings import AnswerWarning, as_warning, gravest_first
from app.wording import figure, listed
from wearout._inputs import checked, invalid, numbers, records
from wearout._results import Result

_CHANNELS_DRAWN = 3
_POINTS_DRAWN = 300


def fit_wear(
    readings: Any,
    wear_limit: float,
    *,
    channel: str = "wear",
    model: str = "auto",
    time_scale: str | None = None,
    unit: str = "time units",
) -> Result:
    """Fit a gamma process to measured wear, and predict when each part reaches its limit.

    Args:
        readings: A table with the columns `equipment`, `age` and the channel. Age counts from new,
            so a part that was renewed needs a new name.
        wear_limit: The reading at which a part has failed. Readings may rise or fall to it.
        channel: The column that holds the wear.
        model: "gamma" has one rate, and "gamma_unit_rates" one for each part. "auto" chooses.
        time_scale: "linear", "power" for wear that speeds up or slows down, or "auto".
        unit: A label for the ages.

    Returns:
        `rows` with each part's `rul` and its 90% `interval`, and the fit, as
        `POST /v1/degradation/fit` gives it. It plots one part's wear and forecast.

    Examples:
        >>> readings = {"equipment": ["A"] * 4 + ["B"] * 4, "age": [0, 100, 200, 300] * 2,
        ...             "wear": [0, 1.1, 1.9, 3.2, 0, 0.8, 2.1, 2.8]}
        >>> fit = wearout.fit_wear(readings, wear_limit=10, model="gamma")
        >>> round(fit.typical_life)
        1000
    """
    request = checked(
        WearFitRequest,
        type="given",
        channel=channel,
        wear_limit=wear_limit,
        model=model,
        time_scale=time_scale,
    ).to_request()
    series = _series(records("readings", readings), [channel])
    histories = [WearHistory(ages, own[:, 0], commissioned=0.0) for ages, own in series.values()]
    found = wear_methods.fit_wear(histories, request.wear_limit, request.model, request.time_scale)
    lives = dict(zip(series, part_lives(found.model, histories), strict=True))
    doubts = {name: _wear_warnings(channel, life) for name, life in lives.items()}
    rows = [
        {"equipment": name, "age": life.age, "wear": life.wear, "rul": life.remaining}
        | {"interval": life.interval, "failed": life.failed, "warnings": _stated(doubts[name])}
        for name, life in lives.items()
    ]

    def chart(equipment: Any) -> Chart:
        name = _chosen(equipment, rows)
        warnings = [*doubts[name], *found.warnings]
        return wear_chart(str(name), channel, unit, lives[name], [], warnings)

    report = wear_report(found, len(histories), [])
    del report["format"]
    return Result(
        "Wear",
        report | {"unit": unit, "rows": rows, "warnings": _stated(found.warnings)},
        ["model", "time_scale", "curve", "gamma_shape", "gamma_rate", "typical_life"],
        ["equipment", "age", "wear", "rul", "interval"],
        chart,
    )


class RulModel(Result):
    """A trained model of remaining life. `train_rul` makes it.

    Attributes:
        method: The one that was kept.
        horizon: Remaining life is capped at this.
        channels: Those that it reads.
        rows: Each method's errors on machines that were held out, the best first.
        rules: The fuzzy rules of "anfis".

    Examples:
        >>> runs = wearout.simulate_runs(6)
        >>> model = wearout.train_rul(runs, runs.failed_at, method="ridge")
        >>> [row.method for row in model.rows]
        ['ridge', 'age']
    """

    def __init__(self, model: Model, answer: Mapping[str, Any]) -> None:
        columns = ["method", "rmse", "bias", "coverage"]
        super().__init__("Remaining-life model", answer, ["method", "horizon", "channels"], columns)
        self._model = model

    def predict(self, readings: Any) -> Result:
        """Give each machine's remaining life, counted from its last reading.

        Args:
            readings: A table with the columns `equipment`, `age` and the model's channels, with
                each machine's readings since it was new.

        Returns:
            `rows` with each machine's `rul` and its 90% `interval`. Where `beyond_horizon` is
            true, the life is at least that long. It plots one machine's course.
        """
        model, own_warnings = self._model, [as_warning(one) for one in self.warnings]
        runs, doubts = {}, {}
        for name, (ages, values) in _series(records("readings", readings), model.channels).items():
            run, doubts[name] = _run(ages, values, model.channels, "The answer")
            runs[name] = run.keep_channels(np.arange(len(model.channels)))
            if not len(runs[name].ages):
                raise invalid(f"Every reading of {name} was logged while it was off.")
        latest, found = predict_latest(model, list(runs.values()))
        rows = []
        for place, name in enumerate(runs):
            doubts[name] += found[place]
            now = latest.take(np.array([place]))
            rows.append(
                {"equipment": name, "age": now.ages.item(), "rul": now.remaining.item()}
                | {"interval": (now.low.item(), now.high.item())}
                | {"beyond_horizon": now.beyond_horizon.item(), "warnings": _stated(doubts[name])}
            )

        def chart(equipment: Any) -> Chart:
            name = _chosen(equipment, rows)
            course = predict_course(model, runs[name], _POINTS_DRAWN)
            shown = dict(zip(model.channels[:_CHANNELS_DRAWN], course.readings.T, strict=False))
            warnings = [*doubts[name], *own_warnings]
            return rul_chart(str(name), self.unit, course, shown, model.horizon, [], warnings)

        answer = {"unit": self.unit, "horizon": model.horizon, "warnings": self.warnings}
        columns = ["equipment", "age", "rul", "interval", "beyond_horizon"]
        return Result("Remaining life", answer | {"rows": rows}, ["horizon"], columns, chart)


class _Training(RequestModel):
    method: Literal["auto", Method]
    horizon: float | None = Field(None, gt=0)
    seed: int = Field(ge=0, lt=2**31)


def train_rul(
    readings: Any,
    failed_at: Mapping[Any, float],
    *,
    channels: Sequence[str] | None = None,
    method: str = "auto",
    horizon: float | None = None,
    seed: int = 0,
    unit: str = "time units",
) -> RulModel:
    """Learn remaining life from machines that ran to failure. This alone loads torch.

    Args:
        readings: A table with the columns `equipment`, `age` and one for each channel. Age counts
            from new, so each run of a machine needs its own name.
        failed_at: The age at failure, by equipment. One left out has not failed.
        channels: The columns to learn from. By default all the others.
        method: Heydari's "anfis", "ridge", "ensemble" or "age". "auto" keeps the best of them.
        horizon: Remaining life is capped at this. By default a typical life.
        seed: The same seed gives the same model.
        unit: A label for the ages.

    Returns:
        The model, whose `predict` gives remaining lives.

    Examples:
        >>> runs = wearout.simulate_runs(6)
        >>> model = wearout.train_rul(runs, runs.failed_at, method="ridge")
        >>> other = wearout.simulate_runs(1, seed=1)
        >>> now = model.predict(other.rows[:-5]).rows[0]
        >>> now.interval[0] < other.failed_at["SIM-1"] - now.age < now.interval[1]
        True
    """
    from app.methods.rul.training import Recipe, train

    given = checked(_Training, method=method, horizon=horizon, seed=seed)
    rows, failed_at = records("readings", readings), dict(failed_at)
    columns = dict.fromkeys(name for row in rows for name in row)
    names = [n for n in columns if n not in ("equipment", "age")] if channels is None else channels
    series = _series(rows, names := list(names))
    if unknown := [str(name) for name in failed_at if name not in series]:
        raise invalid(f"`failed_at` names {listed(unknown)}, of which there are no readings.")
    ends = dict(zip(failed_at, numbers("failed_at", list(failed_at.values())), strict=True))
    runs, warnings = [], []
    for machine, (name, (ages, values)) in enumerate(series.items()):
        if (end := float(ends.get(name, ages[-1]))) < ages[-1]:
            raise invalid(f"{name} has readings after its failure. Give the next run its own name.")
        run, stops = _run(ages, values, names, f"Training on {name}")
        runs.append(replace(run, end=end, failed=name in ends, machine=machine))
        warnings += stops
    trained = train(runs, Recipe(names, keep_channels=channels is not None, **given.model_dump()))

    model, errors = trained.model, {name: own.rmse for name, own in trained.comparison.items()}
    failed = sum(run.failed for run in trained.runs)
    by_age = errors["age"] if len(errors) > 1 else math.inf
    warnings += diagnose_model(failed, len(trained.runs) - failed, errors[trained.method], by_age)
    ranked = sorted(trained.comparison.items(), key=lambda entry: entry[1].rmse)
    rules = describe_rules(model.anfis, model.channels) if model.anfis else []
    answer = {
        "method": trained.method,
        "unit": unit,
        "horizon": model.horizon,
        "channels": list(model.channels) if model.uses_readings else [],
        "rules": [asdict(rule) for rule in rules],
        "rows": [{"method": name, **asdict(figures)} for name, figures in ranked],
        "warnings": _stated(warnings),
    }
    return RulModel(model, answer)


def simulate_runs(count: int = 10, *, mode: str = "wear", seed: int = 0) -> Result:
    """Simulate machines that run to failure, to try `train_rul` on.

    Args:
        count: How many machines.
        mode: "wear", where each fails by wearing at its own rate, or Heydari's "paper", where
            readings say little that age does not.
        seed: The same seed gives the same runs.

    Returns:
        `rows` of simulated readings, one every 20 days, and each machine's age `failed_at`.

    Examples:
        >>> list(wearout.simulate_runs(3).failed_at)
        ['SIM-1', 'SIM-2', 'SIM-3']
    """
    given = checked(Simulation, runs=count, mode=mode, seed=seed)
    drawn = simulator.simulate_runs(simulator.Simulator(given.mode), given.runs, seed)
    runs = {f"SIM-{number}": run for number, run in enumerate(drawn, 1)}
    columns = ["equipment", "age", "vibration_1", "vibration_2"]
    rows = [
        dict(zip(columns, (name, age, *values), strict=True))
        for name, run in runs.items()
        for age, values in zip(run.ages.tolist(), run.values.tolist(), strict=True)
    ]
    failed_at = {name: run.life for name, run in runs.items()}
    answer = {"unit": "days", "rows": rows, "failed_at": failed_at, "warnings": []}
    return Result("Simulated runs", answer, columns=columns)


def _series(
    rows: Sequence[Mapping[str, Any]], channels: Sequence[str]
) -> dict[Any, tuple[Floats, Floats]]:
    """By equipment: its rising ages, and its readings with a column for each channel."""
    found = dict.fromkeys(name for row in rows for name in row)
    if missing := [str(n) for n in ("equipment", "age", *channels) if n not in found]:
        has = listed([str(name) for name in found], 30) or "no rows"
        raise invalid(f"`readings` has nothing under {listed(missing)}. It has {has}.")
    if not channels:
        raise invalid("`readings` needs a column of readings beside `equipment` and `age`.")
    ages = numbers("age", [row.get("age", math.nan) for row in rows])
    values = np.column_stack(
        [numbers(name, [row.get(name, math.nan) for row in rows], gaps=True) for name in channels]
    )
    places = defaultdict(list)
    for place in np.argsort(ages, kind="stable"):
        if "equipment" not in rows[place] or ages[place] < 0:
            raise invalid(f"The reading at position {place} has no `equipment`, or a negative age.")
        if not np.isnan(values[place]).all():
            places[rows[place]["equipment"]].append(place)
    for name, own in places.items():
        if not np.diff(ages[own]).all():
            raise invalid(f"{name} has two readings at one age. Give each run its own name.")
    names = dict.fromkeys(row["equipment"] for row in rows)
    return {name: (ages[places[name]], values[places[name]]) for name in names if name in places}


def _run(
    ages: Floats, values: Floats, channels: Sequence[str], subject: str
) -> tuple[Run, list[AnswerWarning]]:
    run, zeros = without_stops(Run(ages, values, values[:, :0], ages[-1], failed=False))
    stopped = list(compress(channels, zeros))
    return run, [stop_warning(stopped, int(zeros.sum()), subject)] if stopped else []


def _wear_warnings(channel: str, life: PartLife) -> list[AnswerWarning]:
    sensor = life.sensor
    faults = sensor_warnings({channel: sensor.faults}, lambda n: f"age {figure(sensor.times[n])}")
    stops = [stop_warning([channel], sensor.stop_zeros)] if sensor.stop_zeros else []
    return [*faults, *stops, *life.warnings]


def _stated(warnings: Sequence[AnswerWarning]) -> list[dict[str, Any]]:
    return [AnalysisWarning.model_validate(one).model_dump() for one in gravest_first(warnings)]


def _chosen(equipment: Any, rows: Sequence[Mapping[str, Any]]) -> Any:
    if equipment is None:
        return min(rows, key=lambda row: math.inf if row["rul"] is None else row["rul"])[
            "equipment"
        ]
    if equipment not in (names := [row["equipment"] for row in rows]):
        raise invalid(f"There is no {equipment!r}, only {listed([str(name) for name in names])}.")
    return equipment
