import stat
import zipfile

import pytest
from sqlalchemy import text

from app.db.database import make_engine
from app.db.schema import load_metadata
from app.demo import load_demo
from app.errors import Conflict, InvalidInput
from app.services.backup import restore_backup, write_backup
from tests.processes import wearout


def contents(url):
    engine = make_engine(url)
    tables = [name for name, table in load_metadata().tables.items() if not table.info]
    with engine.connect() as connection:
        rows = {t: sorted(connection.scalars(text(f"SELECT t::text FROM {t} t"))) for t in tables}
    engine.dispose()
    return rows


@pytest.fixture
def backup(engine, client, tmp_path):
    client.put("/v1/equipment", json={"items": [{"tag": "P-1", "name": "a\tb\n\\. é"}]})
    write_backup(engine, tmp_path / "plant.zip")
    return tmp_path / "plant.zip"


def test_a_plant_moves_to_the_embedded_database_and_on_to_an_external_one(
    new_demo_database, new_database, folder, serve
):
    source, target, embedded = new_demo_database(), new_database(), ("--data-dir", folder / "data")
    key = wearout("keys", "create", "cmms", "--role", "write", database=source).stdout.strip()
    steps = [
        wearout("backup", folder / "first", database=source),
        wearout("restore", folder / "first", *embedded),
        wearout("backup", folder / "second", *embedded),
        wearout("restore", folder / "second", database=target),
    ]
    assert [step.returncode for step in steps] == [0] * 4, steps
    assert contents(target) == contents(source)
    assert stat.S_IMODE((folder / "second").stat().st_mode) == 0o600

    client = serve("--no-worker", database=target).client
    client.headers["Authorization"] = f"Bearer {key}"
    predicted = client.post("/v1/rul/predict", json={"model_id": 1, "type": "compressor"})
    assert len(predicted.json()["items"]) == 6
    assert client.put("/v1/equipment", json={"items": [{"tag": "NEW"}]}).json()["created"] == 1


def test_queued_jobs_are_queued_again(engine, session, new_database, tmp_path):
    load_demo(session)
    session.commit()
    write_backup(engine, tmp_path / "plant.zip")
    restored = make_engine(new_database())
    restore_backup(restored, tmp_path / "plant.zip")
    with restored.connect() as connection:
        queue = connection.scalars(text("SELECT args FROM procrastinate_jobs ORDER BY id")).all()
    restored.dispose()
    assert queue == [{"job_id": 1}, {"job_id": 2}]


def test_a_database_that_is_not_empty_is_refused(engine, backup):
    before = contents(engine.url)
    with pytest.raises(Conflict, match="not empty"):
        restore_backup(engine, backup)
    assert contents(engine.url) == before


@pytest.mark.parametrize("damage", ["cut short", "a row lost", "not a backup"])
def test_a_damaged_backup_restores_nothing(backup, new_database, damage):
    damaged = backup.with_name("damaged")
    damaged.write_bytes(backup.read_bytes()[:-200] if damage == "cut short" else b"tag\nP-1\n")
    if damage == "a row lost":
        with zipfile.ZipFile(backup) as whole, zipfile.ZipFile(damaged, "w") as copy:
            for name in whole.namelist():
                copy.writestr(name, b"" if name == "equipment.copy" else whole.read(name))
    target = make_engine(new_database())
    with pytest.raises(InvalidInput, match="damaged"):
        restore_backup(target, damaged)
    assert restore_backup(target, backup) == 1
    target.dispose()


def test_a_mistyped_folder_gives_no_empty_backup(folder):
    result = wearout("backup", folder / "plant.zip", "--data-dir", folder / "typo")
    assert "no database" in result.stderr
    assert list(folder.iterdir()) == []
