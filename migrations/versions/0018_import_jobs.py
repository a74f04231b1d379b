"""Imports that run as jobs, and their files, which a trigger deletes when the job ends."""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def _job_id() -> sa.Column:
    of_job = sa.ForeignKey("jobs.id", ondelete="CASCADE")
    return sa.Column("job_id", sa.BigInteger, of_job, primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table(
        "import_jobs",
        _job_id(),
        sa.Column("filename", sa.Text),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("request", sa.JSON, nullable=False),
        sa.Column("report", sa.JSON),
        sa.Column("refusal", sa.JSON),
    )
    op.create_table(
        "upload_parts",
        _job_id(),
        sa.Column("number", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.execute("""
        CREATE FUNCTION delete_upload() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN DELETE FROM upload_parts WHERE job_id = NEW.id; RETURN NULL; END $$
    """)
    op.execute("""
        CREATE TRIGGER delete_upload AFTER UPDATE OF status ON jobs FOR EACH ROW
        WHEN (NEW.status NOT IN ('queued', 'running')) EXECUTE FUNCTION delete_upload()
    """)


def downgrade() -> None:
    op.execute("DROP FUNCTION delete_upload CASCADE")
    op.drop_table("upload_parts")
    op.drop_table("import_jobs")
