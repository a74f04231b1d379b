"""Answers about work-order texts, each type's settings for them, and a site's abbreviations."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.create_table(
        "text_answers",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("text", sa.Text, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("component", sa.Text),
        sa.Column("audited", sa.Boolean, server_default=sa.false(), nullable=False),
        sa.Column("guessed", sa.Text),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.UniqueConstraint("type", "digest"),
    )
    op.create_table(
        "text_settings",
        sa.Column("type", sa.Text, primary_key=True),
        sa.Column("renewing_actions", JSONB),
        sa.Column("learn_from_records", sa.Boolean, server_default=sa.true(), nullable=False),
    )
    op.create_table(
        "abbreviations",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("short", sa.Text, nullable=False, unique=True),
        sa.Column("meaning", sa.Text, nullable=False),
    )


def downgrade() -> None:
    for table in ("abbreviations", "text_settings", "text_answers"):
        op.drop_table(table)
