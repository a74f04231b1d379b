"""The exact optimum against adaptive quadrature, its growth with size, and the policy search."""

import math
import time

from app.methods.inspections.advice import advise
from app.methods.inspections.policy import find_policy
from benchmarks.harness import Result, seconds
from tests.methods.inspections.building import build
from tests.methods.inspections.reference import PAPER, optimum_by_quadrature, variant


def run() -> list[Result]:
    return [_against_quadrature(), _growth(), _policy()]


def _optimum_seconds(count: int) -> float:
    system = build(variant(count))
    return seconds(lambda: advise(system, system.new_wear), repeats=21)


def _against_quadrature() -> Result:
    start = time.perf_counter()
    _, least = optimum_by_quadrature(PAPER, (0, 0, 0), longest=10)
    baseline = time.perf_counter() - start
    system = build(PAPER)
    assert math.isclose(advise(system, system.new_wear).optimum.costs.total, least, rel_tol=1e-4)
    ours = _optimum_seconds(3)
    return Result(
        "Inspection optimum, times faster than adaptive quadrature",
        baseline / ours,
        at_least=200,
        detail=f"{ours * 1e3:.1f} ms against {baseline:.1f} s, three components",
    )


def _growth() -> Result:
    small, large = _optimum_seconds(3), _optimum_seconds(48)
    return Result(
        "Inspection optimum, time a component at 48 in series over that at 3",
        large / 48 / (small / 3),
        at_most=1,
        detail=f"{small * 1e3:.1f} ms and {large * 1e3:.1f} ms",
    )


def _policy() -> Result:
    system = build(PAPER)
    return Result(
        "Inspection policy of three components, seconds",
        seconds(lambda: find_policy(system), repeats=1),
        at_most=10,
        detail="with both baselines",
    )
