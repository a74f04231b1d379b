"""A Weibull fit with Fisher bounds, beside the open Python peers on the same lives."""

import http.client
import json
import warnings
from collections.abc import Callable
from contextlib import closing
from statistics import median
from urllib.parse import urlsplit

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats

from app.methods.lifetime import LifeData
from app.methods.weibull import fit_weibull
from benchmarks.harness import Result, database, seconds, service
from benchmarks.studies.life import sample

ROUNDS = 7


def with_wearout(time: np.ndarray, failed: np.ndarray) -> float:
    """From raw arrays, with the input checks, the test of fit and the warnings."""
    fit = fit_weibull(LifeData.of(time, failed))
    _ = fit.bounds.shape, fit.bounds.scale
    return fit.model.shape


def with_surpyval(time: np.ndarray, failed: np.ndarray) -> float:
    """The fit finds the covariance. Asking for the bounds too can double its time, so we do not."""
    return surpyval.Weibull.fit(time, c=(~failed).astype(int)).params[1]


def with_reliability(time: np.ndarray, failed: np.ndarray) -> float:
    quiet = {"show_probability_plot": False, "print_results": False}
    return Fit_Weibull_2P(time[failed], time[~failed], **quiet).beta


def with_lifelines(time: np.ndarray, failed: np.ndarray) -> float:
    return lifelines.WeibullFitter().fit(time, failed).rho_


def with_scipy(time: np.ndarray, failed: np.ndarray) -> float:
    """It has no bounds, so it is spared that work."""
    return stats.weibull_min.fit(stats.CensoredData.right_censored(time, ~failed), floc=0)[0]


PEERS = {
    "surpyval": with_surpyval,
    "reliability": with_reliability,
    "lifelines": with_lifelines,
    "scipy": with_scipy,
}


def fastest_peer(data: LifeData, repeats: int) -> tuple[str, Callable[[], float]]:
    """Also checks that every peer finds the same shape."""
    ours = with_wearout(data.time, data.failed)
    times = {}
    for name, peer in PEERS.items():

        def work(peer: Callable[..., float] = peer) -> None:
            assert abs(peer(data.time, data.failed) / ours - 1) < 1e-3, f"{peer} disagrees"

        times[name] = seconds(work, repeats)
    fastest = min(times, key=times.__getitem__)
    return fastest, lambda: PEERS[fastest](data.time, data.failed)


def speed_up(
    title: str,
    ours: Callable[[], object],
    peer: tuple[str, Callable[[], object]],
    repeats: int,
    target: float,
) -> Result:
    """In alternating rounds, so that a busy moment slows both sides."""
    name, theirs = peer
    rounds = [(seconds(ours, 5 * repeats), seconds(theirs, repeats)) for _ in range(ROUNDS)]
    our_time, their_time = (median(side) for side in zip(*rounds, strict=True))
    detail = f"{our_time * 1e3:.2f} ms against {name} in {their_time * 1e3:.1f} ms"
    return Result(f"{title}: times faster", their_time / our_time, at_least=target, detail=detail)


def through_http(data: LifeData, peer: tuple[str, Callable[[], object]]) -> Result:
    """A round trip to a real server, with the standard library's client on one connection."""
    lives = [
        {"time": time, "status": "failure" if failed else "suspension"}
        for time, failed in zip(data.time.tolist(), data.failed, strict=True)
    ]
    with (
        database() as engine,
        service(engine, "--no-worker") as server,
        closing(http.client.HTTPConnection(urlsplit(server.url).netloc)) as connection,
    ):

        def request() -> None:
            body = json.dumps({"lives": lives}).encode()
            connection.request(
                "POST", "/v1/weibull/fit", body, {"Content-Type": "application/json"}
            )
            assert json.load(connection.getresponse())["failures"] == data.failures

        return speed_up("Weibull fit through HTTP, 30 lives", request, peer, 11, target=5)


def run() -> list[Result]:
    rng = np.random.default_rng(0)
    few, many = (sample(rng, lives, 0.3, "random") for lives in (30, 100_000))
    with warnings.catch_warnings(action="ignore"):
        peer = fastest_peer(few, repeats=9)
        return [
            speed_up(
                "Weibull fit, 30 lives", lambda: with_wearout(few.time, few.failed), peer, 11, 30
            ),
            through_http(few, peer),
            speed_up(
                "Weibull fit, 100,000 lives",
                lambda: with_wearout(many.time, many.failed),
                fastest_peer(many, repeats=1),
                repeats=1,
                target=8,
            ),
        ]
