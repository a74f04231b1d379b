"""Background jobs, and Procrastinate's queue."""

from importlib import resources

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("arguments", JSONB, nullable=False),
        sa.Column("status", sa.Text, nullable=False, index=True),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("attempts", sa.BigInteger, nullable=False),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
    )
    connection = op.get_bind()
    if not sa.inspect(connection).has_table("procrastinate_jobs"):
        queue_schema = (
            resources.files("procrastinate.sql").joinpath("schema.sql").read_text("utf-8")
        )
        # Straight to the driver: the script has many statements, and per cent signs.
        connection.connection.cursor().execute(queue_schema)


def downgrade() -> None:
    op.drop_table("jobs")
