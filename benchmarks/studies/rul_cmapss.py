"""Remaining life on C-MAPSS, over HTTP, given only `horizon` and `regime_channels`.

Run with `python -m benchmarks.studies.rul_cmapss`. This reads the test sets, so use it to report
and never to choose a design: choose by the cross-validated figures that it prints first.
"""

import sys

import numpy as np

from app.methods.rul.validation import rmse
from benchmarks.harness import database, service, shared_data
from benchmarks.support import cmapss
from benchmarks.support.rul import predict_runs, send_runs, train


def phm08_score(errors: np.ndarray) -> float:
    """The challenge's score, which charges more for a late prediction than for an early one."""
    return float(np.expm1(np.where(errors < 0, -errors / 13, errors / 10)).sum())


def report(label: str, answers: np.ndarray, truth: np.ndarray, horizon: float) -> None:
    predicted, low, high = answers
    capped = np.minimum(truth, horizon)
    print(
        f"  {label}: RMSE {rmse(predicted - capped):.2f}, bias {np.mean(predicted - capped):+.2f}, "
        f"coverage {np.mean((low <= capped) & (capped <= high)):.1%}, mean width "
        f"{np.mean(high - low):.1f}, PHM08 {phm08_score(predicted - capped):.0f}; against uncapped "
        f"truth RMSE {rmse(predicted - truth):.2f}, PHM08 {phm08_score(predicted - truth):.0f}"
    )


def study(client, folder, name: str, regime_channels: list[str]) -> None:
    units = cmapss.read_runs(folder, f"test_{name}")
    truth = np.loadtxt(folder / "cmapss" / f"RUL_{name}.txt")

    def test(label: str, model: dict, type: str) -> None:
        report(label, predict_runs(client, model, type), truth, model["horizon"])

    send_runs(client, cmapss.read_runs(folder, f"train_{name}"), name, cmapss.CHANNELS)
    request = {"type": name, "horizon": cmapss.HORIZON, "regime_channels": regime_channels}
    model = train(client, **request)
    print(name, "cross-validated on the training units, along their whole lives")
    for entry in model["comparison"]:
        print(f"  {entry['method']}: RMSE {entry['rmse']:.2f}, coverage {entry['coverage']:.1%}")

    print(name, "at the last cycle of each test unit")
    tags = send_runs(client, units, f"test {name}", cmapss.CHANNELS)
    test(model["chosen_method"], model, f"test {name}")
    halves = [unit.select(unit.ages > unit.end / 2) for unit in units]
    send_runs(client, halves, f"late {name}", cmapss.CHANNELS)
    test("first half of the readings withheld", model, f"late {name}")
    test(
        "horizon 400, past every life", train(client, **request | {"horizon": 400}), f"test {name}"
    )

    client.put("/v1/equipment", json={"items": [{"tag": tag, "type": name} for tag in tags]})
    test("test units in training as unfailed runs", train(client, **request), name)


def main() -> None:
    folder = shared_data() or sys.exit("Set WEAROUT_SHARED_DATA to the folder of public data.")
    with database() as engine, service(engine) as running:
        study(running.client, folder, "FD001", [])
        study(running.client, folder, "FD002", cmapss.SETTINGS)


if __name__ == "__main__":
    main()
