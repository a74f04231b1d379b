"""Weibull regression of one set of lives on their covariates, with bounds and plain words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from app.errors import InvalidInput
from app.methods.arguments import check_confidence
from app.methods.arrays import Flags, Floats
from app.methods.lifetime import LifeData
from app.methods.lifetime.data import check_lives
from app.methods.regression.design import Term, Value, as_column, is_numeric, terms_of
from app.methods.regression.fit import fit_groups
from app.methods.regression.sample import Exposures, Sample, Units
from app.methods.weibull.diagnostics import FEW_FAILURES
from app.warnings import AnswerWarning
from app.wording import counted, figure, listed

MOST_TERMS = 60
# A standard error of ln scale, over a covariate's own spread, that only a runaway fit has.
_UNBOUNDED = 100.0


@dataclass(frozen=True)
class Coefficient:
    """Of ln scale. Life is multiplied by `life_ratio` at that level, or for each unit more."""

    estimate: float
    bounds: tuple[float, float]
    p_value: float
    life_ratio: float
    meaning: str


@dataclass(frozen=True)
class Regression:
    shape: float
    shape_bounds: tuple[float, float]
    intercept: float
    intercept_bounds: tuple[float, float]
    coefficients: dict[str, Coefficient]
    log_likelihood: float
    p_value: float | None  # that the covariates together explain nothing
    failures: int
    suspensions: int
    warnings: tuple[AnswerWarning, ...]


def fit_regression(
    data: LifeData, covariates: Mapping[str, Sequence[Value]], confidence: float = 0.95
) -> Regression:
    """ln(scale) is the intercept plus the terms. `covariates` has a value for each life."""
    check_lives(data)
    check_confidence(confidence)
    columns = {name: as_column(values) for name, values in covariates.items()}
    _check_usable(data, columns)
    kept, warnings = _informative_lives(data, columns)
    data, zero_times = data.select(kept | (data.time == 0)).without_zero_times()
    terms, dropped = _independent_terms({name: column[kept] for name, column in columns.items()})

    values = np.column_stack([np.empty((len(data), 0)), *(term.values for term in terms)])
    centre, spread = values.mean(axis=0), values.std(axis=0)
    plain = fit_groups(_as_sample(data, values[:, :0]), tolerance=1e-6)
    start = np.pad(plain.parameters, ((0, 0), (0, len(terms))))
    fit = fit_groups(_as_sample(data, (values - centre) / spread), start=start)
    if not (fit.converged[0] and fit.errors.max() < _UNBOUNDED):
        raise InvalidInput(
            "no_finite_estimate",
            "These lives have no finite estimate: the covariates separate the failures from the "
            "suspensions, or leave too few failures to show a spread. Use fewer covariates, or "
            "more lives.",
        )
    to_own_units = np.diag([1.0, 1.0, *(1 / spread)])
    to_own_units[1, 2:] = -centre / spread
    estimates = to_own_units @ fit.parameters[0]
    errors = np.sqrt(np.diag(to_own_units @ fit.covariance[0] @ to_own_units.T))
    bounds = estimates[:, None] + special.ndtri((1 + confidence) / 2) * errors[:, None] * [-1, 1]
    gain = max(float(fit.log_likelihood[0] - plain.log_likelihood[0]), 0.0)
    return Regression(
        shape=float(fit.shape[0]),
        shape_bounds=tuple(np.exp(bounds[0]).tolist()),
        intercept=float(estimates[1]),
        intercept_bounds=tuple(bounds[1].tolist()),
        coefficients={
            term.name: _coefficient(term, estimates[row], errors[row], bounds[row])
            for row, term in enumerate(terms, 2)
        },
        log_likelihood=float(fit.log_likelihood[0]),
        p_value=float(special.chdtrc(len(terms), 2 * gain)) if terms else None,
        failures=data.failures,
        suspensions=data.suspensions,
        warnings=(*zero_times, *warnings, *dropped, *_few_failures(data, terms)),
    )


def effect_in_words(term: Term, coefficient: float, parts: str = "parts") -> str:
    """A number's effect is told over a round step of about its spread, which it can take."""
    if term.level is not None:
        change = _change(coefficient)
        return (
            f"{parts} of {term.attribute} {term.level} last {change} than those of {term.reference}"
        )
    # A missing value has been filled with the mean.
    seen = np.unique(term.values)
    if len(seen) == 3 and np.isclose(seen[1], term.values.mean()) and seen[1] % 1:
        seen = seen[::2]
    if len(seen) == 2:
        low, high = seen.tolist()
        change = _change(coefficient * (high - low))
        if (low, high) == (0, 1):
            return f"{parts} last {change} with {term.attribute} than without"
        return f"{parts} last {change} where {term.attribute} is {high:g} than where it is {low:g}"
    step = float(f"{max(term.values.std(), np.diff(seen).min()):.1g}")
    return f"{parts} last {_change(coefficient * step)} for each {step:g} more of {term.attribute}"


