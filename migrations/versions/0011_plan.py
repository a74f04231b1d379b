"""Plans that are being read a page at a time."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "plan_snapshots",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.Column("format", sa.BigInteger, nullable=False),
        sa.Column("outline", sa.LargeBinary, nullable=False),
        sa.Column("entries", sa.LargeBinary, nullable=False),
        prefixes=["UNLOGGED"],
    )
    # Uncompressed, so that a page is read without the rest.
    op.execute(
        "ALTER TABLE plan_snapshots"
        " ALTER outline SET STORAGE EXTERNAL, ALTER entries SET STORAGE EXTERNAL"
    )


def downgrade() -> None:
    op.drop_table("plan_snapshots")
