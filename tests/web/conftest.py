"""A file's tests share one browser, and `demo_service` or `service`."""

import pytest

from tests.browser import open_browser, open_page


@pytest.fixture(scope="module")
def browser(new_demo_database):
    """Jobs cannot run inside Playwright's event loop: the demo is trained before it starts, and
    it ends with the file."""
    with open_browser() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with open_page(browser) as page:
        yield page
