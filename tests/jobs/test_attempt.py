import pytest
from sqlalchemy import func, select, text

from app.db.database import new_session
from app.db.tables.equipment import Equipment
from app.errors import Busy, InvalidInput
from app.jobs.attempt import MAX_ATTEMPTS, Interrupted, attempt_job
from app.jobs.handlers import HANDLERS
from app.services import jobs


def store_then(session, progress, then):
    """A handler that writes a row and goes on as told."""
    session.add(Equipment(tag=f"made by attempt at {then}"))
    session.flush()
    if then == "refuse":
        raise InvalidInput("too_few_runs", "Two runs are too few.")
    if then == "crash":
        raise ZeroDivisionError("a secret value")
    with new_session(session.get_bind()) as other, other.begin():
        if then == "be cancelled":
            jobs.cancel_job(other, 1)
        if then == "be taken over":
            jobs.get_job(other, 1).attempts += 1
    if then == "report":
        progress(0.5)


@pytest.fixture
def queue(session, monkeypatch):
    monkeypatch.setitem(HANDLERS, "test", f"{__name__}:store_then")

    def add(then):
        job = jobs.enqueue(session, "test", then=then)
        session.commit()
        return job

    return add


def rows(session):
    return session.scalar(select(func.count()).select_from(Equipment))


@pytest.mark.parametrize(
    ("then", "status", "error", "stored"),
    [
        ("report", "succeeded", None, 1),
        ("refuse", "failed", "Two runs are too few.", 0),
        ("crash", "failed", "An internal fault (ZeroDivisionError). The worker's log has more.", 0),
        ("be cancelled", "cancelled", None, 0),
        ("be taken over", "running", None, 0),
    ],
)
def test_a_job_stores_only_if_it_succeeds(
    client, session, queue, run_jobs, then, status, error, stored
):
    queue(then)
    run_jobs()
    job = client.get("/v1/jobs/1").json()
    assert (job["status"], job["error"], rows(session)) == (status, error, stored)
    assert (job["progress"] == 1) == (status == "succeeded")


def test_a_job_handed_out_twice_runs_once(engine, session, queue):
    job = queue("report")
    for _ in range(2):
        attempt_job(engine, job.id, stopping=lambda: False)
    session.refresh(job)
    assert (job.attempts, rows(session)) == (1, 1)


def test_a_job_goes_back_when_its_worker_stops(engine, session, queue):
    job = queue("report")
    with pytest.raises(Interrupted):
        attempt_job(engine, job.id, stopping=lambda: True)
    session.refresh(job)
    assert (job.status, job.attempts, rows(session)) == ("queued", 0, 0)


def test_a_job_that_keeps_killing_its_worker_fails(client, session, queue, run_jobs):
    queue("report").attempts = MAX_ATTEMPTS
    session.commit()
    run_jobs()
    assert "cut short" in client.get("/v1/jobs/1").json()["error"]


def test_cancelling(client, session, queue, run_jobs):
    queue("report")
    queue("report")
    assert client.post("/v1/jobs/1/cancel").json()["status"] == "cancelled"
    run_jobs()
    assert client.post("/v1/jobs/2/cancel").status_code == 409
    listed = client.get("/v1/jobs").json()["items"]
    assert [job["status"] for job in listed] == ["succeeded", "cancelled"]
    assert rows(session) == 1


def test_a_rolled_back_request_queues_nothing(session):
    jobs.enqueue(session, "test")
    session.rollback()
    assert session.scalar(text("SELECT count(*) FROM procrastinate_jobs")) == 0


def test_the_queue_has_a_limit(session):
    for _ in range(jobs.MAX_QUEUED_JOBS):
        jobs.enqueue(session, "test")
    with pytest.raises(Busy, match="100 jobs"):
        jobs.enqueue(session, "test")


def read_then_report(session, progress, first):
    """A handler that notes what others see of it as it works."""
    backend = session.scalar(select(func.pg_backend_pid()))
    session.execute(text(first))
    progress(0.5)
    with session.get_bind().connect() as other:
        state = other.scalar(text(f"SELECT state FROM pg_stat_activity WHERE pid = {backend}"))
    raise InvalidInput("seen", state)


@pytest.mark.parametrize(
    ("first", "state"),
    [
        ("SELECT FROM equipment", "idle"),
        ("INSERT INTO equipment (tag) VALUES ('P-1')", "idle in transaction"),
        ("SELECT pg_advisory_xact_lock(1)", "idle in transaction"),
        ("DECLARE rows CURSOR FOR SELECT 1", "idle in transaction"),
    ],
)
def test_a_job_keeps_a_transaction_open_only_if_it_holds_something(
    engine, session, monkeypatch, first, state
):
    monkeypatch.setitem(HANDLERS, "test", f"{__name__}:read_then_report")
    job = jobs.enqueue(session, "test", first=first)
    session.commit()
    attempt_job(engine, job.id, stopping=lambda: False)
    session.refresh(job)
    assert (job.error, rows(session)) == (state, 0)
