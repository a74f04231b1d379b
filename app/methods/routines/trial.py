"""A longer interval on some machines, compared with the machines that were left alone."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
from scipy import special

from app.methods.arrays import Floats, Ints, to_number
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.routines.spells import Breakdowns
from app.methods.routines.visits import Visits, quantile

TrialVerdict = Literal["too_early", "not_followed", "undecided", "pays", "worse"]

_TAIL = 0.05


@dataclass(frozen=True)
class TrialProgress:
    """`rate_ratio` is the trial machines' failure rate over the others', now as against before."""

    started_at: datetime
    interval: float
    achieved_interval: float | None
    machines: list[str]
    machine_years: float
    failures: int
    other_machines: int
    other_machine_years: float
    other_failures: int
    rate_ratio: float | None
    rate_ratio_bounds: tuple[float, float] | None
    break_even_ratio: float | None
    verdict: TrialVerdict


@dataclass(frozen=True)
class Trial:
    started_at: datetime
    from_interval: float
    to_interval: float
    machines: Ints
    tags: list[str]

    @property
    def start(self) -> float:
        return self.started_at.timestamp() / DAY

    @property
    def halfway(self) -> float:
        return float(np.sqrt(self.from_interval * self.to_interval))


def choose_machines(machines: Ints, rates: Floats) -> Ints:
    """A third of them, evenly from good to bad, so that those left alone are a fair comparison."""
    ranked, count = machines[np.argsort(rates, kind="stable")], max(round(len(machines) / 3), 1)
    return np.sort(ranked[((np.arange(count) + 0.49) * len(machines) / count).astype(np.int64)])


def follow_trial(
    trial: Trial,
    visits: Visits,
    breakdowns: Breakdowns,
    watched: tuple[Floats, Floats],
    visit_over_failure_cost: float | None,
) -> TrialProgress:
    """`watched` holds each machine's first and last day."""
    first, last = watched
    others = np.setdiff1d(visits.machine, trial.machines)
    others = others[last[others] > trial.start]

    def record(machines: Ints) -> tuple[Floats, Floats]:
        """The failures and the years, before the start and since."""
        day = breakdowns.day[np.isin(breakdowns.machine, machines)]
        split = np.clip(trial.start, first[machines], last[machines])
        days = [np.nansum(split - first[machines]), np.nansum(last[machines] - split)]
        return np.bincount(day >= trial.start, minlength=2).astype(float), np.array(
            days
        ) / YEAR_DAYS

    (failures, years), (their_failures, their_years) = record(trial.machines), record(others)
    own = np.isin(visits.machine, trial.machines) & visits.is_followed & (visits.day >= trial.start)
    achieved = quantile(visits.to_next[own], 0.5) if own.any() else None
    ratio = bounds = break_even = None
    if years[1] > 0 and their_years[1] > 0:
        ratio, bounds = _ratio(failures, years, their_failures, their_years)
    if ratio and visit_over_failure_cost:
        spared = YEAR_DAYS / trial.from_interval - YEAR_DAYS / (achieved or trial.to_interval)
        usual_rate = (failures[1] + 0.5) / years[1] / ratio
        break_even = to_number(1 + max(spared, 0) * visit_over_failure_cost / usual_rate)
    return TrialProgress(
        trial.started_at,
        trial.to_interval,
        achieved,
        trial.tags,
        float(years[1]),
        int(failures[1]),
        len(others),
        float(their_years[1]),
        int(their_failures[1]),
        ratio,
        bounds,
        break_even,
        _verdict(trial, achieved, ratio, bounds, break_even),
    )


def _ratio(
    failures: Floats, years: Floats, their_failures: Floats, their_years: Floats
) -> tuple[float, tuple[float, float]]:
    """With 90% bounds. Half a failure is added to each count, so that none is zero."""
    periods = slice(0 if years[0] > 0 and their_years[0] > 0 else 1, 2)
    own, theirs = failures[periods] + 0.5, their_failures[periods] + 0.5
    ratios = own / years[periods] / (theirs / their_years[periods])
    ratio = float(ratios[-1] / ratios[:-1].prod())
    spread = float(np.exp(-special.ndtri(_TAIL) * np.sqrt((1 / own + 1 / theirs).sum())))
    return ratio, (ratio / spread, ratio * spread)


def _verdict(
    trial: Trial,
    achieved: float | None,
    ratio: float | None,
    bounds: tuple[float, float] | None,
    break_even: float | None,
) -> TrialVerdict:
    if ratio is None or bounds is None:
        return "too_early"
    if achieved is not None and achieved < trial.halfway:
        return "not_followed"
    # Harm is told as soon as it shows, even before one longer interval has ended.
    if bounds[0] > 1 and ratio > (break_even or 1):
        return "worse"
    if achieved is None:
        return "too_early"
    return "pays" if break_even and bounds[1] < break_even else "undecided"
