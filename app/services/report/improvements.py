"""What would most improve the data: one short list, by harm done times how much is affected."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from app.methods.instants import as_query, to_datetime
from app.methods.plan.policy import Policy
from app.methods.plan.results import Plan
from app.services.quality.findings import Finding
from app.services.quality.report import QualityReport, report_quality
from app.services.report.basis import Basis
from app.services.report.wording import kind_in_words
from app.warnings import catalogue, gravest_first
from app.wording import counted, date_in_words, listed

_ONE_BREAKDOWN_DAYS = 2
_MOST_TARGETS = 1000
_SHARE_IF_UNKNOWN = 0.25
_HARM_BY_GRAVITY = {"critical": 8, "caution": 3}


class _Fix(NamedTuple):
    harm: float  # from 1 to 10, if it held for all the data; this project's convention
    title: str
    method: str
    route: str
    field: str | None


_EQUIPMENT, _EVENT = ("PATCH", "/v1/equipment/{id}"), ("PATCH", "/v1/events/{id}")
_STRATEGY, _IMPORT = ("PUT", "/v1/strategies"), ("POST", "/v1/imports/events")
_FIXES = {
    "stale": _Fix(10, "Import newer work orders", *_IMPORT, None),
    "costs_missing": _Fix(9, "Say what a planned job and a failure cost", *_STRATEGY, "costs"),
    "missing_components": _Fix(9, "Say which part failed", "PUT", "/v1/text/answers", "component"),
    "missing_types": _Fix(8, "Give each machine a type", *_EQUIPMENT, "type"),
    "silent_equipment": _Fix(8, "Say which machines were retired", *_EQUIPMENT, "retired_at"),
    "failures_logged_late": _Fix(
        7, "Say when failures began to be recorded", *_EQUIPMENT, "observed_from"
    ),
    "events_after_end": _Fix(7, "Correct the dates of retirement", *_EQUIPMENT, "retired_at"),
    "failures_before_commissioning": _Fix(
        6, "Correct the dates of commissioning", *_EQUIPMENT, "commissioned_at"
    ),
    "future_dates": _Fix(6, "Correct the orders dated in the future", *_EVENT, "at"),
    "meter_ran_backwards": _Fix(6, "Correct the meters that run backwards", *_EVENT, "usage"),
    "similar_names": _Fix(6, "Spell each name in one way", *_EVENT, "component"),
    "repeated_breakdowns": _Fix(4, "Mark the follow-up orders", *_EVENT, "renews"),
    "pf_interval_missing": _Fix(4, "Say how early faults can be seen", *_STRATEGY, "pf_interval"),
    "thin_evidence": _Fix(3, "Import older work orders", *_IMPORT, None),
    "provisional": _Fix(3, "Say what you know of the parts' lives", *_STRATEGY, "prior"),
    "missing_modes": _Fix(1, "Record how each part failed", *_EVENT, "failure_mode"),
}
# The plan's warnings that an entry above covers, or that better data would not remove.
_COVERED = {"untyped_equipment", "log_stopped", "trend", "no_parts", "type_too_large"}
# In place of the quality report's words, which are for an analyst.
_PLAINLY = {
    "repeated_breakdowns": "With {} raised within two days of a like one, one breakdown may count "
    "as several.",
    "missing_modes": "With no cause on {}, different faults are mixed and wear is harder to see.",
}
_COUNTED_BY_MACHINE = {"missing_types", "failures_logged_late", "similar_names"}


@dataclass(frozen=True)
class Improvement:
    code: str
    title: str
    detail: str
    score: float
    count: int | None
    method: str | None
    route: str | None
    field: str | None
    targets: list[dict[str, Any]]


def rank_improvements(session: Session, basis: Basis, most: int) -> list[Improvement]:
    # Follow-ups that the plan has merged need no marking, so none are looked for.
    are_merged = any(one.code == "follow_ups_merged" for one in basis.plan.outline.warnings)
    quality = report_quality(session, basis.query.scope, -1 if are_merged else _ONE_BREAKDOWN_DAYS)
    findings = [one for one in quality.items if one.count]
    by_code: dict[str, Improvement] = {}
    # Where sources overlap, the first knows most.
    for found in (
        *_from_records(basis),
        *_from_policies(Plan(basis.plan.outline, basis.plan.entries)),
        *(_from_finding(one, quality) for one in findings),
        *_from_warnings(basis),
    ):
        by_code.setdefault(found.code, found)
    return sorted(by_code.values(), key=lambda one: -one.score)[:most]


def _entry(
    code: str, detail: str, count: int, among: int, targets: list[dict[str, Any]]
) -> Improvement:
    harm, title, method, route, name = _FIXES[code]
    # The root keeps a grave fault in a few records from sinking below a trifle in all.
    score = harm * min(count / max(among, 1), 1.0) ** 0.5
    return Improvement(
        code, title, detail, score, count, method, route, name, targets[:_MOST_TARGETS]
    )


def _from_records(basis: Basis) -> Iterator[Improvement]:
    status, outline = basis.assessment.status, basis.plan.outline
    history, register = status.history, status.history.register
    machines = register.selected & history.has_events
    if silent := np.flatnonzero(machines & history.silent).tolist():
        heard = history.last_heard_at
        named = [
            f"{register.tags[row]} (since {date_in_words(to_datetime(heard[row]))})"
            for row in silent
        ]
        targets = [
            {
                "id": int(register.ids[row]),
                "equipment": register.tags[row],
                "retired_at": as_query(to_datetime(heard[row])),
            }
            for row in silent
        ]
        detail = f"Nothing has been recorded for {listed(named, 3)}. Lives may look too long."
        yield _entry("silent_equipment", detail, len(silent), int(machines.sum()), targets)
    stale = basis.plan.entries["stale"]
    if outline.records_end and (basis.backdated or (len(stale) and stale.all())):
        end = date_in_words(outline.records_end)
        detail = f"The records end on {end}, so no later work can be dated."
        yield _entry("stale", detail, 1, 1, [])
    elif ended := np.unique(basis.plan.entries["machine"][stale]).tolist():
        tags = [outline.tags[row] for row in ended]
        if tags := sorted(set(tags) - {register.tags[row] for row in silent}):
            detail = f"The records of {listed(tags, 3)} end early, so no work is dated there."
            targets = [{"equipment": tag} for tag in tags]
            yield _entry("stale", detail, len(tags), len(outline.tags), targets)


def _from_policies(plan: Plan) -> Iterator[Improvement]:
    """Each kind of part counts by its failures."""
    policies = [plan.outline.policies[n] for n in np.unique(plan.entries["policy"]).tolist()]
    failing = sorted(
        (one for one in policies if one.failures_recorded), key=lambda one: -one.failures_recorded
    )
    among = sum(one.failures_recorded for one in failing)
    scheduled = np.isfinite(plan.entries["interval"]) | np.isfinite(plan.entries["due_at"])
    dated = {id(plan.outline.policies[n]) for n in np.unique(plan.entries["policy"][scheduled])}
    lacking = {
        "costs_missing": (
            [one for one in failing if one.costs is None and one.task != "failure_finding"],
            "No saving or cheapest age is known for {}.",
        ),
        "missing_components": (
            [one for one in failing if one.component is None],
            "For {}, failure orders that name no part count against the whole machine.",
        ),
        "pf_interval_missing": (
            [one for one in failing if one.task == "on_condition" and id(one) not in dated],
            "Checks are advised for {}, but have no interval.",
        ),
    }
    for code, (found, detail) in lacking.items():
        if found:
            names = listed([kind_in_words(one.type, one.component) for one in found], 3)
            count, targets = sum(one.failures_recorded for one in found), list(map(_target, found))
            yield _entry(code, detail.format(names), count, among, targets)


def _target(policy: Policy) -> dict[str, Any]:
    suggested = policy.suggested_costs and vars(policy.suggested_costs)
    return {"type": policy.type, "component": policy.component, "suggested_costs": suggested}


def _from_finding(finding: Finding, quality: QualityReport) -> Improvement:
    detail = f"{finding.title} ({finding.count:,} found). {finding.effect}"
    if finding.code in _PLAINLY:
        detail = _PLAINLY[finding.code].format(counted(finding.count, "failure order"))
    targets = [vars(one) for one in finding.cases]
    if finding.code not in _FIXES:
        score = _HARM_BY_GRAVITY["caution"] * _SHARE_IF_UNKNOWN**0.5
        return Improvement(
            finding.code,
            finding.title,
            detail,
            score,
            finding.count,
            "GET",
            "/v1/quality",
            None,
            targets,
        )
    among = quality.equipment if finding.code in _COUNTED_BY_MACHINE else quality.failures
    return _entry(finding.code, detail, finding.count, among, targets)


def _from_warnings(basis: Basis) -> Iterator[Improvement]:
    """Those that a write can remedy."""
    for warning in gravest_first(basis.plan.outline.warnings):
        entry = catalogue.entries().get(warning.code)
        if not entry or entry.gravity == "note" or entry.method in (None, "GET"):
            continue
        if warning.code in _COVERED:
            continue
        fix = _FIXES.get(warning.code)
        harm = fix.harm if fix else _HARM_BY_GRAVITY[entry.gravity]
        yield Improvement(
            code=warning.code,
            title=fix.title if fix else entry.remedy.partition(". ")[0].rstrip("."),
            detail=warning.message,
            score=harm * _SHARE_IF_UNKNOWN**0.5,
            count=None,
            method=entry.method,
            route=entry.route,
            field=entry.field,
            targets=[dict(warning.values)] if warning.values else [],
        )
