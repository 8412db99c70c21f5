"""Times the web pages of a network of 10,000 segments: the server's response, and the whole page in Chromium."""

import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.measuring import Measurement, interleaved, seconds
from benchmarks.plan import SEGMENTS, write_network
from tests.live_server import LiveServer
from tests.service.stored import Network
from tests.web.browsing import chromium, watched_page

ROUNDS = 5
PAGES = {
    "the network today": "",
    "its table, filtered and sorted": "?find=L5&sort=-breaks&page=2&track=L500-01",
    "a segment": "/segment?id=L500-05",
    "the targets at risk": "/lists/targets",
    "the budget": "/budget",
    "the report": "/report",
    "the import page": "/import",
}


def measure() -> Iterator[Measurement]:
    today = datetime.now(UTC).date()
    with tempfile.TemporaryDirectory() as scratch:
        data, exports = Path(scratch, "data"), Path(scratch, "exports")
        rows = write_network(SEGMENTS, exports, today)
        with LiveServer(data) as server:
            network = Network(server.client, "large", nightly_hour=23)
            network.upload(*exports.iterdir())
            for day in (today - timedelta(1), today):
                network.plan(str(day))
        with LiveServer(data, workers=0) as server:  # a new server, which has not yet cached the plan
            yield from _on(server, f"{SEGMENTS:,} segments and {rows:,} rows")


def _on(server: LiveServer, size: str) -> Iterator[Measurement]:
    def answer_seconds(path: str) -> float:
        return seconds(lambda: server.client.get(f"/networks/large{path}").raise_for_status())

    first = {name: answer_seconds(path) for name, path in PAGES.items()}
    slowest = max(first, key=first.__getitem__)
    detail = f"{slowest}, for {size}; it includes loading the plan or allocating the budget, which are then cached"
    yield Measurement("Seconds for the slowest first response after a restart", [first[slowest]], 1, False, detail)
    with chromium() as browser, watched_page(browser, server.url) as page:
        _open(page, "")  # so that the browser has cached the scripts
        for name, path in PAGES.items():
            opened, answered = interleaved(ROUNDS, partial(_open, page, path), partial(answer_seconds, path))
            detail = (
                f"with its plots drawn; the server takes {median(answered):.2f} s, and {first[name]:.2f} s at first"
            )
            yield Measurement(f"Seconds to open {name}", opened, 1, False, detail)


def _open(page: Page, path: str) -> float:
    """The seconds from requesting a page until its last plot is drawn, by the browser's own clock."""
    page.goto(f"/networks/large{path}")
    drawn = "() => !document.querySelector('.plot:not([data-drawn])') && performance.now()"
    return float(page.wait_for_function(drawn).json_value()) / 1000
