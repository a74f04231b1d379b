"""The analysis pages in Chromium, on the demo plant. Each job is checked through the API."""

import math
import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from app.db.database import make_engine, new_session
from app.services.keys import Role, create_key
from tests.browser import check_page, open_page, settle
from tests.changeouts import fleet
from tests.plants import every_item, ok, store
from tests.processes import Service

MARKUP = "<img src=x onerror=alert(1)> <b>bold</b>"
WRITE_KEY = "open-sesame"
BEARINGS = {"type": "pump", "component": "bearing"}


@pytest.fixture(scope="module")
def demo_service(new_demo_database):
    """With a key that writes and one that only reads."""
    database = new_demo_database()
    engine = make_engine(database)
    with new_session(engine) as session, session.begin():
        read_key = create_key(session, "reader", Role.READ)
    engine.dispose()
    with Service("serve", database=database, WEAROUT_API_KEY=WRITE_KEY) as service:
        service.client.headers["Authorization"] = f"Bearer {WRITE_KEY}"
        service.read_key = read_key
        yield service


@pytest.fixture
def api(demo_service):
    return demo_service.client


@pytest.fixture(scope="module")
def _tab(browser, demo_service):
    """One for all tests, since the chart library takes a second to load."""
    with open_page(browser) as page:
        sign_in(page, demo_service, WRITE_KEY)
        yield page


@pytest.fixture
def page(_tab):
    _tab.faults.clear()
    return _tab


def sign_in(page, service, key):
    page.add_init_script(f"sessionStorage.setItem('wearout-key', '{key}')")
    page.goto(f"{service.url}/#/inspections")
    settle(page)


def visit(page, route, title=""):
    """Without loading the dashboard again."""
    page.locator("main").evaluate("main => main.replaceChildren()")
    page.evaluate("route => location.hash = `#/${route}`", route)
    settle(page, title)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    link = page.get_by_role("link", name=name, exact=True)
    link.click()
    expect(link).to_have_attribute("aria-current", "page")
    settle(page)


def fill_in(parent, values):
    for label, value in values.items():
        parent.get_by_label(label).fill(str(value))


def submit(page, name):
    """Sends the open dialog's form, and waits for what follows."""
    page.get_by_role("dialog").get_by_role("button", name=name, exact=True).click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    settle(page)


def paste(page, text):
    for fold in page.get_by_text("Change the data").all():
        fold.click()
    page.get_by_label("Ages, or a table").fill(text)
    press(page, "Analyse")
    expect(page.get_by_label("Ages, or a table")).to_be_hidden()


def tile(page, label):
    return page.locator(".tiles > div", has=page.locator("dt", has_text=label)).locator("dd")


def shown(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def point_at_first_failure(page):
    point = page.locator(".chart .point").first
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    return page.locator(".hovertext")


def test_a_point_is_traced_to_its_order_excluded_and_brought_back(api, page):
    lives = every_item(api, "/v1/lives", **BEARINGS, clock="usage")
    failures = [life for life in lives if life["status"] == "failure"]
    (order,) = min(failures, key=lambda life: life["time"])["ended_by"]
    event = f"/v1/events/{order['id']}"
    ok(api.patch(event, json={"description": MARKUP}))

    visit(page, "life?type=pump", "Life data")
    page.get_by_label("Part").select_option(":bearing")
    expect(tile(page, "Failures")).to_contain_text(str(len(failures)))
    settle(page)
    expect(point_at_first_failure(page)).to_contain_text(f"{order['external_id']}: {MARKUP}")
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_role("dialog")).to_contain_text(MARKUP)
    page.keyboard.type("Fitted wrongly")
    submit(page, "Exclude")

    expect(tile(page, "Failures")).to_contain_text(str(len(failures) - 1))
    assert ok(api.get(event))["excluded"] == "Fitted wrongly"
    scope = {"scope": BEARINGS | {"clock": "usage"}}
    fit = ok(api.post("/v1/weibull/fit", json=scope))
    expect(tile(page, "Shape")).to_contain_text(shown(fit["shape"]))
    expect(page.get_by_role("row", name="B10")).to_contain_text(shown(fit["b10"]))
    expect(page.locator(".note", has_text="excluded")).to_have_count(1)
    check_page(page)
    press(page, "Bring back")
    expect(tile(page, "Failures")).to_contain_text(str(len(failures)))
    assert ok(api.get(event))["excluded"] is None

    follow(page, "Cheapest age")
    page.get_by_label("Cost of a failure").fill("30000")
    page.keyboard.press("Enter")
    costs = {"planned": 900, "failure": 30000}
    best = ok(api.post("/v1/tasks/recommend", json=scope | {"costs": costs}))["replacement"]
    expect(tile(page, "Cheapest age")).to_have_text(shown(best["age"]))
    expect(page.get_by_label("Cost of a failure")).to_be_focused()
    settle(page)
    drawn = page.locator(".chart").evaluate("chart => Math.min(...chart.data[0].y)")
    assert drawn == pytest.approx(best["cost_rate"], rel=0.002)
    check_page(page)


