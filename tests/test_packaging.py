"""The wheel and the container files, as far as they can be tried without a Docker engine."""

import json
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from typer.main import get_command

from app.cli import cli
from tests.processes import environment, wearout

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
HEALTH_CHECK, START = (json.loads(found) for found in re.findall(r"CMD (\[.*\])", DOCKERFILE))


def install_what_the_image_copies(folder):
    source, target = folder / "source", folder / "site packages"
    source.mkdir()
    for names in re.findall(r"^COPY (?!--from)(.*) \S+$", DOCKERFILE, re.MULTILINE):
        for name in names.split():
            assert f"!{name}\n" in (ROOT / ".dockerignore").read_text()
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *offline]
    subprocess.run([*pip, "--target", target, source], check=True)
    shutil.rmtree(source)
    return target


def test_the_installed_package_plans_and_serves_from_any_folder(serve, folder, monkeypatch):
    installed = str(install_what_the_image_copies(folder))
    monkeypatch.chdir(folder)
    where = [sys.executable, "-c", "import wearout as w; print(w.__file__, w.fit_weibull([4, 6]))"]
    found = subprocess.check_output(where, env=environment(PYTHONPATH=installed), text=True)
    assert found.startswith(installed) and "Weibull fit" in found

    kinds = ("--kinds", "CM:failure,PR:replacement,PM:service")
    export = shutil.copy(ROOT / "docs/work-orders.csv", "my orders.csv")
    planned = wearout("plan", export, *kinds, "--output", "my report.html", PYTHONPATH=installed)
    assert planned.returncode == 0, planned.stderr
    assert "B-3" in Path("my report.html").read_text()

    service = serve("--demo", "--no-worker", "--data-dir", "my data", PYTHONPATH=installed)
    for path in ("/", "/static/main.js", "/docs", "/v1/plan", "/v1/plots/hazard?type=fan"):
        assert service.client.get(path).status_code == 200, path
    check = HEALTH_CHECK[-1].replace("http://127.0.0.1:8000", service.url)
    with socket.socket() as dead_proxy:
        dead_proxy.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{dead_proxy.getsockname()[1]}"
        proxied = environment(http_proxy=proxy, HTTP_PROXY=proxy, no_proxy="", NO_PROXY="")
        subprocess.run([sys.executable, "-c", check], env=proxied, check=True)


def test_make_hands_the_command_a_files_name_as_it_is(tmp_path):
    program = tmp_path / "wearout"
    program.write_text("#!/bin/sh\nprintf '%s\\n' \"$@\"\n")
    program.chmod(0o755)
    name = """Bob's "new" $HOME orders; (2).csv"""
    make = ["make", "--silent", "--old-file=.venv/.runtime", "plan", f"BIN={tmp_path}"]
    given = [f"FILE={name}", "ARGS=--output 'my plan.csv'"]
    passed = subprocess.check_output([*make, *given], cwd=ROOT, text=True).splitlines()
    assert passed == ["plan", "--output", "my plan.csv", "--", name]
    assert b"FILE=" in subprocess.run(make, cwd=ROOT, capture_output=True).stderr


def test_containers_get_longer_to_stop_than_the_service_takes():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert all(int(each["stop_grace_period"].rstrip("s")) >= 20 for each in services.values())


def container_commands():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    return [START, services["api"]["command"], services["worker"]["command"]]


@pytest.mark.parametrize("command", container_commands(), ids=" ".join)
def test_the_containers_commands_are_understood(command):
    program, name, *options = command
    assert program == "wearout"
    get_command(cli).commands[name].make_context(name, options)
