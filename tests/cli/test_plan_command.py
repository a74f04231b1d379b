"""`wearout plan` in real processes. Its sample export is simulated."""

import json
import os
import pty
import select
import signal
import subprocess
from pathlib import Path

import openpyxl
import psutil
import pytest

from tests.processes import COMMAND, environment, wait_for, wearout

SAMPLE = Path(__file__).parents[2] / "docs" / "work-orders.csv"
KINDS = ("--kinds", "CM:failure", "--kinds", "PR:replacement", "--kinds", "PM:service")


@pytest.fixture
def temporary(folder):
    """The command's TMPDIR, which must be left empty and with no process on it."""
    path = folder / "tmp"
    path.mkdir(mode=0o755)
    yield str(path)
    assert not list(path.iterdir())
    commands = (" ".join(p.info["cmdline"] or ()) for p in psutil.process_iter(["cmdline"]))
    assert not [command for command in commands if str(path) in command]


def test_it_writes_what_the_service_would_answer_and_touches_no_other_database(
    client, engine, folder, temporary
):
    files = {end: folder / f"my plan.{end}" for end in ("json", "csv", "xlsx", "html")}
    outputs = [word for path in files.values() for word in ("--output", path)]
    given = (*KINDS, "--type", "blower", "--costs", "Bearing:400:3000", *outputs)
    settings = {"WEAROUT_DATA_DIR": str(folder / "data"), "PGSERVICE": "plant", "TMPDIR": temporary}
    result = wearout("plan", SAMPLE, *given, database=engine.url, **settings)

    assert result.returncode == 0, result.stderr
    assert client.get("/v1/equipment").json()["items"] == []
    assert set(folder.iterdir()) == {*files.values(), Path(temporary)}

    query = "type=blower&kinds=CM:failure,PR:replacement,PM:service"
    client.post(f"/v1/imports/events?{query}", content=SAMPLE.read_bytes())
    strategy = {
        "type": "blower",
        "component": "bearing",
        "costs": {"planned": 400, "failure": 3000},
    }
    client.put("/v1/strategies", json={"items": [strategy]})
    served = client.get("/v1/plan?as_of=2025-06-30").json()
    assert served["totals"]["yearly_saving"] > 0
    written = json.loads(files["json"].read_text())
    assert written | {"computed_at": None} == served | {"computed_at": None}
    assert files["csv"].read_bytes() == client.get("/v1/plan?as_of=2025-06-30&format=csv").content
    assert openpyxl.load_workbook(files["xlsx"])["Plan"].max_row == len(served["items"]) + 1
    assert files["html"].read_text() == client.get("/v1/report?as_of=2025-06-30").text
    for heading in ("as of 30", "What stands out", "Where the work goes", "What to do next"):
        assert heading in result.stdout
    assert "Reading work-orders.csv" in result.stderr


def test_a_terminal_is_asked_about_work_types(temporary):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "plan", SAMPLE]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    seen = bytearray()

    def has_shown(text, times=1):
        while select.select([ours], [], [], 0)[0]:
            seen.extend(os.read(ours, 4096))
        return seen.count(text.encode()) >= times

    process = subprocess.Popen(command, env=environment(TMPDIR=temporary), **streams)
    try:
        # Enter takes the suggestion, and "s" could be service or skip.
        for times, answer in enumerate((b"\n", b"r\n", b"s\n", b"sk\n"), 1):
            wait_for(lambda times=times: has_shown("service, skip [", times))
            os.write(ours, answer)
        wait_for(lambda: has_shown("For a report"))
        assert process.wait(timeout=60) == 0
    finally:
        process.terminate()
        process.wait(timeout=60)
        os.close(ours)
        os.close(theirs)
    assert b"--kinds CM:failure --kinds PR:replacement --kinds PM:skip" in seen
    assert b"Left out 4 rows: 4 skipped." in seen


@pytest.mark.parametrize(
    ("stop", "once_there_is"),
    [(signal.SIGINT, "postgres*"), (signal.SIGTERM, "socket/.s.PGSQL.5432")],
    ids=["Ctrl-C as the database is made", "SIGTERM as it runs"],
)
def test_being_stopped_leaves_nothing_behind(folder, temporary, stop, once_there_is):
    output = folder / "plan.csv"
    output.write_text("the last plan")
    process = subprocess.Popen(
        [*COMMAND, "plan", SAMPLE, *KINDS, "--output", output],
        env=environment(TMPDIR=temporary),
        stderr=subprocess.PIPE,
        process_group=0,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),  # a background job ignores Ctrl-C
    )
    wait_for(lambda: list(Path(temporary).glob(f"*/{once_there_is}")))
    os.killpg(process.pid, stop)

    assert b"Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 128 + stop
    assert output.read_text() == "the last plan"
