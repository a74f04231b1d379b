"""Where the evidence of a part's own condition overrules the policy of its population."""

from collections.abc import Iterator, Sequence
from math import inf, isnan, nan

import numpy as np
from scipy import special

from app.methods.arrays import to_number
from app.methods.instants import DAY, to_date, to_seconds
from app.methods.plan.evidence import ALARMING_CHANCE, ConditionEvidence, PartNow, deciding_evidence
from app.methods.plan.policy import Advice
from app.methods.plan.results import TASKS, Entry, Forecast, Verdict
from app.methods.plan.wording import SOURCE_NAMES, chance_in_words
from app.plant_time import local_date
from app.warnings import AnswerWarning

# Two chances disagree if they are this far apart, or if one is notable and many times the other.
_WIDE_GAP, _NOTABLE, _MANY_TIMES = 0.3, 0.1, 5
_SCHEDULE_STANDS = (
    "The part is worse than others of its age, so it may not run beyond their schedule."
)
_NO_BETTER_THAN_AGE = AnswerWarning(
    "no_better_than_age",
    "The RUL model predicts no better than age alone, so the fleet's life model decides.",
)


def weigh_evidence(
    found: Sequence[ConditionEvidence], entry: Entry, advice: Advice, part: PartNow
) -> tuple[Entry, Verdict]:
    """The part's entry as the evidence leaves it, and why."""
    failures = [warning for one in found if one.failed for warning in one.warnings]
    found = [one for one in found if not one.failed]
    entry = _with_recorded_checks(entry, found)
    current = [one for one in found if one.is_current(entry.stale)]
    fleet_knows = advice.policy.basis != "none" and not entry.stale
    candidates = current if current or fleet_knows else list(found)
    passed_over = []
    if fleet_knows and advice.policy.basis == "life_model":
        # A model that gains nothing from its readings knows less than the fit to all the lives.
        passed_over = [one for one in candidates if one.no_better_than_age]
    chosen = deciding_evidence(
        [one for one in candidates if one not in passed_over and _may_decide(one, entry, advice)]
    )

    fleet = [life_model_forecast(entry)] if advice.policy.basis == "life_model" else []
    compared = [*(one.forecast for one in current), *([] if entry.stale else fleet)]
    warnings = (
        *failures,
        *_disagreement(compared, part),
        *_out_of_date([one for one in found if one not in current]),
        *([_NO_BETTER_THAN_AGE] if passed_over else []),
    )
    others = [one.forecast for one in found if one is not chosen]
    if chosen is None:
        return entry, Verdict(False, (*fleet, *others), (), warnings)
    overruled, reasons = _overruled(entry, chosen, not current, advice, part), chosen.reasons
    if chosen.used_up:
        # It has been due ever since any source first asked for work.
        overruled = _due_by(overruled, min(one.due for one in candidates), part)
    seen_at = chosen.forecast.observed_at
    # The schedule did not bind a part that was watched, so it counts from the bad news at most.
    scheduled = np.maximum(entry.due_at, part.as_of if seen_at is None else seen_at.timestamp())
    if _is_worse_than_its_age(chosen, entry) and scheduled < min(chosen.due, overruled.due_at):
        overruled = _due_by(overruled._replace(due_at=inf), float(scheduled), part)
        overruled = overruled._replace(renews=entry.renews or chosen.used_up)
        reasons += (_SCHEDULE_STANDS,)
    forecasts = (chosen.forecast, *others, *fleet)
    return overruled, Verdict(True, forecasts, reasons, (*warnings, *chosen.warnings))


def life_model_forecast(entry: Entry) -> Forecast:
    chance = to_number(entry.failure_probability)
    return Forecast("life_model", failure_probability=chance, due_at=to_date(entry.due_at))


def _with_recorded_checks(entry: Entry, found: Sequence[ConditionEvidence]) -> Entry:
    """An inspection is recorded work, so it changes the key whichever source decides."""
    checks = [one.checked_at for one in found if not isnan(one.checked_at)]
    if not checks:
        return entry
    own = entry.check_mark if entry.is_checked else nan
    return entry._replace(is_checked=True, check_mark=float(np.fmax(max(checks), own)))


