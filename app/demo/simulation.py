"""Simulates the plant's history up to a given moment, as the files that a CMMS would export."""

import csv
import io
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from app.demo import plant
from app.demo.plant import Fleet, Part, TextPart
from app.methods.rul.simulator import Channel, Simulator, simulate_runs

WORK_TYPES = {"CM": "failure", "PR": "replacement", "PM": "service"}
_CODES = {kind: code for code, kind in WORK_TYPES.items()}
_SEED = 7
_LATER_FLEETS = (plant.SLURRY_PUMPS, plant.PRESSES, plant.LOADERS, plant.BLOWERS, plant.GEARBOXES)
_READING_DAYS = 7
_SIDES = [("LH", "l/h", "left"), ("RH", "r/h", "right")]
_TEXT_FORMS = (
    "rpl {part} {symptom}",
    "replace {part}",
    "c/o {part} - {symptom}",
    "{part} {symptom}",
    "{part} {symptom}, fitted new",
)
_COMPRESSOR = Simulator(
    mode="wear",
    channels=(Channel(noise=0.05), Channel(noise=0.08)),
    interval=_READING_DAYS,
    life_shape=plant.ROTOR.shape,
    life_scale=plant.ROTOR.scale,
)

Row = dict[str, object]


@dataclass(frozen=True)
class Exports:
    equipment: bytes
    work_orders: bytes
    readings: bytes


@dataclass(frozen=True)
class _Machine:
    tag: str
    commissioned_at: datetime
    age: float  # days
    hours_a_day: float | None

    def at(self, day: float) -> str:
        return f"{self.commissioned_at + timedelta(days=day):%Y-%m-%d %H:%M}"


def simulate_plant(now: datetime) -> Exports:
    simulation = _Simulation(now)
    for fleet in plant.FLEETS:
        simulation.add_fleet(fleet)
    orders = sorted(simulation.orders, key=_date)
    for stream, fleet in enumerate(_LATER_FLEETS, 1):
        own = _Simulation(now, np.random.default_rng([_SEED, stream]), simulation.machines)
        own.add_fleet(fleet)
        orders += sorted(own.orders, key=_date)
    numbered = [{"Work order": f"WO-{n:05}", **order} for n, order in enumerate(orders, 1)]
    equipment: list[Row] = [
        {"Tag": plant.ROOT_TAG, "Name": plant.ROOT_NAME},
        *(Row(Tag=tag, Name=name, Parent=plant.ROOT_TAG) for tag, name in plant.UNITS.items()),
        *simulation.machines,
    ]
    return Exports(_csv(equipment), _csv(numbered), _csv(simulation.readings))


