"""Odoo is a stand-in, unless WEAROUT_TEST_ODOO names a Python that has Odoo 11 installed."""

import os
import socket
import subprocess
from contextlib import ExitStack

import pytest

from app.cli import cli
from tests.processes import environment, wait_for
from tests.sync.site import Site
from tests.sync.stand_in import DATABASE, KEY, StandIn, serving


@pytest.fixture(scope="session")
def real_odoo(new_database, tmp_path_factory):
    """On loopback, and without the cron threads that would send mail and call Odoo's makers."""
    url, folder = new_database(), tmp_path_factory.mktemp("odoo")
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = free.getsockname()
    command = [os.environ["WEAROUT_TEST_ODOO"], "-c", "import odoo.cli; odoo.cli.main()"]
    command += ["--db_host", url.query["host"], "--db_user", url.username, "-d", DATABASE]
    command += ["--data-dir", folder, "--logfile", folder / "log", "--max-cron-threads", "0"]
    command += ["--http-interface", "127.0.0.1", "--http-port", str(address[1])]
    options = {"env": environment(TZ="UTC", PYTHONPATH=None, HOME=str(folder)), "cwd": folder}
    install = ["-i", "maintenance", "--without-demo=all", "--stop-after-init", "--no-http"]
    subprocess.run([*command, *install], check=True, **options)

    def listens():
        assert server.poll() is None, (folder / "log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(address) == 0

    with subprocess.Popen(command, **options) as server:
        try:
            wait_for(listens)
            yield Site(f"http://127.0.0.1:{address[1]}", DATABASE, "admin", login="admin")
        finally:
            server.kill()


@pytest.fixture
def stand_in():
    """Starts a stand-in of some version, and gives it with its site."""
    with ExitStack() as stack:

        def start(version="19.0"):
            server = StandIn(version)
            return server, Site(stack.enter_context(serving(server.answer)), DATABASE, KEY)

        yield start


@pytest.fixture
def odoo(request, stand_in):
    if "WEAROUT_TEST_ODOO" not in os.environ or hasattr(request, "param"):
        return stand_in(getattr(request, "param", "19.0"))[1]
    site = request.getfixturevalue("real_odoo")
    site.clear()
    return site


@pytest.fixture
def sync(odoo, service, monkeypatch, capsys):
    """Runs the command in this process, and gives what it printed. Later options overrule."""
    monkeypatch.setenv("WEAROUT_ODOO_KEY", odoo.key)
    monkeypatch.setenv("WEAROUT_ODOO_USER", odoo.login or "")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("WEAROUT_API_KEY", raising=False)

    def run(*options):
        places = ["--url", odoo.url, "--database", odoo.database, "--server", service.url]
        capsys.readouterr()
        cli(["sync", "odoo", *places, *options], standalone_mode=False)
        return capsys.readouterr().out

    return run
