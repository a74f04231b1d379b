"""An order that was stored under two names, and becomes one without either import losing it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from sqlalchemy import delete, func, insert, literal_column, select, update
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event
from app.db.tables.imports import EventRevision
from app.services.events.positions import renumbering

_TOGETHER = 5000


class _Version(NamedTuple):
    import_id: int | None  # None where a person or a request wrote it
    content: dict[str, Any]


def number_alike(session: Session, gone: int, kept: int) -> None:
    """Two machines may have had an order's positions in different orders. Both are given by id."""
    if not (numbers := renumbering(session, gone, like=kept)):
        return
    query = select(Event.id, Event.external_id).where(
        Event.equipment_id == gone, among(Event.external_id, numbers)
    )
    rows = [{"id": key, "external_id": numbers[old]} for key, old in session.execute(query) if old]
    # Numbers are unique, and two rows may swap theirs.
    session.execute(update(Event), [row | {"external_id": None} for row in rows])
    session.execute(update(Event), rows)
    for revision in session.scalars(select(EventRevision).filter_by(equipment_id=gone)):
        if number := numbers.get(revision.before["external_id"]):
            revision.before = revision.before | {"external_id": number}
    session.flush()


def join_versions(session: Session, twins: Mapping[int, int]) -> None:
    """Call it before the repeats are deleted. `twins` gives the id that stays for each of them.

    The event that stays gets the versions of both, in the order of their imports.
    """
    repeats = defaultdict(list)
    for gone, kept in twins.items():
        repeats[kept].append(gone)
    groups = list(repeats.items())
    for start in range(0, len(groups), _TOGETHER):
        _join(session, dict(groups[start : start + _TOGETHER]))


def _join(session: Session, repeats: Mapping[int, list[int]]) -> None:
    ids = [*repeats, *(key for gone in repeats.values() for key in gone)]
    chains = _chains(session, ids)
    owners, revisions = [], list[dict[str, Any]]()
    for kept, gone in repeats.items():
        versions = _in_order([chains[key] for key in (*gone, kept)])
        owners.append({"id": kept, "import_id": versions[-1].import_id})
        revisions += _revisions(kept, chains[kept][0].content, versions)
    session.connection().execute(delete(EventRevision).where(among(EventRevision.event_id, ids)))
    session.execute(update(Event), owners)
    if revisions:
        session.connection().execute(insert(EventRevision), revisions)


def _chains(session: Session, ids: list[int]) -> dict[int, list[_Version]]:
    """Each event's versions, newest first, as far back as undoing can reach."""
    content = func.to_jsonb(literal_column(Event.__tablename__))
    stored = select(Event.id, Event.import_id, content).where(among(Event.id, ids))
    chains = {key: [_Version(*version)] for key, *version in session.execute(stored)}
    revisions = select(EventRevision.__table__).where(among(EventRevision.event_id, ids))
    replaced = {
        (row.event_id, row.import_id): _Version(row.before_import_id, row.before)
        for row in session.execute(revisions)
    }
    for key, chain in chains.items():
        while earlier := replaced.pop((key, chain[-1].import_id), None):
            chain.append(earlier)
    return chains


def _in_order(chains: list[list[_Version]]) -> list[_Version]:
    """Oldest first. No undo takes back what a person wrote, so only the first can be theirs."""
    by_import: dict[int | None, _Version] = {
        one.import_id: one for chain in chains for one in chain if one.import_id
    }
    versions = sorted(by_import.values(), key=lambda one: one.import_id or 0)
    edited = [chain for chain in chains if chain[-1].import_id is None]
    if not edited:
        return versions
    if final := [chain for chain in edited if len(chain) == 1]:
        return final[-1]
    last = max(edited, key=lambda chain: chain[-2].import_id or 0)
    return [last[-1], *versions[versions.index(by_import[last[-2].import_id]) :]]


def _revisions(
    event_id: int, current: Mapping[str, Any], versions: list[_Version]
) -> Iterator[dict[str, Any]]:
    for earlier, later in pairwise(versions):
        yield {
            "import_id": later.import_id,
            "event_id": event_id,
            "equipment_id": current["equipment_id"],
            "withdrawn": False,
            "before": earlier.content,
            "before_import_id": earlier.import_id,
        }
