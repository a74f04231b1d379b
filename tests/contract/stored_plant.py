"""`python -m tests.contract.stored_plant` keeps a simulated plant as this version stores it.

Beside the backup go the answers that this version gives from it, for later versions to match.
"""

import json
import zipfile
from datetime import UTC, datetime
from pathlib import Path

from fastapi.testclient import TestClient

from app.api.application import create_app
from app.db.database import new_session
from app.db.schema import migrate
from app.demo import load_demo
from app.jobs.worker import drain_queue
from app.services.backup import write_backup
from app.services.keys import Role, create_key
from app.settings import Settings
from benchmarks.harness import database

FOLDER = Path(__file__).with_name("stored")
LISTS = (
    "equipment?type=pump&limit=2",
    "events?equipment=P-101&limit=2",
    "readings?equipment=C-301&limit=2",
    "strategies?limit=2",
    "imports?limit=2",
    "mappings",
    "jobs",
    "keys",
    "fmea/rule-bases",
    "fmea/worksheets",
    "rul/models",
    "degradation/fits",
    "inspections/systems",
    "inspections/surrogates",
    "trees/1",
    "events?excluded=true",
    "merges",
    "text/answers?type=filter_press",
    "text/abbreviations",
    "condition/limits",
    "planned-stops",
    "strategies?type=pump",
)
_CHANGING_FILES = {
    "equipment": "tag,name\nT-701,Transformer {}\n",
    "events": "equipment,at,kind,external_id,cost\nT-701,2020-01-01,service,WO-X,{}\n",
    "readings": "equipment,at,oil\nT-701,2020-01-01,{}\n",
}


def open_client(engine, key=None):
    app = create_app(engine, Settings(api_key=None))
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return TestClient(app, base_url="http://127.0.0.1/v1/", headers=headers)


def ask(client, path, body):
    answer = client.request("POST" if body else "GET", path, json=body)
    assert answer.is_success, answer.text
    return answer.json()


def _questions():
    now = datetime.now(UTC).isoformat()
    for path in LISTS:
        yield path, None
    for model_id in (1, 2):
        yield "rul/predict", {"model_id": model_id, "equipment": ["C-301"], "as_of": now}
    yield "inspections/next", {"system_id": 1, "method": "neural"}
    yield (
        "trees/1/assess",
        {"reliabilities": {"pump_a": 0.9, "pump_b": 0.5, "fan": 0.7, "valve": 1}},
    )


def _fill(engine):
    """The demo, and rows for the tables that it leaves empty. Returns a key."""
    with new_session(engine) as session, session.begin():
        load_demo(session)
        key = create_key(session, "fixture", Role.ADMIN)
    with open_client(engine, key) as client:
        ask(client, "rul/models", {"type": "compressor", "method": "ensemble"})
        _decide_and_set(client)
        for kind, file in _CHANGING_FILES.items():
            for value in (2, 3):  # the second import keeps the first value, for an undo
                client.post(f"imports/{kind}", content=file.format(value)).raise_for_status()
    drain_queue(engine)
    return key


def _decide_and_set(client):
    job = {"key": ask(client, "plan?type=fan", None)["items"][0]["key"], "status": "accepted"}
    limit = {"type": "compressor", "channel": "vibration", "alarm_above": 7.1}
    routine = {"key": ask(client, "routines", None)["items"][0]["key"], "mandatory": True}
    for answer in (
        client.put("routines", json={"items": [routine]}),
        client.delete("events/2"),
        client.put("decisions", json={"items": [job]}),
        client.put("condition/limits", json={"items": [limit]}),
        client.patch("text/settings?type=loader", json={"renewing_actions": ["replace"]}),
        client.patch("events/1", json={"excluded": "A test entry", "position": "left"}),
        client.post("imports/equipment/jobs", content="tag,site\nT-701,North\n"),
    ):
        assert answer.is_success, answer.text


def main():
    with database() as engine:
        backup = FOLDER / f"{migrate(engine)}.zip"
        assert not backup.exists(), "This schema is kept already, and must stay as it is."
        key = _fill(engine)
        with open_client(engine, key) as client:
            answers = [[path, body, ask(client, path, body)] for path, body in _questions()]
        FOLDER.mkdir(exist_ok=True)
        write_backup(engine, backup)
    backup.chmod(0o644)
    with zipfile.ZipFile(backup, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("answers.json", json.dumps({"key": key, "answers": answers}))


if __name__ == "__main__":
    main()
