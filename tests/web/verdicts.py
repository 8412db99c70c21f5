"""Rows for networks with a known verdict, and reading a verdict and its links from a page."""

import html
import re
from datetime import date

from tests.web.networks import HTML, TRACK, csv_rows, days_ago, planned_network

MENDED = {"milepost": 1, "date": days_ago(20), "found_by": "test", "repaired_date": days_ago(20)}


def segment(name, **more):
    return TRACK | {"segment_id": name, "line": name, "from_mp": 0, "to_mp": 20} | more


def runs(line, *ages, **more):
    return [{"line": line, "from_mp": 0, "to_mp": 20, "date": days_ago(age)} | more for age in ages]


def crack(line, milepost, age, **more):
    place = {"line": line, "milepost": milepost, "defect_id": f"{line}-{milepost}", "date": days_ago(age)}
    return place | {"type": "detail_fracture", "found_by": "test", "size_pct": 30} | more


def monthly(line, months_back, mgt):
    today = date.fromisoformat(days_ago(0))
    year, month = divmod(12 * today.year + today.month - 1 - months_back, 12)
    return {"line": line, "from_mp": 0, "to_mp": 20, "year": year, "month": month + 1, "mgt": mgt}


def sound_network(client):
    tables = {
        "segments": [segment("Sound")],
        "tests": runs("Sound", 220, 20),
        "defects": [MENDED | crack("Sound", 1, 20)],
    }
    return planned_network(client, **tables)


def read(network, address):
    return network.client.get(address, headers=HTML, follow_redirects=True).raise_for_status()


def verdict_on(answer):
    """The colour and the words of the verdict, which must be the page's first card."""
    tone, words = re.search(r'<section class="card([^"]*)".*?<h2[^>]*>(.*?) *<', answer.text, re.DOTALL).groups()
    return tone.removeprefix(" verdict "), words


def is_green(answer):
    return bool(re.search(r'class="[^"]*\bgood\b', answer.text))


def links_in(text, kind='class="mend screen-only" '):
    return [html.unescape(each) for each in re.findall(f'<a {kind}href="([^"]*)"', text)]


def listed(network, which, **query):
    return csv_rows(network.client.get(f"{network.page}/lists/{which}", params=query | {"format": "csv"}).content)
