"""FMEA worksheets and rule bases. Scores are not stored: they are worked out on reading."""

from typing import Any

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey


class FmeaRuleBase(Base):
    __tablename__ = "fmea_rule_bases"

    id: Mapped[PrimaryKey]
    name: Mapped[str]
    created_at: Mapped[CreatedAt]
    format: Mapped[int] = mapped_column(server_default="1")
    # Written out in full, so that a new default changes no stored rule base.
    definition: Mapped[dict[str, Any]]


class FmeaWorksheet(Base):
    __tablename__ = "fmea_worksheets"

    id: Mapped[PrimaryKey]
    name: Mapped[str]
    type: Mapped[str | None] = mapped_column(index=True)
    # Null is "not stated": scored as 1-10, but doubted if all ratings are low.
    scale: Mapped[str | None]
    rule_base_id: Mapped[int | None] = mapped_column(ForeignKey("fmea_rule_bases.id"))
    occurrence_rates: Mapped[list[Any] | None]
    # The sheet rated only severity and occurrence, and every row was given one detection.
    detection_assumed: Mapped[bool] = mapped_column(server_default=false())
    created_at: Mapped[CreatedAt]


class FmeaRow(Base):
    """Ratings are on the worksheet's scale. A null rating after the action did not change."""

    __tablename__ = "fmea_rows"

    id: Mapped[PrimaryKey]
    worksheet_id: Mapped[int] = mapped_column(
        ForeignKey("fmea_worksheets.id", ondelete="CASCADE"), index=True
    )
    system: Mapped[str | None]
    item: Mapped[str | None]
    function: Mapped[str | None]
    failure_mode: Mapped[str | None]
    effect: Mapped[str | None]
    cause: Mapped[str | None]
    controls: Mapped[str | None]
    action: Mapped[str | None]
    owner: Mapped[str | None]
    severity: Mapped[float]
    occurrence: Mapped[float]
    detection: Mapped[float]
    severity_after: Mapped[float | None]
    occurrence_after: Mapped[float | None]
    detection_after: Mapped[float | None]


class FmeaRevision(Base):
    """What an import did to a worksheet: enough to know the file again, and to undo it."""

    __tablename__ = "fmea_revisions"

    import_id: Mapped[int] = mapped_column(ForeignKey("imports.id"), primary_key=True)
    worksheet_id: Mapped[int] = mapped_column(
        ForeignKey("fmea_worksheets.id", ondelete="CASCADE"), index=True
    )
    fingerprint: Mapped[str] = mapped_column(index=True)
    format: Mapped[int] = mapped_column(server_default="1")
    # The worksheet's settings and rows; `before` is null if the import created it.
    before: Mapped[dict[str, Any] | None]
    after: Mapped[dict[str, Any]]
