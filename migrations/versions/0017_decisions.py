"""Decisions on jobs, planned stops, and what is kept of plans that were read or polled."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0017"
down_revision = "0016"

_MOMENT = sa.DateTime(timezone=True)


def _stamp(name: str) -> sa.Column:
    return sa.Column(name, _MOMENT, server_default=sa.func.now(), nullable=False)


def upgrade() -> None:
    op.create_table(
        "decisions",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("key", sa.Text, nullable=False, index=True),
        sa.Column("equipment", sa.Text, nullable=False, index=True),
        sa.Column("component", sa.Text),
        sa.Column("position", sa.Text),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("until", _MOMENT),
        sa.Column("reason", sa.Text),
        sa.Column("work_order", sa.Text),
        _stamp("decided_at"),
        sa.Column("decided_by", sa.Text),
        sa.Column("api_key", sa.Text),
        sa.Column("advice", JSONB, nullable=False),
        sa.Column("ended_at", _MOMENT),
        sa.Column("ended_as", sa.Text),
        sa.CheckConstraint("status IN ('accepted', 'deferred', 'rejected')", name="status"),
    )
    latest = sa.text("ended_at IS NULL")
    op.create_index(
        "ix_decisions_latest", "decisions", ["key"], unique=True, postgresql_where=latest
    )
    op.create_table(
        "planned_stops",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("equipment_id", sa.BigInteger, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("starts_at", _MOMENT, nullable=False),
        sa.Column("ends_at", _MOMENT, nullable=False),
        sa.UniqueConstraint("equipment_id", "name"),
    )
    op.create_table(
        "plan_dates",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        _stamp("created_at"),
        sa.Column("as_of", _MOMENT),
        sa.Column("merge_days", sa.Double),
        sa.Column("clock", sa.Text),
        prefixes=["UNLOGGED"],
    )
    op.create_table(
        "plan_polls",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        _stamp("created_at"),
        sa.Column("previous_id", sa.BigInteger),
        sa.Column("filters", sa.Text, nullable=False),
        sa.Column("jobs", sa.LargeBinary, nullable=False),
    )


def downgrade() -> None:
    for table in ("plan_polls", "plan_dates", "planned_stops", "decisions"):
        op.drop_table(table)
