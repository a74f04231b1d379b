"""Equipment, events and strategies."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "equipment",
        sa.Column("id", sa.BigInteger, sa.Identity()),
        sa.Column("tag", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("type", sa.Text),
        sa.Column("site", sa.Text),
        sa.Column("parent_id", sa.BigInteger),
        sa.Column("commissioned_at", sa.DateTime(timezone=True)),
        sa.Column("observed_from", sa.DateTime(timezone=True)),
        sa.Column("observed_until", sa.DateTime(timezone=True)),
        sa.Column("retired_at", sa.DateTime(timezone=True)),
        sa.Column("usage_unit", sa.Text),
        sa.Column("original_parts", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.PrimaryKeyConstraint("id", name="pk_equipment"),
        sa.UniqueConstraint("tag", name="uq_equipment_tag"),
        sa.ForeignKeyConstraint(["parent_id"], ["equipment.id"], name="fk_equipment_parent_id"),
    )
    op.create_index("ix_equipment_type", "equipment", ["type"])
    op.create_index("ix_equipment_parent_id", "equipment", ["parent_id"])

    op.create_table(
        "events",
        sa.Column("id", sa.BigInteger, sa.Identity()),
        sa.Column("equipment_id", sa.BigInteger, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True)),
        sa.Column("usage", sa.Double),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("component", sa.Text),
        sa.Column("failure_mode", sa.Text),
        sa.Column("description", sa.Text),
        sa.Column("downtime_hours", sa.Double),
        sa.Column("cost", sa.Double),
        sa.Column("external_id", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_events"),
        sa.UniqueConstraint(
            "equipment_id", "external_id", name="uq_events_equipment_id_external_id"
        ),
        sa.ForeignKeyConstraint(["equipment_id"], ["equipment.id"], name="fk_events_equipment_id"),
        sa.CheckConstraint("at IS NOT NULL OR usage IS NOT NULL", op.f("ck_events_has_clock")),
        sa.CheckConstraint("kind IN ('failure', 'replacement', 'service')", op.f("ck_events_kind")),
    )
    op.create_index("ix_events_equipment_id_at", "events", ["equipment_id", "at"])

    op.create_table(
        "strategies",
        sa.Column("id", sa.BigInteger, sa.Identity()),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("component", sa.Text),
        sa.Column("planned_cost", sa.Double),
        sa.Column("failure_cost", sa.Double),
        sa.Column("max_failure_probability", sa.Double, nullable=False, server_default="0.1"),
        sa.Column("clock", sa.Text),
        sa.Column("pf_interval", sa.Double),
        sa.Column("consequence", sa.Text, nullable=False, server_default="operational"),
        sa.Column("hidden", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("max_unavailability", sa.Double),
        sa.PrimaryKeyConstraint("id", name="pk_strategies"),
        sa.UniqueConstraint(
            "type",
            "component",
            name="uq_strategies_type_component",
            postgresql_nulls_not_distinct=True,
        ),
    )


def downgrade() -> None:
    for table in ("strategies", "events", "equipment"):
        op.drop_table(table)
