"""Notes what an import does to equipment, so that it can be undone."""

from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.imports import EquipmentRevision

OBSERVATION = ("observed_from", "observed_until")


class EquipmentJournal:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.before: dict[int, Mapping[Any, Any]] = {}
        self.created: Collection[str] = ()
        self.observed_until: Mapping[int, datetime] = {}
        self.asset_keys: Mapping[str, str] = {}  # by tag

    def watch(self, ids: Iterable[int], created: Collection[str]) -> None:
        self.before = snapshot(self._session, ids)
        self.created = created

    def save(self, import_id: int) -> None:
        if not self.before:
            return
        after = snapshot(self._session, self.before)
        revisions = [self._revision(self.before[key], row) for key, row in after.items()]
        self._session.connection().execute(
            insert(EquipmentRevision).values(import_id=import_id), revisions
        )

    def _revision(self, before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
        created = before["tag"] in self.created
        changed = [name for name in before if before[name] != after[name]]
        # New equipment that outlives the undo keeps its name and type, but not its observation.
        restore = [name for name in changed if name in OBSERVATION or not created]
        return {
            "equipment_id": before["id"],
            "created": created,
            "before": {name: as_json(before[name]) for name in restore},
            "after": {name: as_json(after[name]) for name in (after if created else changed)},
            "vouched_until": self.observed_until.get(before["id"]),
            "asset_key": self.asset_keys.get(before["tag"]),
        }


def snapshot(session: Session, ids: Iterable[int]) -> dict[int, Mapping[Any, Any]]:
    rows = session.execute(select(Equipment.__table__).where(among(Equipment.id, ids))).mappings()
    return {row["id"]: row for row in rows}


def as_json(value: Any) -> Any:
    """Times become text of one width, which sorts as they do."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    return value


def from_json(name: str, value: Any) -> Any:
    is_time = Equipment.__table__.c[name].type.python_type is datetime
    return datetime.fromisoformat(value) if is_time and value else value