@dataclass
class _Simulation:
    now: datetime
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(_SEED))
    machines: list[Row] = field(default_factory=list)
    orders: list[Row] = field(default_factory=list)
    readings: list[Row] = field(default_factory=list)

    def add_fleet(self, fleet: Fleet) -> None:
        for number, tag in enumerate(fleet.tags, 1):
            age = round(365 * self.random.uniform(*fleet.years))
            hours_a_day = self.random.uniform(17, 22) if fleet.metered else None
            machine = _Machine(tag, self.now - timedelta(days=age), age, hours_a_day)
            self.machines.append(
                {
                    "Tag": tag,
                    "Name": f"{fleet.name} {number}" if len(fleet.tags) > 1 else fleet.name,
                    "Type": fleet.type,
                    "Parent": fleet.unit,
                    "Commissioned at": machine.at(0),
                    "Observed from": machine.at(0),
                    "Usage unit": "hours" if fleet.metered else None,
                }
            )
            for part in fleet.parts:
                rate = plant.BAD_ACTOR_RATE if tag == plant.BAD_ACTOR else 1.0
                self._wear_out(machine, replace(part, scale=part.scale / rate ** (1 / part.shape)))
            if fleet is plant.PRESSES:
                self._grow_old(machine)
            if fleet is plant.LOADERS:
                self._write_texts(machine)
            if fleet is plant.BLOWERS:
                self._keep_routines(machine)
            if fleet is plant.COMPRESSORS:
                self._monitor_rotor(machine)
            if fleet is plant.CONVEYORS:
                self._measure_liner(machine)

    def _wear_out(self, machine: _Machine, part: Part) -> None:
        day = 0.0
        while day < machine.age:
            life = part.scale * self.random.weibull(part.shape)
            is_planned = part.renewed_at and self.random.random() < part.renewed_share
            due = part.renewed_at if is_planned and part.renewed_at else life
            day += min(life, due)
            self._order(machine, day, part, "replacement" if due < life else "failure")
        if part.checked_every:
            last = machine.age - self.random.uniform(1, part.checked_every)
            for day in last - part.checked_every * np.arange(12):
                self._order(machine, day, part, "service")

    def _grow_old(self, machine: _Machine) -> None:
        expected_failures = 0.0
        while True:
            expected_failures += self.random.exponential()
            day = plant.PRESS_SCALE * expected_failures ** (1 / plant.PRESS_SHAPE)
            if day >= machine.age:
                return
            self._breakdown(machine, day, plant.PRESS_TEXT, 3000)

    def _keep_routines(self, machine: _Machine) -> None:
        random = self.random
        failures = [
            *random.uniform(0, machine.age, random.poisson(plant.BLOWER_RATE * machine.age))
        ]
        for routine in plant.BLOWER_ROUTINES:
            day = random.uniform(0, routine.interval)
            while day < machine.age:
                self.orders.append(
                    {
                        "Asset": machine.tag,
                        "Date": machine.at(day),
                        "Work type": _CODES["service"],
                        "Description": routine.text,
                        "Cost": round(routine.cost * random.lognormal(0, 0.1)),
                    }
                )
                length = random.lognormal(0, 0.12)  # in intervals
                worn = random.power(3, random.poisson(routine.let_through * length**3))
                failures += [*(day + routine.interval * length * worn)]
                failures += [*(day + random.uniform(1, 5, random.poisson(routine.caused)))]
                day += routine.interval * length
        for day in failures:
            if day < machine.age:
                self._breakdown(machine, day, plant.BLOWER_TEXT, 1200)

    def _write_texts(self, machine: _Machine) -> None:
        for part in plant.LOADER_PARTS:
            for side in _SIDES if part.has_sides else [("",)]:
                day = 0.0
                while (day := day + part.scale * self.random.weibull(part.shape)) < machine.age:
                    self._breakdown(machine, day, self._text(part, side), part.cost)

    def _text(self, part: TextPart, side: tuple[str, ...]) -> str:
        form, written_side, name, symptom = (
            choices[self.random.integers(len(choices))]
            for choices in (_TEXT_FORMS, side, part.written_as, part.symptoms)
        )
        text = form.format(part=f"{written_side} {name}".strip(), symptom=symptom)
        return text.upper() if self.random.random() < 0.5 else text

    def _breakdown(self, machine: _Machine, day: float, text: str, cost: float) -> None:
        """An order that names no component."""
        spread = self.random.lognormal(0, 0.25)
        self.orders.append(
            {
                "Asset": machine.tag,
                "Date": machine.at(day),
                "Work type": _CODES["failure"],
                "Description": text,
                "Downtime hours": round(6 * spread, 1),
                "Cost": round(cost * spread),
            }
        )

    def _monitor_rotor(self, machine: _Machine) -> None:
        start = 0.0
        while start < machine.age:
            (run,) = simulate_runs(_COMPRESSOR, 1, seed=int(self.random.integers(2**31)))
            for age, (shaking, heat) in zip(run.ages[1:], run.values[1:], strict=True):
                self._read(
                    machine, start + age, vibration=2 + 5 * shaking, temperature=60 + 25 * heat
                )
            start += run.life
            self._order(machine, start, plant.ROTOR, "failure")

    def _measure_liner(self, machine: _Machine) -> None:
        days = np.arange(machine.age % 30 - 3, machine.age, 30)[1:]
        yearly_wear = self.random.uniform(2.7, 3.7)
        wear = np.cumsum(self.random.gamma(3, yearly_wear / 365 * np.diff(days, prepend=0) / 3))
        self._read(machine, 0, liner_wear=0)
        for day, level in zip(days, wear, strict=True):
            self._read(machine, float(day), liner_wear=level)

    def _read(self, machine: _Machine, day: float, **values: float) -> None:
        if day < machine.age:
            rounded = {channel: round(value, 3) for channel, value in values.items()}
            self.readings.append(
                {"Equipment": machine.tag, "Timestamp": machine.at(day), **rounded}
            )

    def _order(self, machine: _Machine, day: float, part: Part, kind: str) -> None:
        if day >= machine.age:
            return
        text, cost, hours = {
            "failure": (f"{part.mode}: replaced the {part.name}", part.failure_cost, 14),
            "replacement": (f"Replaced the {part.name} as planned", part.planned_cost, 3),
            "service": (f"Checked the {part.name}", 60, 0),
        }[kind]
        spread = self.random.lognormal(0, 0.25)
        self.orders.append(
            {
                "Asset": machine.tag,
                "Date": machine.at(day),
                "Meter": round(day * machine.hours_a_day, 1) if machine.hours_a_day else None,
                "Work type": _CODES[kind],
                "Component": part.name,
                "Failure mode": part.mode if kind == "failure" else None,
                "Description": f"{text} (simulated)",
                "Downtime hours": round(hours * spread, 1),
                "Cost": round(cost * spread),
            }
        )


def _date(order: Row) -> str:
    return str(order["Date"])


def _csv(rows: list[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
