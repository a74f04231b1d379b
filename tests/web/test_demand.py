"""The pages of spares and the budget in Chromium, on the demo plant."""

from playwright.sync_api import expect

from tests.browser import check_page, visit
from tests.plants import ok


def test_spares_show_the_stock_and_its_reasons(page, demo_service):
    first = ok(demo_service.client.get("/v1/spares", params={"type": "pump"}))["items"][0]
    visit(page, demo_service, "spares?type=pump", "Spares")
    row = page.locator("tbody tr").first
    expect(row).to_contain_text("45 days")
    expect(row.locator("b")).to_have_text(str(first["stock"]))
    expect(page.locator(".chart")).to_contain_text("pump bearing")
    check_page(page)
    row.get_by_role("button").click()
    expect(page.locator("dialog")).to_contain_text("of demands at once")


def test_the_budget_has_a_row_and_a_bar_for_each_year(page, demo_service):
    visit(page, demo_service, "budget?type=pump&years=3", "Budget")
    expect(page.locator("tbody tr")).to_have_count(3)
    expect(page.locator(".chart")).to_contain_text("Year 3")
    expect(page.locator(".chart")).to_contain_text("Present practice")
    check_page(page)
