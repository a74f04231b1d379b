"""Plans that are being read a page at a time."""

from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt


class PlanSnapshot(Base):
    """Only a cache: a plan whose row is gone is computed again."""

    __tablename__ = "plan_snapshots"
    __table_args__ = {"info": {"cache": True}, "prefixes": ["UNLOGGED"]}  # noqa: RUF012

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)  # random
    created_at: Mapped[CreatedAt]
    format: Mapped[int]
    outline: Mapped[bytes]
    entries: Mapped[bytes]
