"""Every population's life, and every part's departure from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from app.methods.arrays import Flags, Floats, greatest, ratio, total
from app.methods.lifetime import LifeData, Weibull
from app.methods.lifetime.model import at_limits
from app.methods.patterns.bands import SHAPE_BANDS
from app.methods.population import attributes
from app.methods.population.beliefs import (
    as_prior,
    beyond_schedules,
    borrow,
    draws_from_fit,
    mean_life,
    middle_weibull,
    own_beliefs,
)
from app.methods.population.drift import Baseline, find_drifts, rises_with_date
from app.methods.population.exposure import Plant
from app.methods.population.life import (
    ENOUGH_FAILURES,
    FEWEST_FAILURES,
    Estimate,
    PopulationLife,
    Repairable,
    Unlike,
    choose_lives,
)
from app.methods.population.possible import PossibleLives
from app.methods.population.practice import Practice, Schedule, find_schedules, present_practice
from app.methods.population.priors import (
    Beliefs,
)
from app.methods.population.selection import Choice, select_models
from app.methods.regression.design import Term
from app.methods.regression.fit import NormalPrior, fit_groups
from app.methods.regression.sample import Sample

_QUIET, _CLEARLY_FALLING = 0.25, 0.75
_BAD_ACTOR_FAILURES, _BAD_ACTOR_RATIO, _SURELY_MORE = 3, 1.6, 1.2


@dataclass(frozen=True)
class PlantFit:
    """Arrays have a row a population, down to `relative_rate`; from there, a row a part."""

    plant: Plant
    schedules: dict[int, Schedule]
    beliefs: Beliefs
    shape: Floats
    scale: Floats
    shape_bounds: Floats  # 95%
    age_kept: Floats
    frailty_k: Floats
    drawn: PossibleLives  # equally likely, a column each
    borrows: Flags  # the draws stand for the life, and rest partly on a prior
    plant_lends: bool
    prior_share: Floats  # of what is known of the shape
    is_plain: Flags  # its Weibull is the one that a fit of its lives alone gives
    machines_differ: Flags
    wanders: Flags  # its rates change with the calendar
    drifts: Flags  # so much that recent failures count clearly more
    renewal_contradicted: Flags
    effects: dict[int, attributes.AttributeEffects]
    failures_counted: Floats
    time_watched: Floats
    replacements: Floats

    relative_rate: Floats  # against its like, today
    recorded_pace: Floats  # over its whole record
    expected_pace: Floats  # from its machine's attributes
    bad_actor: Flags
    fallen_quiet: Flags  # it has lately failed far less than its own record would have it
    certainty: Floats  # the gamma shape of its error; infinite where parts are alike
    own_time: Floats

    def lives(self, numbers: Sequence[int], failures_recorded: Floats) -> dict[int, PopulationLife]:
        recorded = {n: int(failures_recorded[n]) for n in numbers if not self.age_kept[n]}
        chosen = choose_lives([self._estimate(n, failures) for n, failures in recorded.items()])
        renewed = dict(zip(recorded, chosen, strict=True))
        return {
            n: self._doubted(n, renewed[n], recorded[n]) if n in renewed else self._repairable(n)
            for n in numbers
        }

    def _estimate(self, number: int, failures_recorded: int) -> Estimate:
        own, shape = self.plant.exposure.lives_of(number), float(self.shape[number])
        beliefs, unlike = self.beliefs, None
        if self.frailty_k[number] < np.inf or number in self.effects:
            parts = self.plant.exposure.parts_of(number)
            spread = float(np.sqrt(special.polygamma(1, min(self.frailty_k[number], 1e9))) / shape)
            paces = self.recorded_pace[parts], self.expected_pace[parts]
            unlike = Unlike(own.part - parts.start, *paces, spread)
        stated_shape = float(beliefs.shape_mean[number]), float(beliefs.shape_spread[number])
        return Estimate(
            data=own.life_data(),
            weibull=Weibull.unchecked(shape, float(self.scale[number])),
            shape_bounds=tuple(self.shape_bounds[number].tolist()),
            failures_recorded=failures_recorded,
            alternatives=self.drawn.take((number, slice(None), None)),
            borrows=bool(self.borrows[number]),
            drifts=bool(self.drifts[number]),
            is_scheduled=number in self.schedules,
            unlike=unlike,
            stated_shape=stated_shape if beliefs.shape_firm[number] else None,
            mode=own.mode if self.plant.modes and not self.drifts[number] else None,
            mode_names=self.plant.modes,
        )

    def _doubted(self, number: int, life: PopulationLife, recorded: int) -> PopulationLife:
        """Without a pattern that the rest of the plant's fit casts doubt on."""
        shape, highest = self.shape[number], self.shape_bounds[number, 1]
        spells = bool(self.wanders[number]) and life.pattern == "F"
        # On the border of infant mortality, the pattern would come and go with each order.
        early = highest < SHAPE_BANDS["F"][1] or (highest < 1 and shape < _CLEARLY_FALLING)
        borderline = not early if life.pattern == "F" else life.pattern == "E" and highest < 1
        doubtful = borderline or spells or life.fits_poorly or self.renewal_contradicted[number]
        is_stated = self.beliefs.shape_firm[number] or self.beliefs.life_firm[number]
        return replace(
            life,
            pattern=None if doubtful else life.pattern,
            comes_in_spells=spells,
            is_guess=not (recorded or is_stated),
        )

    def practice(self, number: int, life: PopulationLife, stated: float | None = None) -> Practice:
        assert life.data is not None
        lives, stated = life.data, stated or float(self.plant.populations.stated_interval[number])
        if life.repairable:
            own = self.plant.exposure.lives_of(number)
            lives = LifeData.of((own.real_age + own.exit)[~own.failed], failed=False)
        replaced = 0 if life.repairable else int(self.replacements[number])
        return present_practice(
            lives, stated if stated > 0 else None, self.schedules.get(number), replaced
        )

    def _repairable(self, number: int) -> PopulationLife:
        weibull = Weibull.unchecked(float(self.shape[number]), float(self.scale[number]))
        own, parts = self.plant.exposure.lives_of(number), self.plant.exposure.parts_of(number)
        ages = greatest(own.part - parts.start, own.real_age + own.exit, parts.stop - parts.start)
        machine = Repairable(
            shape=weibull.shape,
            scale=weibull.scale,
            shape_bounds=tuple(self.shape_bounds[number].tolist()),
            age_kept=float(self.age_kept[number]),
            usual_age=float(np.nanmean(ages)) if len(own.part) else weibull.scale,
            stated=bool(self.plant.populations.repair_is_minimal[number]),
        )
        return PopulationLife(
            weibull, own.life_data(), wears_out=machine.trend == "worsening", repairable=machine
        )


