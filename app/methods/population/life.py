"""The one choice of a life model, its failure pattern, and whether it shows wear-out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats, Ints
from app.methods.distributions import fit_distribution
from app.methods.lifetime import CompetingWeibulls, LifeData, LifeModel, ModelName, Weibull
from app.methods.lifetime.goodness import check_fit
from app.methods.patterns import Classification, Pattern, classify_model
from app.methods.patterns.bands import SHAPE_BANDS, band_of
from app.methods.patterns.classify import Sample, classify_samples
from app.methods.population import modes
from app.methods.population.possible import PossibleLives
from app.methods.repairs.overhaul import Ageing
from app.methods.trends import Trend
from app.methods.weibull import fit_weibull
from app.methods.weibull.diagnostics import FEW_FAILURES, diagnose_fitted_shape, diagnose_model
from app.stopping import check_stop
from app.warnings import AnswerWarning
from app.wording import counted

# With fewer, the 95% bounds on a Weibull shape lie a factor of about 5 or more apart.
FEWEST_FAILURES = 5
# With this many failures at a known age, a population borrows nothing that was not stated.
ENOUGH_FAILURES = 20
# Below this shape a rate hardly rises, and the cheapest age to overhaul runs off to centuries.
_RISING_SHAPE = 1.1
_PACE_ROUNDS = 2
_AT_ONCE = 200
ageing = lru_cache(maxsize=64)(Ageing)


@dataclass(frozen=True)
class Repairable:
    """A machine that its repairs do not renew. Ages count from new, or from its last overhaul."""

    shape: float
    scale: float
    shape_bounds: tuple[float, float]
    age_kept: float
    usual_age: float  # of such machines now
    stated: bool  # by the strategy, not found in the failures

    @property
    def trend(self) -> Trend:
        lowest, highest = self.shape_bounds
        if lowest > 1 and self.shape > _RISING_SHAPE:
            return "worsening"
        return "improving" if highest < 1 else "none"


@dataclass(frozen=True)
class PopulationLife:
    """The life of a typical part. A plain fit has no `alternatives`, and every pace is 1.

    `model` is None when nothing could be fitted, and `data` when the model was stated. `shortfall`
    says why the population's own failures can support no task, if they cannot.
    """

    model: LifeModel | None = None
    data: LifeData | None = None
    classification: Classification | None = None
    pattern: Pattern | None = None  # the classification's, unless it is too doubtful to state
    wears_out: bool = False  # its own failures show it
    shortfall: str | None = None
    warnings: tuple[AnswerWarning, ...] = ()
    fits_poorly: bool = False
    alternatives: PossibleLives | None = None  # equally likely, a row each
    borrows: bool = False  # the alternatives stand for the life, and rest partly on a prior
    is_guess: bool = False  # nothing has failed, and no engineer has said what to expect
    comes_in_spells: bool = False
    repairable: Repairable | None = None
    two_modes: modes.TwoModes | None = None
    paces: Floats | None = None  # each part's, where two modes time them better


@dataclass(frozen=True)
class Unlike:
    """Parts whose lives pass at paces of their own."""

    part: Ints  # of each life, from 0
    paces: Floats
    expected: Floats  # from the machines' attributes alone
    spread: float  # of ln pace about that


@dataclass(frozen=True)
class Estimate:
    """A Weibull for some lives, from a plain fit or from the fit of a whole plant."""

    data: LifeData
    weibull: Weibull
    shape_bounds: tuple[float, float]  # 95%
    failures_recorded: int = 0  # those of unknown age too
    alternatives: PossibleLives | None = None
    borrows: bool = False
    drifts: bool = False  # its rates wander with the calendar
    is_scheduled: bool = False
    unlike: Unlike | None = None
    stated_shape: tuple[float, float] | None = None  # the mean and spread of ln shape
    mode: Ints | None = None  # of each life's failure
    mode_names: Sequence[str] = ()

    @cached_property
    def lives(self) -> LifeData:
        """Each on the clock of a typical part."""
        unlike = self.unlike
        return self.data.stretched(unlike.paces[unlike.part]) if unlike else self.data

    @property
    def is_read_by_shape(self) -> bool:
        """The network knows no priors, and takes spells of failures for infant mortality."""
        return self.borrows or self.drifts or not self.data.failures


def stated_life(model: LifeModel) -> PopulationLife:
    """A stated model is taken as the truth."""
    found = classify_model(model)
    return PopulationLife(
        model, None, found, found.pattern, found.pattern in "ABCD", warnings=found.warnings
    )


def fitted_life(
    data: LifeData, model_name: ModelName | None = None, failures_recorded: int = 0
) -> PopulationLife:
    """Lives that support no fit give a shortfall. Only a named model that cannot be fitted to
    lives that are otherwise enough raises `InvalidInput`."""
    data, warnings = data.without_zero_times()
    try:
        fit = fit_weibull(data)
    except InvalidInput:
        cause = "the lives support no estimate of how the failure rate changes with age"
        shortfall = _too_few(data.failures, failures_recorded) or cause
        return PopulationLife(data=data, shortfall=shortfall, warnings=warnings)
    estimate = Estimate(data, fit.model, fit.bounds.shape, failures_recorded)
    (life,) = choose_lives([estimate], model_name)
    return replace(life, warnings=warnings + life.warnings)


def choose_lives(
    estimates: Sequence[Estimate], model_name: ModelName | None = None
) -> list[PopulationLife]:
    """Each Weibull, unless its lives need two failure modes or another family is named."""
    read = [one for one in estimates if not one.is_read_by_shape]
    samples = [Sample(one.lives, one.weibull.shape, one.shape_bounds) for one in read]
    batches = (samples[start : start + _AT_ONCE] for start in range(0, len(samples), _AT_ONCE))
    found = chain.from_iterable(map(classify_samples, batches))
    return [
        _choose(one, _classify_shape(one) if one.is_read_by_shape else next(found), model_name)
        for one in estimates
    ]


def _choose(
    estimate: Estimate, found: Classification | None, model_name: ModelName | None
) -> PopulationLife:
    check_stop()
    data, lives, by_shape = estimate.data, estimate.lives, estimate.is_read_by_shape
    lowest = estimate.shape_bounds[0]
    life = PopulationLife(
        model=estimate.weibull,
        data=data,
        classification=found,
        shortfall=_too_few(data.failures, estimate.failures_recorded),
        alternatives=estimate.alternatives,
        borrows=estimate.borrows,
    )
    if life.shortfall or model_name:
        two = None
    else:
        two = _two_modes(estimate, lives, None if by_shape else found)
    if two:
        life = _with_two_modes(life, estimate, two)
    elif model_name not in (None, "weibull") and not life.shortfall:
        named = fit_distribution(model_name, lives)
        life = replace(life, model=named.model, warnings=named.warnings)
        life = replace(life, fits_poorly=named.fits_poorly)
    elif not by_shape:
        goodness = check_fit(lives, estimate.weibull, fitted_parameters=2)
        warnings = diagnose_model(lives, estimate.weibull, goodness, shape_is_fixed=False)
        warnings += diagnose_fitted_shape(lives, np.log(estimate.weibull.shape / lowest) / 1.96)
        life = replace(life, warnings=warnings, fits_poorly=goodness.is_poor)
    return _with_pattern(life, estimate)


def _classify_shape(estimate: Estimate) -> Classification | None:
    (lowest, highest), shape = estimate.shape_bounds, estimate.weibull.shape
    pattern: Pattern | None = band_of(shape)
    if lowest <= 1 <= highest:
        pattern = "E" if highest < SHAPE_BANDS["C"][0] else None
    if pattern is None or estimate.data.failures < FEWEST_FAILURES:
        return None
    return Classification(pattern, {pattern: 1.0}, "shape", ())


def _two_modes(
    estimate: Estimate, lives: LifeData, found: Classification | None
) -> modes.TwoModes | None:
    if estimate.mode is not None and (
        named := modes.by_recorded_modes(lives, estimate.mode, estimate.mode_names)
    ):
        return named
    pattern = found and found.pattern
    # Random failures before the wear-out pull a single Weibull's shape below its band.
    has_floor = pattern == "B" and estimate.weibull.shape < SHAPE_BANDS["B"][0]
    if pattern == "A" or has_floor:
        # The network was not trained on lives that a schedule cuts or estimated paces stretch.
        needs_proof = has_floor or estimate.is_scheduled or estimate.unlike is not None
        return modes.by_ages(lives, estimate.weibull, needs_proof)
    return None


def _with_two_modes(
    life: PopulationLife, estimate: Estimate, two: modes.TwoModes
) -> PopulationLife:
    lives, unlike, paces = estimate.data, estimate.unlike, None
    for _ in range(_PACE_ROUNDS if unlike else 0):
        assert unlike is not None
        paces = modes.own_paces(
            two.model, estimate.data, unlike.part, unlike.expected, unlike.spread
        )
        lives = estimate.data.stretched(paces[unlike.part])
        two = _two_modes(estimate, lives, life.classification) or two
    if estimate.stated_shape:
        two = modes.with_shape_belief(two, lives, *estimate.stated_shape)
    assert isinstance(two.model, CompetingWeibulls)
    found = life.classification
    if two.wearing and not (found and found.pattern in "AB"):
        found = classify_model(two.model)
    return replace(
        life,
        model=two.model,
        classification=found,
        warnings=two.warnings,
        fits_poorly=two.fits_poorly,
        alternatives=life.alternatives and modes.alternatives(two.model, lives),
        borrows=False,
        two_modes=two,
        paces=paces,
    )


def _with_pattern(life: PopulationLife, estimate: Estimate) -> PopulationLife:
    found, failures = life.classification, estimate.data.failures
    if found is None:
        undecided = f"{failures} failures do not tell wear-out from a level failure rate"
        few = undecided if failures < ENOUGH_FAILURES else None
        return replace(life, shortfall=life.shortfall or few)
    life = replace(life, pattern=found.pattern, warnings=found.warnings + life.warnings)
    if life.shortfall:
        return life
    lowest, highest = estimate.shape_bounds
    wears_out = found.pattern in "ABCD" and lowest > 1
    if life.two_modes:
        # Early failures hide wear-out from a single shape, so the network's word has to serve.
        chance = sum(found.probabilities[pattern] for pattern in ("A", "B", "C"))
        wears_out |= bool(life.two_modes.wearing) or chance > 0.5
    shortfall = None
    if found.pattern in "ABC" and not wears_out:
        shortfall = (
            f"the {failures:,} failures hint at wear-out, but do not rule out a level failure rate"
        )
    elif not wears_out and failures < FEW_FAILURES and lowest <= 1 < highest / SHAPE_BANDS["C"][0]:
        shortfall = f"{failures} failures are too few to tell wear-out from a level failure rate"
    return replace(life, wears_out=wears_out, shortfall=shortfall)


def _too_few(failures: int, recorded: int) -> str | None:
    if failures >= FEWEST_FAILURES:
        return None
    if recorded > failures:
        return (
            f"the part's age is known at {failures or 'none'} of the "
            f"{counted(recorded, 'failure')} on record, and it takes at least {FEWEST_FAILURES} "
            "such ages to read a pattern"
        )
    few = {0: "no failure is", 1: "only 1 failure is"}.get(
        failures, f"only {failures} failures are"
    )
    return f"{few} recorded, and it takes at least {FEWEST_FAILURES} to read a pattern"
