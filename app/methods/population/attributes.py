"""The attributes of machines that earn a place in a population's model, one after another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.population.selection import FRAILTY_GAIN, TOLERANCE, Choice, frailties
from app.methods.regression.design import Term, Value, tolerant_terms
from app.methods.regression.fit import Fits, NormalPrior, fit_groups
from app.methods.regression.likelihood import Likelihood
from app.methods.regression.sample import Sample

FEWEST_FAILURES = 10
_SIGNIFICANCE = 0.01  # shared among the attributes tried
_MOST_ATTRIBUTES, _MOST_LEVELS = 3, 8
# Of a coefficient of ln scale. It keeps that of a level without failures finite.
_PRECISION = 1.0


@dataclass(frozen=True)
class AttributeEffects:
    """`log_life` is each part's ln scale, less that of the population's mean machine."""

    choice: Choice
    terms: list[Term]
    coefficients: Floats  # in each term's own unit
    log_life: Floats
    log_life_variance: Floats


def candidate_terms(machines: Sequence[Mapping[str, Value]]) -> list[list[Term]]:
    """The terms of each attribute that varies among these machines."""
    names = sorted({name for own in machines for name in own})
    found = (tolerant_terms(n, [own.get(n) for own in machines], _MOST_LEVELS) for n in names)
    return [terms for terms in found if terms and all(term.values.std() > 1e-100 for term in terms)]


def select_attributes(
    sample: Sample, choice: Choice, prior: NormalPrior, candidates: list[list[Term]]
) -> AttributeEffects | None:
    """For one population. Machines may differ, or a few odd ones would pass for a rule."""
    level, remaining = _SIGNIFICANCE / len(candidates), list(candidates)
    terms: list[Term] = []
    current: Fits | None = None
    start = np.append(choice.parameters, [[np.log(min(choice.frailty_k[0], 100.0))]], axis=1)
    for _ in range(_MOST_ATTRIBUTES):
        if not remaining:
            break
        parameters = start if current is None else current.parameters
        hints = list(_score_tests(_with_terms(sample, terms), parameters, remaining))
        if min(hints) > 10 * level:
            break
        current = current or _fit(sample, [], prior, start, frailty=True)
        added = remaining.pop(int(np.argmin(hints)))
        widened = np.insert(current.parameters, [-1] * len(added), 0.0, axis=1)
        trial = _fit(sample, [*terms, *added], prior, widened, frailty=True)
        gain = max(float(trial.log_likelihood[0] - current.log_likelihood[0]), 0.0)
        if trial.converged[0] and special.chdtrc(len(added), 2 * gain) < level:
            current, terms = trial, [*terms, *added]
    if current is None or not terms:
        return None
    alike = _fit(sample, terms, prior, current.parameters[:, :-1], frailty=False)
    differ = not alike.converged[0] or current.log_likelihood > alike.log_likelihood + FRAILTY_GAIN
    fit, slopes = current if differ else alike, slice(2, 2 + len(terms))
    columns, coefficients = _columns(sample, terms), fit.parameters[0, slopes]
    return AttributeEffects(
        choice=Choice.of(fit, bool(differ), choice.age_kept),
        terms=terms,
        coefficients=coefficients / [_unit(term) for term in terms],
        log_life=columns @ coefficients,
        log_life_variance=((columns @ fit.covariance[0, slopes, slopes]) * columns).sum(axis=1),
    )


def _score_tests(
    sample: Sample, parameters: Floats, candidates: list[list[Term]]
) -> Iterator[float]:
    """For each attribute, the chance of its terms matching what is left unexplained so well."""
    hazard, k = Likelihood(sample, frailty=True).at(parameters).hazard, np.exp(parameters[0, -1])
    residual = sample.failures - frailties(sample.failures, hazard, k) * hazard
    weight = hazard / (1 + hazard / k)
    for terms in candidates:
        columns = _columns(sample, terms)
        columns = columns - weight @ columns / weight.sum()
        score, information = residual @ columns, (columns.T * weight) @ columns
        yield float(special.chdtrc(len(terms), score @ np.linalg.pinv(information) @ score))


def _fit(
    sample: Sample, terms: list[Term], prior: NormalPrior, start: Floats, frailty: bool
) -> Fits:
    prior = prior.widened(2 + len(terms), _PRECISION).widened(start.shape[1], 0.0)
    return fit_groups(_with_terms(sample, terms), frailty, prior, start, TOLERANCE)


def _with_terms(sample: Sample, terms: list[Term]) -> Sample:
    return sample.with_covariates(_columns(sample, terms))


def _columns(sample: Sample, terms: list[Term]) -> Floats:
    centred = ((term.values - term.values.mean()) / _unit(term) for term in terms)
    return np.column_stack([np.empty((len(sample.failures), 0)), *centred])


def _unit(term: Term) -> float:
    """Two deviations of a number weigh about as much as the step between two levels."""
    return 1.0 if term.level is not None else 2 * float(term.values.std())