def _change(log_ratio: float) -> str:
    ratio = float(np.exp(min(log_ratio, 700)))
    if ratio >= 2:
        return f"{figure(ratio)} times longer"
    return f"{abs(ratio - 1):.0%} {'longer' if ratio > 1 else 'less'}"


def _coefficient(term: Term, estimate: float, error: float, bounds: Floats) -> Coefficient:
    effect = effect_in_words(term, estimate)
    doubt = ", though that may be chance" if bounds[0] <= 0 <= bounds[1] else ""
    return Coefficient(
        estimate=float(estimate),
        bounds=tuple(bounds.tolist()),
        p_value=float(2 * special.ndtr(-abs(estimate) / error)),
        life_ratio=float(np.exp(min(estimate, 700))),
        meaning=f"{effect[0].upper()}{effect[1:]}{doubt}.",
    )


def _check_usable(data: LifeData, covariates: Mapping[str, NDArray[Any]]) -> None:
    if data.has_intervals:
        raise InvalidInput(
            "method_not_applicable",
            "Regression needs the age at each failure. Leave `after` out, and give the middle of "
            "each interval as its `time`.",
        )
    if not (data.failed & (data.time > data.entry)).any():
        raise InvalidInput("no_finite_estimate", "There is no failure after age zero to fit.")
    for name, values in covariates.items():
        if len(values) != len(data) or (is_numeric(values) and not np.isfinite(values).all()):
            raise InvalidInput(
                "invalid_lives", f"The covariate {name!r} needs a text or number for every life."
            )


def _informative_lives(
    data: LifeData, covariates: Mapping[str, NDArray[Any]]
) -> tuple[Flags, list[AnswerWarning]]:
    """A level that never failed has an infinite coefficient, and its lives then add nothing."""
    kept, warnings = data.time > 0, []
    for name, values in covariates.items():
        if is_numeric(values):
            continue
        if unfailed := sorted(set(values) - set(values[data.failed & (data.time > 0)])):
            kept &= ~np.isin(values, unfailed)
            message = (
                f"Nothing has failed where {name} is {listed(unfailed)}, so life there has no "
                "estimate, and may well be longer. Those lives were left out."
            )
            warnings.append(AnswerWarning("level_without_failures", message))
    return kept, warnings


def _independent_terms(
    covariates: Mapping[str, NDArray[Any]],
) -> tuple[list[Term], list[AnswerWarning]]:
    """Leaves out what is the same for every life, or follows from the terms before it."""
    for name, values in covariates.items():
        if not is_numeric(values) and len(set(values)) > MOST_TERMS:
            raise _too_many_terms(f"{name!r} has {len(set(values)):,} levels")
    by_name = {name: terms_of(name, values) for name, values in covariates.items()}
    constant = [name for name, own in by_name.items() if not own or not _varies(own[0].values)]
    candidates = [term for name, own in by_name.items() if name not in constant for term in own]
    if len(candidates) > MOST_TERMS:
        raise _too_many_terms(f"The covariates make {len(candidates):,} terms")
    terms, collinear = [], []
    basis: list[Floats] = []
    for term in candidates:
        rest = (term.values - term.values.mean()) / term.values.std()
        for direction in basis:
            rest = rest - direction * (direction @ rest)
        if rest.std() < 1e-6:
            collinear.append(term.name)
        else:
            terms.append(term)
            basis.append(rest / np.linalg.norm(rest))
    warnings = []
    if constant:
        message = f"Left out {listed(constant)}: it is the same for every life, so shows nothing."
        warnings.append(AnswerWarning("constant_covariate", message))
    if collinear:
        message = (
            f"Left out {listed(collinear)}, which follows from the other covariates. Their effects "
            "cannot be told apart, so those that are given include its own."
        )
        warnings.append(AnswerWarning("collinear_covariates", message))
    return terms, warnings


def _varies(values: Floats) -> bool:
    """By more than rounding."""
    return bool(values.std() > 1e-12 * np.abs(values).max() + 1e-100)


def _too_many_terms(cause: str) -> InvalidInput:
    return InvalidInput(
        "too_many_terms", f"{cause}, and a regression takes {MOST_TERMS}. Group the rare levels."
    )


def _few_failures(data: LifeData, terms: Sequence[Term]) -> Iterator[AnswerWarning]:
    if data.failures < FEW_FAILURES * max(len(terms), 1):
        yield AnswerWarning(
            "few_failures",
            f"The fit has {counted(data.failures, 'failure')} for {counted(len(terms), 'term')}. "
            f"With under {FEW_FAILURES} a term, effects look larger and surer than they are.",
        )


def _as_sample(data: LifeData, covariates: Floats) -> Sample:
    nothing = np.zeros(len(data))
    units = Units(nothing.astype(np.int64), covariates, nothing, nothing)
    lives = Exposures(np.arange(len(data)), data.entry, data.time, data.failed, data.count)
    return Sample(1, units, lives)
