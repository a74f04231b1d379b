"""SVG keeps its text as text, so these tests read what a planner would see."""

import struct
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from app.api.inspections.definition import EXAMPLE_SYSTEM
from app.methods.lifetime import LifeData
from app.methods.patterns.observed import observed_hazard
from app.methods.tasks.wording import figure
from tests import rul_fleet
from tests.plants import event, machine, ok, simulate, store

BEARINGS = {"type": "pump", "component": "bearing"}
LIFE_PLOTS = ["weibull", "hazard", "replacement_cost", "cumulative_failures"]
SVG = "{http://www.w3.org/2000/svg}"


def plot(client, name, **query):
    response = client.get(f"/v1/plots/{name}", params=query)
    assert response.status_code == 200, response.text
    return response


def words(client, name, **query):
    response = plot(client, name, **query)
    assert response.headers["content-type"] == "image/svg+xml"
    return " ".join(text.text for text in ElementTree.fromstring(response.text).iter(f"{SVG}text"))


def refusal(client, name, **query):
    response = client.get(f"/v1/plots/{name}", params=query)
    assert response.is_client_error
    return response.json()["code"]


@pytest.fixture
def pumps(client):
    strategy = BEARINGS | {"costs": {"planned": 400, "failure": 5000}}
    store(client, *simulate("pump", 12, 2.4, 400, 1800), [strategy])


def test_life_plots_show_the_figures_of_their_analyses_and_units_on_the_axes(client, pumps):
    fit = ok(client.post("/v1/weibull/fit", json={"scope": BEARINGS}))
    task = ok(client.post("/v1/tasks/recommend", json={"scope": BEARINGS}))
    expected = {
        "weibull": [f"Shape {figure(fit['shape'])}", "95% bounds", "Age (days, log scale)"],
        "hazard": [f"Pattern {task['pattern']}", "Failure rate (per day)", "Age (days)"],
        "replacement_cost": [f"Cheapest age: {figure(task['interval'])}", "Cost per day"],
        "cumulative_failures": [f"Failures: {fit['failures']};", "Age of the machine (days)"],
    }

    for name, phrases in expected.items():
        shown = words(client, name, **BEARINGS)
        assert [phrase for phrase in phrases if phrase not in shown] == []


def test_a_png_has_twice_the_width_asked_for(client, pumps):
    response = plot(client, "hazard", **BEARINGS, format="png", width=400, age=100)

    assert response.headers["content-type"] == "image/png"
    assert response.content.startswith(b"\x89PNG")
    assert struct.unpack(">I", response.content[16:20]) == (800,)


def test_plots_drawn_at_once_are_the_same_as_drawn_alone(client, pumps):
    def draw(name):
        return plot(client, name, **BEARINGS).content

    with ThreadPoolExecutor(4) as pool:
        at_once = list(pool.map(draw, LIFE_PLOTS))

    assert at_once == [draw(name) for name in LIFE_PLOTS]


def test_users_text_stays_text_and_doubts_are_written_under_the_plot(client):
    name = r"<script>$\frac{$ & 泵"
    store(
        client,
        [machine("M-1", f"{name}\x07", commissioned_at=0, observed_from=0, observed_until=500)],
        [event("M-1", day) for day in (90, 250, 330)],
    )

    shown = words(client, "weibull", type=f"{name}\x07")

    assert name in shown
    assert "Warning: The fit rests on only 3 failures" in shown
    assert plot(client, "weibull", type=f"{name}\x07", format="png").content


def test_life_plots_without_the_data_say_what_is_missing(client):
    store(client, *simulate("pump", 4, 2, 400, 1800))

    assert {refusal(client, name, type="fan") for name in LIFE_PLOTS} == {"no_lives"}
    assert refusal(client, "replacement_cost", **BEARINGS) == "costs_missing"
    assert refusal(client, "replacement_cost", planned_cost=1) == "invalid_request"
    assert "supports no age" in words(client, "replacement_cost", planned_cost=1, failure_cost=1)


def test_observed_hazard_is_failures_over_exposure():
    data = LifeData.of([2, 4, 5, 9, 10], failed=[1, 1, 1, 1, 0], entry=[0, 0, 0, 6, 0])

    edges, rates = observed_hazard(data)

    assert edges.tolist() == [0, 4, 10]
    assert rates == pytest.approx([2 / (2 + 4 + 4 + 4), 2 / (1 + 3 + 6)])


