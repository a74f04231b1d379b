"""Storing a routine's name, interval, cost and duty, and the decision on its advice."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import text
from sqlalchemy.orm import Session

from app.db.tables.routines import RoutineSetting
from app.methods.routines.case import Case
from app.methods.routines.results import StatedRoutine
from app.services.batches import Counts, ItemFault, refuse_items, upsert_rows
from app.services.merges import aliases_of
from app.services.routines.review import find_routines, unknown_routine
from app.wording import listed

_SETTINGS = ("name", "stated_interval", "cost", "mandatory", "reason")
_UNDECIDED: dict[str, Any] = {
    "decision": None,
    "decided_at": None,
    "from_interval": None,
    "to_interval": None,
    "trial_machines": (),
}


class _Refusal(Exception):
    """Its arguments are the field, the code and the message."""


def store_settings(
    session: Session, items: Sequence[Mapping[str, Any]], as_of: datetime | None = None
) -> Counts:
    """Each item has a `key` and only the fields to change. The advice is that of `as_of`."""
    session.execute(text("LOCK TABLE routines IN SHARE ROW EXCLUSIVE MODE"))
    cases, aliases = (
        find_routines(session, [item["key"] for item in items], as_of),
        aliases_of(session),
    )
    rows: dict[str, StatedRoutine] = {}
    faults = []
    for index, item in enumerate(items):
        try:
            case = cases.get(item["key"])
            if case is None:
                raise _Refusal("key", "unknown_routine", unknown_routine(item["key"]))
            if case.key in rows:
                raise _Refusal("key", "duplicate_routine", f"{case.name!r} is given twice.")
            tags = [aliases.tag(tag) for tag in item.get("trial_machines") or ()]
            rows[case.key] = _changed(case, item, tags, as_of)
        except _Refusal as refusal:
            faults.append(ItemFault(index, *refusal.args))
    refuse_items(faults)
    values = [asdict(row) | {"trial_machines": list(row.trial_machines)} for row in rows.values()]
    return upsert_rows(session, RoutineSetting, ["type", "digest"], values)


def _changed(
    case: Case, item: Mapping[str, Any], tags: list[str], as_of: datetime | None
) -> StatedRoutine:
    is_over = case.decision is None or (case.stated.trial_machines and not case.trial)
    old = replace(case.stated, **_UNDECIDED) if is_over else case.stated
    stated = replace(old, **{name: item[name] for name in _SETTINGS if name in item})
    decision = item.get("decision", old.decision)
    ends_trial = stated.mandatory and old.trial_machines and "decision" not in item
    if decision is None or ends_trial:
        return replace(stated, **_UNDECIDED)
    # Sending a decision again must not start its trial afresh.
    if decision == old.decision and not (tags and set(tags) != set(old.trial_machines)):
        if stated.mandatory and old.trial_machines:
            raise _Refusal("decision", "routine_mandatory", f"{case.name!r} is mandatory.")
        return replace(stated, decided_at=item.get("decided_at") or old.decided_at)

    case = replace(case, stated=stated, trial=None)
    if case.change is None and (decision == "accepted" or not old.decision):
        message = f"No change is advised for {case.name!r}, so there is nothing to decide."
        raise _Refusal("decision", "nothing_advised", message)
    return replace(
        stated,
        decision=decision,
        reason=item.get("reason"),
        decided_at=item.get("decided_at") or as_of or datetime.now(UTC),
        from_interval=case.practice.interval,
        to_interval=case.change.interval if case.change else old.to_interval,
        trial_machines=_trial_machines(case, tags) if decision == "accepted" else (),
    )


def _trial_machines(case: Case, tags: list[str]) -> list[str]:
    practice, all_tags = case.practice, case.failures.history.register.tags
    if not tags:
        return [all_tags[row] for row in case.trial_machines.tolist()]
    current = {all_tags[row] for row in practice.machines[practice.is_current].tolist()}
    if not case.is_trial:
        message = f"No trial is advised for {case.name!r}."
    elif strangers := sorted(set(tags) - current):
        message = f"{case.name!r} is not done on {listed(strangers)}."
    elif set(tags) == current:
        message = "Leave at least one machine out of the trial, to compare the others with."
    else:
        return sorted(set(tags))
    raise _Refusal("trial_machines", "bad_trial_machines", message)
