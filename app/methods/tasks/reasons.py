"""A decision in words, written after it is made. Sentences and warnings come in one stream."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.methods.lifetime import LifeModel
from app.methods.patterns import DESCRIPTIONS, Pattern
from app.methods.population.life import Repairable
from app.methods.population.practice import WITNESSES
from app.methods.tasks.costs import NEGLIGIBLE_SAVING
from app.methods.tasks.decision import Case, Decision, Renewal, Rule
from app.methods.tasks.failure_finding import CAUTIOUS_CONFIDENCE
from app.methods.tasks.risk_limit import share_prevented
from app.methods.weibull.diagnostics import extrapolation
from app.warnings import AnswerWarning
from app.wording import figure, listed, per_cent

Words = Iterator[str | AnswerWarning]

_SMALL_SAVING = 0.05
_MUCH_DEARER = 1.5
_PF_INTERVAL_MISSING = AnswerWarning(
    "pf_interval_missing",
    "No check can be scheduled without the P-F interval, the time from a detectable fault to "
    "failure. How long does this fault show before the part fails?",
)
_RATED = {
    "run_to_failure": "A failure matters little, so repair it when it comes.",
    "on_condition": "The FMEA rates the fault as detectable: watch for it, and state its P-F "
    "interval.",
    "redesign": "The FMEA rates the failure as harmful and hard to detect: change the design, or "
    "add protection or a means of detection.",
}
_NO_SCHEDULE: dict[Pattern | None, str] = {
    "F": "Scheduled replacement would add failures, as new parts are the likeliest to fail.",
    "E": "Scheduled replacement would prevent little or nothing, as age hardly matters.",
    None: "The failures show no wear-out, so scheduled replacement is not shown to prevent any.",
}


@dataclass(frozen=True)
class _Told:
    case: Case
    decision: Decision
    unit: str

    def time(self, value: float | None) -> str:
        return f"{figure(value or 0)} {self.unit}"

    @property
    def verb(self) -> str:
        return "overhaul" if self.case.life.repairable else "replace"


def explain(
    case: Case, decision: Decision, unit: str
) -> tuple[tuple[str, ...], tuple[AnswerWarning, ...]]:
    told = _Told(case, decision, unit)
    words = [*_life(told), *_practice(told), *_BY_RULE[decision.rule](told), *_doubts(told)]
    warnings = tuple(one for one in words if isinstance(one, AnswerWarning))
    return tuple(one for one in words if isinstance(one, str)), case.life.warnings + warnings


def _life(told: _Told) -> Words:
    life = told.case.life
    if life.repairable:
        yield from _repairs(life.repairable)
    if life.pattern and not life.shortfall:
        source = (
            "The life model shows" if life.data is None else f"{life.data.failures:,} failures show"
        )
        yield f"{source} pattern {life.pattern}, {DESCRIPTIONS[life.pattern]}."


def _repairs(machine: Repairable) -> Words:
    left = "as old as it was"
    if machine.age_kept < 1:
        left = f"with roughly {machine.age_kept:.0%} of its age"
    source = "The strategy says" if machine.stated else "The failures show"
    yield f"{source} that a repair leaves it {left}, not as good as new."
    doubling = 2 ** (machine.shape - 1)
    yield {
        "worsening": f"Failures speed up with age: {doubling:.1f} times as fast at twice the age.",
        "improving": "Failures have come less and less often with age.",
        "none": "The failures show no sure trend with age.",
    }[machine.trend]
    if machine.trend != "none":
        pace = "more" if machine.trend == "worsening" else "less"
        yield AnswerWarning(
            "trend",
            f"Failures come {pace} and {pace} often, so repairs are not renewals. This advice goes "
            "by the age since new or since the last overhaul.",
        )


def _practice(told: _Told) -> Words:
    practice, done = told.case.practice, "overhauled" if told.case.life.repairable else "replaced"
    if not practice.interval:
        return
    when, found = f"at an age of {told.time(practice.interval)}", practice.schedule
    if found and found.by_calendar:
        when = f"every {told.time(practice.interval)}, whatever its age"
    source = f"{found.jobs:,} planned jobs show" if found else "The strategy says"
    yield f"{source} that the part is now {done} {when}."
    if found and found.is_loose:
        yield f"Only {per_cent(found.carried_out)} of the parts that came due were {done} in time."


def _renewal(told: _Told) -> Words:
    case, renewal = told.case, told.decision.renewal
    yield from _checks_too_dear(told)
    if case.practice.interval:
        yield from _changed_schedule(told, renewal)
    elif case.life.repairable:
        yield (
            "Overhauls and breakdowns together cost least if you overhaul or renew it at an age "
            f"of {told.time(renewal.age)}."
        )
    elif renewal.ground == "cost":
        yield from _cheapest(told, renewal, f"Replace at an age of {told.time(renewal.age)}")
    else:
        yield _at_risk_limit(told, renewal)
    if (two := case.life.two_modes) and two.wearing:
        yield (
            f"That prevents failures by {listed(two.wearing)}, which come with age. It does little "
            f"against {listed(two.others)}."
        )
    if case.early_risk:
        yield AnswerWarning(
            "early_failures",
            f"{per_cent(case.early_risk)} of parts fail early or at random, which no "
            "replacement prevents. Look into installation, start-up and the quality of spares.",
        )


def _cheapest(told: _Told, renewal: Renewal, advice: str) -> Words:
    best, case = renewal.cheapest, told.case
    assert best is not None
    otherwise = "the present interval" if case.practice.interval else "running to failure"
    saving = f"{per_cent(best.saving)} less than {otherwise}"
    if case.lives is case.life.alternatives:
        odds = (
            "almost surely"
            if best.chance_to_pay == 1
            else f"with a chance of {best.chance_to_pay:.0%}"
        )
        yield f"{advice}: that is expected to cost {saving}, and pays {odds}."
    elif case.practice.interval:
        yield f"{advice}: that costs {saving}."
    else:
        failing = per_cent(best.failure_probability)
        yield f"{advice}: that costs least, {saving}. {failing} of parts will fail before then."
    if best.saving < _SMALL_SAVING:
        message = "The saving is small enough for an error in the costs or the fit to undo it."
        yield AnswerWarning("small_saving", message)


def _at_risk_limit(told: _Told, renewal: Renewal) -> str:
    strategy, lives = told.case.strategy, told.case.lives
    assert isinstance(lives, LifeModel) and renewal.age is not None
    accepted = f"the accepted {per_cent(strategy.max_failure_probability)}"
    reason = f"Replace at an age of {told.time(renewal.age)}"
    is_unsure = lives is told.case.life.alternatives
    if is_unsure and strategy.is_critical:
        return (
            f"{reason}: the cautious end of the ages at which the chance of failure may reach "
            f"{accepted}, as the consequence is {strategy.consequence}."
        )
    reason += f", when the chance of having worn out reaches {accepted}."
    if not is_unsure:
        reason += f" That prevents {per_cent(share_prevented(lives, renewal.age))} of failures."
    if not strategy.is_critical:
        return f"{reason} Give the costs to learn whether it pays, and the cheapest age."
    return f"{reason} The consequence is {strategy.consequence}, so cost cannot extend that age."


def _changed_schedule(told: _Told, renewal: Renewal) -> Words:
    present, age = told.case.practice.interval, renewal.age
    if present is None:
        return
    if age == present:
        yield from _kept(told, renewal)
    elif age is None:
        seen = told.time(told.case.practice.well_observed)
        yield f"Stop that schedule: parts have been watched to {seen}, and no age pays."
    elif renewal.ground == "risk":
        yield f"Shorten that. {_at_risk_limit(told, renewal)}"
    else:
        verb = "Shorten" if age < present else "Extend"
        yield from _cheapest(told, renewal, f"{verb} that to {told.time(age)}")
    if age and age > present:
        yield (
            f"The records say little of greater ages. Once {WITNESSES} parts have reached "
            f"{told.time(age)} and few have failed, they can justify a further step."
        )
    if age is None or age > present:
        yield AnswerWarning(
            "interval_may_be_fixed",
            "Law, warranty or an insurer may fix the present interval. Check that before you "
            f"{'extend' if age else 'drop'} it.",
        )


def _kept(told: _Told, renewal: Renewal) -> Words:
    strategy, life = told.case.strategy, told.case.life
    protection = "It is mandatory" if strategy.mandatory else "The failure is hidden"
    if strategy.is_critical:
        protection = f"The consequence is {strategy.consequence}"
    job = "an overhaul" if life.repairable else "a planned job"
    why = {
        "protected": f"{protection}, so no saving can justify a longer interval.",
        "no_costs": f"Without the costs of a failure and of {job}, no change is shown to pay.",
        "too_few": f"A longer one can be weighed once {WITNESSES} parts have reached that age.",
        "no_better": "No other age is likely to cost less, without a real risk of costing more. "
        "More parts that reach it without failing would justify a longer one.",
        "checks": "The checks leave no reason to shorten it.",
    }
    if life.wears_out:
        why["no_better"] = "The part wears out, and no other age is likely to cost much less."
    yield f"Keep that schedule. {why[renewal.ground]}"
    if told.decision.task == "time_based":
        yield AnswerWarning(
            "already_scheduled",
            "The plant does this job on a schedule, so its CMMS probably raises it already. Do "
            "not raise it twice.",
        )
    if strategy.is_critical and life.model and not (life.shortfall or life.repairable):
        failing = float(life.model.cdf(renewal.age or 0))
        if failing > strategy.max_failure_probability and told.decision.task == "time_based":
            yield AnswerWarning(
                "risk_above_limit",
                f"About {per_cent(failing)} of parts fail before they are replaced, more than the "
                f"accepted {per_cent(strategy.max_failure_probability)}, and a shorter interval is "
                "not shown to help. Change the design, or add checks or protection.",
            )


def _hidden(told: _Told) -> Words:
    life, strategy, interval = told.case.life, told.case.strategy, told.decision.interval
    allowed = per_cent(strategy.unavailability_allowed)
    if interval is None:
        yield "The failure is hidden, so test the function whenever it is convenient."
        message = "By this model the function is never failed that much, so it sets no interval."
        yield AnswerWarning("no_interval", message)
    else:
        yield (
            f"The failure is hidden, so test the function every {told.time(interval)}: it is then "
            f"failed for {allowed} of the time on average."
        )
        yield from _test_assumptions(told)
    yield from _changed_schedule(told, told.decision.renewal)
    if not told.case.practice.interval and (age := _fallback_age(told)) and life.wears_out:
        yield f"The part also wears out: {told.verb} it at an age of {age}."


def _test_assumptions(told: _Told) -> Words:
    life, strategy = told.case.life, told.case.strategy
    if life.shortfall:
        yield AnswerWarning(
            "cautious_interval",
            f"As {life.shortfall}, the test interval assumes a constant failure rate at its "
            f"upper {CAUTIOUS_CONFIDENCE:.0%} confidence bound. It will change as records grow.",
        )
    if strategy.max_unavailability is None:
        allowed = per_cent(strategy.unavailability_allowed)
        message = f"No limit on unavailability is set, so {allowed} was assumed."
        yield AnswerWarning("unavailability_assumed", message)
    if life.wears_out:
        yield AnswerWarning(
            "interval_shortens_with_age",
            "The failure rate rises with age, so the test interval holds only from new or if "
            "each test restores the part. Test an older part more often.",
        )


def _checks(told: _Told) -> Words:
    yield (
        f"A fault shows {told.time(told.case.strategy.pf_interval)} before it becomes a failure, "
        f"so check the condition every {told.time(told.decision.interval)}: that leaves at least "
        "half the time to act."
    )
    yield from _changed_schedule(told, told.decision.renewal)
    age = _fallback_age(told)
    if age and told.case.life.wears_out and age != told.time(told.decision.renewal.age):
        yield f"If such checks are not practical, {told.verb} at an age of {age} instead."


def _checks_too_dear(told: _Told) -> Words:
    strategy = told.case.strategy
    if (
        strategy.calls_for_checks
        and strategy.pf_interval
        and strategy.costs
        and strategy.costs.check
    ):
        yield (
            f"Checks every {told.time(strategy.pf_interval / 2)}, at "
            f"{figure(strategy.costs.check)} each, would cost more than they save."
        )


def _fallback_age(told: _Told) -> str | None:
    fallback = told.decision.fallback
    return told.time(fallback.age) if fallback and fallback.age else None


def _rated(told: _Told) -> Words:
    yield _RATED[told.decision.task]
    message = "Too few failures are recorded, so the task rests on FMEA ratings."
    yield AnswerWarning("thin_evidence", message)


def _thin(told: _Told) -> Words:
    strategy, shortfall = told.case.strategy, told.case.life.shortfall
    yield from _checks_too_dear(told)
    yield f"There is too little evidence to choose a task: {shortfall}."
    yield "Keep the present maintenance, and record each failure and replacement with its date."
    if strategy.is_critical or strategy.hidden:
        yield (
            "This failure is too serious to wait for: meanwhile follow the maker's schedule, or "
            "state a life model from similar parts."
        )
    yield AnswerWarning("thin_evidence", f"No task or age is given, because {shortfall}.")


def _critical(told: _Told) -> Words:
    case, strategy = told.case, told.case.strategy
    if case.life.repairable:
        yield "No schedule stops such failures from recurring."
    elif case.early_risk:
        yield (
            f"{per_cent(case.early_risk)} of parts fail before they wear out, more than the "
            f"accepted {per_cent(strategy.max_failure_probability)}, and no replacement prevents "
            "that."
        )
    else:
        yield _why_no_schedule(case)
    yield (
        f"The consequence is {strategy.consequence}, so the failure cannot be left to happen: "
        "change the design, or add protection. If the fault gives warning, state its P-F interval "
        "and an on-condition task will serve."
    )
    if age := _fallback_age(told):
        yield f"Until then, {told.verb} at an age of {age}."


def _unpriced_overhaul(told: _Told) -> Words:
    yield "Do not leave it at repairs: price an overhaul or a new one."
    yield AnswerWarning(
        "overhaul_cost_missing",
        "Breakdowns are coming faster, and only an overhaul or a new one will reset that. "
        "Give its cost, and that of a breakdown, to get the date when it pays.",
    )


def _unknown_schedule(told: _Told) -> Words:
    cause = "Planned work ends most lives, so the records say little of greater ages"
    if told.case.strategy.mandatory:
        cause = "The replacement is mandatory"
    yield f"{cause}. Keep the present maintenance."


def _nothing_pays(told: _Told) -> Words:
    case, costs = told.case, told.case.strategy.costs
    yield from _checks_too_dear(told)
    if case.strategy.failure_is_cheap:
        yield "A failure costs no more than a planned replacement, so no task can pay."
    elif costs is None and case.life.pattern in ("A", "B", "C"):
        yield "A failure costs only its repair. Give the costs to see if replacing sooner pays."
    else:
        yield _why_no_schedule(case)
    yield from _changed_schedule(told, told.decision.renewal)
    if case.life.repairable:
        yield "Repair on failure, and watch for the faults that come back."
        return
    yield "Repair on failure, and keep a spare ready."
    if costs and not case.strategy.failure_is_cheap and not case.strategy.pf_interval:
        yield (
            "If the fault gives warning, checks may do better: each failure that they turn into a "
            f"planned job saves {figure(costs.failure - costs.planned)}, or "
            f"{per_cent(1 - costs.planned / costs.failure)} of its cost."
        )
        if costs.failure >= _MUCH_DEARER * costs.planned:
            yield _PF_INTERVAL_MISSING


def _unpriced(told: _Told) -> Words:
    yield _why_no_schedule(told.case)
    if told.case.life.repairable:
        yield "Repair on failure, and watch for the faults that come back."
    else:
        yield "Watch the condition and act when a fault shows; if none ever does, run to failure."
        yield _PF_INTERVAL_MISSING


def _why_no_schedule(case: Case) -> str:
    life = case.life
    if life.repairable:
        return "An overhaul is not shown to prevent any."
    if life.comes_in_spells:
        return (
            "Failures come in spells, and are likeliest soon after the last one. That shows no "
            "wear-out, but it is no proof that new parts are weak either."
        )
    if not life.wears_out:
        doubt = "The failures do not show beyond doubt that older parts fail more often."
        return _NO_SCHEDULE.get(life.pattern, doubt)
    if case.strategy.costs and not case.strategy.is_critical:
        least = f"{NEGLIGIBLE_SAVING:.0%}"
        return f"No replacement age saves even {least} of the cost of running to failure."
    if life.pattern == "D":
        return (
            "Age matters too little to schedule a replacement, unless the costs show that it pays."
        )
    return "Replacing at the accepted chance of failure would prevent hardly any failures."


def _doubts(told: _Told) -> Words:
    case, costs, decision = told.case, told.case.strategy.costs, told.decision
    data, model = case.life.data, case.life.model
    if decision.rule == "unknown_schedule" or (
        case.strategy.mandatory and not case.practice.interval
    ):
        message = "The records show no regular interval of replacement. State it, if there is one."
        yield AnswerWarning("present_interval_missing", message)
    if costs and costs.planned > costs.failure:
        yield AnswerWarning(
            "costs_reversed",
            f"A planned job ({figure(costs.planned)}) is said to cost more than a failure "
            f"({figure(costs.failure)}), which includes the repair. Are the two swapped?",
        )
    if (
        data is None
        or model is None
        or not len(data)
        or case.life.repairable
        or case.practice.interval
    ):
        return
    age = (decision.fallback or decision.renewal).age
    if age and math.inf > age > data.time.max():
        yield AnswerWarning(
            "extrapolation",
            f"The age to replace at is beyond the longest life observed ({figure(data.time.max())})"
            ". Only the model's form supports it, and another failure mode may come first.",
        )
        return
    ages = (
        {"the mean life, which sets the cost of running to failure": model.mean()} if costs else {}
    )
    yield from extrapolation(data, ages | ({"the age to replace at": age} if age else {}))


_BY_RULE: dict[Rule, Callable[[_Told], Words]] = {
    "hidden": _hidden,
    "checks": _checks,
    "renewal": _renewal,
    "rated": _rated,
    "thin": _thin,
    "critical": _critical,
    "unpriced_overhaul": _unpriced_overhaul,
    "unknown_schedule": _unknown_schedule,
    "nothing_pays": _nothing_pays,
    "unpriced": _unpriced,
}
