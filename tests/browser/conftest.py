"""One server and one Chromium for all the browser tests. Each test gets tabs of its own.

Loading a page takes Chromium several seconds, so a test checks several things in one visit. Whatever needs no
browser belongs in tests/dashboard.
"""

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
def visit(new_tab):
    """`visit("frontier", c0=0.3)` opens a page as a new user, and gives its `Tab` once it is drawn."""
    return lambda name="", **settings: new_tab().open(name, **settings)


@pytest.fixture
def new_tab(browser, server):
    """`new_tab()` gives a new user's empty `Tab`."""
    tabs = []

    def open_tab():
        tabs.append(Tab(browser, server.url))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
    assert not [address for tab in tabs for address in tab.outside], "a page asked for something outside"
