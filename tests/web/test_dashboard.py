"""The dashboard's frame and /docs in Chromium, against a real server."""

from playwright.sync_api import expect

from tests.browser import check_page


def test_a_key_is_asked_for_until_it_is_right(locked_service, page):
    page.goto(locked_service.url)
    page.get_by_label("API key").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("unknown or revoked")
    page.get_by_label("API key").fill("open-sesame")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="No machines yet")).to_be_visible()
    page.faults.clear()  # the refusals
    check_page(page)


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
