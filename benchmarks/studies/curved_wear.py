"""Remaining life on curved wear, with whole units held out: measured fleets, and simulated ones.

Each held-out unit is cut at shares of its life, and the fit sees it only so far. On measured
fleets the truth and the answers are capped at the median life of the units that teach.
"""

import csv
from collections import Counter, defaultdict

import numpy as np

from benchmarks.harness import shared_data
from tests.methods.degradation.curved_fleets import SLOWNESS, Bent, foretell, run_to_failure, scores

MEASURED = {"virkler": ("crack_mm", 49.8), "filters_noisy": ("dp", 600)}
THROUGHOUT, LATE = (0.3, 0.5, 0.7, 0.9), (0.7, 0.9)
# How many failed units the fit is given (None for all), and where the others are cut.
EVIDENCE = {None: THROUGHOUT, 5: THROUGHOUT, 1: LATE, 0: LATE}
SIMULATED = {shape: Bent(shape) for shape in SLOWNESS} | {
    "noisy falling knee": Bent("knee", spread=0.6, noise=0.05, readings_a_life=200, new=20, limit=5)
}
TEACHERS, PUPILS, SEEDS = 20, 12, 3


def report(name, failures, results, cap):
    found = scores(np.vstack([rows for rows, _ in results]), cap)
    models = [fit.model for _, fits in results for fit in fits]
    chosen = Counter(model.curve.name if model.curve else "gamma" for model in models)
    print(
        f"{name:18} {failures:2} failures: RMSE {found['rmse']:,.1f}, coverage "
        f"{found['coverage']:.0%}, width {found['width']:,.1f}, before the interval "
        f"{found['early']:.0%}, chosen {dict(chosen)}"
    )


def read_runs(folder, name, channel):
    """The runs that teach, and those that are held out."""
    readings, runs = defaultdict(list), defaultdict(list)
    with (folder / f"{name}.csv").open() as file:
        for row in csv.DictReader(file):
            if row[channel]:
                readings[row["equipment"]].append((float(row["usage"]), float(row[channel])))
    with (folder / f"{name}_units.csv").open() as file:
        for unit in csv.DictReader(file):
            run = (*np.array(readings[unit["equipment"]]).T, float(unit["life"]))
            runs[unit["split"] == "train"].append(run)
    return runs[True], runs[False]


def measured_fleets() -> None:
    if (folder := shared_data()) is None:
        print("The public data sets are not there; set WEAROUT_SHARED_DATA to their folder.")
        return
    for name, (channel, limit) in MEASURED.items():
        teachers, pupils = read_runs(folder / "monitoring", name, channel)
        cap = np.median([life for *_, life in teachers])
        for failures, shares in EVIDENCE.items():
            taught = teachers[:failures]
            report(name, len(taught), [foretell(taught, pupils, limit, shares)], cap)


def simulated_fleets() -> None:
    for name, bent in SIMULATED.items():
        fleets = [run_to_failure(bent, TEACHERS + PUPILS, seed) for seed in range(100, 100 + SEEDS)]
        for failures, shares in EVIDENCE.items():
            count = TEACHERS if failures is None else failures
            results = [
                foretell(runs[:count], runs[TEACHERS:], bent.limit, shares) for runs in fleets
            ]
            report(name, count, results, cap=300)


if __name__ == "__main__":
    measured_fleets()
    simulated_fleets()