def _may_decide(evidence: ConditionEvidence, entry: Entry, advice: Advice) -> bool:
    """Readings cannot put off the test of a hidden function or a protected schedule, nor excuse a
    harmful failure."""
    is_bound = advice.strategy.protects_schedule and entry.renews and advice.policy.present_interval
    if is_bound or advice.policy.task == "failure_finding":
        return evidence.due < (inf if isnan(entry.due_at) else entry.due_at)
    return not (evidence.task == "run_to_failure" and advice.strategy.is_critical)


def _is_worse_than_its_age(evidence: ConditionEvidence, entry: Entry) -> bool:
    unknown = entry.is_guess or isnan(entry.failure_probability)
    return evidence.chance > (ALARMING_CHANCE if unknown else entry.failure_probability)


def _due_by(entry: Entry, due_at: float, part: PartNow) -> Entry:
    if due_at < entry.due_at:
        return entry._replace(due_at=due_at, due_in=(due_at - part.as_of) / DAY * entry.daily_use)
    return entry


def _overruled(
    entry: Entry, chosen: ConditionEvidence, stale: bool, advice: Advice, part: PartNow
) -> Entry:
    forecast = chosen.forecast
    due_at = nan if stale else to_seconds(forecast.due_at)
    due_in = (due_at - part.as_of) / DAY * entry.daily_use
    if forecast.unit == advice.policy.unit and not stale:
        due_in = chosen.due_in
    left = forecast.remaining_life
    chance = nan if stale or forecast.failure_probability is None else forecast.failure_probability
    low, high = _chance_interval(chance, chosen.runs_learnt_from)
    if forecast.basis == "inspection" and isnan(entry.renewal_mark):
        # Inspections replace parts without a work order, so the machine's age is not the part's.
        entry = entry._replace(age=nan, renewed_at=nan)
    return entry._replace(
        task=TASKS.index(chosen.task),
        renews=chosen.renews,
        stale=stale,
        log_end=forecast.observed_at.timestamp() if forecast.observed_at else entry.log_end,
        interval=chosen.check_interval_days * entry.daily_use,
        due_in=due_in,
        due_at=due_at,
        failure_probability=chance,
        chance_low=low,
        chance_high=high,
        expected_failures=chance,  # its condition says nothing of its successors
        provisional=False,
        is_guess=False,
        # Without dates there is no window, but less life left is still more urgent.
        rough_chance=0.0 if left is None else 1 / (1 + left / part.window_days),
    )


def _chance_interval(chance: float, runs: int | None) -> tuple[float, float]:
    """Jeffreys' 90% interval, as if the chance were a share of the runs that it was learnt from."""
    if not runs or isnan(chance):
        return chance, chance
    low, high = special.betaincinv(runs * chance + 0.5, runs * (1 - chance) + 0.5, (0.05, 0.95))
    return min(float(low), chance), max(float(high), chance)


def _disagreement(forecasts: list[Forecast], part: PartNow) -> Iterator[AnswerWarning]:
    """Sources differ on the chance of failure, or on whether work falls in this window."""
    chances = [f.failure_probability for f in forecasts if f.failure_probability is not None]
    low, high = min(chances, default=0.0), max(chances, default=0.0)
    window = part.window_days * DAY
    waits = [f.due_at.timestamp() - part.as_of for f in forecasts if f.due_at]
    dates_differ = bool(waits) and min(waits) <= window and max(waits) > 2 * window
    if high - low > _WIDE_GAP or high > max(_NOTABLE, _MANY_TIMES * low) or dates_differ:
        yield AnswerWarning(
            "evidence_disagrees",
            f"The evidence disagrees: {'; '.join(map(_in_words, forecasts))}. Look at the part "
            "before relying on either.",
        )


def _in_words(forecast: Forecast) -> str:
    chance = forecast.failure_probability
    odds = "unknown" if chance is None else chance_in_words(chance)
    due = f" and work is due by {local_date(forecast.due_at)}" if forecast.due_at else ""
    return f"by {SOURCE_NAMES[forecast.basis]}, the chance of failure is {odds}{due}"


def _out_of_date(outdated: Sequence[ConditionEvidence]) -> Iterator[AnswerWarning]:
    for forecast in (one.forecast for one in outdated):
        if forecast.observed_at:
            yield AnswerWarning(
                "outdated_evidence",
                f"What {SOURCE_NAMES[forecast.basis]} says dates from "
                f"{local_date(forecast.observed_at)}, and no longer describes the part. Send new "
                "readings or record an inspection.",
            )
