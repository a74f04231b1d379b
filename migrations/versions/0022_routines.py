"""What users state and decide about routines."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0022"
down_revision = "0021"


def upgrade() -> None:
    op.create_table(
        "routines",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("type", sa.Text),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("stated_interval", sa.Double),
        sa.Column("cost", sa.Double),
        sa.Column("mandatory", sa.Boolean, server_default=sa.false(), nullable=False),
        sa.Column("decision", sa.Text),
        sa.Column("reason", sa.Text),
        sa.Column("decided_at", sa.DateTime(timezone=True)),
        sa.Column("from_interval", sa.Double),
        sa.Column("to_interval", sa.Double),
        sa.Column("trial_machines", JSONB(none_as_null=True)),
        sa.UniqueConstraint("type", "digest", postgresql_nulls_not_distinct=True),
    )


def downgrade() -> None:
    op.drop_table("routines")
