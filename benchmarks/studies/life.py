"""How far life analyses can be trusted, on simulated Weibull lives with a known truth."""

from collections import Counter

import numpy as np
from scipy.optimize import brentq

from app.errors import InvalidInput
from app.methods.distributions import compare_distributions
from app.methods.lifetime import LifeData, Weibull
from app.methods.patterns.hidden_bathtub import hidden_bathtub_warnings
from app.methods.trends import Fleet, History, laplace_test, renewal_warnings
from app.methods.weibull import BoundsMethod, fit_weibull

TRUTH = Weibull(shape=2.0, scale=1000.0)
CENSORING = ("random", "fixed time")


def sample(rng: np.random.Generator, lives: int, suspended: float, censoring: str) -> LifeData:
    """Lives of which a share `suspended` is cut short, on average."""
    time = TRUTH.quantile(rng.random(lives))
    if not suspended:
        return LifeData.of(time)
    if censoring == "fixed time":
        end = np.full(lives, TRUTH.quantile(1 - suspended))
    else:
        longest = brentq(lambda age: TRUTH.restricted_mean(age) / age - suspended, 1, 1e6)
        end = rng.uniform(0, longest, lives)
    return LifeData.of(np.minimum(time, end), time < end)


def coverage(method: BoundsMethod, censoring: str, samples: int) -> dict[str, float]:
    """The share of 95% bounds that hold the truth, at 30 lives with 30% suspended."""
    rng = np.random.default_rng(1)
    age = np.array([500.0])
    truths = {
        "shape": TRUTH.shape,
        "scale": TRUTH.scale,
        "b10": TRUTH.quantile(0.1),
        "reliability at 500": TRUTH.cumulative_hazard(age),
    }
    covered: Counter[str] = Counter()
    for _ in range(samples):
        bounds = fit_weibull(sample(rng, 30, 0.3, censoring), bounds_method=method).bounds
        found = bounds.shape, bounds.scale, bounds.b_life(0.1), bounds.cumulative_hazard(age)
        for (name, truth), (low, high) in zip(truths.items(), found, strict=True):
            covered[name] += bool(low <= truth <= high)
    return {name: covered[name] / samples for name in truths}


def shape_bias(lives: int, suspended: float, censoring: str, samples: int) -> tuple[float, float]:
    """The relative error of the mean fitted shape, without and with the correction."""
    rng = np.random.default_rng(2)
    shapes = []
    while len(shapes) < samples:
        data = sample(rng, lives, suspended, censoring)
        if data.failures >= 3:
            shapes.append([fit_weibull(data, bias_correction=c).model.shape for c in (False, True)])
    plain, corrected = np.mean(shapes, axis=0) / TRUTH.shape - 1
    return plain, corrected


def false_alarms(lives: int, samples: int) -> dict[str, float]:
    """How often lives that are truly Weibull draw a warning, or a model with more parameters."""
    rng = np.random.default_rng(3)
    seen: Counter[str] = Counter()
    for _ in range(samples):
        data = sample(rng, lives, 0.3, "random")
        try:
            fit, comparison = fit_weibull(data), compare_distributions(data)
        except InvalidInput:
            continue
        seen["poor_fit"] += any(doubt.code == "poor_fit" for doubt in fit.warnings)
        seen["richer model first"] += len(comparison.items[0].model.parameters) > 2
        seen["mixed_modes"] += any(doubt.code == "mixed_modes" for doubt in comparison.warnings)
    return {name: count / samples for name, count in seen.items()}


def false_trends(shape: float, samples: int) -> dict[str, float]:
    """Alarms for 30 machines that start new, are renewed by every repair, and run three lives."""
    rng = np.random.default_rng(4)
    ages = rng.weibull(shape, (samples, 30, 40)).cumsum(axis=2)
    return _alarms([[History(row[row < 3], end=3) for row in fleet] for fleet in ages])


def true_trends(machines: int, failures_each: int, shape: float, samples: int) -> dict[str, float]:
    """Alarms for machines that follow a power law, and expect `failures_each` failures."""
    rng = np.random.default_rng(5)
    counts = rng.poisson(failures_each, (samples, machines))
    return _alarms(
        [[History(rng.random(count) ** (1 / shape), end=1) for count in fleet] for fleet in counts]
    )


def _alarms(fleets: list[list[History]]) -> dict[str, float]:
    seen: Counter[str] = Counter()
    for fleet in map(Fleet.of, fleets):
        test = laplace_test(fleet)
        seen["significant"] += test is not None and test.trend != "none"
        seen["warned"] += bool(renewal_warnings(fleet))
    return {name: count / len(fleets) for name, count in seen.items()}


def false_bathtubs(shape: float, samples: int) -> dict[str, float]:
    """How often 30 lives of one Weibull, a quarter of them suspended, look like a bathtub."""
    times = np.random.default_rng(6).weibull(shape, (samples, 30))
    end = Weibull(shape, 1).quantile(0.75)
    fits = (fit_weibull(LifeData.of(np.minimum(time, end), time < end)) for time in times)
    return {"warned": sum(bool(hidden_bathtub_warnings(fit)) for fit in fits) / samples}


def show(title: str, shares: dict[str, float]) -> None:
    print(f"{title}: " + ", ".join(f"{name} {share:.1%}" for name, share in shares.items()))


def main() -> None:
    for method in ("likelihood_ratio", "fisher"):
        for censoring in CENSORING:
            show(f"Coverage, {method}, {censoring}", coverage(method, censoring, 10_000))
    for lives, suspended in ((5, 0), (10, 0), (10, 0.3), (30, 0.3), (100, 0.9)):
        for censoring in CENSORING[: 2 if suspended else 1]:
            plain, corrected = shape_bias(lives, suspended, censoring, 4000)
            title = f"Shape bias, {lives} lives, {suspended:.0%} suspended, {censoring}"
            show(title, {"plain": plain, "corrected": corrected})
    for lives in (30, 200):
        show(f"False alarms, {lives} lives", false_alarms(lives, 400))
    for shape in (1, 3):
        show(f"False trends, shape {shape}", false_trends(shape, 2000))
    for machines, failures_each in ((5, 4), (20, 2)):
        show(f"True trends, {machines} machines", true_trends(machines, failures_each, 2, 2000))
    for shape in (0.7, 1):
        show(f"False bathtubs, shape {shape}", false_bathtubs(shape, 2000))


if __name__ == "__main__":
    main()
