"""How many spares to hold, when each one that is used is reordered at once."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from app.methods.arrays import Ints
from app.methods.demand.outlook import Outlook
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.plan.diagnostics import name_of
from app.methods.plan.inputs import StatedSpares
from app.methods.plan.savings import sum_known
from app.warnings import AnswerWarning
from app.wording import counted, figure, listed, per_cent

USUAL_LEAD_TIMES = (7.0, 30.0, 90.0)
_JOBS_SIMULATED = 200_000  # for each population, so that no other changes its answer
_MOST_CHANGEOUTS = 2.0  # a year, of one part that does not wear out
_MOST_STOCK = 2**53

DemandBasis = Literal["condition", "life_model", "constant_rate", "none"]


class Question(NamedTuple):
    population: int
    lead_time_days: float
    lead_time_stated: bool
    target_service_level: float


@dataclass(frozen=True)
class Spare:
    """The figures are None where there is no forecast."""

    type: str | None
    component: str | None
    parts: int
    lead_time_days: float
    lead_time_stated: bool
    target_service_level: float
    failures: float | None
    planned_jobs: float | None
    demand: float | None
    stock: int | None
    service_level: float | None
    provisional: bool
    reasons: list[str]
    warnings: list[AnswerWarning]


@dataclass(frozen=True)
class WindowDemand:
    """The sums of the plan's own rows."""

    type: str | None
    component: str | None
    parts: int
    expected_failures: float | None
    of_which_stale: float
    replacements_due: int
    basis: DemandBasis


def chance_of_at_most(count: int, mean: float, variance: float) -> float:
    """By the binomial, Poisson or negative binomial that has these moments."""
    if count < 0 or mean <= 0:
        return float(count >= 0)
    spread = max(variance / mean, 1e-9)
    if abs(spread - 1) < 1e-6:
        return float(special.gammaincc(count + 1, mean))
    size = mean / abs(spread - 1)
    if spread > 1:
        return float(special.betainc(size, count + 1, 1 / spread))
    return float(special.betainc(size - count, count + 1, spread)) if count < size else 1.0


def stock_for(mean: float, variance: float, level: float, sure: int = 0) -> tuple[int, float]:
    """The least stock whose fill rate, P(demand <= stock - 1), meets the level; and that rate.

    `sure` is the part of the demand that is certain to come.
    """

    def fill_rate(stock: int) -> float:
        return chance_of_at_most(stock - 1 - sure, mean - sure, variance)

    # By Cantelli's inequality, no demand needs more.
    enough = min(mean + np.sqrt(variance * level / (1 - level)) + 3, _MOST_STOCK)
    stock = bisect_left(range(int(enough)), level, key=fill_rate)
    return stock, fill_rate(stock)


def questions_of(outlook: Outlook, assumed: StatedSpares) -> list[Question]:
    """Parts with a lead time come first, and then the busiest. `assumed` serves for the others."""
    questions = []
    for number in _busiest_first(outlook):
        stated = outlook.assessment.status.populations[number].stated
        own = stated.spares if stated else None
        is_stated, level = bool(own and own.lead_time_days), (own or assumed).service_level
        known = (own and own.lead_time_days) or assumed.lead_time_days
        for days in (known,) if known else USUAL_LEAD_TIMES:
            questions.append(Question(number, days, is_stated, level))
    return sorted(questions, key=lambda one: not one.lead_time_stated)


def size_stock(outlook: Outlook, question: Question) -> Spare:
    number, days, is_stated, target = question
    assessment, rows = outlook.assessment, outlook.rows_of(number)
    policy, parts = assessment.advice[number].policy, len(_in_service(outlook, number))
    asked = (policy.type, policy.component, parts, days, is_stated, target)
    warnings = list(_doubts(outlook, question, parts - len(rows)))
    if not len(rows):
        reason = "No time in service, or no rate of use, is on record for these parts."
        return Spare(*asked, None, None, None, None, None, True, [reason], warnings)

    repeats = outlook.repeats_within(_JOBS_SIMULATED, rows, days)
    futures = outlook.run(outlook.planned, rows, np.array([days]), repeats)
    failures, jobs = float(futures.failures.mean()), float(futures.planned_jobs.mean())
    demand, planned = futures.failures + futures.planned_jobs, outlook.planned.take(rows)
    sure = int(((planned.due_in <= days) & (planned.in_service_chance == 1)).sum())
    stock, level = stock_for(float(demand.mean()), float(demand.var()), target, sure)
    reasons = [
        f"In the next {figure(days)} days, expect {figure(round(failures, 3))} failures and "
        f"{figure(round(jobs, 3))} planned replacements among {counted(parts, 'part')}.",
        f"A stock of {stock:,}, with one reordered for each that is used, meets "
        f"{per_cent(min(level, max(target, 0.999)))} of demands at once, against a target of "
        f"{per_cent(target)}.",
        *_remarks(outlook, question, sure, stock),
    ]
    figures = (failures, jobs, failures + jobs, stock, level)
    return Spare(*asked, *figures, policy.provisional, reasons, warnings)


