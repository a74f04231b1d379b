"""A plan's parts, as the fit of a plant takes them."""

from collections import Counter

import numpy as np

from app.methods.arrays import Floats
from app.methods.history.clocks import Clock
from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.plan.inputs import StatedPrior
from app.methods.plan.ratings import rated_failures_a_year
from app.methods.plan.status import PartStatus
from app.methods.population.exposure import Exposure, Plant, Populations, Stretches
from app.methods.population.priors import lending_types

_NO_PRIOR, _NO_RANGE = StatedPrior(), (np.nan, np.nan)


def gather_plant(status: PartStatus) -> Plant:
    history, machine = status.history, status.parts.machine
    machines = history.register.machines
    retired = machines.retired_at[machine] <= history.timeline.as_of
    return Plant(
        populations=_populations(status),
        exposure=_exposure(status),
        fleet=machines.fleet[machine],
        machine=machine,
        is_current=~retired & ~status.stale,
        attributes=history.register.attributes,
        modes=history.modes,
    )


@at_limits
def _populations(status: PartStatus) -> Populations:
    register, every = status.history.register, status.populations
    lenders = lending_types(Counter(register.types[n] for n in register.machines.fleet.tolist()))
    repair = np.array([one.stated.repair if one.stated else "auto" for one in every])
    priors = [(one.stated and one.stated.prior) or _NO_PRIOR for one in every]
    lives = np.reshape([prior.mean_life or _NO_RANGE for prior in priors], (-1, 2))
    life_clocks = [(one.stated and one.stated.clock) or "calendar" for one in every]
    rates = np.array([rated_failures_a_year(one.fmea) if one.fmea else np.nan for one in every])
    intervals = np.array([one.stated_interval for one in every], float)
    commissioned = np.isfinite(register.machines.commissioned_at[status.parts.machine])
    on_record = np.array([one.is_on_record for one in every], bool)
    return Populations(
        day=status.usual_rate,
        repair_renews=repair == "renews",
        repair_is_minimal=repair == "minimal",
        dated=status.mean_by_population(commissioned.astype(float)) > 0.5,
        metered=status.mean_by_population(status.parts.on_usage.astype(float)) > 0.5,
        on_record=on_record,
        lends=on_record & np.array([one.type in lenders for one in every], bool),
        stated_shape=np.reshape([prior.shape or _NO_RANGE for prior in priors], (-1, 2)),
        stated_life=lives * _to_own_clock(status, life_clocks)[:, None],
        rated_life=YEAR_DAYS / rates * status.usual_rate,
        stated_interval=intervals * _to_own_clock(status, [p.timing.pf_clock for p in every]),
    )


def _to_own_clock(status: PartStatus, stated_on: list[Clock]) -> Floats:
    """The factor from the clock that a time is stated on to each population's, or NaN."""
    own = np.array([one.timing.clock for one in status.populations])
    use = np.where(status.usual_daily_use > 0, status.usual_daily_use, np.nan)
    return np.select([own == np.array(stated_on), own == "usage"], [1.0, use], 1 / use)


def _exposure(status: PartStatus) -> Exposure:
    spans, first = status.lives.spans, status.first_stretches
    watched_share = 1 - spans.entry / spans.time
    lives = Stretches(
        part=spans.part,
        entry=spans.entry,
        exit=spans.time,
        failed=spans.failed,
        replaced=spans.replaced,
        mode=spans.mode,
        age_known=np.ones(len(spans.part), bool),
        real_age=status.real_age_at(spans.part, spans.start, spans.overhauled),
        started_at=spans.ended_at - watched_share * (spans.ended_at - spans.started_at),
        ended_at=spans.ended_at,
    )
    unaged = Stretches(
        part=first.part,
        entry=np.zeros(len(first.part)),
        exit=first.time,
        failed=first.failed,
        replaced=first.replaced,
        mode=first.mode,
        age_known=np.zeros(len(first.part), bool),
        real_age=status.real_age_at(first.part, first.start, first.overhauled),
        started_at=first.started_at,
        ended_at=first.ended_at,
    )
    stretches = Stretches.joined([unaged, lives])
    stretches = stretches.take(np.argsort(stretches.part, kind="stable"))
    return Exposure(len(status.populations), status.population_of, stretches)
