"""A machine's id in the CMMS."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    op.add_column("equipment", sa.Column("external_id", sa.Text()))


def downgrade() -> None:
    op.drop_column("equipment", "external_id")
