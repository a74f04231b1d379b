"""Readings, and what it takes to undo their imports."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def _series_range() -> list[sa.Column]:
    equipment = sa.ForeignKey("equipment.id", ondelete="CASCADE")
    return [
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("equipment_id", sa.BigInteger, equipment, nullable=False),
        sa.Column("channel", sa.Text, nullable=False),
        sa.Column("dated", sa.Boolean, nullable=False),
        sa.Column("first_key", sa.Double, nullable=False),
        sa.Column("last_key", sa.Double, nullable=False),
    ]


def upgrade() -> None:
    op.create_table(
        "reading_blocks",
        *_series_range(),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("points", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("equipment_id", "channel", "dated", "first_key"),
    )
    op.create_table(
        "reading_revisions",
        *_series_range(),
        sa.Column("import_id", sa.BigInteger, sa.ForeignKey("imports.id"), nullable=False),
        sa.Column("replaced", sa.LargeBinary, nullable=False),
    )
    op.create_index("ix_reading_revisions_import_id", "reading_revisions", ["import_id"])
    op.create_index("ix_reading_revisions_equipment_id", "reading_revisions", ["equipment_id"])


def downgrade() -> None:
    op.drop_table("reading_revisions")
    op.drop_table("reading_blocks")
