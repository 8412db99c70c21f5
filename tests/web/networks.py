"""Building small networks whose dates count back from today, and reading the tables and plots on a page."""

import csv
import html
import io
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.service.stored import Network

HTML = {"Accept": "text/html"}
MARKUP = "<img src=x onerror=alert(1)>"
# 36.5 MGT a year is 0.1 MGT a day, which makes due dates easy to work out.
TRACK = {"line": "1", "annual_mgt": 36.5, "rail_age_mgt": 400, "track_class": 4, "passenger": False, "hazmat": False}


def days_ago(days):
    return str(datetime.now(UTC).date() - timedelta(days))


def planned_network(client, **tables):
    network = Network(client)
    for table, rows in tables.items():
        network.post(table, rows)
    network.plan()
    network.page = f"/networks/{network.name}"
    return network


def segment_page(network, segment_id, **more):
    return f"/networks/{network.name}/segment?{urlencode({'id': segment_id, **more})}"


def text_of(answer):
    """A page's text, without its tags."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", answer.text)).split())


def post(network, address, expected=200, **fields):
    """The text of the page that the form leads to."""
    answer = network.client.post(address, data=fields, headers=HTML, follow_redirects=True)
    assert answer.status_code == expected, answer.text
    return text_of(answer)


def drawn(page):
    """Waits until every plot on the page has been drawn."""
    expect(page.locator(".plot:not([data-drawn])")).to_have_count(0)


def table_in(region):
    """Returns the rows of the table in this part of a page, each as a dictionary keyed by the column headers."""
    header, *rows = region.locator("tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
