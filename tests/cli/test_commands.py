import socket
import subprocess
import sys
from importlib import metadata

import pytest

from tests.processes import wearout


def test_keys_take_effect_on_a_running_service_at_once(serve, folder):
    data = ("--data-dir", folder / "data")
    client = serve("--no-worker", *data).client
    assert client.get("/v1/jobs").status_code == 200

    key = wearout("keys", "create", "[b]cmms", "--role", "write", *data).stdout.removesuffix("\n")
    headers = {"Authorization": f"Bearer {key}"}
    assert client.get("/v1/jobs").status_code == 401
    assert client.get("/v1/jobs", headers=headers).status_code == 200

    listed = wearout("keys", "list", *data).stdout
    assert "[b]cmms" in listed and key not in listed

    assert wearout("keys", "revoke", "[b]cmms", *data).returncode == 0
    assert client.get("/v1/jobs", headers=headers).status_code == 401


def test_another_address_is_refused_until_a_key_is_set(engine):
    result = wearout("serve", "--host", "0.0.0.0", "--port", "0", database=engine.url)
    assert result.returncode == 1
    assert "WEAROUT_API_KEY" in result.stderr


def test_a_port_in_use_is_named(engine):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = wearout("serve", "--port", port, database=engine.url)
    assert result.returncode == 1
    assert f"port {port}" in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize(
    "url", ["mysql://me:hunter2@localhost/plant", "postgresql://me:hunter2@/plant?host={folder}"]
)
def test_an_unusable_database_is_named_without_its_password(url, folder):
    result = wearout("migrate", WEAROUT_DATABASE_URL=url.format(folder=folder))
    assert result.returncode == 1
    assert "WEAROUT_DATABASE_URL" in result.stderr
    assert "hunter2" not in result.stderr and "Traceback" not in result.stderr


def test_the_server_starts_without_heavy_libraries():
    script = "import sys, app.cli, app.api.application; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"torch", "matplotlib", "scipy.stats", "alembic"} & set(loaded)


def test_the_version_is_shown():
    assert wearout("--version").stdout == f"wearout {metadata.version('wearout')}\n"


def test_numpy_loads_only_after_its_threads_are_set():
    check = "import sys, app.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_a_first_key_says_that_its_database_is_new(folder):
    result = wearout("keys", "create", "cmms", "--data-dir", folder / "data")
    assert result.stdout.startswith("wo_")
    assert f"no database in {folder / 'data'}, so a new one is made" in result.stderr


def test_a_page_of_another_site_cannot_start_an_analysis(service):
    as_an_image = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}
    assert service.client.get("/v1/plan", headers=as_an_image).status_code == 403
    assert service.client.get("/v1/plan", headers={"Sec-Fetch-Site": "none"}).status_code == 200
