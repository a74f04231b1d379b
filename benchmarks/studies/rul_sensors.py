"""How often a prediction names a faulty sensor, and a sound one.

Run with `python -m benchmarks.studies.rul_sensors`. Half of each fleet trains a model. The others
are cut at 50, 70 and 90% of life, and for the last 30% of those readings one channel is frozen, or
reads 15% of the fleet's range healthier.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, product
from pathlib import Path

import numpy as np

from app.methods.rul.runs import Run
from app.methods.rul.sensor_checks import sensor_faults
from app.methods.rul.training import Recipe, train
from benchmarks.harness import shared_data
from benchmarks.support import cmapss
from benchmarks.support.monitoring import failed_runs
from tests.rul_fleet import cut

TURBOFAN_SENSORS = np.array([2, 3, 4, 7, 8, 9, 11, 12, 13, 14, 15, 17, 20, 21])  # those that trend


def fleets(folder: Path) -> Iterator[tuple[str, list[Run]]]:
    yield "Cracks", failed_runs(folder, "virkler")
    yield "Filters", failed_runs(folder, "filters_noisy")
    columns = len(cmapss.SETTINGS) - 1 + TURBOFAN_SENSORS
    yield (
        "Turbofans",
        [run.keep_channels(columns) for run in cmapss.read_runs(folder, "train_FD001")],
    )


def study(name: str, runs: list[Run]) -> None:
    channels = [str(column) for column in range(runs[0].values.shape[1])]
    model = train(runs[::2], Recipe(channels, method="ridge")).model
    every = np.vstack([run.values for run in runs])
    wear = np.sign(runs[0].values[-5:].mean(axis=0) - runs[0].values[:5].mean(axis=0))
    healthier = -0.15 * wear * (np.nanmax(every, axis=0) - np.nanmin(every, axis=0))
    named = []
    cases = product(runs[1::2], (0.5, 0.7, 0.9))
    for (whole, share), column in zip(cases, cycle(range(len(channels)))):
        run = cut(whole, share)
        frozen, stepped, start = run.values.copy(), run.values.copy(), int(0.7 * len(run.ages))
        frozen[start:, column] = frozen[start, column]
        stepped[start:, column] += healthier[column]
        sound = [bool(own) for own in sensor_faults(model, run).values()]
        faulty = [sensor_faults(model, replace(run, values=own)) for own in (frozen, stepped)]
        named.append([*(bool(own[str(column)]) for own in faulty), np.mean(sound), any(sound)])
    shares = "frozen {:.0%}, stepped {:.0%}, sound sensors {:.1%}, sound machines {:.1%}"
    print(f"{name}, {len(named)} cases: {shares.format(*np.mean(named, axis=0))}")


def main() -> None:
    if folder := shared_data():
        for name, runs in fleets(folder):
            study(name, runs)
    else:
        print("Skipped, as the public data is not there")


if __name__ == "__main__":
    main()
