"""Making and withdrawing decisions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.decisions import Decision, DecisionStatus
from app.db.tables.keys import ApiKey
from app.errors import NotFound
from app.services.batches import Counts, ItemFault, refuse_items
from app.services.decisions.advice import advice_on, deferral_in_past, warnings_on_putting_off
from app.services.decisions.finding import FoundJob, find_jobs, unknown_job
from app.services.keys import digest_of
from app.services.lives import Scope
from app.services.plan.following import HeldJob, JobFinder
from app.services.plan.standing import ADVICE_THEN, alarms_of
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
    in_force = _in_force(session, [item.key for item in items], found)
    stored = {key: own[-1] for key, own in in_force.items()}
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
    _end(session, (one for key in superseded for one in in_force[key]), "superseded")
    jobs = [found[item.key] for item in fresh.values()]
    held, alarms = _held_jobs(session, jobs), alarms_of(session, (one.job for one in jobs))
    warnings: list[AnswerWarning] = []
    for item in fresh.values():
        job = found[item.key]
        advice = advice_on(session, job, item.until, alarms.get(job.row.equipment))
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
                job=held[item.key]._replace(work_order=item.work_order).as_json(),
            )
        )
    session.flush()
    return Decided(len(fresh) - len(superseded), len(superseded), len(items) - len(fresh), warnings)


def withdraw(session: Session, scope: Scope, key: str) -> None:
    """The job is undecided again. Only a key that names nothing at all is refused."""
    found = find_jobs(session, scope, {key: None})
    session.execute(select(func.pg_advisory_xact_lock(_DECISIONS_LOCK)))
    if not (found or session.scalar(select(Decision.id).filter_by(key=key).limit(1))):
        raise NotFound("unknown_job", unknown_job(key))
    _end(session, _in_force(session, [key], found).get(key, []), "withdrawn")


def _in_force(
    session: Session, keys: Sequence[str], found: Mapping[str, FoundJob]
) -> dict[str, list[Decision]]:
    """By key, oldest first: those made under it, and those that its job has kept."""
    kept_by = {one: key for key, job in found.items() for one in job.decision_ids}
    query = select(Decision).where(
        Decision.ended_at.is_(None), among(Decision.key, keys) | among(Decision.id, kept_by)
    )
    decisions = defaultdict(list)
    for one in session.scalars(
        query.order_by(Decision.id).execution_options(populate_existing=True)
    ):
        for key in {one.key, kept_by.get(one.id, one.key)}:
            decisions[key].append(one)
    return dict(decisions)


def _end(session: Session, decisions: Iterable[Decision], how: str) -> None:
    ended = update(Decision).where(among(Decision.id, (one.id for one in decisions)))
    session.execute(ended.values(ended_at=datetime.now(UTC), ended_as=how))


def _held_jobs(session: Session, found: Sequence[FoundJob]) -> dict[str, HeldJob]:
    by_plan = defaultdict(list)
    for one in found:
        by_plan[id(one.job.assessment)].append(one)
    held = {}
    for own in by_plan.values():
        finder = JobFinder(session, own[0].job.assessment, [(one.job.tag, None) for one in own])
        for one in own:
            earlier = one.standing.earlier_keys if one.standing else ()
            held[one.row.key] = finder.hold(one.job)._replace(earlier_keys=earlier)
    return held


def _answers_a_recall(found: FoundJob | None, stored: Decision) -> bool:
    """The same words, said of evidence that has changed, are a new decision."""
    recall = found.row.recall if found else None
    is_new_alarm = stored.status == "accepted" or not stored.advice["alarm"]
    return recall == "evidence_worse" or (recall == "alarm" and is_new_alarm)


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
