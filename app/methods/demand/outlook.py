"""A plan's parts as their futures are run: under the plan, and under present practice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.methods.arrays import Flags, Floats, Ints, ratio
from app.methods.demand.futures import Fitted, Futures, simulate
from app.methods.history.diagnostics import exclusions_warning, late_failure_logging, no_equipment
from app.methods.plan.diagnostics import mixed_units_warning, oversized_warning, stale_warning
from app.methods.plan.planner import Assessment
from app.methods.plan.savings import kept_interval
from app.methods.plan.schedule import of_each_part
from app.methods.population.priors import DRAWS
from app.warnings import AnswerWarning

_FEWEST_REPEATS, _MOST_REPEATS = 2, 100


@dataclass(frozen=True)
class Outlook:
    """Arrays have a row for each of the assessment's parts."""

    assessment: Assessment

    @cached_property
    def expected_failures(self) -> Floats:
        """In the plan's window. NaN out of scope, and where the count would rest on nothing."""
        return np.where(self._is_known, self.assessment.entries["expected_failures"], np.nan)

    @cached_property
    def has_forecast(self) -> Flags:
        """A meter that has no rate of use gives no dates."""
        return self._is_known & (self.assessment.status.rate >= 0)

    @cached_property
    def planned(self) -> Fitted:
        entries = self.assessment.entries
        interval, due_in = entries["renewal_age"], entries["due_in"]
        # A part that its readings pass as sound runs at least until its next check.
        scheduled = np.maximum(interval - entries["age"], np.nan_to_num(due_in))
        sound_until = np.where(self.is_watched, scheduled, np.nan)
        return self._replaced(interval, np.where(entries["renews"], due_in, sound_until))

    @cached_property
    def present(self) -> Fitted:
        """Where the plan changes no schedule, the same as `planned`."""
        status, entries = self.assessment.status, self.assessment.entries
        interval = of_each_part(status, self.assessment.advice, kept_interval)
        since = np.where(entries["least_age"] > 0, entries["least_age"], entries["age"])
        since = np.where(self.planned.by_calendar, np.fmax(since, status.since_replacement), since)
        unchanged = ~self.is_changed
        present = self._replaced(interval, np.where(entries["stale"], np.nan, interval - since))
        rate = np.where(np.isnan(interval), self._replacement_rate, 0.0)
        present = replace(present, unscheduled_rate=rate)
        return present.with_rows(unchanged, self.planned.take(unchanged))

    @cached_property
    def is_changed(self) -> Flags:
        advised = self.assessment.entries["renewal_age"]
        return np.nan_to_num(advised) != np.nan_to_num(self._present_interval)

    def warnings(self) -> Iterator[AnswerWarning]:
        """About the records that any forecast rests on."""
        status, entries = self.assessment.status, self.assessment.entries
        machines = status.parts.machine[status.in_service]
        fleets = np.unique(status.history.register.machines.fleet[machines])
        if not status.history.register.selected.any():
            yield no_equipment()
        yield from stale_warning(entries[status.in_service], status.history.register.tags)
        yield from oversized_warning(status)
        yield from late_failure_logging(status.history, fleets)
        yield from mixed_units_warning(status)
        yield from exclusions_warning(status.history)

    def rows_of(self, number: int) -> Ints:
        """That population's parts which have a forecast."""
        rows = self.assessment.status.populations[number].rows
        return np.flatnonzero(self.has_forecast[rows]) + rows.start

    def run(self, parts: Fitted, rows: Ints, ends: Floats, repeats: int) -> Futures:
        """The futures of those rows, with a group for each of their populations, in order."""
        use = self._daily_use[rows]
        lives = self.assessment.models.take(rows).drawn_lives.at_pace(use[:, None])
        group = np.unique(parts.group[rows], return_inverse=True)[1]
        return simulate(replace(parts.take(rows), group=group), lives, ends, repeats)

    def repeats_within(self, most_jobs: float, rows: Ints, days: float) -> int:
        """How often each possible life can be run, if about so many jobs are simulated in all."""
        window = self.assessment.status.request.window_days
        failures = np.nansum(self.expected_failures[rows]) / window
        jobs = len(rows) + days * (failures + (1 / self.planned.interval[rows]).sum())
        return int(np.clip(most_jobs / DRAWS / max(jobs, 1), _FEWEST_REPEATS, _MOST_REPEATS))

    def _replaced(self, interval: Floats, due_in: Floats) -> Fitted:
        """Both are on each part's own clock, and NaN where there is none."""
        assessment, use = self.assessment, self._daily_use
        status, advice = assessment.status, assessment.advice
        models, entries = assessment.models, assessment.entries
        foreseen = self.is_watched & ~np.isnan(entries["failure_probability"])
        # Replacements that keep no schedule go on, unless a schedule takes their place.
        goes_on = np.isnan(interval) & np.isnan(self._present_interval)
        return Fitted(
            group=status.population_of,
            age=np.where(models.is_repairable, entries["least_age"], entries["age"]) / use,
            least_age=entries["least_age"] / use,
            interval=np.where(interval > 0, interval / use, np.inf),
            due_in=due_in / use,
            by_calendar=of_each_part(status, advice, lambda one: one.policy.by_calendar, False),
            unscheduled_rate=np.where(goes_on, self._replacement_rate, 0.0),
            age_kept=models.age_kept[models.population],
            age_restored=models.age_restored / use,
            certainty=models.certainty,
            in_service_chance=entries["in_service_chance"] * (status.rate > 0),
            foreseen_days=foreseen * status.request.window_days,
            foreseen_chance=np.where(foreseen, entries["failure_probability"], 0.0),
        )

    @cached_property
    def _daily_use(self) -> Floats:
        """An idle part takes 1, and is run as out of service."""
        rate = self.assessment.status.rate
        return np.where(rate > 0, rate, 1.0)

    @cached_property
    def _replacement_rate(self) -> Floats:
        """Planned replacements a day, as on record."""
        fit, status = self.assessment.fit, self.assessment.status
        rate = np.nan_to_num(ratio(fit.replacements, fit.time_watched))
        return rate[status.population_of] * self._daily_use

    @cached_property
    def _present_interval(self) -> Floats:
        status, advice = self.assessment.status, self.assessment.advice
        return of_each_part(status, advice, lambda one: one.policy.present_interval)

    @cached_property
    def is_watched(self) -> Flags:
        """The part's own condition decides its row."""
        watched = np.zeros(len(self.assessment.entries), dtype=bool)
        watched[[part for part, one in self.assessment.verdicts.items() if one.overrules]] = True
        return watched

    @cached_property
    def _is_known(self) -> Flags:
        """In scope, with some time watched or a stated life."""
        status, entries = self.assessment.status, self.assessment.entries
        unwatched = (self.assessment.fit.time_watched == 0)[status.population_of]
        return status.in_service & ~(entries["is_guess"] & unwatched)
