"""Imports, what it takes to undo them, and saved mappings."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "imports",
        sa.Column("id", sa.BigInteger, sa.Identity()),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()
        ),
        sa.Column("undone_at", sa.DateTime(timezone=True)),
        sa.Column("filename", sa.Text),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("format", sa.BigInteger, nullable=False, server_default="1"),
        sa.Column("options", JSONB, nullable=False),
        sa.Column("report", JSONB, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_imports"),
    )
    op.add_column("events", sa.Column("import_id", sa.BigInteger))
    op.create_foreign_key("fk_events_import_id", "events", "imports", ["import_id"], ["id"])
    op.create_index("ix_events_import_id", "events", ["import_id"])

    _create_revisions(
        "event_revisions",
        ["import_id", "event_id"],
        sa.Column("event_id", sa.BigInteger),
        sa.Column("withdrawn", sa.Boolean, nullable=False),
        sa.Column("before_import_id", sa.BigInteger),
        sa.ForeignKeyConstraint(
            ["before_import_id"], ["imports.id"], name="fk_event_revisions_before_import_id"
        ),
    )
    op.create_index("ix_event_revisions_before_import_id", "event_revisions", ["before_import_id"])
    _create_revisions(
        "equipment_revisions",
        ["id"],
        sa.Column("id", sa.BigInteger, sa.Identity()),
        sa.Column("created", sa.Boolean, nullable=False),
        sa.Column("after", JSONB, nullable=False),
        sa.Column("vouched_until", sa.DateTime(timezone=True)),
    )
    op.create_index("ix_equipment_revisions_import_id", "equipment_revisions", ["import_id"])

    op.create_table(
        "import_mappings",
        sa.Column("id", sa.BigInteger, sa.Identity()),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("format", sa.BigInteger, nullable=False, server_default="1"),
        sa.Column("options", JSONB, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_import_mappings"),
        sa.UniqueConstraint("name", name="uq_import_mappings_name"),
    )


def _create_revisions(table: str, key: list[str], *own: sa.schema.SchemaItem) -> None:
    op.create_table(
        table,
        sa.Column("import_id", sa.BigInteger, nullable=False),
        sa.Column("equipment_id", sa.BigInteger, nullable=False),
        sa.Column("before", JSONB, nullable=False),
        *own,
        sa.PrimaryKeyConstraint(*key, name=f"pk_{table}"),
        sa.ForeignKeyConstraint(["import_id"], ["imports.id"], name=f"fk_{table}_import_id"),
        sa.ForeignKeyConstraint(
            ["equipment_id"], ["equipment.id"], name=f"fk_{table}_equipment_id", ondelete="CASCADE"
        ),
    )
    op.create_index(f"ix_{table}_equipment_id", table, ["equipment_id"])


def downgrade() -> None:
    op.drop_column("events", "import_id")
    for table in ("import_mappings", "equipment_revisions", "event_revisions", "imports"):
        op.drop_table(table)
