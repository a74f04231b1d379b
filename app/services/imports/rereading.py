"""Knowing the events of rows that an earlier import read in another way.

An event without an order number is known by its content. If a row's time, component or downtime is
now read where it was not before, the content differs, and the event would be stored twice.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time, tzinfo
from typing import Any, Self

from sqlalchemy import Row, literal, or_, select
from sqlalchemy.dialects.postgresql import JSONB

from app.db.tables.imports import REPORT_FORMAT, Import
from app.services.events.edits import as_sent
from app.services.events.storing import EventRecord, as_record
from app.services.imports.run import ImportRun

# Downtime is not among them: its unit may have been misread.
_COMPARED = ("usage", "component", "failure_mode", "description", "cost", "position")


@dataclass(frozen=True)
class EarlierImports:
    """Those of this very file, and those that read less of a file with its columns."""

    # By the import's id, oldest first.
    fields_read: Mapping[int, Collection[str]]
    zone: tzinfo

    @classmethod
    def of(cls, run: ImportRun) -> Self:
        digest = select(Import.sha256).where(Import.id == run.id).scalar_subquery()
        # Values have a say in what is read, so a longer export may give more of its columns.
        has_headers = Import.report["headers"] == literal(run.headers, JSONB)
        is_read_more_fully = has_headers & ~Import.report["columns"].contains(run.columns)
        query = select(Import.id, Import.report["columns"]).where(
            Import.kind == "events",
            Import.id != run.id,
            Import.undone_at.is_(None),
            or_(Import.format < REPORT_FORMAT, Import.sha256 == digest, is_read_more_fully),
        )
        fields_read = {
            import_id: set(columns)
            for import_id, columns in run.session.execute(query.order_by(Import.id))
            if columns and set(columns.values()) <= set(run.headers)
        }
        return cls(fields_read, run.options.reading.zone())

    def pair(
        self, rows: Iterable[Row[Any]], events: Iterable[EventRecord]
    ) -> list[tuple[Row[Any], EventRecord]]:
        """Each stored row with the event that agrees with it in all that was read then."""
        stored = defaultdict(list)
        for row in rows:
            if row.external_id is None and (fields := self._fields_of(row)):
                stored[frozenset(fields)].append(row)
        pairs = []
        free = list(events) if stored else []
        for fields, group in stored.items():
            found = self._pair_alike(group, free, fields)
            taken = {event for _, event in found}
            free = [event for event in free if event not in taken]
            pairs += found
        return pairs

    def _fields_of(self, row: Row[Any]) -> Collection[str] | None:
        # An event that a person changed no longer names its import.
        if row.import_id is None and (row.edits or row.excluded):
            return next(iter(self.fields_read.values()), None)
        return self.fields_read.get(row.import_id)

    def _pair_alike(
        self, rows: Sequence[Row[Any]], events: Sequence[EventRecord], fields: Collection[str]
    ) -> list[tuple[Row[Any], EventRecord]]:
        def gist(event: EventRecord, at: datetime | None) -> tuple[object, ...]:
            # A meter of 0 may now be read as none.
            values = (getattr(event, name) or None for name in _COMPARED if name in fields)
            return event.equipment, event.kind, at, *values

        waiting = defaultdict(list)
        for row in rows:
            sent = as_sent(as_record(row), row.edits)
            waiting[gist(sent, sent.at)].append(row)
        pairs = []
        for event in events:
            for at in self._as_dated_then(event.at, fields):
                if alike := waiting.get(gist(event, at)):
                    pairs.append((alike.pop(0), event))
                    break
        return pairs

    def _as_dated_then(self, at: datetime | None, fields: Collection[str]) -> list[datetime | None]:
        if at is None or "time" in fields:
            return [at]
        midnight = datetime.combine(at.astimezone(self.zone), time(), self.zone)
        return [at, midnight] if "at" in fields else [at, midnight, None]
