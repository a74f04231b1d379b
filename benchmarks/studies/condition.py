"""The default alarms on measured data, with no limits set and no failure on record.

Run with `python -m benchmarks.studies.condition`. The bearings are FEMTO-ST's (Nectoux et al.,
2012), with ten seconds of the test taken as an hour. The water loop is SKAB (Katser and Kozitsin,
2020): its protocol scores every reading after a run's first 400.
"""

import numpy as np

from app.methods.arrays import Floats, Ints
from app.methods.condition.assessment import assess_machines
from app.methods.condition.channels import Channel, role_by_name
from app.methods.condition.feeds import Feeds
from app.methods.condition.judging import judge
from benchmarks.harness import shared_data
from benchmarks.support.monitoring import Unit, read_units

EARLY = np.arange(1, 11) / 20
LATE = np.array([0.9, 0.95, 0.98, 0.99, 0.995, 0.998])
SKAB_LEARNING_ROWS = 400


def states(names: list[str], seconds: Floats, values: Floats, counts: Ints) -> np.ndarray:
    """The state after each of `counts` readings, with every such cut judged as a machine."""
    sizes = counts.repeat(len(names))
    feeds = Feeds(
        machine=np.arange(len(counts)).repeat(len(names)),
        channels=[Channel(name, role_by_name(name)) for name in names] * len(counts),
        dated=np.ones(len(sizes), bool),
        skipped=np.zeros(len(sizes), np.int64),
        resumes=np.full(len(sizes), np.inf),
        edges=np.append(0, np.cumsum(sizes)),
        positions=np.concatenate([seconds[:size] - seconds[size - 1] for size in sizes]),
        values=np.concatenate([values[:count].T.ravel() for count in counts]),
    )
    return np.array([found.state for found in assess_machines(judge(feeds), as_of=0.0)])


def bearings(units: list[Unit]) -> None:
    early = late = watched = 0
    for unit in units:
        counts = np.searchsorted(unit.usage, np.append(EARLY, LATE) * unit.life, "right")
        seen = states(unit.channels, 360 * unit.usage, unit.values, counts)
        early += "alarm" in seen[: len(EARLY)]
        late += "alarm" in seen[len(EARLY) :]
        watched += np.mean(seen[: len(EARLY)] == "watch") / len(units)
    print(
        f"Of {len(units)} bearings, {late} are in alarm in the last tenth of life and {early} in "
        f"the first half, of which {watched:.0%} is spent in watch"
    )


def water_loop(units: list[Unit]) -> None:
    seen, faulty = [], []
    for unit in units:
        counts = np.arange(SKAB_LEARNING_ROWS, len(unit.usage)) + 1
        seen.extend(states(unit.channels[:-1], unit.usage, unit.values[:, :-1], counts))
        faulty.extend(unit.values[SKAB_LEARNING_ROWS:, -1] == 1)
    truth = np.array(faulty)
    for flagged in (["watch", "alarm"], ["alarm"]):
        raised = np.isin(seen, flagged)
        f1 = 2 * (raised & truth).sum() / (raised.sum() + truth.sum())
        print(
            f"SKAB, {' or '.join(flagged)}: F1 {f1:.2f}, "
            f"false alarms {raised[~truth].mean():.1%}, missed {1 - raised[truth].mean():.1%}"
        )
    print(f"SKAB, always raised: F1 {2 * truth.mean() / (1 + truth.mean()):.2f}")


def main() -> None:
    if folder := shared_data():
        bearings(read_units(folder, "femto"))
        water_loop(read_units(folder, "skab"))
    else:
        print("Skipped, as the public data is not there")


if __name__ == "__main__":
    main()
