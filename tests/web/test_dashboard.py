"""The planner's and the engineer's jobs, done in Chromium and checked through the API."""

from datetime import UTC, datetime, timedelta

import httpx2
import numpy as np
import pytest
from playwright.sync_api import expect

from app.services.keys import KEYRING_SECONDS, Role, create_key
from tests.browser import check_page, settle, visit
from tests.plants import event, machine, ok, simulate, store

ADMIN = {"Authorization": "Bearer open-sesame"}
MARKUP = "<img src=x onerror=alert(1)>&M-1"
DROP = """async (zone, [name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


@pytest.fixture
def api(demo_service):
    return lambda path, **query: ok(demo_service.client.get(f"/v1/{path}", params=query))


def press(page, name):
    """The button in the topmost dialog, if one is open."""
    page.locator("body, dialog").last.get_by_role("button", name=name, exact=True).click()


def type_keys(page, text):
    for key in text:
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def told(page, text):
    expect(page.locator("#toasts")).to_contain_text(text)
    expect(page.locator("dialog")).to_have_count(0)
    settle(page)


def export(tags, padding=""):
    """Simulated wear-out up to 2020-06-30, with an unknown header, codes and status, a repeated
    row and an unreadable date."""
    random = np.random.default_rng(3)
    lines = ["Thing;Date;Work type;Status;Component;Description;Zzz"]
    for tag in tags:
        for days_ago in np.cumsum(200 * random.weibull(3.5, 10)):
            day = datetime(2020, 6, 30, tzinfo=UTC) - timedelta(days=days_ago)
            lines.append(f"{tag};{day:%Y-%m-%d};ZB;closed;bearing;bearing seized;{padding}")
        lines.append(f"{tag};2020-06-30;ZL;closed;;greased;")
    lines += [lines[1], f"{tags[1]};someday;ZB;closed;;;", f"{tags[1]};2020-05-05;ZB;Q7;;;"]
    return "\n".join(lines)


def test_an_export_is_settled_and_lands_on_its_plan_and_its_mapping_is_kept(
    demo_service, page, api
):
    visit(page, demo_service, "import")
    page.locator(".drop").evaluate(DROP, ["orders.csv", export([MARKUP, "M-2", "M-3", "M-4"])])
    expect(page.get_by_role("alert")).to_contain_text("Still to settle")
    expect(page.locator("[name=map-at]")).to_have_value("Date")
    page.locator("[name=map-equipment]").select_option("Thing")
    expect(page.locator("tr", has_text="ZL")).to_contain_text("greased")
    page.get_by_label("Work type ZB").select_option("failure")
    page.get_by_label("All others, by work type").select_option("service")
    page.get_by_label("Status Q7").select_option("cancelled")
    page.get_by_label("Type of machine").fill("mixer")
    page.keyboard.press("Enter")
    expect(page.locator("tr", has_text="someday")).to_be_visible()
    page.get_by_label("If rows are unreadable").select_option("skip")
    settle(page)
    expect(page.locator(".tiles")).to_contain_text("Repeated in the file1")
    page.get_by_label("Save these choices").fill("site")
    check_page(page)
    press(page, "Import 44 work orders")

    settle(page, "Maintenance plan")
    expect(page.get_by_label("As of")).to_have_value("2020-06-30")
    expect(page.locator("tbody tr", has_text="Replace")).to_have_count(4)
    kinds = [order["kind"] for order in api("events", type="mixer")["items"]]
    assert (kinds.count("failure"), kinds.count("service")) == (40, 4)
    page.get_by_role("link", name=MARKUP).click()
    settle(page, MARKUP)
    expect(page.locator("header")).to_contain_text("As of 2020-06-30")

    # This one is large enough to go to the worker.
    page.locator("header").get_by_role("link", name="Import").click()
    page.locator(".drop").evaluate(DROP, ["more.csv", export(["M-5", "M-6"], "x" * 60_000)])
    page.get_by_label("saved mapping").select_option("site")
    press(page, "Import 22 work orders")
    told(page, "22 work orders stored")
    assert len(api("equipment", type="mixer")["items"]) == 6
    assert api("jobs", status="succeeded")["items"][0]["kind"].startswith("import")

    visit(page, demo_service, "import")
    page.locator("tr", has_text="more.csv").get_by_role("button", name="Undo").click()
    press(page, "Undo the import")
    told(page, "undone")
    assert len(api("equipment", type="mixer")["items"]) == 4
    assert page.faults == []


def test_parts_are_named_by_keyboard_and_the_plan_by_part_appears(demo_service, page, api):
    visit(page, demo_service, "parts?type=loader")
    first, second, *_ = api("text/questions", type="loader")["items"]
    for keys in ("ground tool\n", "-\n", "\n" * 8):
        page.keyboard.type(keys)
    told(page, "10 answers saved")
    expect(page.locator("[name=answer-0]")).to_be_focused()
    expect(page.get_by_label("Parts found")).to_contain_text("Ground tool")
    check_page(page)

    given = api("text/answers", type="loader")["items"]
    answers = {one["text"].lower(): one["component"] for one in given}
    assert len(answers) == 10
    assert [answers[asked["text"].lower()] for asked in (first, second)] == ["ground tool", None]
    assert "ground tool" in {row["component"] for row in api("plan", type="loader")["items"]}

    page.get_by_text("Say which actions renew a part", exact=True).click()
    page.get_by_label("Inspect:").uncheck()
    press(page, "Save the actions")
    told(page, "actions are saved")
    assert "inspect" not in api("text/settings", type="loader")["renewing_actions"]


def test_the_list_of_improvements_is_worked_through(demo_service, page, api):
    tags = ["S-1", "S-2", "S-3"]
    machines = [machine(tag, None, parent="YARD", observed_until=900) for tag in tags]
    orders = [
        event(tag, at, component="Blades" if tag == "S-2" else "blade")
        for tag in tags
        for at in range(20, 300 if tag == "S-3" else 900, 20)
    ]
    store(demo_service.client, [machine("YARD", None), *machines], orders)
    visit(page, demo_service, "improve?under=YARD")
    check_page(page)

    press(page, "Give a type")
    page.locator("dialog").get_by_label("Type").fill("saw")
    press(page, "Save")
    expect(page.locator("[data-code=missing_types]")).to_have_count(0)
    assert [one["tag"] for one in api("equipment", type="saw")["items"]] == tags

    press(page, "Say what happened")
    press(page, "Save")
    expect(page.locator("[data-code=silent_equipment]")).to_have_count(0)
    assert api("equipment", tag="S-3")["items"][0]["retired_at"][:10] == orders[-1]["at"][:10]

    page.get_by_role("link", name="Names spelt alike").click()
    settle(page, "Names")
    check_page(page)
    page.locator("tr", has_text="Blades").get_by_role("button", name="Merge").click()
    press(page, "See what it would change")
    expect(page.locator("dialog")).to_contain_text("work orders: 44")
    press(page, "Merge")
    told(page, "Merged into blade")
    assert {order["component"] for order in api("events", type="saw")["items"]} == {"blade"}


def test_a_table_of_strategies_changes_the_advice(demo_service, page, api):
    stored = {"type": "winch", "component": "Bearing", "max_failure_probability": 0.2}
    store(demo_service.client, *simulate("winch", 6, shape=3, scale=100, days=900), [stored])
    visit(page, demo_service, "strategies?type=winch")
    row = page.locator("tbody tr")
    page.get_by_label("Planned cost").fill("100")
    page.keyboard.press("Enter")
    expect(row).to_contain_text("Not saved. Give both")
    type_keys(page, "\t2000\n")
    expect(row).to_contain_text("was: Replace at")
    expect(page.get_by_label("Failure cost")).to_be_focused()
    interval = api("plan", type="winch")["items"][0]["interval"]
    expect(row.locator("strong").last).to_have_text(f"Replace at {interval:.3g} days")
    check_page(page)

    page.get_by_label("Consequence").select_option("safety")
    page.get_by_label("P-F interval").fill("20")
    type_keys(page, "\t60\t150\t")
    settle(page)
    expect(page.locator("[name=life_high]")).not_to_be_focused()
    for name in ("Planned cost", "Failure cost"):
        page.get_by_label(name).clear()
    page.keyboard.press("Enter")
    expect(row).not_to_contain_text("saves")
    settle(page)
    (saved,) = api("strategies", type="winch")["items"]
    changed = {"costs": None, "consequence": "safety", "pf_interval": 20}
    assert saved == saved | stored | changed | {"prior": {"mean_life": [60, 150], "shape": None}}


def test_the_plan_is_searched_sorted_filtered_and_exported(demo_service, page, api):
    visit(page, demo_service, "plan?under=DEMO")
    check_page(page)
    page.set_viewport_size({"width": 375, "height": 750})
    first_row = page.locator("tbody tr").first.bounding_box()
    assert first_row["y"] + first_row["height"] < 750
    page.set_viewport_size({"width": 1280, "height": 900})

    page.get_by_label("Search").fill("fan")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(16)
    page.locator("[name=task]").select_option("time_based")
    expect(page.locator("tbody tr")).to_have_count(8)
    press(page, "Due")
    rows = api("plan", search="fan", task="time_based", sort="due_at")["items"]
    expect(page.locator("tbody .machine a")).to_have_text([row["equipment"] for row in rows])
    with page.expect_download() as download:
        press(page, "Export CSV")
    assert len(download.value.path().read_text().splitlines()) == 9


def test_a_date_is_typed_whole_and_filters_follow_to_other_pages(demo_service, page, api):
    visit(page, demo_service, "plan?type=fan&as_of=2025-02-04T13:30:00Z")
    page.get_by_label("Due only").check()
    assert "as_of=2025-02-04T13%3A30" in page.url
    settle(page)
    page.get_by_label("As of").focus()
    page.keyboard.type("11152024\n")
    expect(page.locator("header")).to_contain_text("As of 2024-11-15")

    page.get_by_role("link", name="Fleet").click()
    settle(page, "Fleet")
    totals = api("fleet/summary", type="fan", as_of="2024-11-15")["totals"]
    expect(page.locator(".tiles")).to_contain_text(f"Failures{totals['failures']}")
    check_page(page)


def test_jobs_are_accepted_deferred_rejected_and_recorded_as_done(demo_service, page, api):
    query = "type=pump&task=time_based&sort=due_at"
    jobs = api("plan", type="pump", task="time_based", sort="due_at")["items"][:4]
    visit(page, demo_service, f"plan?{query}")
    rows = page.locator("main tbody tr")

    def review(place, action):
        rows.nth(place).get_by_role("button", name="Review").click()
        press(page, action)

    rows.first.get_by_role("button", name="Accept").click()
    expect(rows.first).to_contain_text("accepted")
    review(1, "Defer")
    page.get_by_label("Until").fill(f"{datetime.now(UTC) + timedelta(days=60):%Y-%m-%d}")
    expect(page.locator("dialog").last).to_contain_text("The chance of a failure by then is")
    check_page(page)
    press(page, "Defer")
    expect(rows.nth(1)).to_contain_text("deferred")
    expect(rows.nth(1).get_by_role("button", name="Review")).to_be_focused()
    review(2, "Reject")
    page.get_by_label("Reason").fill("To be scrapped")
    press(page, "Reject")
    expect(rows.nth(2)).to_contain_text("rejected")
    decided = {one["key"]: one["status"] for one in api("decisions")["items"]}
    assert [decided[job["key"]] for job in jobs[:3]] == ["accepted", "deferred", "rejected"]

    done = {"equipment": jobs[3]["equipment"], "component": jobs[3]["component"]}
    review(3, "Record as done")
    page.get_by_label("Work order").fill(api("events", **done)["items"][0]["external_id"])
    press(page, "Record")
    expect(page.get_by_role("alert")).to_contain_text("already recorded")
    page.get_by_label("Work order").fill("WO-NEW")
    press(page, "Record")
    told(page, "recorded")
    (order,) = api("events", external_id="WO-NEW", **done)["items"]
    (renewed,) = api("plan", **done)["items"]
    assert (order["kind"], renewed["overdue"]) == ("replacement", False)

    page.get_by_role("link", name="Decisions").click()
    expect(page.locator("main")).to_contain_text("To be scrapped")
    check_page(page)


def test_packages_the_backtest_and_the_report(demo_service, page, api):
    visit(page, demo_service, "packages?type=pump")
    saving = api("work-packages", type="pump")["totals"]["saving"]
    expect(page.locator(".tiles")).to_contain_text(f"Expected saving{saving:,.0f}"[:-1])
    check_page(page)

    page.get_by_role("link", name="Backtest").click()
    failures = api("backtest", type="pump")["failures"]
    expect(page.locator("main")).to_contain_text(f"Failures that happened{failures}")
    settle(page)
    check_page(page)

    page.get_by_role("link", name="Jobs").click()
    press(page, "Print report")
    expect(page.frame_locator("iframe").locator("h1")).to_have_text("Maintenance report: pump")
    page.evaluate("() => { frames[0].print = () => (window.printed = true) }")
    press(page, "Print, or save as PDF")
    assert page.evaluate("window.printed")
    assert page.faults == []


def test_a_machines_page_explains_its_parts_and_corrects_its_records(demo_service, page, api):
    visit(page, demo_service, "machine?tag=F-201&part=Belt")
    expect(page.locator(".machine-parts .plot img")).to_have_count(4)
    codes = page.locator("[data-code]").evaluate_all("all => all.map(one => one.dataset.code)")
    assert len(codes) == len(set(codes))
    check_page(page)

    page.get_by_role("button", name="Motor").click()
    press(page, "Change strategy")
    page.get_by_label("P-F interval").fill("40")
    press(page, "Save")
    told(page, "fan motor is updated")
    expect(page.locator(".machine-parts .tiles")).to_contain_text("Check every20days")
    expect(page.get_by_role("button", name="Change strategy")).to_be_focused()

    visit(page, demo_service, "machine?tag=CR-601")
    expect(page.locator("section", has_text="History").last).to_contain_text("Wear: jaw")

    store(demo_service.client, [machine("H-1", "hoist")], [event("H-1", 10.3)])
    visit(page, demo_service, "machine?tag=H-1")
    (before,) = api("events", equipment="H-1")["items"]
    page.locator(f"[name=order-{before['id']}]").click()
    page.get_by_label("Reason to exclude").fill("Hit by a forklift")
    press(page, "Save")
    told(page, "saved")
    after = api(f"events/{before['id']}")
    assert (after["excluded"], after["at"]) == ("Hit by a forklift", before["at"])


def test_it_works_behind_a_path_prefix(demo_service, page):
    def proxy(route):
        if "/plant/" not in route.request.url:
            return route.abort()
        return route.fulfill(response=route.fetch(url=route.request.url.replace("/plant/", "/")))

    page.route(f"{demo_service.url}/**", proxy)
    page.goto(f"{demo_service.url}/plant/#/machines?search=crusher")
    settle(page, "Machines")
    expect(page.get_by_role("link", name="CR-601")).to_be_visible()
    check_page(page)


def test_a_key_is_asked_for_and_a_read_key_gets_no_controls(locked_service, session, page):
    with session.begin():
        key = create_key(session, "viewer", Role.READ)
    page.goto(locked_service.url)
    page.get_by_label("API key").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("unknown or revoked")
    page.wait_for_timeout(1000 * KEYRING_SECONDS)
    page.get_by_label("API key").fill(key)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="No machines yet")).to_be_visible()
    expect(page.locator("main a")).to_have_count(0)

    with httpx2.Client(base_url=locked_service.url, headers=ADMIN, trust_env=False) as admin:
        store(admin, [machine("P-1")], [event("P-1", 10)])
    for route in ("strategies", "improve", "import", "names", "machine?tag=P-1"):
        visit(page, locked_service, route)
        expect(page.locator("main").locator("input, button").filter(visible=True)).to_have_count(0)
    visit(page, locked_service, "plan")
    page.get_by_role("button", name="Review").first.click()
    expect(page.locator("dialog button")).to_have_text(["×"])
    expect(page.get_by_role("button", name="Accept")).to_have_count(0)


def test_the_api_page_works_offline_and_with_a_key(locked_service, page):
    page.goto(f"{locked_service.url}/docs")
    # A search by role over this whole page is slow, so each is kept to one part of it.
    access, operation = page.locator(".auth-wrapper"), page.locator(".opblock.is-open")
    access.get_by_role("button", name="Authorize").click()
    access.get_by_label("auth-bearer-value").fill("open-sesame")
    access.get_by_role("button", name="Apply credentials").click()
    access.get_by_role("button", name="Close").last.click()

    page.get_by_placeholder("Search the routes").fill("FMEA score")
    page.locator('[data-path="/v1/fmea/score"]').click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"fuzzy_score"')
    assert page.faults == []
