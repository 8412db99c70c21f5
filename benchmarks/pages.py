"""The web app's pages for 10,000 segments and a million rows: the server's answer, and the whole page in Chromium."""

import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.measuring import Ratio, by_turns, seconds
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


def measure() -> Iterator[Ratio]:
    today = datetime.now(UTC).date()
    with tempfile.TemporaryDirectory() as scratch:
        data, exports = Path(scratch, "data"), Path(scratch, "exports")
        rows = write_network(SEGMENTS, exports, today)
        with LiveServer(data) as server:
            network = Network(server.client, "large", nightly_hour=23)
            network.upload(*exports.iterdir())
            for day in (today - timedelta(1), today):
                network.plan(str(day))
        with LiveServer(data, workers=0) as server:  # a new one, which has not yet read the plan
            yield from _on(server, f"{SEGMENTS:,} segments and {rows:,} rows")


def _on(server: LiveServer, size: str) -> Iterator[Ratio]:
    def answer_seconds(path: str) -> float:
        return seconds(lambda: server.client.get(f"/networks/large{path}").raise_for_status())

    first = {name: answer_seconds(path) for name, path in PAGES.items()}
    slowest = max(first, key=first.__getitem__)
    detail = f"{slowest}, for {size}; it includes reading the plan or sharing out the budget, which are then kept"
    yield Ratio("Seconds for the slowest first answer after a start", [first[slowest]], 1, False, detail)
    with chromium() as browser, watched_page(browser, server.url) as page:
        _open(page, "")  # the browser then has the scripts
        for name, path in PAGES.items():
            opened, answered = by_turns(ROUNDS, partial(_open, page, path), partial(answer_seconds, path))
            detail = (
                f"with its plots drawn; the server takes {median(answered):.2f} s, and {first[name]:.2f} s at first"
            )
            yield Ratio(f"Seconds to open {name}", opened, 1, False, detail)


def _open(page: Page, path: str) -> float:
    """By the browser's own clock, from asking for the page to drawing its last plot."""
    page.goto(f"/networks/large{path}")
    drawn = "() => !document.querySelector('.plot:not([data-drawn])') && performance.now()"
    return float(page.wait_for_function(drawn).json_value()) / 1000
