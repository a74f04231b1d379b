"""What earlier releases stored still opens whole, and gives the same answers."""

import json
import zipfile

import pytest

from app.db.database import make_engine
from app.services.backup import restore_backup
from tests.contract.stored_plant import FOLDER, ask, open_client
from tests.faults.plant import count

BACKUPS = sorted(FOLDER.glob("*.zip"))
WORDING = {"warnings", "reasons", "text"}


def assert_holds(found, kept, place):
    """Every kept value is still there. New fields and new wording are welcome."""
    if isinstance(kept, dict):
        for name in kept.keys() - WORDING:
            assert_holds(found[name], kept[name], f"{place}.{name}")
    elif isinstance(kept, list):
        for one, other in zip(found, kept, strict=True):
            assert_holds(one, other, place)
    else:
        assert found == (pytest.approx(kept, rel=1e-4) if isinstance(kept, float) else kept), place


def test_a_plant_is_kept():
    assert BACKUPS


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_stored_plant_opens_whole(new_database, backup):
    with zipfile.ZipFile(backup) as archive:
        manifest, kept = (json.loads(archive.read(f"{n}.json")) for n in ("manifest", "answers"))
    engine = make_engine(new_database())
    restore_backup(engine, backup)

    for table in manifest["tables"]:
        assert count(engine, table["name"]) == table["rows"] > 0, table["name"]
    with open_client(engine, kept["key"]) as client:
        for path, body, answer in kept["answers"]:
            assert_holds(ask(client, path, body), answer, path)
        assert ask(client, "plan", None)["items"]
    engine.dispose()
