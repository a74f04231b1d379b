"""An event's routine, labour, activity, and whether it made the part new."""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"

_COLUMNS = {
    "routine": sa.Text,
    "labour_hours": sa.Double,
    "renews": sa.Boolean,
    "activity": sa.Text,
}


def upgrade() -> None:
    for name, type in _COLUMNS.items():
        op.add_column("events", sa.Column(name, type))


def downgrade() -> None:
    for name in _COLUMNS:
        op.drop_column("events", name)
