"""NASA's C-MAPSS simulated turbofans (Saxena, Goebel, Simon and Eklund, 2008)."""

from pathlib import Path

import numpy as np

from app.methods.rul.runs import Run

HORIZON = 125
SETTINGS = [f"setting_{number}" for number in (1, 2, 3)]
CHANNELS = [*SETTINGS, *(f"sensor_{number}" for number in range(1, 22))]


def read_runs(folder: Path, name: str) -> list[Run]:
    """A run a unit, with a column for each of `CHANNELS`. Training units fail at their last row."""
    table = np.loadtxt(folder / "cmapss" / f"{name}.txt")
    units = np.split(table, np.flatnonzero(np.diff(table[:, 0])) + 1)
    failed = name.startswith("train")
    return [Run(unit[:, 1], unit[:, 2:], unit[:, :0], unit[-1, 1], failed) for unit in units]
