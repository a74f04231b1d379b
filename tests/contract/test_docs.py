"""Runs the manual's examples as they are printed, and follows its links."""

import html
import json
import re
import shlex
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from docs import tutorial_export
from tests.processes import environment

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
TUTORIAL = ROOT / "docs" / "tutorial.md"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
PRINTED_ADDRESS = "http://127.0.0.1:8000"
END_OF_EXAMPLE = "-- end of example --"
# The real Makefile, on the environment that runs the tests, so that nothing is installed.
MAKE = ["make", "-f", f"{ROOT}/Makefile", "-o", ".venv/.runtime", f"BIN={sys.prefix}/bin"]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def examples(page):
    """`bash` blocks are run; `sh` blocks only show a command."""
    return [text for language, text in blocks(page) if language == "bash"]


def run(page, service, folder):
    """What each of the page's examples prints."""
    (folder / "docs").symlink_to(ROOT / "docs")
    script = f'make() {{ command {shlex.join(MAKE)} "$@"; }}\n'
    script += f"echo '{END_OF_EXAMPLE}'\n".join(examples(page))
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script.replace(PRINTED_ADDRESS, service.url)],
        cwd=folder,
        env=environment(no_proxy="127.0.0.1"),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=300,
    )
    output = result.stdout.decode(errors="replace")
    assert result.returncode == 0, f"{output[-1500:]}\n{result.stderr.decode()[-500:]}"
    assert '"type": "about:blank"' not in output, "An example was refused"
    return output.split(END_OF_EXAMPLE)


def last_answer(output):
    """An answer starts a line, or follows straight on from the one before."""
    return json.loads(re.split(r"(?:^|(?<=\}))(?=\{)", output, flags=re.MULTILINE)[-1])


def agrees(shown, answer):
    """The manual leaves out fields and items, and rounds numbers."""
    if isinstance(shown, dict):
        return all(name in answer and agrees(shown[name], answer[name]) for name in shown)
    if isinstance(shown, list) and shown:
        remaining = iter(answer)
        return all(any(agrees(item, other) for other in remaining) for item in shown)
    if isinstance(shown, Decimal) and answer is not None:
        return Decimal(answer).quantize(shown) == shown
    return shown == answer


def one_line(text):
    return " ".join(text.split())


def check_answers(page, outputs):
    """A `json` or `text` block shows the heart of what the example before it prints."""
    outputs = iter(outputs)
    for language, text in blocks(page):
        if language == "bash":
            output = next(outputs)
        elif language == "json":
            shown = json.loads(text, parse_float=Decimal, parse_int=Decimal)
            assert agrees(shown, last_answer(output)), f"{text}\n{output[-5000:]}"
        elif language == "text":
            for line in text.splitlines():
                assert one_line(line) in one_line(output)


def words_in(file):
    markup = re.sub(r"<(style|metadata).*?</\1>", "", file.read_text(), flags=re.DOTALL)
    return one_line(html.unescape(re.sub(r"<[^>]*>", " ", markup)))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if examples(page) and page != TUTORIAL],
    ids=lambda page: page.name,
)
def test_a_pages_examples_work_on_the_demo(demo_service, tmp_path, page):
    outputs = run(page, demo_service, tmp_path)
    if page.parent.name == "how-to":
        check_answers(page, outputs)


def test_the_readme_turns_a_file_into_a_plan(service, tmp_path):
    outputs = run(README, service, tmp_path)
    assert last_answer(outputs[-1])["items"][0]["task"] == "time_based"
    check_answers(README, outputs)


def test_the_tutorial_gives_the_answers_and_pictures_that_it_shows(service, tmp_path):
    check_answers(TUTORIAL, run(TUTORIAL, service, tmp_path))

    for plot in ("bearing-fit.svg", "bearing-cost.svg"):
        assert words_in(tmp_path / plot) == words_in(ROOT / "docs" / "images" / plot)
    quoted = {
        "bearing-fit.svg": ["3.28", "2.55 to 4.22", "373 days"],
        "bearing-cost.svg": ["7.61 per day, against 17.9"],
        "report.html": ["31,800 a year", "between 28,200 and 34,900"],
    }
    for name, figures in quoted.items():
        for figure in figures:
            assert figure in words_in(tmp_path / name)
            assert figure in one_line(TUTORIAL.read_text())

    rows = service.client.get("/v1/plan?as_of=2025-06-30").json()["items"]
    assert {row["task"] for row in rows if row["component"] == "seal"} == {"run_to_failure"}
    assert {row["provisional"] for row in rows if row["component"] == "coupling"} == {True}


def test_the_tutorials_export_is_what_its_script_writes(tmp_path):
    tutorial_export.write_export(tmp_path / "orders.csv")
    assert (tmp_path / "orders.csv").read_text() == tutorial_export.EXPORT.read_text()


def links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    return {(page.parent / target).resolve() for target in targets}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [target for target in links(page) if not target.exists()] == []


def test_the_readme_links_every_page():
    assert {page.resolve() for page in PAGES if page != README} <= links(README)
