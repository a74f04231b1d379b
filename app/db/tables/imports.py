"""The record of each import, what it takes to undo it, and saved mappings."""

from datetime import datetime
from typing import Annotated, Any, Literal

from sqlalchemy import JSON, ForeignKey, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey

ImportKind = Literal["equipment", "events", "readings", "fmea"]
# Imports of earlier formats read fewer columns, so their rows may now give other events.
REPORT_FORMAT = 3
_JobId = Annotated[int, mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)]


class Import(Base):
    __tablename__ = "imports"

    id: Mapped[PrimaryKey]
    kind: Mapped[ImportKind] = mapped_column(Text)
    created_at: Mapped[CreatedAt]
    undone_at: Mapped[datetime | None]
    filename: Mapped[str | None]
    size: Mapped[int]
    sha256: Mapped[str]
    # The layout of this row's JSON, and of its revisions'.
    format: Mapped[int] = mapped_column(server_default="1")
    options: Mapped[dict[str, Any]]
    report: Mapped[dict[str, Any]]


class EventRevision(Base):
    """An event as it was before an import replaced or withdrew it."""

    __tablename__ = "event_revisions"

    import_id: Mapped[int] = mapped_column(ForeignKey("imports.id"), primary_key=True)
    # No foreign key: a withdrawn event is gone from `events`.
    event_id: Mapped[int] = mapped_column(primary_key=True)
    equipment_id: Mapped[int] = mapped_column(
        ForeignKey("equipment.id", ondelete="CASCADE"), index=True
    )
    withdrawn: Mapped[bool]
    before: Mapped[dict[str, Any]]
    before_import_id: Mapped[int | None] = mapped_column(ForeignKey("imports.id"), index=True)


class EquipmentRevision(Base):
    """Equipment that an import named, and the fields it changed there."""

    __tablename__ = "equipment_revisions"

    # Given under the equipment's lock, so it orders imports that ran at once; their ids do not.
    id: Mapped[PrimaryKey]
    import_id: Mapped[int] = mapped_column(ForeignKey("imports.id"), index=True)
    equipment_id: Mapped[int] = mapped_column(
        ForeignKey("equipment.id", ondelete="CASCADE"), index=True
    )
    created: Mapped[bool]
    before: Mapped[dict[str, Any]]
    after: Mapped[dict[str, Any]]
    vouched_until: Mapped[datetime | None]
    # The source's own id of the machine, where the source lets several share a name.
    asset_key: Mapped[str | None]


class ImportJob(Base):
    """What a job was asked to import, and its answer. Unlike JSONB, JSON keeps the keys' order."""

    __tablename__ = "import_jobs"

    job_id: Mapped[_JobId]
    filename: Mapped[str | None]
    size: Mapped[int]
    request: Mapped[dict[str, Any]] = mapped_column(JSON)
    report: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    refusal: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))


class UploadPart(Base):
    """A job's file, deflated. A trigger on `jobs` deletes it, however the job ends."""

    __tablename__ = "upload_parts"
    __table_args__ = {"info": {"cache": True}}  # noqa: RUF012

    job_id: Mapped[_JobId]
    number: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class ImportMapping(Base):
    """Import options saved under a name."""

    __tablename__ = "import_mappings"

    id: Mapped[PrimaryKey]
    name: Mapped[str] = mapped_column(unique=True)
    format: Mapped[int] = mapped_column(server_default="1")
    options: Mapped[dict[str, Any]]
