"""A new user's first day with a simulated export, by clicks, and acting on many things at once."""

from playwright.sync_api import expect

from benchmarks.support.sap_export import simulated_sap_export
from tests.browser import check_page, settle, visit
from tests.plants import event, every_item, machine, ok, store
from tests.web.test_dashboard import press, told


def drop(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("[type=file]").set_input_files(file)


def open_from_menu(page, name, title):
    page.locator("header").get_by_role("link", name=name, exact=True).click()
    settle(page, title)


def test_an_sap_export_goes_from_import_to_types_findings_routines_and_a_decision(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="Import a file").click()
    drop(page, "IW39.xlsx", simulated_sap_export(1500, types=2, machines=6))
    store_it = page.get_by_role("button", name="work orders")
    expect(page.get_by_role("button", name="Use the usual meanings").or_(store_it)).to_be_visible()
    if not store_it.count():
        press(page, "Use the usual meanings")
    promised = store_it.inner_text()
    assert page.locator("select:visible").count() < 8 and store_it.bounding_box()["y"] < 1500
    store_it.click()

    settle(page, "Findings")
    assert promised == f"Import {len(every_item(service.client, '/v1/events')):,} work orders"
    press(page, "Review the types")
    check_page(page)
    press(page, "Accept the types")
    told(page, "12 machines typed as 2 types")
    expect(page.get_by_role("button", name="Review the types")).to_have_count(0)

    bad_actor = page.locator("tr", has_text="Bad actor")
    expect(bad_actor).to_contain_text("DT010-0001 had")
    bad_actor.get_by_role("button", name="Orders").click()
    expect(page.locator("dialog tbody tr")).to_have_count(15)
    press(page, "Close")
    for name in ("DT010", "DT010-0001"):
        press(page, name)
        settle(page)
    item = page.locator(".ranking button").first.inner_text()
    press(page, item)
    expect(page.locator(".ranking")).to_have_count(0)
    settle(page)
    orders = page.locator("section section tbody tr")
    expect(orders.filter(has_text="DT010-0001").filter(has_text=item)).to_have_count(orders.count())
    check_page(page)

    open_from_menu(page, "Routines", "Routines")
    expect(page.locator("tbody tr", has_text="PERIODIC SERVICE")).to_have_count(2)
    open_from_menu(page, "Plan", "Maintenance plan")
    page.get_by_role("button", name="Review").first.click()
    press(page, "Accept")
    press(page, "Accept")
    expect(page.locator("tbody tr").first).to_contain_text("accepted")
    assert len(ok(service.client.get("/v1/decisions"))["items"]) == 1

    as_of = page.locator(".as-of time").inner_text()
    open_from_menu(page, "Import", "Import")
    page.get_by_label("The file holds").select_option("equipment")
    drop(page, "register.csv", b"Tag,Name\nDT010-0001,Old faithful")
    press(page, "Import 1 machine")
    settle(page, "Machines")
    expect(page.locator(".as-of time")).to_have_text(as_of)


def test_machines_orders_and_jobs_are_changed_many_at_once(service, page):
    tags = [f"{letter}{number}" for letter in "AB" for number in range(30)]
    orders = [event(tag, at, description="Seal leaking") for tag in tags[:2] for at in (50, 51)]
    store(service.client, [machine(tag, None, observed_until=60) for tag in tags], orders)

    visit(page, service, "machines?search=A1")
    press(page, "Give machines a type")
    expect(page.locator("dialog")).to_contain_text("11 of 60 machines")
    page.get_by_label("Tag or name").fill("A*")
    page.locator("dialog").get_by_label("Type").fill("pump")
    press(page, "Save")
    told(page, "30 machines typed as pump")

    visit(page, service, "improve")
    page.locator("[data-code=repeated_breakdowns]").get_by_role("button").click()
    page.get_by_label("Select every order").check()
    check_page(page)
    press(page, "Mark as follow-ups")
    expect(page.locator("dialog")).to_contain_text("None is left")
    marked = [(one["kind"], one["renews"]) for one in every_item(service.client, "/v1/events")]
    assert marked == [("failure", None), ("failure", False)] * 2

    visit(page, service, "machines")
    page.get_by_label("Select every machine").check()
    press(page, "Edit all")
    page.locator("dialog").get_by_label("Type").fill("fan")
    press(page, "Save")
    told(page, "60 machines saved")

    visit(page, service, "plan?as_of=2020-03-01")
    page.get_by_label("Select every job").check()
    expect(page.get_by_role("status").filter(has_text="selected")).to_have_text("60 jobs selected")
    page.locator("tbody [type=checkbox]").first.uncheck()
    check_page(page)
    press(page, "Reject all")
    press(page, "Reject")
    told(page, "59 jobs rejected")
    assert len(every_item(service.client, "/v1/decisions")) == 59
