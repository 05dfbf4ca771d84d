"""The app in Chromium. Every test fails on a console error, a request that leaves the machine,
or a traceback in the server's log."""

import os
from pathlib import Path

import pytest
from driver import FRAGUI, App, Server, chromium_path, launch


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)
            if not item.get_closest_marker("smoke"):
                item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser(unavailable):
    if chromium_path() is None:
        unavailable("needs Chromium or Chrome on PATH, or its path in FRAGUI_CHROMIUM")
    with launch() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server():
    with Server([*FRAGUI, "--no-autosave"]) as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open any address in a new tab."""
    tabs = []

    def open_tab(url, **options):
        tabs.append(App(browser, **options))
        return tabs[-1].goto(url)

    yield open_tab
    for number, tab in enumerate(tabs):
        if (folder := os.environ.get("FRAGUI_SCREENSHOTS")) and not tab.page.is_closed():
            test = os.environ["PYTEST_CURRENT_TEST"].split("::")[-1].split(" ")[0]
            tab.page.screenshot(path=Path(folder) / f"{test}-{number}.png")
        tab.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def open_app(visit, server):
    """Open the app in a new tab, as in `open_app("?page=risk")`."""
    before = len(server.log)
    yield lambda query="": visit(server.url + query)
    assert "Traceback" not in server.log[before:], server.log[before:]


@pytest.fixture
def app(open_app):
    return open_app()