def test_a_pasted_table_is_compared_by_distribution_and_maker(api, page):
    rows = [(age, "F", "Acme") for age in (410, 655, 720, 880, 935, 1040)]
    rows += [(age, "F", "Bolt") for age in (1190, 1420, 1800, 2100)] + [(2200, "S", "Bolt")]
    visit(page, "life?source=pasted", "Life data")
    table = "\n".join(
        ["hours\tstatus\tmaker", "3\tF\tAcme", *("\t".join(map(str, r)) for r in rows)]
    )
    paste(page, table)
    page.get_by_role("button", name="Exclude the life of 3 hours").press("Enter")
    page.keyboard.type("Dropped on the floor")
    submit(page, "Exclude")

    statuses = {"F": "failure", "S": "suspension"}
    lives = [{"time": age, "status": statuses[status]} for age, status, _ in rows]
    follow(page, "Distributions")
    best = ok(api.post("/v1/distributions/compare", json={"lives": lives}))["items"][0]
    expect(page.locator("tbody tr").first).to_contain_text(f"{best['log_likelihood']:.1f}")
    check_page(page)

    follow(page, "Failure pattern")
    pattern = ok(api.post("/v1/patterns/classify", json={"lives": lives}))["pattern"]
    expect(page.locator("main strong")).to_have_text(f"Pattern {pattern}")

    follow(page, "Attributes")
    made = [life | {"covariates": {"maker": row[2]}} for life, row in zip(lives, rows, strict=True)]
    terms = ok(api.post("/v1/weibull/regression", json={"lives": made}))["coefficients"]
    ratio = shown(terms["maker=Bolt"]["life_ratio"])
    expect(page.get_by_role("row", name="maker: Bolt")).to_contain_text(ratio)
    check_page(page)


def test_a_worsening_fleet_shows_its_trend_and_repairs(api, page):
    visit(page, "life?type=filter_press&view=trend", "Life data")
    found = ok(api.post("/v1/trends/test", json={"scope": {"type": "filter_press"}}))
    expect(tile(page, "Crow-AMSAA")).to_contain_text(shown(found["power_law"]["shape"]))
    expect(tile(page, "As good as new")).to_have_text("Ruled out")
    check_page(page)


