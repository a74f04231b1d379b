"""Remaining-life models."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "rul_models",
        sa.Column("id", sa.BigInteger, sa.Identity()),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("component", sa.Text),
        sa.Column("method", sa.Text, nullable=False),
        sa.Column("seed", sa.BigInteger, nullable=False),
        sa.Column("clock", sa.Text, nullable=False),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("version", sa.BigInteger, nullable=False),
        sa.Column("parent_id", sa.BigInteger),
        sa.Column("job_id", sa.BigInteger),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()
        ),
        sa.Column("trained_at", sa.DateTime(timezone=True)),
        sa.Column("report", JSONB),
        sa.Column("arrays", sa.LargeBinary),
        sa.Column("study", sa.LargeBinary),
        sa.PrimaryKeyConstraint("id", name="pk_rul_models"),
        sa.ForeignKeyConstraint(
            ["parent_id"], ["rul_models.id"], name="fk_rul_models_parent_id", ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="fk_rul_models_job_id", ondelete="SET NULL"
        ),
    )
    op.create_index("ix_rul_models_type", "rul_models", ["type"])


def downgrade() -> None:
    op.drop_table("rul_models")
