"""Wear fits."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "wear_fits",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("type", sa.Text, nullable=False, index=True),
        sa.Column("component", sa.Text),
        sa.Column("channel", sa.Text, nullable=False),
        sa.Column("clock", sa.Text, nullable=False),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("read_until", sa.DateTime(timezone=True)),
        sa.Column("wear_model", JSONB, nullable=False),
        sa.Column("report", JSONB, nullable=False),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
    )


def downgrade() -> None:
    op.drop_table("wear_fits")
