"""Names that were merged into others, and FMEA worksheets that rate no detection."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.create_table(
        "aliases",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("within_type", sa.Text),
        sa.Column("alias", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.UniqueConstraint("kind", "within_type", "alias", postgresql_nulls_not_distinct=True),
    )
    op.add_column(
        "fmea_worksheets",
        sa.Column("detection_assumed", sa.Boolean, server_default=sa.false(), nullable=False),
    )


def downgrade() -> None:
    op.drop_column("fmea_worksheets", "detection_assumed")
    op.drop_table("aliases")
