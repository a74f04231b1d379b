"""Names that were merged into others."""

from typing import Literal

from sqlalchemy import Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey

NameKind = Literal["type", "component", "tag"]


class Alias(Base):
    """Whatever arrives under `alias` is stored under `name`."""

    __tablename__ = "aliases"
    __table_args__ = (
        UniqueConstraint("kind", "within_type", "alias", postgresql_nulls_not_distinct=True),
    )

    id: Mapped[PrimaryKey]
    kind: Mapped[NameKind] = mapped_column(Text)
    # For a component, the type of equipment in which it holds. Null is all equipment.
    within_type: Mapped[str | None]
    alias: Mapped[str]
    name: Mapped[str]
    created_at: Mapped[CreatedAt]
