"""Readings, packed a few hundred to a row.

A series is one channel of one machine on one clock. Its key is the time in Unix seconds if it is
`dated`, and otherwise the usage. `app.services.readings.points` gives the layout of the bytes.
"""

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, PrimaryKey


class ReadingBlock(Base):
    """Consecutive points of a series. The key ranges of a series' blocks never overlap."""

    __tablename__ = "reading_blocks"
    __table_args__ = (UniqueConstraint("equipment_id", "channel", "dated", "first_key"),)

    id: Mapped[PrimaryKey]
    equipment_id: Mapped[int] = mapped_column(ForeignKey("equipment.id", ondelete="CASCADE"))
    channel: Mapped[str]
    dated: Mapped[bool]
    first_key: Mapped[float]
    last_key: Mapped[float]
    size: Mapped[int]
    points: Mapped[bytes]


class ReadingRevision(Base):
    """The range of a series that an import wrote to, and the points that it replaced there."""

    __tablename__ = "reading_revisions"

    id: Mapped[PrimaryKey]
    import_id: Mapped[int] = mapped_column(ForeignKey("imports.id"), index=True)
    equipment_id: Mapped[int] = mapped_column(
        ForeignKey("equipment.id", ondelete="CASCADE"), index=True
    )
    channel: Mapped[str]
    dated: Mapped[bool]
    first_key: Mapped[float]
    last_key: Mapped[float]
    replaced: Mapped[bytes]
