"""Training and predicting on C-MAPSS FD001, through a real server and a real worker."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from app.methods.rul.runs import Run
from benchmarks.harness import Result, database, seconds, service, shared_data
from benchmarks.support import cmapss
from benchmarks.support.rul import predict_runs, send_runs, train


def run() -> list[Result]:
    folder = shared_data()
    if folder is None:
        print("rul: skipped, as the C-MAPSS data is not there")
        return []
    with database() as engine, service(engine) as running, ThreadPoolExecutor(1) as pool:
        client, server = running.client, psutil.Process(running.process.pid)
        send_runs(client, cmapss.read_runs(folder, "train_FD001"), "engine")
        running_units = cmapss.read_runs(folder, "test_FD001")
        send_runs(client, running_units, "new")

        start, peak = time.perf_counter(), 0
        training = pool.submit(train, client, type="engine", horizon=cmapss.HORIZON)
        while not training.done():
            peak = max(peak, sum(own.memory_info().rss for own in server.children(recursive=True)))
            time.sleep(0.05)
        training_seconds = time.perf_counter() - start

        predicting = seconds(lambda: predict_runs(client, training.result(), "new"))
        fitting = seconds(lambda: fit_lines(running_units))
    return [
        Result(
            "Training `auto` on FD001, from request to finished job, s",
            training_seconds,
            at_most=60,
        ),
        Result("Peak memory of the worker in that training, MB", peak / 2**20, at_most=1500),
        Result(
            "Predicting its 100 test units over HTTP, times a line through each of their channels",
            predicting / fitting,
            at_most=13,
            detail=f"{predicting:.2f} s against {fitting:.2f} s",
        ),
    ]


def fit_lines(runs: Sequence[Run]) -> None:
    """The least that any look at each sensor's trend takes."""
    for run in runs:
        for channel in run.values.T:
            np.polyfit(run.ages, channel, 1)
