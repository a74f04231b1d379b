"""A strategy's present schedule, the cost of a check, and its spares."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0021"
down_revision = "0020"

_OPTIONAL = {
    "present_interval": sa.Double,
    "check_cost": sa.Double,
    "spares": JSONB(none_as_null=True),
    "checks_since": sa.DateTime(timezone=True),
}


def upgrade() -> None:
    for name, type in _OPTIONAL.items():
        op.add_column("strategies", sa.Column(name, type))
    op.add_column(
        "strategies", sa.Column("mandatory", sa.Boolean, server_default=sa.false(), nullable=False)
    )


def downgrade() -> None:
    for name in (*_OPTIONAL, "mandatory"):
        op.drop_column("strategies", name)
