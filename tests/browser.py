"""Chromium, cut off from everything but loopback."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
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
