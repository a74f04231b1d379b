"""FMEA rule bases, worksheets and their rows."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "fmea_rule_bases",
        _id(),
        sa.Column("name", sa.Text, nullable=False),
        _created_at(),
        _format(),
        sa.Column("definition", JSONB, nullable=False),
    )
    op.create_table(
        "fmea_worksheets",
        _id(),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("type", sa.Text, index=True),
        sa.Column("scale", sa.Text),
        sa.Column("rule_base_id", sa.BigInteger, sa.ForeignKey("fmea_rule_bases.id")),
        sa.Column("occurrence_rates", JSONB),
        _created_at(),
    )
    texts = "system item function failure_mode effect cause controls action owner"
    ratings = ("severity", "occurrence", "detection")
    op.create_table(
        "fmea_rows",
        _id(),
        _worksheet_id(),
        *(sa.Column(name, sa.Text) for name in texts.split()),
        *(sa.Column(name, sa.Double, nullable=False) for name in ratings),
        *(sa.Column(f"{name}_after", sa.Double) for name in ratings),
    )
    op.create_table(
        "fmea_revisions",
        sa.Column("import_id", sa.BigInteger, sa.ForeignKey("imports.id"), primary_key=True),
        _worksheet_id(),
        sa.Column("fingerprint", sa.Text, nullable=False, index=True),
        _format(),
        sa.Column("before", JSONB),
        sa.Column("after", JSONB, nullable=False),
    )


def downgrade() -> None:
    for table in ("fmea_revisions", "fmea_rows", "fmea_worksheets", "fmea_rule_bases"):
        op.drop_table(table)


def _id() -> sa.Column:
    return sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True)


def _worksheet_id() -> sa.Column:
    worksheet = sa.ForeignKey("fmea_worksheets.id", ondelete="CASCADE")
    return sa.Column("worksheet_id", sa.BigInteger, worksheet, nullable=False, index=True)


def _created_at() -> sa.Column:
    return sa.Column(
        "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
    )


def _format() -> sa.Column:
    return sa.Column("format", sa.BigInteger, server_default="1", nullable=False)
