"""Whether a whole machine's strategy also serves its components."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column(
        "strategies",
        sa.Column("applies_to", sa.Text, server_default="all_components", nullable=False),
    )


def downgrade() -> None:
    op.drop_column("strategies", "applies_to")
