"""Runs the `wearout` command as users do, in real processes."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx2

COMMAND = [sys.executable, "-m", "app.cli"]


@contextmanager
def scratch_folder():
    """Unlike pytest's tmp_path, this is within reach of the account that Postgres runs as."""
    with tempfile.TemporaryDirectory(prefix="wearout-") as name:
        Path(name).chmod(0o755)
        yield Path(name)


def wait_for(condition, seconds=120):
    """Poll until `condition` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {condition}"
        time.sleep(0.05)
    return found


def environment(database=None, **variables):
    own = {name: value for name, value in os.environ.items() if not name.startswith("WEAROUT_")}
    own["PYTHONPATH"] = str(Path(__file__).parents[1])  # or a worker runs the installed code
    if database is not None:
        own["WEAROUT_DATABASE_URL"] = database.render_as_string(hide_password=False)
    return {name: value for name, value in (own | variables).items() if value is not None}


def wearout(*arguments, database=None, **variables):
    """Run a command to its end."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=environment(database, **variables),
        capture_output=True,
        text=True,
        timeout=300,
    )


class Service:
    """`wearout serve` or `wearout worker`. Entering waits until a server answers."""

    def __init__(self, *arguments, database=None, **variables):
        self.serves = arguments[0] == "serve"
        port = ["--port", "0"] if self.serves else []
        self._output = tempfile.NamedTemporaryFile("ab", suffix=".log")  # noqa: SIM115
        self.process = subprocess.Popen(
            [*COMMAND, *map(str, arguments), *port],
            env=environment(database, **variables),
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
        )
        self.url = self.client = None

    @property
    def output(self):
        return Path(self._output.name).read_text()

    def __enter__(self):
        if self.serves:
            try:
                self.url = wait_for(self._address)
                self.client = httpx2.Client(base_url=self.url, timeout=300, trust_env=False)
                self.client.get("/health").raise_for_status()
            except BaseException:
                self.__exit__()
                raise
        return self

    def __exit__(self, *_):
        if self.client:
            self.client.close()
        self.process.terminate()
        self.process.wait(timeout=120)
        self._output.close()

    def _address(self):
        assert self.process.poll() is None, self.output
        found = re.search(r"(http://\S+)/docs", self.output)
        return found and found[1]
