"""Machines that an import leaves without the start of observation that their like have."""

from collections import defaultdict
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.methods.instants import as_query
from app.services.imports.journal import EquipmentJournal
from app.warnings import AnswerWarning
from app.wording import counted, listed


def left_without_start(
    session: Session, journal: EquipmentJournal, stated: datetime | None
) -> list[AnswerWarning]:
    """They are named, not changed: only the user knows whether the same log covers them.

    With a stated start, they are the machines of the file's types that have no row in it.
    Without one, they are those that the file adds to a type whose other machines have a start.
    """
    if not (journal.before if stated else journal.created):
        return []
    machines = session.execute(
        select(
            Equipment.id,
            Equipment.tag,
            Equipment.type,
            Equipment.observed_from,
            Equipment.commissioned_at,
            Equipment.retired_at,
        ).order_by(Equipment.tag)
    ).all()
    starts: dict[str | None, set[datetime]] = defaultdict(set)
    for machine in machines:
        if machine.observed_from and (not stated or machine.id in journal.before):
            starts[machine.type].add(machine.observed_from)
    earliest = {type: min(dates) for type, dates in starts.items()}
    created = set(journal.created)

    left_out = []
    for machine in machines:
        start = earliest.get(machine.type)
        if machine.observed_from or start is None or not (stated or machine.tag in created):
            continue
        installed_since = machine.commissioned_at and machine.commissioned_at >= start
        retired_before = machine.retired_at and machine.retired_at <= start
        if not (installed_since or retired_before):
            left_out.append(machine)
    if not left_out:
        return []

    tags = [machine.tag for machine in left_out]
    dates = set().union(*(starts[type] for type in {machine.type for machine in left_out}))
    message = (
        "The date when failures began to be recorded is missing for "
        f"{counted(len(tags), 'machine')}, although others of the same type have it: "
        f"{listed(tags)}. If the same log covers them, give them that date too."
    )
    shared = as_query(dates.pop()) if len(dates) == 1 else None
    values: dict[str, str | list[str] | None] = {"equipment": tags, "observed_from": shared}
    return [AnswerWarning("observed_from_missing", message, values)]