@at_limits
def fit_plant(plant: Plant) -> PlantFit:
    exposure, of_part = plant.exposure, plant.exposure.population_of
    renewing, schedules = exposure.renewing, find_schedules(exposure)
    beliefs = own_beliefs(plant.populations, renewing)
    prior = as_prior(beliefs)
    choice, contradicted = select_models(
        exposure, plant.populations, prior, lambda found: rises_with_date(plant, found)
    )
    sample = exposure.sample(choice.age_kept) if choice.age_kept.any() else renewing
    effects = _attribute_effects(plant, sample, choice, prior)
    log_life, log_life_variance = np.zeros(len(of_part)), np.zeros(len(of_part))
    for number, found in effects.items():
        rows = exposure.parts_of(number)
        choice = choice.with_rows(np.array([number]), found.choice)
        log_life[rows], log_life_variance[rows] = found.log_life, found.log_life_variance

    has_effects = np.isin(np.arange(sample.size), list(effects))
    simple = ~choice.has_frailty & (choice.age_kept == 0) & ~has_effects
    aged_failures = renewing.by_group(renewing.aged_failures)
    thin = simple & (aged_failures < ENOUGH_FAILURES) | ~np.isfinite(choice.log_likelihood)
    choice = replace(choice, age_kept=np.where(thin, 0.0, choice.age_kept))
    interval = plant.populations.stated_interval.copy()
    interval[list(schedules)] = [one.first_interval for one in schedules.values()]
    scheduled = (interval > 0) & (choice.age_kept == 0)
    beliefs, plant_lends, borrowed = borrow(plant, choice, thin & ~scheduled, ~thin, beliefs)
    lent = plant_lends & ~beliefs.shape_firm & (choice.age_kept == 0)
    drawn, frailty = draws_from_fit(sample, choice, log_life, beliefs, lent)
    recorded_pace = np.where(
        thin[of_part], 1, frailty ** (1 / choice.shape[of_part]) / np.exp(log_life)
    )
    drawn = drawn.with_rows(thin & ~scheduled, borrowed)
    if scheduled.any():
        paced = renewing.at_paces(recorded_pace)
        beliefs, beyond = beyond_schedules(plant, paced, choice, interval, scheduled, beliefs)
        drawn = drawn.with_rows(scheduled, beyond)
    shape, scale = choice.shape, np.exp(choice.log_scale)
    variance = choice.covariance[:, 0, 0].copy()
    shape[thin], scale[thin], variance[thin] = middle_weibull(drawn.take(thin))

    own_scale = scale[of_part] * np.exp(log_life)
    baseline = Baseline(
        fleet=plant.fleet,
        population=of_part,
        machine=plant.machine,
        shape=shape[of_part],
        scale=own_scale,
        mean_life=mean_life(shape, 1.0)[of_part] * own_scale,
    )
    unexplained, certainty = frailty.copy(), choice.frailty_k[of_part] + sample.failures
    drifts, wanders = np.zeros((2, sample.size), bool)
    stretches = exposure.aged(choice.age_kept)
    on_record = plant.populations.on_record[of_part]
    for drift in find_drifts(stretches.take(on_record[stretches.part]), baseline, frailty):
        unexplained[drift.parts], wanders[of_part[drift.parts]] = drift.relative_rate, True
        drifts[of_part[drift.parts]] = drift.forgets
        certainty[drift.parts] = np.minimum(certainty[drift.parts], drift.certainty)
    # What a whole population has gained or lost is in its life, so a part meets its like today.
    level = np.where(wanders, _usual_today(plant, unexplained), 1.0)
    today, slowing = unexplained / level[of_part], level ** (-1 / shape)

    watched = renewing.by_group(renewing.time_watched)
    mostly_aged = 2 * renewing.by_group(renewing.units.unaged_time) <= watched
    unaided = simple & ~wanders & ~beliefs.shape_firm & ~beliefs.life_firm & mostly_aged
    enough = np.where(plant_lends | scheduled, ENOUGH_FAILURES, FEWEST_FAILURES)
    prior_share = np.where(thin | beliefs.shape_firm, variance / beliefs.shape_spread**2, 0)
    is_plain = unaided & (aged_failures >= enough)
    fits = fit_groups(renewing.only(is_plain).aged(), start=choice.take(is_plain).parameters)
    is_plain[is_plain] = sound = fits.converged & (fits.errors[:, 0] < 1)
    fits = fits.take(sound)
    shape[is_plain], scale[is_plain] = fits.shape, np.exp(fits.log_scale)
    variance[is_plain] = fits.covariance[:, 0, 0]
    bad_record = _bad_actors(sample, frailty, choice.frailty_k[of_part], shape[of_part])
    lives = exposure.lives
    return PlantFit(
        plant=plant,
        schedules=schedules,
        beliefs=beliefs,
        shape=shape,
        scale=scale * slowing,
        shape_bounds=shape[:, None] * np.exp(np.sqrt(variance)[:, None] * [-1.96, 1.96]),
        age_kept=choice.age_kept,
        frailty_k=choice.frailty_k,
        drawn=drawn.at_pace(1 / slowing[:, None]),
        borrows=thin & ~is_plain,
        plant_lends=plant_lends,
        prior_share=prior_share,
        is_plain=is_plain,
        machines_differ=choice.has_frailty | wanders,
        wanders=wanders,
        drifts=drifts,
        renewal_contradicted=contradicted,
        effects=effects,
        failures_counted=renewing.by_group(renewing.failures),
        time_watched=watched,
        replacements=total(of_part[lives.part], lives.replaced, sample.size),
        relative_rate=today * np.exp(-shape[of_part] * log_life),
        recorded_pace=recorded_pace,
        expected_pace=np.exp(-log_life),
        fallen_quiet=(unexplained < _QUIET * frailty) & (renewing.failures >= ENOUGH_FAILURES),
        bad_actor=bad_record & (today > _SURELY_MORE),
        certainty=1 / (1 / certainty + shape[of_part] ** 2 * log_life_variance),
        own_time=renewing.time_watched,
    )