def test_an_fmea_is_edited_in_place_and_explains_its_ranks(api, page):
    visit(page, "fmea?worksheet=1", "FMEA")
    page.get_by_label("Cause of bearing, Overheating").fill(MARKUP)
    page.get_by_label("Severity of bearing, Overheating").fill("10")
    for rating in ("9", "8"):
        page.keyboard.press("Tab")
        page.keyboard.type(rating)
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr").last).to_contain_text("RPN 720")
    expect(page.get_by_label("Detection of bearing, Overheating")).to_be_focused()
    first = ok(api.get("/v1/fmea/worksheets/1", params={"order": "rank"}))["items"][0]
    assert (first["failure_mode"], first["rpn"], first["cause"]) == ("Overheating", 720, MARKUP)

    page.keyboard.press("Control+A")
    page.keyboard.type("11")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Detection")
    expect(page.get_by_label("Detection of bearing, Overheating")).to_have_value("8")
    press(page, "Sort by rank")
    expect(page.locator("tbody tr").first).to_contain_text("RPN 720")
    check_page(page)
    press(page, "Why bearing, Overheating ranks here")
    expect(page.get_by_role("dialog")).to_contain_text(first["explanation"])
    check_page(page)
    page.keyboard.press("Escape")

    press(page, "Add a failure mode")
    row = {"Item": "coupling", "Failure mode": "Shear", "Severity": 4, "Occurrence": 2}
    fill_in(page.get_by_role("dialog"), row | {"Detection": 3})
    submit(page, "Add")
    assert ok(api.get("/v1/fmea/worksheets/1"))["items"][-1]["rpn"] == 24


def test_a_new_fmea_starts_from_the_recorded_failures(api, page):
    visit(page, "fmea", "FMEA")
    press(page, "New worksheet")
    page.get_by_role("dialog").get_by_label("Name").fill("Fans")
    page.get_by_label("Type of equipment").select_option("fan")
    submit(page, "Save")
    path = f"/v1/fmea/worksheets/{every_item(api, '/v1/fmea/worksheets')[-1]['id']}"
    found = ok(api.get(path, params={"with_unlisted": True}))["unlisted"][0]
    page.get_by_label(f"Severity of recorded {found['item']}").first.fill("6")
    check_page(page)
    press(page, "Add the rated rows")
    expect(page.get_by_role("alert")).to_contain_text("Rate the detection")
    page.get_by_label(f"Detection of recorded {found['item']}").first.fill("7")
    press(page, "Add the rated rows")
    expect(page.locator("#toasts")).to_contain_text("Added 1 row")
    (row,) = ok(api.get(path))["items"]
    assert (row["item"], row["severity"], row["detection"]) == (found["item"], 6, 7)
    assert row["occurrence"] == found["observed"]["suggested_occurrence"]
    api.delete(path)


def test_a_limit_is_set_beside_the_readings_and_wear_is_fitted(api, page):
    visit(page, "monitoring", "Monitoring")
    check_page(page)
    page.get_by_role("link", name="CV-406").click()
    press(page, "Set limits for liner_wear")
    fill_in(page, {"Watch from": 7, "Alarm from": 8, "Unit": "thou"})
    submit(page, "Save")
    expect(page.get_by_role("cell", name="watch from 7 thou, alarm from 8 thou")).to_be_visible()
    expect(page.get_by_role("heading", name="Condition alarm")).to_be_visible()
    assert every_item(api, "/v1/condition", equipment="CV-406")[0]["state"] == "alarm"
    expect(page.get_by_role("img", name="Wear by liner_wear")).to_be_visible()
    page.get_by_text("All its readings").click()
    (channel,) = every_item(api, "/v1/readings/channels", equipment="CV-406")
    expect(page.locator(".chart .point")).to_have_count(channel["count"])
    check_page(page)

    follow(page, "Wear")
    press(page, "Fit wear")
    page.get_by_label("Type of equipment").select_option("conveyor")
    expect(page.locator("[name=channel]")).to_have_value("liner_wear")
    fill_in(page, {"Reading at which": 12, "Part that wears": "liner"})
    submit(page, "Fit")
    fit = every_item(api, "/v1/degradation/fits")[0]
    assert (fit["wear_limit"], fit["component"]) == (12, "liner")
    expect(tile(page, "Typical life")).to_contain_text(shown(fit["typical_life"]))
    settle(page)
    check_page(page)


