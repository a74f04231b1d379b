"""A client generated from the OpenAPI document, with no help, does the main job."""

import importlib
import re
import subprocess
import sys
from datetime import datetime
from io import BytesIO
from pathlib import Path

EXPORT = Path(__file__).parents[2] / "docs" / "work-orders.csv"


def test_a_generated_client_turns_a_file_into_a_plan(locked_service, tmp_path, monkeypatch):
    (tmp_path / "openapi.json").write_bytes(locked_service.client.get("/openapi.json").content)
    (tmp_path / "config.yml").write_text("post_hooks: []\n")
    generate = [sys.executable, "-m", "openapi_python_client", "generate", "--meta", "none"]
    options = ["--path", "openapi.json", "--config", "config.yml"]
    result = subprocess.run([*generate, *options], cwd=tmp_path, capture_output=True, text=True)
    output = result.stdout + result.stderr
    assert result.returncode == 0, output
    # It has no types for CSV bodies or images, which it leaves as bytes. Nothing else is lost.
    untyped = re.findall(r"Unsupported content.type (?:text/csv|image/)", output)
    assert output.count("WARNING") == len(untyped), output
    assert "Unable to" not in output
    monkeypatch.syspath_prepend(tmp_path)

    def generated(name):
        return importlib.import_module(f"wearout_client.{name}")

    client = generated("client").AuthenticatedClient(locked_service.url, token="open-sesame")
    report = generated("api.imports.import_events").sync(
        client=client,
        body=generated("types").File(BytesIO(EXPORT.read_bytes())),
        kinds=["CM:failure", "PR:replacement", "PM:service"],
        type_="blower",
    )
    plan = generated("api.plan.read_plan").sync(
        client=client, as_of=datetime.fromisoformat("2025-06-30T00:00:00Z")
    )

    assert report.created == report.rows == len(EXPORT.read_text().splitlines()) - 1
    assert (plan.items[0].task, plan.items[0].component) == ("time_based", "bearing")
    assert isinstance(plan.items[0].due_at, datetime)
