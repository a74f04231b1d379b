"""With ten failed runs: does `auto` pick well, and do the intervals hold?

Run with `python -m benchmarks.studies.rul_few_runs`. Each seed trains every method over HTTP on
ten runs, and tests it on 60 others, each stopped at a random point of its life. The turbofans are
C-MAPSS FD001's training units, split at random.
"""

from collections.abc import Callable

import numpy as np

from app.methods.rul.runs import Run
from app.methods.rul.simulator import Simulator
from app.methods.rul.validation import rmse
from benchmarks.harness import database, service, shared_data
from benchmarks.support import cmapss
from benchmarks.support.rul import predict_runs, send_runs, stopped_at_random, train
from tests.rul_fleet import simulated

SEEDS = range(10)
METHODS = ("age", "ridge", "anfis", "ensemble", "auto")


def study(client, name: str, draw: Callable[[int], list[Run]], horizon: float | None) -> None:
    figures = []
    for seed in SEEDS:
        runs, kind = draw(seed), f"{name} {seed}"
        send_runs(client, runs[:10], kind)
        stopped, truth = stopped_at_random(runs[10:70], seed)
        send_runs(client, stopped, f"new {kind}")
        for method in METHODS:
            model = train(client, type=kind, method=method, horizon=horizon, seed=seed)
            predicted, low, high = predict_runs(client, model, f"new {kind}")
            capped = np.minimum(truth, model["horizon"])
            figures.append((rmse(predicted - capped), np.mean((low <= capped) & (capped <= high))))
    errors, coverage = np.reshape(figures, (len(SEEDS), len(METHODS), 2)).transpose(2, 0, 1)
    print(name)
    for method, error, share in zip(METHODS, errors.mean(0), coverage.mean(0), strict=True):
        print(f"  {method}: RMSE {error:.1f}, coverage {share:.1%}")
    print(
        f"  auto over the best method: {errors[:, -1].mean() / errors[:, :-1].mean(0).min():.3f}; "
        f"over each seed's own best: {np.mean(errors[:, -1] / errors[:, :-1].min(1)):.3f}",
        flush=True,
    )


def main() -> None:
    with database() as engine, service(engine) as running:
        for mode in ("wear", "paper"):
            simulator = Simulator(mode)
            study(
                running.client, mode, lambda seed, s=simulator: simulated(70, 1000 + seed, s), None
            )
        if folder := shared_data():
            units = cmapss.read_runs(folder, "train_FD001")

            def shuffled(seed: int) -> list[Run]:
                return [units[place] for place in np.random.default_rng(seed).permutation(100)]

            study(running.client, "turbofans", shuffled, cmapss.HORIZON)


if __name__ == "__main__":
    main()
