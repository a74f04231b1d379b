"""An import as a job gives the answer of the same import in a request."""

import zipfile

import pytest
from sqlalchemy import text

from app.services.backup import write_backup
from tests.api.imports.sending import load, send, stored
from tests.faults.plant import count

ORDERS = (
    "Work Order,Asset,Date,Kind,Cost\nW1,P-1,2024-01-02,failure,5\nW2,P-2,2024-02-03,service,\n"
)
FILES = {
    "events": (ORDERS, "type=pump"),
    "equipment": ("Tag,Type,Commissioned\nP-1,pump,2020\n", ""),
    "readings": ("equipment,at,b,a\nP-1,2024-01-01,1,2\nP-1,2024-01-01,3,4\n", "average=true"),
    "fmea": ("Item,Failure mode,Severity,Occurrence,Detection\nSeal,Leak,4,3,2\n", "scale=1-5"),
}


def queue(client, file, query="", kind="events"):
    answer = send(client, file, query, f"{kind}/jobs")
    assert answer.status_code == 202, answer.text
    return lambda: client.get(f"/v1/imports/jobs/{answer.json()['id']}").json()


@pytest.mark.parametrize("kind", FILES)
def test_a_job_reports_what_a_request_does(client, engine, run_jobs, kind):
    file, query = FILES[kind]
    expected = {"worksheet_id": None} | load(client, file, f"{query}&dry_run=true", kind)
    dry, real = queue(client, file, f"{query}&dry_run=true", kind), queue(client, file, query, kind)
    assert (real()["status"], real()["report"], real()["size"]) == ("queued", None, len(file))
    run_jobs()
    assert dry()["report"] == expected
    assert list(dry()["report"]["columns"]) == list(expected["columns"])
    assert (real()["status"], real()["progress"]) == ("succeeded", 1)
    (past,) = client.get("/v1/imports").json()["items"]
    assert (past["id"], past["created"]) == (real()["report"]["id"], expected["created"])
    assert count(engine, "upload_parts") == 0


def test_a_refused_file_fails_its_job_with_the_rows_at_fault(client, engine, run_jobs):
    bad = ORDERS + "W3,P-3,never,failure,\n"
    job, dry = queue(client, bad), queue(client, bad, "dry_run=true")
    run_jobs()
    problem = send(client, bad).json()
    refusal = {name: problem[name] for name in ("code", "detail", "errors")}
    assert (job()["status"], job()["error"]) == ("failed", problem["detail"])
    assert job()["refusal"] == dry()["report"]["refusal"] == refusal
    assert stored(client, "tag", "equipment") == []
    assert count(engine, "upload_parts") == 0


def test_bad_options_are_refused_at_once(client, engine):
    assert send(client, ORDERS, "mapping=nightly", "events/jobs").status_code == 422
    assert count(engine, "jobs") == 0
    assert client.get("/v1/imports/jobs/1").status_code == 404


def test_cancelling_a_waiting_job_deletes_its_file(client, engine, run_jobs):
    job = queue(client, ORDERS)
    assert count(engine, "upload_parts") == 1
    client.post(f"/v1/jobs/{job()['id']}/cancel")
    assert count(engine, "upload_parts") == 0
    run_jobs()
    assert (job()["status"], stored(client, "id")) == ("cancelled", [])


def test_a_backup_leaves_the_file_out_and_its_job_says_so(client, engine, run_jobs, tmp_path):
    job = queue(client, ORDERS)
    write_backup(engine, tmp_path / "plant.zip")
    with zipfile.ZipFile(tmp_path / "plant.zip") as backup:
        assert "import_jobs.copy" in backup.namelist()
        assert "upload_parts.copy" not in backup.namelist()
    with engine.begin() as connection:
        connection.execute(text("DELETE FROM upload_parts"))
    run_jobs()
    assert job()["refusal"]["code"] == "upload_gone"
