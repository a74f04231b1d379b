"""One pass: compare both sides whole, and write what differs.

A poll for changes would miss deletions, and would need a mark that a crash could lose.
"""

from dataclasses import dataclass
from datetime import UTC, datetime

from app.errors import SetupError
from app.sync.cmms import Cmms
from app.sync.events import compare_events
from app.sync.jobs import Jobs
from app.sync.machines import choose_tags, deleted_machines, remove_machine, store_machines
from app.sync.snapshot import Report, Snapshot, possible
from app.sync.wearout import Wearout
from app.wording import counted

# More deletions than both of these are more likely a wrong database, or a user who sees too little.
_FEW_DELETIONS, _DELETED_SHARE = 10, 0.1


@dataclass(frozen=True)
class Options:
    as_of: datetime | None = None
    raise_due: bool = False
    allow_deletions: bool = False


def sync(wearout: Wearout, cmms: Cmms, options: Options, report: Report) -> None:
    wearout.check_key()
    seen = Snapshot(wearout, cmms)
    tags = choose_tags(seen)
    events, gone = compare_events(seen, tags), deleted_machines(seen)
    deleted = events.deleted + len(gone)
    most = max(_FEW_DELETIONS, _DELETED_SHARE * len(seen.orders)) if seen.machines else 0
    if deleted > most and not options.allow_deletions:
        raise SetupError(
            "many_deletions",
            f"{cmms.name.title()} no longer shows {counted(deleted, 'record')} that came from it, "
            "so nothing was changed. Check the database's name, and that the user may see all "
            "equipment and orders. If they were deleted, add --allow-deletions.",
        )
    if not seen.machines:
        report.note(f"{cmms.name.title()} shows no equipment. May this user see all of it?")
    for order in seen.orders.values():
        if order.happened_on and not possible(order.happened_on):
            report.note(f"Order {order.id} is left out, as its date is {order.happened_on}.")
    store_machines(wearout, seen, tags, report)
    events.store(wearout, report)
    as_of = (options.as_of or datetime.now(UTC)).astimezone(UTC)
    for machine in gone:
        remove_machine(wearout, machine, as_of.date(), report)
    if wearout.dry_run and report.counts:
        report.note("The jobs are those of the plan as it stands, without these records.")
    Jobs(wearout, seen, tags, as_of.isoformat(), report).run(options.raise_due)
