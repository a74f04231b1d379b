"""What keeps a job and its decision through corrections, and imports in their order."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

revision = "0023"
down_revision = "0022"


def _id() -> sa.Column:
    return sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True)


def upgrade() -> None:
    op.add_column("decisions", sa.Column("job", JSONB))
    op.add_column("decisions", sa.Column("cancelled_by", ARRAY(sa.BigInteger)))
    op.create_table(
        "plan_successions",
        _id(),
        sa.Column(
            "created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("successor", sa.Text, nullable=False),
    )
    op.create_table(
        "key_spellings",
        _id(),
        sa.Column("type", sa.Text),
        sa.Column("is_position", sa.Boolean, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
    )
    # Keys have spelt a component as it was first stored, and a position as it sorts last.
    op.execute("""
        INSERT INTO key_spellings (type, is_position, name)
        SELECT type, false, component FROM events JOIN equipment ON equipment.id = equipment_id
        WHERE component IS NOT NULL GROUP BY type, component ORDER BY min(events.id)
    """)
    op.execute("""
        INSERT INTO key_spellings (type, is_position, name)
        SELECT type, true, position FROM events JOIN equipment ON equipment.id = equipment_id
        WHERE position IS NOT NULL GROUP BY type, position ORDER BY position COLLATE "C" DESC
    """)
    op.execute("""
        UPDATE procrastinate_jobs SET lock = 'imports'
        WHERE status = 'todo' AND (args ->> 'job_id')::bigint IN (SELECT job_id FROM import_jobs)
    """)


def downgrade() -> None:
    op.drop_table("key_spellings")
    op.drop_table("plan_successions")
    op.drop_column("decisions", "cancelled_by")
    op.drop_column("decisions", "job")
