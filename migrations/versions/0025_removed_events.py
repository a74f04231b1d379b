"""What it takes to know an event that was removed, when it is sent again."""

import sqlalchemy as sa
from alembic import op

revision = "0025"
down_revision = "0024"


def upgrade() -> None:
    op.create_table(
        "removed_events",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("event_id", sa.BigInteger, nullable=False),
        sa.Column("tag", sa.Text, nullable=False),
        sa.Column("machine_id", sa.BigInteger, nullable=False),
        sa.Column("external_id", sa.Text),
        sa.Column("at", sa.DateTime(timezone=True)),
        sa.Column("usage", sa.Double),
        sa.Column("component", sa.Text),
    )
    op.create_index("ix_removed_events_external_id_at", "removed_events", ["external_id", "at"])


def downgrade() -> None:
    op.drop_table("removed_events")
