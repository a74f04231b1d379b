"""Measured runs from the `monitoring` folder of the public data."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app.methods.arrays import Floats
from app.methods.rul.runs import Run


@dataclass(frozen=True)
class Unit:
    """`values` has a column for each of `channels`."""

    tag: str
    channels: list[str]
    usage: Floats
    values: Floats
    life: float


def read_units(folder: Path, name: str) -> list[Unit]:
    """Where no table of lives goes with the readings, a life ends at the last of them."""
    readings, lives = defaultdict(list), {}
    with (folder / "monitoring" / f"{name}.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    for tag, *cells in rows:
        readings[tag].append([float(cell or "nan") for cell in cells])
    if (path := folder / "monitoring" / f"{name}_units.csv").exists():
        with path.open(newline="") as file:
            lives = {row["equipment"]: float(row["life"] or "inf") for row in csv.DictReader(file)}
    tables = {tag: np.array(own) for tag, own in readings.items()}
    return [
        Unit(tag, header[2:], table[:, 0], table[:, 1:], lives.get(tag, table[-1, 0]))
        for tag, table in tables.items()
    ]


def failed_runs(folder: Path, name: str) -> list[Run]:
    """The first channel of each unit that was read for at least 90% of its life."""
    return [
        Run(unit.usage, unit.values[:, :1], unit.values[:, :0], unit.life, True, machine)
        for machine, unit in enumerate(read_units(folder, name))
        if unit.usage[-1] >= 0.9 * unit.life
    ]
