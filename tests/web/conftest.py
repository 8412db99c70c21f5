"""One server with the demo and one Chromium for the whole run, and a page that reports what a user would not see."""

import os

import pytest
from playwright.sync_api import expect

from tests.live_server import LiveServer
from tests.web.browsing import CHROMIUM, WAIT_MS, chromium, watched_page


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """Tests that write use a network of their own, and leave "demo" as it is."""
    with LiveServer(tmp_path_factory.mktemp("site"), "--demo", workers=2) as running:
        yield running
    assert "Traceback" not in running.log()


@pytest.fixture(scope="package")
def browser():
    """Not for the session: Playwright keeps an event loop running, which other tests' loops would meet."""
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    expect.set_options(timeout=WAIT_MS)
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, site):
    with watched_page(browser, site.url) as opened:
        yield opened