def test_remaining_life_is_drawn_as_predicted(client, run_jobs):
    rul_fleet.send_fleet(client, rul_fleet.simulated(6, seed=1))
    worn = rul_fleet.cut(rul_fleet.simulated(1, seed=2, life=1100)[0], 0.95)
    (tag,) = rul_fleet.send_fleet(client, [worn], prefix="N")
    assert refusal(client, "rul", equipment=tag) == "model_not_found"
    model = rul_fleet.train(client, run_jobs, method="anfis", horizon=600)
    (item,) = rul_fleet.predict(client, model, equipment=[tag])["items"]

    shown = words(client, "rul", equipment=tag, channel="vibration")

    assert f"About {figure(item['rul'])}" in shown
    assert f"90% interval: {figure(item['interval'][0])}" in shown
    assert "It also reads temperature" in shown
    assert refusal(client, "rul", equipment=tag, channel="noise") == "unknown_channel"


def test_inspection_cost_marks_the_optimum_or_says_why_there_is_none(client):
    ok(client.post("/v1/inspections/systems", json=EXAMPLE_SYSTEM))
    found = ok(client.post("/v1/inspections/next", json={"system_id": 1, "wear": {"jaw": 22}}))

    shown = words(client, "inspection_cost", system_id=1, wear="jaw:22")

    assert f"Inspect after: {figure(found['interval'])}" in shown
    assert "Time to the next inspection (days)" in shown
    assert "Replace now: jaw" in words(client, "inspection_cost", system_id=1, wear="jaw:50")
    inspection = {"at": "2024-05-31", "wear": {"jaw": 10, "toggle": 1}}
    ok(client.post("/v1/inspections/systems/1/inspections", json=inspection))
    recorded = words(client, "inspection_cost", system_id=1)
    assert "jaw 10, toggle 1. Wear and time are from the inspection of 2024-05-31" in recorded
    assert "Warning" not in recorded
    for wear in ("jaw", "jaw:nan", "jaw:1e999", ["jaw:1", "jaw:2"]):
        assert refusal(client, "inspection_cost", system_id=1, wear=wear) == "invalid_request"


def test_the_risk_matrix_counts_rows_on_the_teams_scale(client):
    drip = {"failure_mode": "drip", "severity": 0, "occurrence": 48, "detection": 10}
    burst = {"failure_mode": "burst", "severity": 100, "occurrence": 90, "detection": 90}
    for items in ([drip] * 17 + [burst], []):
        ok(client.post("/v1/fmea/worksheets", json={"name": "P", "scale": "0-100", "items": items}))

    shown = words(client, "fmea_matrix", worksheet_id=1)

    assert "Severity (rated 0 to 100) 17 1 " in shown
    assert "Rank 1. burst (S 100, O 90, D 90)" in shown
    assert "Rows: 0" in words(client, "fmea_matrix", worksheet_id=2)
    assert refusal(client, "fmea_matrix", worksheet_id=3) == "not_found"


def test_a_large_tree_shows_its_weakest_path_with_the_assessed_values(client):
    branches = {f"unit {u}": {f"part {u}.{p}": 0.3 for p in range(30)} for u in range(30)}
    nodes = [{"name": "plant", "inputs": dict.fromkeys(branches, 1 / 30)}]
    nodes += [{"name": name, "inputs": inputs} for name, inputs in branches.items()]
    ok(client.post("/v1/trees", json={"name": "Plant", "root": "plant", "nodes": nodes}))
    request = {"reliabilities": {"part 29.17": 0.2}, "default_reliability": 0.99}
    assessed = ok(client.post("/v1/trees/1/assess", json=request))["nodes"]

    shown = words(client, "tree", tree_id=1, leaf="part 29.17:0.2", default_reliability=0.99)

    assert f"unit 29 (+18) {assessed['unit 29']:.3f} part 29.17 0.200" in shown
    assert refusal(client, "tree", tree_id=1) == "missing_leaf"


def test_a_page_gets_the_warnings_apart_from_the_picture(client):
    store(client, *simulate("pump", 2, 2, 400, 900))
    drawn = plot(client, "weibull", type="pump").text
    apart = ok(plot(client, "weibull", type="pump", format="json"))

    assert "Warning:" in drawn
    assert "Warning:" not in apart["svg"]
    assert apart["title"] in apart["svg"]
    assert apart["warnings"][0]["message"][:30] in drawn
