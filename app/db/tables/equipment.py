"""Plants, units and machines, in one hierarchy."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, PrimaryKey


class Equipment(Base):
    __tablename__ = "equipment"

    id: Mapped[PrimaryKey]
    tag: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str | None]
    type: Mapped[str | None] = mapped_column(index=True)
    site: Mapped[str | None]
    external_id: Mapped[str | None]
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("equipment.id"), index=True)
    commissioned_at: Mapped[datetime | None]
    observed_from: Mapped[datetime | None]
    # Null means that the records are up to date.
    observed_until: Mapped[datetime | None]
    retired_at: Mapped[datetime | None]
    usage_unit: Mapped[str | None]
    original_parts: Mapped[bool] = mapped_column(server_default=false())
    attributes: Mapped[dict[str, Any]] = mapped_column(server_default="{}")
