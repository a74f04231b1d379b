"""The plan's life models, fitted on the past and judged by what came next."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.arrays import Columns, Flags, Floats, Ints, ratio
from app.methods.backtest import FEWEST_OUTCOMES, Comparison, Forecasts, Scores, compare, score
from app.methods.history.diagnostics import exclusions_warning, late_failure_logging
from app.methods.history.history import History
from app.methods.history.records import FAILURE, Parts
from app.methods.history.spans import find_renewals
from app.methods.instants import DAY, as_query, to_datetime
from app.methods.plan.diagnostics import mixed_units_warning
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.planner import Assessment
from app.services.lives import Scope
from app.services.lives.history import history_at
from app.services.plan.loading import assess_history, load_with_lenders
from app.warnings import AnswerWarning
from app.wording import counted

RECENT_WINDOWS = 6
MOST_EVENT_WINDOWS = 2_000_000
_MANY_REPLACEMENTS = 0.05
_FAR_OFF = 0.15
_ROUNDING = 1e-3  # seconds


@dataclass(frozen=True)
class Window:
    as_of: datetime
    until: datetime
    parts: int
    failures: int
    life_model_failures: float
    constant_rate_failures: float


@dataclass(frozen=True)
class Backtest:
    window_days: float
    forecasts: int
    failures: int
    failing_parts: int
    planned_replacements: int
    unscored_failures: int
    life_model: Scores
    constant_rate: Scores
    comparison: Comparison
    windows: list[Window]
    warnings: list[AnswerWarning]


@dataclass(frozen=True)
class _Trials(Columns):
    """One row a part that had a forecast and was watched through the window."""

    chance: Floats
    expected: Floats
    constant_rate: Floats  # the baseline's expected failures
    failures: Ints
    replacements: Ints


def run_backtest(
    session: Session, scope: Scope, window_days: float, windows: int | None = None
) -> Backtest:
    """Windows follow one another from `scope.as_of`; without it, they end where the log does."""
    records = load_with_lenders(session, scope)
    future = history_at(session, records).without_dead_time()
    cuts = _cuts(future, scope.as_of, window_days * DAY, windows)
    found, reports, unscored = [], [], 0
    for cut in cuts:
        past = history_at(session, records, to_datetime(cut))
        assessment = assess_history(session, past, scope, PlanRequest(window_days))
        trials, missed = _trials(assessment, future)
        found.append(trials)
        unscored += missed
        reports.append(
            Window(
                as_of=past.as_of,
                until=to_datetime(cut + window_days * DAY),
                parts=len(trials.chance),
                failures=int(trials.failures.sum()),
                life_model_failures=float(trials.expected.sum()),
                constant_rate_failures=float(trials.constant_rate.sum()),
            )
        )
    trials = _Trials.joined(found)
    if not len(trials.chance):
        raise InvalidInput(
            "nothing_to_backtest",
            "No part had both a life model at `as_of` and records through the window after it. "
            "Choose an `as_of` with enough dated failures before it, or a shorter `window_days`.",
        )
    failed = trials.failures > 0
    life_model = Forecasts(trials.chance, trials.expected)
    constant_rate = Forecasts(-np.expm1(-trials.constant_rate), trials.constant_rate)
    fleets = np.unique(future.register.machines.fleet[future.register.selected])
    return Backtest(
        window_days=window_days,
        forecasts=len(failed),
        failures=int(trials.failures.sum()),
        failing_parts=int(failed.sum()),
        planned_replacements=int(trials.replacements.sum()),
        unscored_failures=unscored,
        life_model=score(life_model, failed),
        constant_rate=score(constant_rate, failed),
        comparison=compare(life_model, constant_rate, failed),
        windows=reports,
        warnings=[
            *late_failure_logging(future, fleets),
            *mixed_units_warning(assessment.status),
            *exclusions_warning(future),
            *_warnings(trials, failed, unscored),
        ],
    )


def _cuts(future: History, as_of: datetime | None, span: float, windows: int | None) -> list[float]:
    ends = future.log_end[future.register.selected & future.has_events & ~future.timeline.undated]
    if not len(ends):
        raise InvalidInput(
            "nothing_to_backtest", "No equipment in scope has dated events. Import work orders."
        )
    end, count = float(np.nanmax(ends)), windows or (1 if as_of else RECENT_WINDOWS)
    if as_of is None:
        # A few machines whose records run on alone would leave little to score.
        usual_end = float(np.nanquantile(ends, 0.75, method="lower"))
        cuts = [usual_end - span * back for back in range(count, 0, -1)]
    else:
        start = as_of.timestamp()
        cuts = [start + span * n for n in range(count) if start + span * (n + 1) <= end]
    if not cuts:
        raise InvalidInput(
            "nothing_to_backtest",
            "The records end before the window does. The latest date with a whole window after it "
            f"is as_of={as_query(to_datetime(end - span))}.",
        )
    fleet = future.register.machines.fleet
    events = np.isin(fleet[future.timeline.log.machine], fleet[future.register.selected]).sum()
    most = max(MOST_EVENT_WINDOWS // int(events), 1)
    if len(cuts) > most:
        raise InvalidInput(
            "backtest_too_large",
            f"Every window needs fits of its own, and with this many events the limit is {most}. "
            "Give fewer `windows`, or one `type`.",
        )
    return cuts


def _trials(assessment: Assessment, future: History) -> tuple[_Trials, int]:
    """The window's trials, and how many failures fell on parts that had no forecast."""
    status, chance = assessment.status, assessment.entries["failure_probability"]
    start = status.history.timeline.as_of
    end = start + status.request.window_days * DAY
    parts = replace(status.parts, on_usage=np.zeros(len(status.parts), dtype=bool))
    renewals = find_renewals(future.timeline, parts, status.merge_days[status.population_of])
    renewals = renewals.take((renewals.at > start) & (renewals.at <= end))
    fit = assessment.fit
    usual_rate = ratio(fit.failures_counted, fit.time_watched)[status.population_of]
    trials = _Trials(
        chance=chance,
        expected=assessment.entries["expected_failures"],
        constant_rate=usual_rate * status.rate * status.request.window_days,
        failures=np.bincount(renewals.part[renewals.failed], minlength=len(parts)),
        replacements=np.bincount(renewals.part[~renewals.failed], minlength=len(parts)),
    )
    scored = status.in_service & ~status.stale & (future.log_end[parts.machine] >= end - _ROUNDING)
    # Only its later records show that a machine had not yet arrived.
    scored &= ~(future.watched_from[parts.machine] > start)
    scored &= ~assessment.entries["is_guess"] & np.isfinite(
        chance + trials.expected + trials.constant_rate
    )
    missed = int(trials.failures[status.in_service & ~scored].sum())
    if status.request.component is None:
        missed += _failures_of_new_components(future, parts, start, end)
    return trials.take(scored), missed


