"""A fitted wear model: all that is needed to judge a part from its readings."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from app.methods.arrays import Floats
from app.methods.degradation.curves import Curve
from app.methods.degradation.faults import SensorCheck, check_sensor
from app.methods.degradation.likelihood import Process
from app.methods.degradation.log_life import LogLife
from app.methods.degradation.prediction import (
    Condition,
    Predictor,
    chance_reached,
    condition_of,
    own_rates,
    time_to_reach,
)
from app.methods.degradation.runs import Gauge, WearHistory, WearRun, wear_runs
from app.warnings import AnswerWarning

FORMAT = 2  # the first had no curve


@dataclass(frozen=True)
class WearModel:
    """`new_wear` is a new part's wear, on the gauge's rising scale.

    With a `curve`, lives come from that, and the gamma process is only the nearest of its kind.
    """

    process: Process
    predictor: Predictor
    gauge: Gauge
    new_wear: float
    curve: Curve | None = None

    @property
    def span(self) -> float:
        return self.gauge.limit - self.new_wear

    @property
    def typical_life(self) -> float:
        """When a new part's mean wear reaches the limit."""
        process = self.process
        return float((self.span * process.rate / process.shape) ** (1 / process.power))

    def steady_equivalent(self) -> tuple[float, float]:
        """The shape and rate of plain gamma wear that can stand in for this model.

        It is as scattered at the limit as the whole fleet. Where wear accelerates, it runs at the
        pace of the end of life, so that it errs on the side of early inspection.
        """
        process = self.process
        variation = 1 / (self.span * process.rate)
        if process.unit_rates:
            variation += 1 / process.rate_shape
        rate = 1 / (variation * self.span)
        pace = max(process.power, 1) * self.span / self.typical_life
        return rate * max(pace, self.curve.final_pace if self.curve else 0), rate

    def to_json(self) -> dict[str, Any]:
        curve = self.curve.to_json() if self.curve else None
        return {"format": FORMAT, **asdict(replace(self, curve=None)), "curve": curve}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "WearModel":
        predictor = stored["predictor"]
        processes = tuple(Process(**process) for process in predictor["processes"])
        return cls(
            Process(**stored["process"]),
            Predictor(**predictor | {"processes": processes}),
            Gauge(**stored["gauge"]),
            stored["new_wear"],
            Curve.from_json(stored["curve"]) if stored.get("curve") else None,
        )


@dataclass(frozen=True)
class PartLife:
    """The part now in a machine. Spans count from `time`: its last reading, else its renewal."""

    model: WearModel
    condition: Condition
    time: float
    readings: int
    gamma_rate: float
    remaining: float | None
    interval: tuple[float, float | None]
    warnings: tuple[AnswerWarning, ...]
    run: WearRun
    on_curve: LogLife | None
    sensor: SensorCheck

    @property
    def age(self) -> float:
        return float(self.condition.age[0])

    @property
    def wear(self) -> float:
        """In the channel's own values."""
        return float(self.model.gauge.direction * self.condition.wear[0])

    @property
    def failed(self) -> bool:
        return bool(self.condition.wear[0] >= self.model.gauge.limit)

    def failure_probability(self, span: float) -> float:
        if self.on_curve:
            return self.on_curve.chance_within(span)
        spans = np.array([min(max(span, 0), 1e9 * self.model.predictor.time_scale)])
        limit = self.model.gauge.limit
        return float(chance_reached(self.model.predictor, self.condition, limit, spans)[0])

    def course(self) -> tuple[Floats, Floats]:
        """Readings from now to the limit, and a row for each of `QUANTILES` of the time to each."""
        model, gauge = self.model, self.model.gauge
        if model.curve and self.on_curve:
            wear, shares = model.curve.course(model.curve.path(self.run), 1)
            return gauge.direction * wear, np.outer(self.on_curve.quantiles(), shares)
        wear = np.linspace(self.condition.wear[0], gauge.limit, 30)
        repeated = self.condition.take(np.zeros(len(wear), int))
        return gauge.direction * wear, time_to_reach(model.predictor, repeated, wear)