def _remarks(outlook: Outlook, question: Question, sure: int, stock: int) -> Iterator[str]:
    population = outlook.assessment.status.populations[question.population]
    if sure:
        yield f"Of that stock, {sure:,} would go to jobs that the plan has due by then."
    elif stock == 1:
        yield "With none, every demand would wait. If a wait costs little, hold none."
    if question.lead_time_stated and population.inherits_strategy:
        yield "The component has no strategy of its own, so the whole machine's lead time was used."


def _doubts(outlook: Outlook, question: Question, unforeseen: int) -> Iterator[AnswerWarning]:
    assessment, number = outlook.assessment, question.population
    policy, wears_out = (
        assessment.advice[number].policy,
        assessment.advice[number].case.life.wears_out,
    )
    if not question.lead_time_stated:
        yield AnswerWarning("lead_time_assumed", "No lead time is stated, so this one is assumed.")
    if unforeseen:
        yield AnswerWarning(
            "thin_evidence", f"No demand could be forecast for {counted(unforeseen, 'part')}."
        )
    elif policy.provisional:
        yield AnswerWarning(
            "provisional",
            f"With {counted(policy.failures_recorded, 'failure')} on record, the life is unsure. "
            "The stock allows for that, and will change as more is known.",
        )
    if stale := int(assessment.entries["stale"][outlook.rows_of(number)].sum()):
        yield AnswerWarning(
            "stale",
            f"The records of {counted(stale, 'part')} ended long ago, so the stock allows for any "
            "age there, and for machines that may have left.",
        )
    if policy.process == "repairable":
        yield AnswerWarning(
            "repairs_take_spares",
            "Repairs do not make this part new, so many may need no spare. Each is given one.",
        )
    elif not wears_out and (yearly := _failures_a_year(outlook, number)) > _MOST_CHANGEOUTS:
        yield AnswerWarning(
            "repairs_take_spares",
            f"Each fails about {yearly:.0f} times a year, with no sign of wear. If those orders "
            "are repairs within it, and not changeouts, far fewer spares are needed.",
        )


def _failures_a_year(outlook: Outlook, number: int) -> float:
    """Of one part."""
    rows, window = outlook.rows_of(number), outlook.assessment.status.request.window_days
    return (
        float(np.nansum(outlook.expected_failures[rows])) / max(len(rows), 1) * YEAR_DAYS / window
    )


def window_demand(outlook: Outlook) -> list[WindowDemand]:
    """Most failures first. A part that is watched counts by its own condition."""
    status, entries = outlook.assessment.status, outlook.assessment.entries
    window_end = status.history.timeline.as_of + status.request.window_days * DAY
    replaced = entries["renews"] & (entries["due_at"] <= window_end)
    counts, demands = outlook.expected_failures, []
    for number in _busiest_first(outlook):
        policy, rows = outlook.assessment.advice[number].policy, _in_service(outlook, number)
        demands.append(
            WindowDemand(
                type=policy.type,
                component=policy.component,
                parts=len(rows),
                expected_failures=sum_known(counts[rows]),
                of_which_stale=sum_known(counts[rows][entries["stale"][rows]]) or 0.0,
                replacements_due=int(replaced[rows].sum()),
                basis=basis_of(outlook, number),
            )
        )
    return demands


def basis_of(outlook: Outlook, number: int) -> DemandBasis:
    """The best evidence behind a population's expected failures."""
    advice = outlook.assessment.advice[number]
    known = ~np.isnan(outlook.expected_failures[advice.rows])
    if not known.any():
        return "none"
    if (outlook.is_watched[advice.rows] & known).any():
        return "condition"
    return "constant_rate" if advice.policy.provisional else "life_model"


def whole_machine_warning(outlook: Outlook) -> Iterator[AnswerWarning]:
    policies = [advice.policy for advice in outlook.assessment.asked.values()]
    with_parts = {policy.type for policy in policies if policy.component}
    if named := [name_of(policy) for policy in policies if policy.type not in with_parts]:
        yield AnswerWarning(
            "no_parts_to_stock",
            f"The orders of {listed(named)} name no part, and a whole machine is given no spare.",
        )


def _busiest_first(outlook: Outlook) -> list[int]:
    """The populations that are parts. A whole machine is not."""
    assessment = outlook.assessment
    failures = np.bincount(
        assessment.status.population_of, np.nan_to_num(outlook.expected_failures)
    )
    numbers = [number for number, one in assessment.asked.items() if one.policy.component]
    return sorted(numbers, key=lambda number: -failures[number])


def _in_service(outlook: Outlook, number: int) -> Ints:
    status = outlook.assessment.status
    rows = status.populations[number].rows
    return np.flatnonzero(status.in_service[rows]) + rows.start
