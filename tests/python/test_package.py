"""The `wearout` package, as a notebook uses it."""

import doctest
import inspect
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wearout

ROOT = Path(__file__).parents[2]
FAILURES, SUSPENSIONS = [410, 655, 720, 880, 935, 1040, 1190, 1420], [800, 800, 800]
LIVES = [{"time": age, "status": "failure"} for age in FAILURES]
LIVES += [{"time": 800, "status": "suspension", "count": 3}]
JAW = {"name": "jaw", "wear_limit": 40, "gamma_shape": 0.5, "gamma_rate": 1, "replacement_cost": 9}
RATED = [{"severity": 8, "occurrence": 4, "detection": 1}]
HISTORIES = [{"failures": FAILURES, "end": 1500}]
WEAR = {
    "equipment": list("AAAABBBB"),
    "age": [0, 100, 200, 300] * 2,
    "wear": [0, 1.1, 1.9, 3.2, 0, 0.8, 2.1, 2.8],
}


@pytest.mark.parametrize("name", sorted({*wearout.__all__} - {"InvalidInput", "WearoutError"}))
def test_a_name_is_promised_and_described_and_its_example_holds(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    found = getattr(wearout, name)
    lines = (ROOT / "tests/contract/python_names.txt").read_text().splitlines()
    (promised,) = (line.split()[2:] for line in lines if line.split()[:2] == ["wearout", name])
    if inspect.isfunction(found):
        parameters = list(inspect.signature(found).parameters)
        assert [word.strip("*?") for word in promised] == parameters
        assert re.findall(r"^ {8}(\w+): ", found.__doc__, re.MULTILINE) == parameters
    example = doctest.DocTestParser().get_doctest(found.__doc__, {"wearout": wearout}, name, "", 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_the_manuals_page_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs/python.md").read_text(), {}
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(text, names)
            printed = capsys.readouterr().out
        elif language == "text":
            assert [line for line in text.splitlines() if line not in printed] == []
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
    assert "B-1" in Path("report.html").read_text()
    assert list(names["table"]["rank"]) == [row["rank"] for row in names["plan"].rows]
    assert "Chance of failure within 30 days" in names["plan"].plot().svg
    assert not re.search(r"--[a-z]", repr(names["plan"]))


def test_it_loads_little_and_needs_neither_torch_nor_pandas():
    script = """
import sys, wearout
assert "numpy" not in sys.modules
sys.modules["pandas"] = None
for name in wearout.__all__:
    getattr(wearout, name)
fit = wearout.fit_weibull([4, 6, 9])
assert "torch" not in sys.modules
fit.to_frame()
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert ran.stderr.endswith("A frame needs pandas: pip install pandas\n")


@pytest.mark.parametrize(
    ("path", "body", "call"),
    [
        ("weibull/fit", {"lives": LIVES}, lambda: wearout.fit_weibull(LIVES)),
        ("patterns/classify", {"lives": LIVES}, lambda: wearout.classify_pattern(LIVES)),
        ("trends/test", {"histories": HISTORIES}, lambda: wearout.analyse_trend(HISTORIES)),
        ("fmea/score", {"items": RATED, "explain": True}, lambda: wearout.score_fmea(RATED)),
        (
            "tasks/recommend",
            {"lives": LIVES, "costs": {"planned": 1, "failure": 9}},
            lambda: wearout.recommend_task(LIVES, costs=(1, 9)),
        ),
        (
            "inspections/next",
            {"system": {"components": [JAW], "costs": {"inspection": 3, "downtime": 40}}},
            lambda: wearout.next_inspection([JAW], inspection_cost=3, downtime_cost=40),
        ),
    ],
)
def test_an_answer_is_the_routes_and_prints_and_plots(client, path, body, call):
    result, answer = call(), client.post(f"/v1/{path}", json=body).json()
    assert as_json(result.to_dict()) == {
        "rows" if name == "items" else name: value for name, value in answer.items()
    }
    check_shows(result)


def as_json(value):
    if isinstance(value, dict):
        return {name: as_json(inner) for name, inner in value.items()}
    return [as_json(inner) for inner in value] if isinstance(value, list | tuple) else value


def check_shows(result):
    printed = " ".join(repr(result).split())
    assert all(warning.message in printed for warning in result.warnings)
    assert len(result.to_frame()) == len(result.to_dict().get("rows", [None]))
    assert "</svg>" in result.plot()._repr_svg_()


def test_trees_wear_and_remaining_life_print_and_plot():
    runs = wearout.simulate_runs(5)
    model = wearout.train_rul(runs.to_frame(), pd.Series(runs.failed_at), method="ridge")
    predicted = model.predict(runs.rows[:20])
    assert "few_failed_runs" in [warning.code for warning in predicted.warnings]
    check_shows(predicted)
    check_shows(wearout.fit_wear(pd.DataFrame(WEAR), 10, model="gamma"))
    nodes = {"top": {"node": 1}, "node": {"a": 0.6, "b": 0.4, "c": 0.3}}
    tree = wearout.assess_tree(nodes, {"a": 1, "b": 0.9, "c": 1}, widths={"node": 0.06705})
    assert tree.value == pytest.approx(0.837, abs=5e-4)  # Ciftcioglu's figure
    check_shows(tree)


def test_lists_arrays_and_frames_give_one_fit():
    frame = pd.DataFrame(LIVES)
    fits = [
        wearout.fit_weibull(FAILURES, SUSPENSIONS),
        wearout.fit_weibull(np.array(FAILURES), pd.Series(SUSPENSIONS)),
        wearout.fit_weibull(frame),
    ]
    assert [fit.shape for fit in fits] == pytest.approx([fits[0].shape] * 3)
    assert {fit.suspensions for fit in fits} == {3}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: wearout.fit_weibull([]), "no lives"),
        (lambda: wearout.fit_weibull([1, np.nan]), "missing or infinite value at position 1"),
        (lambda: wearout.fit_weibull([1, -2]), "negative age"),
        (lambda: wearout.fit_weibull(pd.to_timedelta([1, 2], unit="D")), "plain numbers"),
        (lambda: wearout.fit_weibull([5, 6], [True, False]), "plain numbers"),
        (lambda: wearout.fit_weibull([5, 6], [1, 0]), "not flags"),
        (lambda: wearout.fit_weibull({"time": [5, 6], "failed": [1, 0]}), "failed"),
        (lambda: wearout.fit_weibull(FAILURES, method="best"), "method"),
        (lambda: wearout.fit_weibull(FAILURES).plot("fit.jpg"), ".svg or .png"),
        (lambda: wearout.classify_pattern(FAILURES, weibull=(2, 9)), "not both"),
        (lambda: wearout.score_fmea([{"severity": 8, "occurrence": 4}]), "detection"),
        (lambda: wearout.fit_wear(WEAR, 10, channel="depth"), "nothing under depth"),
        (lambda: wearout.fit_wear(WEAR | {"equipment": ["A"] * 8}, 10), "two readings at one age"),
        (lambda: wearout.train_rul(WEAR, {"A": 200}), "readings after its failure"),
        (lambda: wearout.train_rul(WEAR, {"C": 400}), "no readings"),
        (lambda: wearout.plan([1, 2]), "path of an export"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(wearout.InvalidInput, match=cause):
        call()


def test_a_frames_open_question_comes_with_keywords_from_any_thread(monkeypatch):
    monkeypatch.setenv("PGAPPNAME", "notebook")
    orders = pd.read_csv(ROOT / "docs/work-orders.csv", parse_dates=["Date"])
    orders = orders.drop(columns="Description").replace({"PR": "Q7"})
    with ThreadPoolExecutor() as pool, pytest.raises(wearout.InvalidInput) as refusal:
        pool.submit(wearout.plan, orders).result()
    assert re.search(r"kinds=\{.*'Q7': '\w+'", str(refusal.value))
    assert os.environ["PGAPPNAME"] == "notebook"
