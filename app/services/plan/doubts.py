"""The warnings of a plan as a whole."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from app.methods.history.diagnostics import doubts_about_lives
from app.methods.instants import as_query, to_datetime
from app.services.lives.scope_warnings import no_equipment
from app.services.plan.answers import Policy
from app.services.plan.entries import Assessment
from app.services.plan.survey import Survey
from app.warnings import AnswerWarning
from app.wording import counted, listed

_UNTYPED = "equipment without a type"


def stale_warning(entries: NDArray[np.void], tags: Sequence[str]) -> Iterator[AnswerWarning]:
    stale = entries[entries["stale"]]
    if len(stale):
        named = listed([tags[row] for row in np.unique(stale["machine"]).tolist()])
        yield AnswerWarning(
            "stale",
            f"The records of {named} end long before `as_of`, so the age of "
            f"{counted(len(stale), 'part')} is unknown. Import newer work orders, set `retired_at` "
            "on what is out of service, or ask for the latest date that those records support: "
            f"as_of={as_query(to_datetime(stale['log_end'].max()))}",
        )


def doubts_about_assessment(assessment: Assessment) -> Iterator[AnswerWarning]:
    survey = assessment.survey
    if not survey.history.register.selected.any():
        yield no_equipment(survey.scope)
    elif not survey.in_service.any():
        yield AnswerWarning(
            "no_parts",
            "Nothing in scope is in service at `as_of`, or has that `component`. Plants and units "
            "have no rows of their own: ask for them with `under`.",
        )
    yield from _dead_time(survey)
    used = np.isin(survey.group_of, list(assessment.advice))
    states = survey.lives.states.take(used)
    yield from doubts_about_lives(survey.history, survey.parts.take(used), states)
    policies = [advice.policy for advice in assessment.advice.values()]
    if any(policy.type is None and policy.failures for policy in policies):
        yield AnswerWarning(
            "untyped_equipment",
            "Equipment without a type is pooled as if it were all alike, and cannot have a "
            "strategy. Set each machine's `type`, or import with the `type` option.",
        )
    if trending := [_name(p) for p in policies if any(w.code == "trend" for w in p.warnings)]:
        yield AnswerWarning(
            "trend",
            f"Failures show a significant trend for {listed(trending)}: repairs there are not "
            "renewals, so the life model may misjudge the present.",
        )


def _dead_time(survey: Survey) -> Iterator[AnswerWarning]:
    register, timeline = survey.history.register, survey.history.timeline
    stated_end = np.fmin(timeline.machines.retired_at, timeline.as_of)
    cut = (timeline.end < stated_end) & np.isnan(timeline.machines.observed_until)
    fleets = np.unique(register.machines.fleet[cut & register.selected]).tolist()
    if named := [register.types[number] or _UNTYPED for number in fleets]:
        yield AnswerWarning(
            "log_stopped",
            f"The log of {listed(named)} stopped long ago, so the plan counts no survival since. "
            "A fit of the same scope does, and will differ. Set `observed_until`.",
        )


def gaps_in_evidence(tasks: NDArray[np.object_], policies: list[Policy]) -> Iterator[AnswerWarning]:
    if thin := int((tasks == "collect_data").sum()):
        yield AnswerWarning(
            "thin_evidence",
            f"There is too little evidence to choose a task for {counted(thin, 'part')}.",
        )
    priced = (p for p in policies if p.basis == "life_model" and p.task != "failure_finding")
    if uncosted := [_name(p) for p in priced if p.costs is None]:
        yield AnswerWarning(
            "costs_missing",
            f"No strategy gives costs for {listed(uncosted)}, so no saving is known and no "
            "replacement age is the cheapest. `suggested_costs` has the work orders' own, if any; "
            "add the cost of lost production, and store them with PUT /v1/strategies.",
        )


def _name(policy: Policy) -> str:
    return " ".join(filter(None, (policy.type, policy.component))) or _UNTYPED
