"""The warnings of a plan as a whole."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from app.methods.arrays import Floats
from app.methods.history.diagnostics import no_equipment, warnings_about_records
from app.methods.instants import as_query, day, to_date
from app.methods.plan.results import Entries, Policy, Totals
from app.methods.plan.savings import has_task
from app.methods.plan.status import PartStatus
from app.methods.plan.wording import UNTYPED
from app.plant_time import local_date
from app.warnings import AnswerWarning
from app.wording import counted, figure, listed


def plan_warnings(
    status: PartStatus,
    entries: Entries,
    tags: Sequence[str],
    policies: Sequence[Policy],
    totals: Totals,
) -> Iterator[AnswerWarning]:
    """`entries` are the plan's rows, and index `tags` and `policies`."""
    yield from stale_warning(entries, tags)
    yield from _scope_warnings(status)
    yield from _dead_time(status)
    used = np.isin(status.population_of, status.population_of[status.in_service])
    states = status.lives.states.take(used)
    yield from warnings_about_records(status.history, status.parts.take(used), states)
    yield from _policy_warnings(policies, status.request.merge_days is None)
    if bad := np.unique(entries["machine"][entries["bad_actor"]]).tolist():
        named = listed([tags[row] for row in bad])
        yield AnswerWarning(
            "bad_actor", f"These machines have parts that fail far more often than usual: {named}."
        )
    if provisional := int(entries["provisional"].sum()):
        yield AnswerWarning(
            "provisional",
            f"The advice for {counted(provisional, 'part')} is provisional, as their own failures "
            "are too few to settle it.",
        )
    if thin := int(has_task(entries, "collect_data").sum()):
        yield AnswerWarning(
            "thin_evidence",
            f"There is too little evidence to choose a task for {counted(thin, 'part')}.",
        )
    if totals.yearly_saving and totals.yearly_saving_upper_bound:
        yield AnswerWarning(
            "saving_is_upper_bound",
            f"Of the yearly saving, {figure(totals.yearly_saving_upper_bound)} is an upper bound: "
            "it assumes that checks cost nothing and catch every fault.",
        )


def records_end(log_ends: Floats) -> datetime | None:
    return to_date(np.fmax.reduce(log_ends, initial=np.nan))


def stale_warning(entries: Entries, tags: Sequence[str]) -> Iterator[AnswerWarning]:
    stale = entries[entries["stale"]]
    if not len(stale):
        return
    named = listed([tags[row] for row in np.unique(stale["machine"]).tolist()])
    dates = stale["log_end"][np.isfinite(stale["log_end"])]
    when = "long ago"
    if len(dates):
        first, last = day(dates.min()), day(dates.max())
        when = f"on {last}" if first == last else f"between {first} and {last}"
    # While some rows are current, an earlier date would only drop their records.
    supported = records_end(entries["log_end"]) if len(stale) == len(entries) else None
    remedy = f"plan as of {local_date(supported)}" if supported else "retire what is out of service"
    yield AnswerWarning(
        "stale",
        f"The records of {named} end {when}, so the age of {counted(len(stale), 'part')} is "
        f"unknown. Import newer work orders, or {remedy}.",
        {"as_of": as_query(supported)} if supported else {},
    )


def oversized_warning(status: PartStatus) -> Iterator[AnswerWarning]:
    register = status.history.register
    asked = set(register.machines.fleet[register.selected].tolist())
    if named := [register.types[n] or UNTYPED for n in status.census.oversized if n in asked]:
        yield AnswerWarning(
            "type_too_large",
            f"The plan leaves out {listed(named)}, which would make it too large. Plan each type "
            "by itself, and check that its components are names and not free text.",
        )


def mixed_units_warning(status: PartStatus) -> Iterator[AnswerWarning]:
    asked = (status.populations[n] for n in np.unique(status.population_of[status.in_service]))
    if named := dict.fromkeys(one.type or UNTYPED for one in asked if one.timing.mixed_units):
        yield AnswerWarning(
            "mixed_usage_units",
            f"The meters of {listed(named)} count in different units, so ages there are in days. "
            "Give all machines of a type one unit.",
        )


def _scope_warnings(status: PartStatus) -> Iterator[AnswerWarning]:
    yield from oversized_warning(status)
    yield from mixed_units_warning(status)
    if not status.history.register.selected.any():
        yield no_equipment()
    elif not status.in_service.any():
        yield AnswerWarning(
            "no_parts",
            "Nothing in scope is in service on that date, or has that component. Plants and units "
            "have no rows of their own: ask for everything under them.",
        )


def _dead_time(status: PartStatus) -> Iterator[AnswerWarning]:
    register, timeline = status.history.register, status.history.timeline
    stated_end = np.fmin(timeline.machines.retired_at, timeline.as_of)
    cut = (timeline.end < stated_end) & np.isnan(timeline.machines.observed_until)
    fleets = np.unique(register.machines.fleet[cut & register.selected]).tolist()
    if named := [register.types[number] or UNTYPED for number in fleets]:
        yield AnswerWarning(
            "log_stopped",
            f"The log of {listed(named)} stopped long ago, so the plan counts no survival since. "
            "A separate fit does, and will differ until you say when the records end.",
        )


def _policy_warnings(policies: Sequence[Policy], merges_by_itself: bool) -> Iterator[AnswerWarning]:
    if any(policy.type is None and policy.failures for policy in policies):
        yield AnswerWarning(
            "untyped_equipment",
            "Equipment without a type is pooled as if it were all alike, and cannot have a "
            "strategy. Give each machine a type.",
        )
    if ageing := [name_of(policy) for policy in policies if policy.trend == "worsening"]:
        yield AnswerWarning(
            "trend",
            f"Breakdowns of {listed(ageing)} come faster with age, so repairs there are not "
            "renewals. They are planned by the machine's real age.",
        )
    if merged := sum(policy.orders_merged for policy in policies if merges_by_itself):
        yield AnswerWarning(
            "follow_ups_merged",
            f"Counted {counted(merged, 'order')} that came within days of a breakdown as its "
            "follow-up, not as a new failure.",
            {"merge_days": 0},
        )
    priced = (p for p in policies if p.basis == "life_model" and p.task != "failure_finding")
    if uncosted := [name_of(policy) for policy in priced if policy.costs is None]:
        yield AnswerWarning(
            "costs_missing",
            f"No strategy gives costs for {listed(uncosted)}, so no saving or cheapest age is "
            "known. Give the cost of a planned job, and of a failure with its lost production.",
        )
    if inherited := [name_of(policy) for policy in policies if policy.costs_inherited]:
        yield AnswerWarning(
            "costs_inherited",
            f"The whole machine's costs decide the task for {listed(inherited)}. Give each "
            "component its own, or keep those costs to the whole machine.",
        )


def name_of(policy: Policy) -> str:
    return " ".join(filter(None, (policy.type, policy.component))) or UNTYPED
