"""One server and one Chromium for all the browser tests. Each test gets tabs of its own."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser.driving import Tab, launch, serve


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error as error:
            advice = (
                "needs Chromium: run `.venv/bin/playwright install --with-deps chromium`, or set "
                f"BASELCORE_BROWSER to a Chrome or Chromium ({error.message.splitlines()[0]})"
            )
            (pytest.fail if os.environ.get("BASELCORE_REQUIRE_BROWSER") == "1" else pytest.skip)(advice)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """`visit("frontier", c0=0.3)` opens a page as a new user, and gives its `Tab` once it is drawn."""
    tabs = []

    def open_tab(name="", **settings):
        tabs.append(Tab(browser, server.url))
        return tabs[-1].open(name, **settings)

    yield open_tab
    for tab in tabs:
        tab.close()
    assert not [address for tab in tabs for address in tab.outside], "a page asked for something outside"
