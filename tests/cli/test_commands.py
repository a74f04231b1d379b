import socket
import subprocess
import sys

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
    assert not {"torch", "matplotlib"} & set(loaded)
