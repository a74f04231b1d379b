"""Fuzzy neural trees, with the widths they were calibrated to."""

from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey


class StoredTree(Base):
    __tablename__ = "trees"

    id: Mapped[PrimaryKey]
    name: Mapped[str]
    root: Mapped[str]
    calibration: Mapped[str]
    calibration_rmse: Mapped[float]
    created_at: Mapped[CreatedAt]
    # The layout of the JSON columns below.
    format: Mapped[int] = mapped_column(server_default="1")
    # As the user gave them, so that sending them back trains the same widths again.
    nodes: Mapped[list[Any]]
    widths: Mapped[dict[str, Any]]
    parts: Mapped[dict[str, Any]]
    warnings: Mapped[list[Any]]
