"""Inspected systems, their inspections and their surrogates."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    moment, system = sa.DateTime(timezone=True), "inspection_systems.id"
    op.create_table(
        "inspection_systems",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("equipment_id", sa.BigInteger, sa.ForeignKey("equipment.id"), index=True),
        sa.Column("definition", JSONB, nullable=False),
        sa.Column("replace_at", JSONB, nullable=False),
        sa.Column("fixed_interval", sa.Double),
        sa.Column("min_reliability", sa.Double),
        sa.Column("created_at", moment, server_default=sa.func.now(), nullable=False),
    )
    op.create_table(
        "inspections",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column(
            "system_id", sa.BigInteger, sa.ForeignKey(system, ondelete="CASCADE"), nullable=False
        ),
        sa.Column("at", moment, nullable=False),
        sa.Column("wear", JSONB, nullable=False),
        sa.Column("failed", JSONB, nullable=False),
        sa.Column("replaced", JSONB, nullable=False),
        sa.Column("note", sa.Text),
        sa.Column("outcome", JSONB, nullable=False),
        sa.UniqueConstraint("system_id", "at"),
    )
    op.create_table(
        "inspection_surrogates",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column(
            "system_id", sa.BigInteger, sa.ForeignKey(system, ondelete="SET NULL"), index=True
        ),
        sa.Column("job_id", sa.BigInteger, sa.ForeignKey("jobs.id", ondelete="SET NULL")),
        sa.Column("definition", JSONB, nullable=False),
        sa.Column("parameter_range", sa.Double, nullable=False),
        sa.Column("max_wear", sa.Double, nullable=False),
        sa.Column("samples", sa.BigInteger, nullable=False),
        sa.Column("seed", sa.BigInteger, nullable=False),
        sa.Column("network", JSONB),
        sa.Column("accuracy", JSONB),
        sa.Column("created_at", moment, server_default=sa.func.now(), nullable=False),
    )


def downgrade() -> None:
    op.drop_table("inspection_surrogates")
    op.drop_table("inspections")
    op.drop_table("inspection_systems")
