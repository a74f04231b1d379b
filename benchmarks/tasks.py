"""The cost-optimal replacement age against reliability's, and the whole recommendation."""

import numpy as np

from app.methods.lifetime import LifeData, Weibull
from app.methods.tasks import Costs, Strategy, optimal_replacement, recommend_for_lives
from app.methods.weibull import fit_weibull
from benchmarks.harness import Result, seconds

MODEL = Weibull(shape=2.5, scale=1000)
COSTS = Costs(planned=1, failure=5)


def run() -> list[Result]:
    return [_replacement_age(), _recommendation()]


def _replacement_age() -> Result:
    from reliability.Repairable_systems import optimal_replacement_time

    def peer() -> float:
        return optimal_replacement_time(
            cost_PM=COSTS.planned,
            cost_CM=COSTS.failure,
            weibull_alpha=MODEL.scale,
            weibull_beta=MODEL.shape,
            show_time_plot=False,
            show_ratio_plot=False,
            print_results=False,
        ).ORT

    found = optimal_replacement(MODEL, COSTS)
    assert found is not None and abs(found.age / peer() - 1) < 1e-3, "the answers differ"
    ours = seconds(lambda: optimal_replacement(MODEL, COSTS), repeats=201)
    theirs = seconds(peer)
    return Result(
        "Optimal replacement age, times faster than reliability",
        theirs / ours,
        at_least=200,
        detail=f"{ours * 1e3:.2f} ms against {theirs * 1e3:.0f} ms",
    )


def _recommendation() -> Result:
    data = LifeData.of(MODEL.quantile(np.random.default_rng(0).random(200)))
    whole = seconds(lambda: recommend_for_lives(data, Strategy(COSTS), "days"), repeats=201)
    fit = seconds(lambda: fit_weibull(data), repeats=201)
    return Result(
        "Fit, pattern and task for 200 lives, times the fit alone",
        whole / fit,
        detail=f"{whole * 1e3:.2f} ms against {fit * 1e3:.2f} ms",
    )