def _usual_today(plant: Plant, rates: Floats) -> Floats:
    """Each population's mean over its parts that are in service, or else over all."""
    of_part, size = plant.exposure.population_of, plant.exposure.size
    counts = plant.is_current | (total(of_part, plant.is_current, size) == 0)[of_part]
    return ratio(total(of_part, counts * rates, size), total(of_part, counts, size))


def _bad_actors(sample: Sample, frailty: Floats, k: Floats, shape: Floats) -> Flags:
    """Parts that fail much more often than is usual, and surely more often."""
    suspects = np.flatnonzero((frailty > 1) & (sample.failures >= _BAD_ACTOR_FAILURES))
    certainty, own = (k + sample.failures)[suspects], frailty[suspects]
    least = own * special.gammaincinv(certainty, 0.05) / certainty
    # A part that wears out gains fewer failures than its rate at a given age suggests.
    power = 1 / np.maximum(shape[suspects], 1)
    bad = np.zeros(len(frailty), bool)
    bad[suspects] = (own**power >= _BAD_ACTOR_RATIO) & (least**power > _SURELY_MORE)
    return bad


def _attribute_effects(
    plant: Plant, sample: Sample, choice: Choice, prior: NormalPrior
) -> dict[int, attributes.AttributeEffects]:
    of_machine = plant.attributes
    effects: dict[int, attributes.AttributeEffects] = {}
    if not of_machine:
        return effects
    enough = sample.by_group(sample.failures) >= attributes.FEWEST_FAILURES
    by_machines: dict[bytes, list[list[Term]]] = {}
    for number in np.flatnonzero(enough & np.isfinite(choice.log_likelihood)).tolist():
        rows = plant.exposure.parts_of(number)
        machines, own = plant.machine[rows], slice(number, number + 1)
        if (key := machines.tobytes()) not in by_machines:
            by_machines[key] = attributes.candidate_terms([of_machine[row] for row in machines])
        if by_machines[key] and (
            found := attributes.select_attributes(
                sample.of_units(rows), choice.take(own), prior.take(own), by_machines[key]
            )
        ):
            effects[number] = found
    return effects