def test_a_rule_is_tried_before_it_is_adopted_and_a_model_is_trained(api, page):
    def models():
        return ok(api.get("/v1/rul/models"))

    visit(page, "monitoring?view=models", "Monitoring")
    page.get_by_label("vibration is").select_option("high")
    page.get_by_label("Then life used").fill("90")
    press(page, "See its effect")
    when = {"temperature": "high", "vibration": "high", "age": "normal"}
    change = {"add": [{"when": when, "then": {"intercept": 0.9}}]}
    effect = ok(api.post("/v1/rul/models/1/rules/evaluate", json=change))["effect"]
    expect(tile(page, "Typical error").last).to_contain_text(shown(effect["rmse_after"]))
    assert len(models()["items"]) == 1
    check_page(page)

    page.get_by_role("button", name="Adopt").click()
    expect(page.get_by_role("button", name="Try without it")).to_be_visible()
    changed = models()["items"][0]
    assert (models()["in_plan"], changed["rules"][-1]["when"]) == ([changed["id"]], when)
    page.locator("[name=model]").select_option("1")
    press(page, "Adopt this version")
    expect(page.get_by_text("The plan uses this model")).to_be_visible()
    assert models()["in_plan"] == [1]

    press(page, "Train a model")
    page.get_by_label("Method").select_option("ridge")
    submit(page, "Train")
    expect(tile(page, "Method")).to_contain_text("Linear")
    trained = models()["items"][0]
    assert (trained["status"], trained["method"], trained["component"]) == (
        "ready",
        "ridge",
        "rotor",
    )


def test_a_system_is_set_up_inspected_and_given_its_next_date(api, page):
    visit(page, "inspections", "Inspections")
    check_page(page)
    page.get_by_role("link", name="Set up a system").click()
    page.get_by_label("Name", exact=True).fill(MARKUP)
    fill_in(page, {"Machine": "CV-401", "Cost of an inspection": 100, "Cost of downtime": 2000})
    fill_in(page, {"Name of the part": "idler", "Replacement cost": 500, "Typical life": 200})
    fill_in(page, {"Reading when new": 12, "Reading at failure": 4, "Scatter": 25})
    fill_in(page, {"Unit of wear": "mm"})
    press(page, "Add a part")
    liner = page.locator("section.card").last
    fill_in(liner, {"Name of the part": "liner", "Replacement cost": 900})
    liner.get_by_label("Wear model").select_option("1")
    check_page(page)
    press(page, "Save")
    settle(page, MARKUP)

    press(page, "Record an inspection")
    page.get_by_role("group", name="idler").get_by_label("Wear as found").fill("8")
    page.get_by_role("group", name="liner").get_by_label("Wear as found").fill("6")
    check_page(page)
    submit(page, "Record")
    (system,) = every_item(api, "/v1/inspections/systems", equipment="CV-401")
    idler, last = system["components"][0], system["last_inspection"]
    assert 200 * idler["gamma_shape"] / idler["gamma_rate"] == pytest.approx(8)
    assert math.sqrt(200 * idler["gamma_shape"]) / idler["gamma_rate"] == pytest.approx(2)
    assert last["wear"] == {"idler": 8, "liner": 6}
    expect(page.get_by_role("cell", name="idler 8 mm, liner 6")).to_be_visible()
    assert datetime.fromisoformat(last["next_due_at"]) > datetime.now(UTC)
    expect(tile(page, "Next inspection")).to_have_text(last["next_due_at"][:10])
    check_page(page)


def test_saving_a_system_unchanged_changes_nothing(api, page):
    def stored():
        return ok(api.get("/v1/inspections/systems/1")) | {"last_inspection": None}

    before = stored()
    visit(page, "inspections?system=1&edit=1", "Edit")
    press(page, "Save")
    settle(page, "Jaw crusher")
    assert stored() == before


