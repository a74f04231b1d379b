"""What is kept of plans that were read: their pages, their dates and what a poll was told."""

from datetime import datetime
from typing import Literal

from sqlalchemy import Text
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey


class PlanSnapshot(Base):
    """Only a cache: a plan whose row is gone is computed again."""

    __tablename__ = "plan_snapshots"
    __table_args__ = {"info": {"cache": True}, "prefixes": ["UNLOGGED"]}  # noqa: RUF012

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)  # random
    created_at: Mapped[CreatedAt]
    format: Mapped[int]
    outline: Mapped[bytes]
    entries: Mapped[bytes]


class PlanDate(Base):
    """How a plan was lately asked for, so that a decision can find a key that it gave."""

    __tablename__ = "plan_dates"
    __table_args__ = {"info": {"cache": True}, "prefixes": ["UNLOGGED"]}  # noqa: RUF012

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)  # random
    created_at: Mapped[CreatedAt]
    as_of: Mapped[datetime | None]
    merge_days: Mapped[float | None]
    clock: Mapped[Literal["calendar", "usage"] | None] = mapped_column(Text)


class PlanPoll(Base):
    """The jobs as a poller was last told them. It outlives a crash, but is in no backup."""

    __tablename__ = "plan_polls"
    __table_args__ = {"info": {"cache": True}}  # noqa: RUF012

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)  # random
    created_at: Mapped[CreatedAt]
    previous_id: Mapped[int | None]
    filters: Mapped[str]
    jobs: Mapped[bytes]


class PlanSuccession(Base):
    """A key that a poll found to have changed without work."""

    __tablename__ = "plan_successions"
    __table_args__ = {"info": {"cache": True}}  # noqa: RUF012

    id: Mapped[PrimaryKey]
    created_at: Mapped[CreatedAt]
    key: Mapped[str]
    successor: Mapped[str]


class KeySpelling(Base):
    """How keys spell a type's component or position. Of rows that match, the first counts."""

    __tablename__ = "key_spellings"

    id: Mapped[PrimaryKey]
    type: Mapped[str | None]
    is_position: Mapped[bool]
    name: Mapped[str]
