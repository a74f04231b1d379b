"""The routines page in Chromium, on the demo plant."""

from playwright.sync_api import expect

from tests.browser import check_page, settle, visit
from tests.plants import every_item

MARKUP = "<img src=x onerror=alert(1)> <b>guards</b>"


def test_a_routine_is_read_renamed_and_put_on_trial(page, demo_service):
    visit(page, demo_service, "routines?type=blower", "Routines")
    rows = page.locator("tbody tr")
    expect(rows).to_contain_text(["No effect seen", "Failures follow it", "Protects"])
    expect(rows.last).to_contain_text("Shorten to")
    check_page(page)

    page.get_by_role("button", name="Inspect the guards").click()
    expect(page.locator("dialog .plot img")).to_be_visible()
    expect(page.locator("dialog")).to_contain_text("warranty")
    check_page(page)
    page.get_by_role("button", name="Edit").click()
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_role("button", name="Save").click()
    expect(rows.first).to_contain_text(MARKUP)

    page.get_by_role("button", name=MARKUP).click()
    page.get_by_role("button", name="Start the trial").click()
    for box in page.get_by_role("checkbox").all():
        box.uncheck()
    page.get_by_label("B-1103").check()
    page.get_by_role("button", name="Start", exact=True).click()
    expect(rows.first).to_contain_text("Trial begun")
    settle(page)

    (stored,) = every_item(demo_service.client, "/v1/routines", type="blower", search="guards")
    assert (stored["name"], stored["stated_interval"]) == (MARKUP, None)
    assert stored["trial_progress"]["machines"] == ["B-1103"]
    assert page.faults == []
