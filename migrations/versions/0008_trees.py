"""Fuzzy neural trees."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "trees",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("root", sa.Text, nullable=False),
        sa.Column("calibration", sa.Text, nullable=False),
        sa.Column("calibration_rmse", sa.Double, nullable=False),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.Column("format", sa.BigInteger, server_default="1", nullable=False),
        sa.Column("nodes", JSONB, nullable=False),
        sa.Column("widths", JSONB, nullable=False),
        sa.Column("parts", JSONB, nullable=False),
        sa.Column("warnings", JSONB, nullable=False),
    )


def downgrade() -> None:
    op.drop_table("trees")
