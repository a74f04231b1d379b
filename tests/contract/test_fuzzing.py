"""schemathesis sends every route valid and invalid requests, made from a fixed seed."""

import os
import subprocess
import sys

import pytest

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)
EXAMPLES = os.environ.get("WEAROUT_FUZZ_EXAMPLES", "10")
SEED = os.environ.get("WEAROUT_FUZZ_SEED", "1")


# Deletions run apart, or they would take away the records that other routes need.
@pytest.mark.parametrize("selection", ["--exclude-method", "--include-method"])
def test_no_request_gets_a_500_or_an_answer_outside_its_schema(
    serve, new_demo_database, tmp_path, selection
):
    service = serve("--no-worker", database=new_demo_database())
    # schemathesis waits only ten seconds for the document, which a busy machine may need to build.
    assert service.client.get("/openapi.json", timeout=120).is_success
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json"]
    options = {
        selection: "DELETE",
        "--checks": ",".join(CHECKS),
        "--phases": "examples,fuzzing",
        "--max-examples": EXAMPLES,
        "--seed": SEED,
        "--request-timeout": 120,  # catches a hang; speed is for the benchmarks
        "--suppress-health-check": "all",
        "--generation-database": "none",
    }
    arguments = [f"{name}={value}" for name, value in options.items()]
    result = subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, text=True)
    faults = [line for line in service.output.splitlines() if '"level": "error"' in line]
    assert result.returncode == 0, "\n".join([result.stdout[-8000:], result.stderr, *faults[:5]])
