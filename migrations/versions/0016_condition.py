"""Limits for a type's channels, and the adoption of a remaining-life model."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.create_table(
        "condition_limits",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("channel", sa.Text, nullable=False),
        sa.Column("role", sa.Text),
        sa.Column("component", sa.Text),
        sa.Column("alarm_below", sa.Double),
        sa.Column("watch_below", sa.Double),
        sa.Column("watch_above", sa.Double),
        sa.Column("alarm_above", sa.Double),
        sa.UniqueConstraint("type", "channel"),
    )
    op.add_column("rul_models", sa.Column("adopted_at", sa.DateTime(timezone=True)))


def downgrade() -> None:
    op.drop_column("rul_models", "adopted_at")
    op.drop_table("condition_limits")
