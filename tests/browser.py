"""Chromium, cut off from everything but loopback."""

import os
import re
import shutil
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

_PATIENCE_MILLISECONDS = 90_000
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def open_browser():
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", playwright.chromium.executable_path)
        program = next(filter(None, map(shutil.which, names)), None)
        if program is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
        with playwright.chromium.launch(executable_path=Path(program), args=_OFFLINE) as browser:
            yield browser


@contextmanager
def open_page(browser, width=1280):
    """A page with storage of its own. Its `faults` collects console errors and remote requests."""
    with browser.new_page(viewport={"width": width, "height": 900}) as page:
        page.set_default_timeout(_PATIENCE_MILLISECONDS)
        expect.set_options(timeout=_PATIENCE_MILLISECONDS)
        _collect_faults(page)
        yield page


def _collect_faults(page):
    page.faults = []

    def note_message(message):
        if message.type == "error":
            page.faults.append(f"{message.text} {message.location.get('url')}")

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "blob:", "data:")):
            page.faults.append(f"Asked for {request.url}")

    page.on("console", note_message)
    page.on("request", note_request)
    page.on("pageerror", lambda error: page.faults.append(str(error)))


def settle(page, title=""):
    """Waits until the page with this title has loaded, with its sections, plots and charts."""
    expect(page.locator("h1")).to_contain_text(title)
    opener = "body:has(dialog[open]) [type=button]"  # it is busy for as long as its dialog is open
    waiting = f"[aria-busy=true]:not({opener}), main progress, .chart:empty"
    expect(page.locator(waiting).locator("visible=true")).to_have_count(0)


def visit(page, service, route, title=""):
    page.goto("about:blank")  # or the page before could pass for this one
    page.goto(f"{service.url}/#/{route}")
    settle(page, title)


def serious_faults(page):
    """What axe-core finds of serious or critical impact."""
    found = Axe().run(page).response["violations"]
    return [
        f"{fault['id']}: {node['html'][:200]}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]


def check_page(page):
    """The page as it stands is accessible, fits a phone, and is in an engineer's words."""
    assert serious_faults(page) == []
    text = page.locator("body").inner_text()
    assert not re.findall(r"`|/v1/|\bundefined\b|\bNaN\b|\[object ", text)
    size = page.viewport_size
    page.set_viewport_size({"width": 375, "height": 800})
    fits = "() => document.documentElement.scrollWidth <= 375"
    deadline = time.monotonic() + 5  # charts take a moment to follow
    while not page.evaluate(fits):
        assert time.monotonic() < deadline, "The page is wider than a phone."
        page.wait_for_timeout(100)
    page.set_viewport_size(size)
    assert page.faults == []
