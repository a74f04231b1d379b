"""Attributes of equipment; positions, exclusions and edits of events; more of a strategy."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0012"
down_revision = "0011"


def _columns() -> dict[str, list[sa.Column]]:
    return {
        "equipment": [sa.Column("attributes", JSONB, server_default="{}", nullable=False)],
        "events": [
            sa.Column("position", sa.Text),
            sa.Column("excluded", sa.Text),
            sa.Column("edits", JSONB),
        ],
        "strategies": [
            sa.Column("applies_to", sa.Text, server_default="all_components", nullable=False),
            sa.Column("repair", sa.Text, server_default="auto", nullable=False),
            sa.Column("prior", JSONB),
            sa.Column("overhaul_cost", sa.Double),
            sa.Column("setup_cost", sa.Double),
        ],
    }


def upgrade() -> None:
    for table, columns in _columns().items():
        for column in columns:
            op.add_column(table, column)


def downgrade() -> None:
    for table, columns in _columns().items():
        for column in columns:
            op.drop_column(table, column.name)
