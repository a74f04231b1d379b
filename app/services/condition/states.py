"""The condition of stored machines."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import islice

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.methods.condition.assessment import assess_machines
from app.methods.condition.judging import judge
from app.methods.condition.results import CONDITION_STATES, ConditionState, MachineCondition
from app.services.condition.limits import described_channels
from app.services.condition.loading import LoadedFeeds, load_feeds, machines_with_readings
from app.services.condition.renewals import load_renewals
from app.services.lives import History, Scope
from app.stopping import check_stop
from app.warnings import AnswerWarning

_MACHINES_AT_ONCE = 512
# Each further pass loads this many times as much, of the machines that need it.
FURTHER = 16
NO_READINGS = AnswerWarning(
    "no_baseline_yet", "The machine has no readings, or none since its last renewal."
)
_UNPLACED = AnswerWarning(
    "unplaced_records",
    "A renewal is not on the clock of the readings, so the baseline may be of an earlier part. "
    "Give both a date and a meter value.",
)


@dataclass(frozen=True)
class ListedCondition:
    tag: str
    name: str | None
    type: str | None
    condition: MachineCondition


@dataclass(frozen=True)
class Conditions:
    """`counts` are of the whole scope, whatever states were asked for."""

    as_of: datetime
    items: list[ListedCondition]
    counts: dict[ConditionState, int]


def list_conditions(
    session: Session, scope: Scope, states: tuple[ConditionState, ...] = ()
) -> Conditions:
    """The worst first. Unless named by tag, a machine must have readings and not be retired."""
    as_of = scope.as_of or datetime.now(UTC)
    query = select(Equipment.id, Equipment.tag, Equipment.name, Equipment.type)
    if not scope.equipment:
        query = query.where(or_(Equipment.retired_at.is_(None), Equipment.retired_at > as_of))
    machines = session.connection().execute(query.where(scope.condition(session))).all()
    found = conditions_of(session, {row[0]: row[3] for row in machines}, as_of, date_all=True)
    items = [
        ListedCondition(tag, name, type, found.get(id) or _unread(id))
        for id, tag, name, type in machines
        if id in found or scope.equipment
    ]
    items.sort(key=lambda item: (-CONDITION_STATES.index(item.condition.state), item.tag))
    counts = {
        state: sum(one.condition.state == state for one in items) for state in CONDITION_STATES
    }
    wanted = [item for item in items if not states or item.condition.state in states]
    return Conditions(as_of, wanted, counts)


def conditions_of(
    session: Session,
    types: Mapping[int, str | None],
    as_of: datetime,
    date_all: bool = False,
    history: History | None = None,
) -> dict[int, MachineCondition]:
    """Of those machines, given with their types by id, that have any readings.

    `date_all` also loads far enough back to date a movement that began long ago. Pass their
    `history` if it has been loaded already.
    """
    read = machines_with_readings(session, list(types))
    if not read:
        return {}
    described = described_channels(session, {types[id] or "" for id in read})
    found = {id: _unread(id) for id in sorted(read)}
    waiting = list(found)
    renewals = load_renewals(session, waiting, as_of, history)
    for reach in (1, FURTHER, FURTHER**2):
        ids = iter(waiting)
        while some := {id: types[id] for id in islice(ids, _MACHINES_AT_ONCE // reach)}:
            loaded = load_feeds(session, some, described, as_of, reach, renewals)
            found |= {one.equipment_id: one for one in _assess(loaded, as_of)}
        waiting = [id for id in waiting if _wants_more(found[id], reach, date_all)]
    return found


def _assess(loaded: LoadedFeeds, as_of: datetime) -> Iterator[MachineCondition]:
    feeds, unplaced = loaded
    for found in assess_machines(judge(feeds), as_of.timestamp()):
        check_stop()
        is_unplaced = found.equipment_id in unplaced
        yield replace(found, warnings=(*found.warnings, _UNPLACED)) if is_unplaced else found


def _wants_more(condition: MachineCondition, reach: int, date_all: bool) -> bool:
    if condition.needs_more:
        # Only the readings before it tell a jump to full scale from a climb.
        return reach == 1 or condition.has_blind_spot
    return date_all and any(channel.since_is_bound for channel in condition.channels)


def _unread(equipment_id: int) -> MachineCondition:
    return MachineCondition(equipment_id, "unknown", warnings=(NO_READINGS,))
