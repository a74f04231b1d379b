"""The dashboard and /docs in Chromium, against a real server."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import open_browser, open_page
from tests.plants import every_item, simulate, store

MARKUP = "<img src=x onerror=alert(1)>&P-1"
DROP = """async (zone, [name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def browser(new_demo_database):
    """The demo is trained first: its jobs cannot run inside Playwright's event loop."""
    with open_browser() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with open_page(browser) as page:
        yield page


def export():
    """Simulated wear-out, with a header that is not recognised and one unreadable date."""
    random = np.random.default_rng(3)
    lines = ["Thing;Date;Work type;Component", "P-2;someday;ZB;bearing"]
    for tag in (MARKUP, "P-2", "P-3", "P-4"):
        days_ago = np.cumsum(200 * random.weibull(3.5, 10)) - 90
        dates = [datetime.now(UTC) - timedelta(days=max(days, 1)) for days in days_ago]
        lines += [f"{tag};{date:%Y-%m-%d};ZB;bearing" for date in dates]
        lines.append(f"{tag};{datetime.now(UTC) - timedelta(days=1):%Y-%m-%d};ZL;")
    return "\n".join(lines)


def expect_plots(page, count):
    images = page.locator("details[open] .plot img, section .plot img")
    expect(images).to_have_count(count)
    for image in images.all():
        expect(image).to_have_js_property("complete", True)
        assert image.evaluate("image => image.naturalWidth") >= 320


def settle(page, title):
    expect(page.locator("h1")).to_contain_text(title)
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def test_from_an_empty_database_to_a_machines_plots(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="Import a file").click()
    page.locator(".drop").evaluate(DROP, ["orders.csv", export()])

    expect(page.get_by_role("alert")).to_contain_text("equipment")
    page.locator("[name=map-equipment]").select_option("Thing")
    expect(page.get_by_role("alert")).to_contain_text("work type")
    page.get_by_label("ZB: 41 rows").select_option("failure")
    page.get_by_label("ZL: 4 rows").select_option("service")
    page.get_by_label("Type of equipment").fill("pump")
    page.keyboard.press("Enter")
    expect(page.get_by_role("row", name="someday")).to_contain_text("2")
    page.get_by_label("If rows are unreadable").select_option("skip")
    page.get_by_role("button", name="Import 45 rows").click()

    page.get_by_role("link", name="See the plan").click()
    settle(page, "Maintenance plan")
    expect(page.get_by_role("row", name="Replace")).to_have_count(4)
    page.get_by_role("link", name=MARKUP).click()
    settle(page, MARKUP)
    expect_plots(page, 3)

    page.get_by_text("Set costs").click()
    page.get_by_label("A planned replacement").fill("100")
    page.get_by_label("A failure, with").fill("2000")
    page.keyboard.press("Enter")
    expect(page.get_by_alt_text("Cost against replacement age")).to_be_visible()
    assert page.faults == []


def test_the_plan_is_filtered_and_exported_by_keyboard(demo_service, page):
    page.goto(demo_service.url)
    page.get_by_label("Branch").press("ArrowDown")
    expect(page).to_have_url(f"{demo_service.url}/#/plan?under=DEMO&window_days=30")
    settle(page, "Maintenance plan")
    expect(page.get_by_label("Branch")).to_be_focused()

    page.keyboard.press("Shift+Tab")
    page.keyboard.type("fan")
    expect(page.locator("tbody tr")).to_have_count(16)
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Shift+Tab")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert len(download.value.path().read_text().splitlines()) == 17
    assert page.faults == []


@pytest.mark.parametrize(
    ("route", "title", "plots"),
    [
        ("plan", "Maintenance plan", 0),
        ("machines", "Machines", 0),
        ("machine?tag=C-301", "C-301", 5),
        ("machine?tag=CR-601", "CR-601", 1),
        ("fleet", "Fleet", 0),
        ("fmea?worksheet=1", "FMEA ranking", 1),
        ("models", "Remaining-life models", 0),
        ("import", "Import a file", 0),
    ],
)
def test_each_page_fits_a_phone(demo_service, browser, route, title, plots):
    with open_page(browser, width=375) as page:
        page.goto(f"{demo_service.url}/#/{route}")
        settle(page, title)
        expect_plots(page, plots)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.faults == []


def test_training_shows_progress_and_then_the_result(demo_service, page):
    page.goto(f"{demo_service.url}/#/models")
    page.get_by_label("Method").select_option("anfis")
    page.get_by_role("button", name="Train").click()
    card = page.locator("section", has_text="Model 2")
    expect(card.get_by_role("progressbar")).to_be_visible()
    expect(card).to_contain_text("Typical error")
    assert page.faults == []


def test_a_key_is_asked_for_until_it_is_right(locked_service, page):
    page.goto(locked_service.url)
    page.get_by_label("API key").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("unknown or revoked")
    page.get_by_label("API key").fill("open-sesame")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="No machines yet")).to_be_visible()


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


def test_setting_costs_keeps_a_strategy_that_is_spelled_in_another_case(service, page):
    stored = {"type": "pump", "component": "Bearing", "pf_interval": 20}
    store(service.client, *simulate("pump", 4, shape=3, scale=100, days=900), [stored])
    page.goto(f"{service.url}/#/machine?tag=pump-00")
    page.get_by_text("Set costs").click()
    page.get_by_label("A planned replacement").fill("100")
    page.get_by_label("A failure, with").fill("2000")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Change costs")).to_be_visible()
    (saved,) = every_item(service.client, "/v1/strategies")
    assert saved == saved | stored | {"costs": {"planned": 100, "failure": 2000}}