def _failures_of_new_components(future: History, parts: Parts, start: float, end: float) -> int:
    log = future.timeline.log
    log = log.take((log.kind == FAILURE) & (log.at > start) & (log.at <= end))
    log = log.take(future.register.selected[log.machine] & (parts.of_events(log) < 0))
    return len(set(zip(log.machine, log.component, log.at, strict=True)))


def _warnings(trials: _Trials, failed: Flags, unscored: int) -> Iterator[AnswerWarning]:
    if min(failed.sum(), (~failed).sum()) < FEWEST_OUTCOMES:
        yield AnswerWarning(
            "few_outcomes",
            f"Parts failed in {failed.sum():,} of {counted(len(failed), 'forecast')}, and it takes "
            f"{FEWEST_OUTCOMES} of each outcome to name the better model, and one of each to "
            "judge a ranking. Test more windows, or change their length.",
        )
    predicted, came = trials.expected.sum(), trials.failures.sum()
    if abs(came - predicted) > max(_FAR_OFF * predicted, 3 * np.sqrt(predicted + 1)):
        yield AnswerWarning(
            "count_far_off",
            f"The life model predicted {predicted:,.0f} failures, and {came:,} came. The rate of "
            "failure or of recording may have changed.",
        )
    replaced = float(np.mean(trials.replacements > 0))
    if replaced > _MANY_REPLACEMENTS:
        yield AnswerWarning(
            "planned_replacements",
            f"In {replaced:.0%} of forecasts the part was replaced on plan during the window. The "
            "life model forecasts what happens if nothing is done, so for parts that wear out it "
            "should predict more failures than came.",
        )
    if unscored:
        yield AnswerWarning(
            "unscored_failures",
            f"Left out {counted(unscored, 'failure')} of parts that had too little history for a "
            "forecast, or whose records do not cover the window.",
        )
