"""With five failed runs, do the intervals of `auto` hold?

Run with `python -m benchmarks.studies.rul_five_runs`. Each draw trains on five runs, and tests on
up to 40 others at 30, 50, 70 and 90% of their lives.
"""

from collections.abc import Callable, Iterator

import numpy as np

from app.methods.rul.prediction import predict_latest
from app.methods.rul.runs import Run
from app.methods.rul.training import Recipe, train
from benchmarks.harness import shared_data
from benchmarks.support.monitoring import failed_runs
from tests.rul_fleet import cut

DRAWS = 12
TAUGHT, TESTED = 5, 40
SHARES = (0.3, 0.5, 0.7, 0.9)
Fleet = Callable[[np.random.Generator], list[Run]]


def varied(life_spread: float, bend: float, noise: float, end_spread: float) -> Fleet:
    """Simulated: lognormal lives, and wear that is a power of the share of life used."""

    def draw(random: np.random.Generator) -> list[Run]:
        runs = []
        for machine in range(TAUGHT + TESTED):
            life = max(300 * random.lognormal(0, life_spread), 30)
            ages = np.arange(0, life, 4.0)
            wear = random.lognormal(0, end_spread) * (ages / life) ** bend
            values = 1 + wear[:, None] + random.normal(0, noise, (len(ages), 2))
            runs.append(Run(ages, values, np.empty((len(ages), 0)), life, True, machine))
        return runs

    return draw


def fleets() -> Iterator[tuple[str, Fleet]]:
    yield "Straight wear", varied(0.5, 1, 0.03, 0.1)
    yield "Late knee", varied(0.7, 5, 0.05, 0.2)
    if folder := shared_data():
        runs = failed_runs(folder, "filters_noisy")
        yield "Filters", lambda random: [runs[place] for place in random.permutation(len(runs))]


def score(runs: list[Run], seed: int) -> tuple[float, float, float]:
    """Coverage, the share that failed before the interval, and its width over the horizon."""
    channels = [f"channel {number}" for number in range(runs[0].values.shape[1])]
    model = train(runs[:TAUGHT], Recipe(channels, seed=seed)).model
    columns = np.array([channels.index(name) for name in model.channels])
    tested = [(run, cut(run, share)) for run in runs[TAUGHT:][:TESTED] for share in SHARES]
    forecast, _ = predict_latest(model, [young.keep_channels(columns) for _, young in tested])
    truth = np.minimum([run.end for run, _ in tested] - forecast.ages, model.horizon)
    covered = (forecast.low <= truth) & (truth <= forecast.high)
    width = np.mean(forecast.high - forecast.low) / model.horizon
    return covered.mean(), np.mean(truth < forecast.low), width


def main() -> None:
    for name, draw in fleets():
        scores = np.array([score(draw(np.random.default_rng(seed)), seed) for seed in range(DRAWS)])
        coverage, early, width = scores.mean(axis=0)
        print(
            f"{name}: coverage {coverage:.1%} (worst draw {scores[:, 0].min():.0%}), failed before "
            f"the interval {early:.1%}, width {width:.2f} of the horizon",
            flush=True,
        )


if __name__ == "__main__":
    main()
