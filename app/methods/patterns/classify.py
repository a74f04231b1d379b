"""Name the failure pattern of some lives, or of a life model."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.lifetime import Exponential, LifeData, LifeModel, Weibull
from app.methods.patterns.bands import PATTERNS, SHAPE_BANDS, Pattern
from app.methods.patterns.features import SHAPE_RANGE, features_of_samples, shape_features
from app.methods.patterns.network import shipped_network
from app.methods.patterns.simulation import COARSEST_RESOLUTION, MOST_LATE_SHARE
from app.methods.weibull import WeibullFit, fit_weibull
from app.warnings import AnswerWarning

Basis = Literal["lives", "shape", "distribution"]

# Below this probability the likeliest pattern is reported as doubtful.
_CONFIDENT = 0.7
_NEAR_EDGE = 0.03
_MODEL_LEVELS = (np.arange(1000) + 0.5) / 1000
_BAND_EDGES = np.log(np.clip(list(SHAPE_BANDS.values()), *SHAPE_RANGE))


@dataclass(frozen=True)
class Classification:
    """`basis` says whether the hazard's whole course was read, or a Weibull shape alone."""

    pattern: Pattern
    probabilities: dict[Pattern, float]
    basis: Basis
    warnings: tuple[AnswerWarning, ...]


class Sample(NamedTuple):
    lives: LifeData
    shape: float
    shape_bounds: tuple[float, float]  # 95%


def classify_lives(fit: WeibullFit) -> Classification:
    """The pattern of the lives behind a maximum-likelihood fit that has 95% bounds."""
    return classify_samples([Sample(fit.data, fit.model.shape, fit.bounds.shape)])[0]


def classify_samples(samples: Sequence[Sample]) -> list[Classification]:
    watched = [_watched(one.lives) for one in samples]
    obstacles = [_obstacle(lives) for lives in watched]
    readable = [place for place, obstacle in enumerate(obstacles) if obstacle is None]
    chances: Iterator[list[float]] = iter(())
    if readable:
        lives = [_with_exact_ages(watched[place]) for place in readable]
        features = features_of_samples(lives, np.array([samples[n].shape for n in readable]))
        chances = iter(shipped_network("lives").probabilities(features).tolist())
    return [
        _by_bands(one, obstacle)
        if obstacle
        else _classification(zip(PATTERNS, next(chances), strict=True), "lives")
        for one, obstacle in zip(samples, obstacles, strict=True)
    ]


def _watched(lives: LifeData) -> LifeData:
    seen = lives.time > lives.entry
    return lives if seen.all() else lives.select(seen)


def _by_bands(sample: Sample, obstacle: str) -> Classification:
    fell_back = AnswerWarning(
        "pattern_from_shape",
        f"The pattern comes from the fitted Weibull shape alone, because {obstacle}. A shape "
        "cannot show a bathtub.",
    )
    chances = _band_chances(sample.shape, *sample.shape_bounds)
    return _classification(zip(SHAPE_BANDS, chances, strict=True), "shape", fell_back)


def classify_model(model: LifeModel) -> Classification:
    """A Weibull goes to the perceptron; any other model is read from lives typical of it."""
    if isinstance(model, Weibull):
        return _classify_shape(model.shape)
    if isinstance(model, Exponential):
        return _classify_shape(1.0)
    try:
        probabilities = classify_lives(fit_weibull(_typical_lives(model))).probabilities
    except InvalidInput as error:
        raise InvalidInput(
            "invalid_parameters",
            "These parameters spread the lives too widely or too narrowly to show a pattern. "
            "Check them against those that `/v1/distributions/compare` reported.",
        ) from error
    return _classification(probabilities.items(), "distribution")


def _classify_shape(shape: float) -> Classification:
    chances = shipped_network("shape").probabilities(shape_features(np.array(shape)))
    warnings = [
        AnswerWarning(
            "uncertain_pattern",
            f"A shape of {shape:.4g} is close to {edge:g}, where one pattern gives way to the "
            "next. The edges are a convention, so either pattern may serve.",
        )
        for edge, _ in SHAPE_BANDS.values()
        if abs(shape - edge) < _NEAR_EDGE * edge
    ]
    return _classification(
        zip(SHAPE_BANDS, chances, strict=True), "shape", *warnings, near_edge=bool(warnings)
    )


def _classification(
    chances: Iterable[tuple[Pattern, float]],
    basis: Basis,
    *warnings: AnswerWarning,
    near_edge: bool = False,
) -> Classification:
    probabilities = dict.fromkeys(PATTERNS, 0.0) | {name: float(p) for name, p in chances}
    first, second = sorted(PATTERNS, key=probabilities.__getitem__, reverse=True)[:2]
    if probabilities[first] < _CONFIDENT and not near_edge:
        message = (
            f"The pattern is not settled: pattern {first} has a probability of "
            f"{probabilities[first]:.0%}, and pattern {second} of {probabilities[second]:.0%}."
        )
        warnings += (AnswerWarning("uncertain_pattern", message),)
    return Classification(first, probabilities, basis, warnings)


def _obstacle(lives: LifeData) -> str | None:
    """Why these lives are unlike any that the lives network was trained on, if they are."""
    if not lives.failures:
        return "every failure came at the very age when observation began"
    if lives.count @ (lives.entry > 0) > MOST_LATE_SHARE * lives.count.sum():
        return "most of the parts came under observation late, so their youth was not seen"
    if lives.has_intervals:
        mean_failure_age = (lives.count * lives.failed) @ lives.time / lives.failures
        if (lives.time - lives.after).max() > COARSEST_RESOLUTION * mean_failure_age:
            return "failure ages are known only to lie between inspections that are far apart"
    return None


def _with_exact_ages(lives: LifeData) -> LifeData:
    """A short interval is no worse than a rounded age, so its middle serves."""
    if not lives.has_intervals:
        return lives
    middle = (lives.time + lives.after) / 2
    return LifeData(middle, lives.failed, lives.count, lives.entry, middle)


def _band_chances(shape: float, low: float, high: float) -> Floats:
    """The likelihood of the shape, averaged over each band: every pattern starts out equal."""
    error = np.clip(math.log(high / shape) / 1.96, 1e-6, 10) if low else 10
    centre = math.log(np.clip(shape, *SHAPE_RANGE))
    chances = np.diff(special.ndtr((_BAND_EDGES - centre) / error)) / np.diff(_BAND_EDGES)
    return chances.ravel() / chances.sum()


def _typical_lives(model: LifeModel) -> LifeData:
    """Evenly spread quantiles; parts that never fail are suspended after the last that does."""
    ever_failing = float(model.cdf(np.inf))
    ages = model.quantile(_MODEL_LEVELS * ever_failing)
    if ever_failing > 0.999:
        return LifeData.of(ages)
    sound = len(ages) * (1 / ever_failing - 1)
    failed = np.append(np.ones(len(ages), bool), False)
    return LifeData.of(np.append(ages, 2 * ages[-1]), failed, np.where(failed, 1, sound))
