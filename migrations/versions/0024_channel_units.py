"""What a channel is measured in."""

import sqlalchemy as sa
from alembic import op

revision = "0024"
down_revision = "0023"


def upgrade() -> None:
    op.add_column("condition_limits", sa.Column("unit", sa.Text()))


def downgrade() -> None:
    op.drop_column("condition_limits", "unit")
