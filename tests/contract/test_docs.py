"""Runs the manual's examples as they are printed, and follows its links."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.processes import environment

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PRINTED_ADDRESS = "http://127.0.0.1:8000"


def examples(page):
    """`bash` blocks are run; `sh` blocks only show a command."""
    return re.findall(r"^```bash\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run(page, service, folder):
    (folder / "docs").symlink_to(ROOT / "docs")
    script = "\n".join(examples(page)).replace(PRINTED_ADDRESS, service.url)
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env=environment(no_proxy="127.0.0.1"),
        capture_output=True,
        timeout=300,
    )
    output = result.stdout.decode(errors="replace")
    assert result.returncode == 0, f"{output[-1500:]}\n{result.stderr.decode()[-500:]}"
    assert '"type": "about:blank"' not in output, "An example was refused"
    return output


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_a_pages_examples_work_on_the_demo(demo_service, tmp_path, page):
    run(page, demo_service, tmp_path)


def test_the_readme_turns_a_file_into_a_plan(service, tmp_path):
    output = run(ROOT / "README.md", service, tmp_path)
    assert "time_based" in output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
