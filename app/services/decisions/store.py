"""Making and withdrawing decisions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.decisions import Decision, DecisionStatus
from app.db.tables.keys import ApiKey
from app.services.batches import Counts, ItemFault, refuse_items
from app.services.decisions.advice import advice_on, deferral_in_past, warnings_on_putting_off
from app.services.decisions.finding import FoundJob, find_jobs, get_job, unknown_job
from app.services.keys import digest_of
from app.services.lives import Scope
from app.services.plan.standing import ADVICE_THEN
from app.warnings import AnswerWarning

_DECISIONS_LOCK = 0x574F_4445_4349


@dataclass(frozen=True)
class NewDecision:
    key: str
    status: DecisionStatus
    until: datetime | None = None
    reason: str | None = None
    work_order: str | None = None
    decided_by: str | None = None

    def repeats(self, stored: Decision | None) -> bool:
        said = ("status", "until", "reason", "work_order")
        return stored is not None and all(getattr(self, n) == getattr(stored, n) for n in said)


@dataclass(frozen=True)
class Decided(Counts):
    warnings: Sequence[AnswerWarning] = ()


def name_of_key(session: Session, api_key: str) -> str | None:
    return session.scalar(select(ApiKey.name).where(ApiKey.digest == digest_of(api_key)))


def decide(
    session: Session, scope: Scope, items: Sequence[NewDecision], key_name: str | None = None
) -> Decided:
    """All or nothing. A decision sent again is unchanged, even once its work has been recorded."""
    found = find_jobs(session, scope, {item.key: item.until for item in items})
    session.execute(select(func.pg_advisory_xact_lock(_DECISIONS_LOCK)))
    latest = select(Decision).where(
        Decision.ended_at.is_(None), among(Decision.key, (item.key for item in items))
    )
    stored = {
        one.key: one for one in session.scalars(latest.execution_options(populate_existing=True))
    }
    fresh = {
        index: item
        for index, item in enumerate(items)
        if not item.repeats(stored.get(item.key))
        or _answers_a_recall(found.get(item.key), stored[item.key])
    }
    refuse_items(
        [
            *_repeated_keys(items),
            *(fault for index, item in fresh.items() for fault in _faults(index, item, found)),
        ]
    )
    superseded = [item.key for item in fresh.values() if item.key in stored]
    _end(session, superseded, "superseded")
    warnings: list[AnswerWarning] = []
    for item in fresh.values():
        job = found[item.key]
        advice = advice_on(session, job, item.until)
        if item.status != "accepted":
            warnings += warnings_on_putting_off(job, advice.deferral)
        session.add(
            Decision(
                **vars(item) | {"decided_by": item.decided_by or key_name},
                equipment=job.row.equipment,
                component=job.row.component,
                position=job.row.position,
                decided_at=datetime.now(UTC),
                api_key=key_name,
                advice=ADVICE_THEN.dump_python(advice, mode="json"),
            )
        )
    session.flush()
    return Decided(len(fresh) - len(superseded), len(superseded), len(items) - len(fresh), warnings)


def withdraw(session: Session, scope: Scope, key: str) -> None:
    """The job is undecided again. Only a key that names nothing at all is refused."""
    session.execute(select(func.pg_advisory_xact_lock(_DECISIONS_LOCK)))
    if not session.scalar(select(Decision.id).filter_by(key=key).limit(1)):
        get_job(session, scope, key)
    _end(session, [key], "withdrawn")


def _end(session: Session, keys: list[str], how: str) -> None:
    latest = update(Decision).where(Decision.ended_at.is_(None), among(Decision.key, keys))
    session.execute(latest.values(ended_at=datetime.now(UTC), ended_as=how))


def _answers_a_recall(found: FoundJob | None, stored: Decision) -> bool:
    """The same words, said of evidence that has changed, are a new decision."""
    recall = found.row.recall if found else None
    return recall == "evidence_worse" or (recall == "alarm" and not stored.advice["alarm"])


def _repeated_keys(items: Sequence[NewDecision]) -> Iterator[ItemFault]:
    seen = set()
    for index, item in enumerate(items):
        if item.key in seen:
            yield ItemFault(index, "key", "duplicate_key", f"The key {item.key!r} comes twice.")
        seen.add(item.key)


def _faults(index: int, item: NewDecision, jobs: dict[str, FoundJob]) -> Iterator[ItemFault]:
    found = jobs.get(item.key)
    if found is None:
        yield ItemFault(index, "key", "unknown_job", unknown_job(item.key))
        return
    if item.until and item.until <= found.as_of:
        yield ItemFault(index, "until", "deferral_in_past", deferral_in_past(found))
    if item.status != "accepted" and not item.reason and found.job.advice.strategy.is_critical:
        yield ItemFault(
            index,
            "reason",
            "reason_required",
            f"This is {found.row.consequence} work on {found.row.equipment}, so it can be "
            f"{item.status} only with a reason.",
        )