def part_lives(model: WearModel, tracks: Sequence[WearHistory]) -> list[PartLife]:
    every_run = [wear_runs(machine, history, model.gauge) for machine, history in enumerate(tracks)]
    runs = [own[-1] for own in every_run]
    condition = condition_of(runs, model.new_wear)
    rates = np.divide(*own_rates(model.process, condition))
    on_curve: list[LogLife | None] = [None] * len(runs)
    if curve := model.curve:
        paths = [curve.path(run) for run in runs]
        condition = replace(condition, wear=np.array([curve.wear_at(one.level) for one in paths]))
        on_curve = [
            curve.life(path) if wear < curve.limit else None
            for path, wear in zip(paths, condition.wear, strict=True)
        ]
        spans = np.array([life.quantiles() if life else np.zeros(3) for life in on_curve]).T
    else:
        spans = time_to_reach(model.predictor, condition, model.gauge.limit)
    lives = []
    for index, (run, history) in enumerate(zip(runs, tracks, strict=True)):
        low, median, high = (span if span < np.inf else None for span in spans[:, index].tolist())
        own = condition.take(slice(index, index + 1))
        lives.append(
            PartLife(
                model=model,
                condition=own,
                time=float(run.times[-1] if len(run.times) else run.start),
                readings=len(run.ages),
                gamma_rate=float(rates[index]),
                remaining=median,
                interval=(model.predictor.time_scale if low is None else low, high),
                warnings=_part_warnings(model, history, run, own, in_sight=high is not None),
                run=run,
                on_curve=on_curve[index],
                sensor=check_sensor(history, every_run[index], model.gauge, model.new_wear),
            )
        )
    return lives


def _part_warnings(
    model: WearModel, history: WearHistory, run: WearRun, own: Condition, in_sight: bool
) -> tuple[AnswerWarning, ...]:
    count = len(run.ages)
    began_worn = count > 0 and run.wear[0] - model.new_wear > 0.2 * model.span
    age_known = run.origin in ("renewal", "commissioning")
    needs_age = model.process.power != 1 and model.curve is None
    holds = {
        "past_limit": own.wear[0] >= model.gauge.limit,
        "not_read_since_renewal": count == 0,
        "last_reading_ignored": run.last_reading_ignored,
        "unrecorded_renewal": run.origin == "fall",
        "possibly_renewed": count > 0 and (history.possible_renewals >= history.times[-1]).any(),
        "not_wearing": count >= 3 and own.gain[0] <= 1e-9 * model.span,
        "age_unknown": needs_age and began_worn and not age_known,
        "no_end_in_sight": not in_sight,
    }
    return tuple(AnswerWarning(code, message) for code, message in _MESSAGES.items() if holds[code])


_MESSAGES = {
    "past_limit": "Its wear has reached the limit, so it has no life left.",
    "not_read_since_renewal": "It has not been read since its renewal, so it is taken as a "
    "typical new part, and its life counts from that renewal.",
    "last_reading_ignored": "Its last reading fell far with no renewal on record, and is set "
    "aside until another confirms it. If the part was replaced, record that event.",
    "unrecorded_renewal": "Its wear fell far with no renewal on record; it is taken as a new part "
    "from then on.",
    "possibly_renewed": "An event since its last reading may have renewed it, but does not name "
    "the same component as the fit. It is taken as not renewed.",
    "not_wearing": "Its readings have not moved towards the limit. Check the sensor.",
    "age_unknown": "Its pace of wear depends on its age, but it was already worn when first read "
    "and no renewal is on record. Its age counts from that reading.",
    "no_end_in_sight": "It wears so slowly, or so little is known, that its life has no upper "
    "bound here.",
}