def test_a_tree_is_built_from_a_branch_and_shows_its_weakest_path(api, page):
    visit(page, "trees", "Trees")
    expect(tile(page, "Weakest part")).to_contain_text("COOLING →")
    press(page, "Build a tree")
    page.get_by_label("Branch or machine").select_option("COOLING")
    submit(page, "Build")
    tree = every_item(api, "/v1/trees")[-1]
    assert tree["root"] == "COOLING"

    def weakest_path(**given):
        body = {"default_reliability": 1, "reliabilities": given}
        return ok(api.post(f"/v1/trees/{tree['id']}/assess", json=body))["weakest_path"]

    def in_words(*names):
        return " → ".join(names).replace("/(whole)", " as a whole").replace("/", " ")

    path = weakest_path()
    expect(tile(page, "Weakest part")).to_contain_text(in_words(*path))
    settle(page)
    check_page(page)
    page.get_by_label(f"Reliability of {in_words(path[-1])},").fill("100")
    page.keyboard.press("Enter")
    mended = weakest_path(**{path[-1]: 1})
    assert mended != path
    expect(tile(page, "Weakest part")).to_contain_text(in_words(*mended))


def test_early_failures_never_show_a_saving(page):
    ages = [f"{10 * (-math.log(1 - (n + 0.5) / 60)) ** 2.5:.4f}" for n in range(60)]
    visit(page, "life?source=pasted&view=cost&planned=1&failure=9", "Life data")
    paste(page, "\n".join([*ages, "90000+"]))
    expect(tile(page, "Cheapest age")).to_contain_text("None")
    settle(page)
    replacing, running = page.locator(".chart").evaluate("chart => chart.data.map(({ y }) => y)")
    assert min(replacing) >= running[0]


def test_parts_that_never_failed_get_a_bound_from_a_known_shape(api, page):
    visit(page, "life?type=conveyor", "Life data")
    expect(page.get_by_role("alert")).to_contain_text("give a known shape for a lower bound")
    page.get_by_label("Known shape").fill("2")
    page.keyboard.press("Enter")
    body = {"scope": {"type": "conveyor"}, "fixed_shape": 2}
    least = ok(api.post("/v1/weibull/fit", json=body))["bounds"]["b10"][0]
    expect(page.get_by_role("row", name="B10")).to_contain_text(f"{shown(least)} or more")


def test_a_read_key_sees_no_control_that_stores(browser, demo_service):
    allowed = {
        "life?type=pump": "Show more",
        "fmea": r"Export \w+|Why\?",
        "monitoring?equipment=C-302": "",
        "monitoring?view=wear": "Plot",
        "monitoring?view=models&model=1": "Plot|See its effect|Suggest rules",
        "inspections?system=1&edit=1": "Find the cheapest .*",
        "trees?tree=1": "",
    }
    with open_page(browser) as page:
        sign_in(page, demo_service, demo_service.read_key)
        for route, reading in allowed.items():
            visit(page, route)
            controls = page.locator("main :is(button, .button, textarea):visible")
            texts = controls.all_text_contents()
            assert [text for text in texts if not re.fullmatch(reading, text)] == [], route
        assert page.faults == []


def test_changeouts_are_reviewed_and_corrected_many_at_once(page, api):
    equipment, events = fleet(machines=6)
    for order in events:
        if order["description"] == "Engine hot":
            order["description"] = f"Engine hot {MARKUP}"
    store(api, equipment, events)
    engines = {"type": "truck", "component": "engine"}
    visit(page, "life?type=truck&component=engine", "Life data")
    page.get_by_role("link", name="See which orders").click()
    settle(page, "Changeouts")
    changeouts = page.locator(".tiles dd").first
    found = ok(api.get("/v1/lives/orders", params=engines))
    expect(changeouts).to_have_text(str(found["changeouts"]))
    check_page(page)

    page.get_by_label("Find in the orders").fill("hot")
    expect(page.locator("tbody tr").first).to_contain_text(MARKUP)
    press(page, "Tick all found")
    page.locator("tbody [type=checkbox]").first.uncheck()
    press(page, "Changeout")
    hot = sum("hot" in order["description"] for order in events)
    expect(page.locator("#toasts")).to_contain_text(f"Corrected {hot - 1} work orders")
    settle(page)
    stated = every_item(api, "/v1/events", **engines, renews=True)
    assert len(stated) == hot - 1 > 25 and all("hot" in own["description"] for own in stated)
    found = ok(api.get("/v1/lives/orders", params=engines))
    expect(changeouts).to_have_text(str(found["changeouts"]))
