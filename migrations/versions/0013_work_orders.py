"""Remember which of a source's assets each machine is, where several share a name."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("equipment_revisions", sa.Column("asset_key", sa.Text()))


def downgrade() -> None:
    op.drop_column("equipment_revisions", "asset_key")
