"""Every page as of a past date: it holds nothing later, keeps its date, offers no write, and is never green."""

import html
import io
import re
from datetime import UTC, date, timedelta
from urllib.parse import parse_qs, urldefrag, urljoin, urlsplit

import openpyxl
import pytest
from playwright.sync_api import expect

from models.records import TABLES
from service.networks.past_records import as_it_stood
from tests.web.browsing import DESKTOP, PHONE, assert_accessible
from tests.web.networks import HTML, days_ago, drawn, planned_network, post, segment_page, text_of
from tests.web.verdicts import MENDED, crack, is_green, monthly, read, runs, segment, sound_network, verdict_on

DAY, LATER = days_ago(100), [days_ago(age) for age in (99, 61, 37)]
# A page may name the day on which the year under way will end.
TELLTALE = "|".join(["telltale", r"\b7\.77\b", *(day for day in LATER if not day.endswith("12-31"))])
STRETCH = {"line": "A", "from_mp": 3, "to_mp": 4}
ONLY_OF_TODAY = ("/import", "/settings", "/record-work")


def suspect(milepost, at, name, **more):
    return {"line": "A", "milepost": milepost, "indicated_at": at, "suspect_id": name, "method": "continuous"} | more


def shown(network, address):
    """The page, once its plan has been made."""
    answer = read(network, address)
    while answer.status_code == 202:
        network.finished(answer.url.params["job"])
        answer = read(network, address)
    return answer


@pytest.fixture(scope="module")
def network(site):
    verified = {"verified_at": f"{LATER[0]}T00:10", "verified_by": "Telltale gang", "outcome": "no_defect"}
    plug = {"action": "replaced", "plug": "used", "plug_tested_date": days_ago(300), "plug_mgt": 2}
    tables = {
        "segments": [
            segment("A", effective_to=LATER[1]),
            segment("A", effective_from=LATER[1], division="Telltale division"),
            segment("Telltale", effective_from=LATER[2]),
        ],
        "tests": runs("A", 420, 220, 110) + runs("A", 99, 61, operator="Telltale operator"),
        "defects": [
            crack("A", 1, 220, repaired_date=days_ago(220)),
            crack("A", 2, 110, repaired_date=LATER[1]),
            crack("A", 6, 110),
            crack("A", 7, 110),
            crack("A", 7.77, 99, defect_id="Telltale-1", found_by="service"),
        ],
        "actions": [
            {"defect_id": "A-6", "date": days_ago(109), "action": "barred"},
            {"defect_id": "A-6", "date": LATER[2]} | plug,
            {"defect_id": "A-7", "date": days_ago(109)} | plug,
        ],
        "suspects": [
            suspect(9, f"{days_ago(101)}T08:00", "S-open", **verified),  # its 36 hours end at 20:00 on the day
            suspect(10, f"{LATER[0]}T00:00", "Telltale-2"),
            suspect(11, f"{DAY}T23:00-05:00", "Telltale-3"),  # the next day on the network
        ],
        "slow_orders": [
            STRETCH | {"date": days_ago(105), "speed_mph": 25, "lifted_date": LATER[1]},
            STRETCH | {"date": LATER[2], "speed_mph": 7.77},
        ],
        "relays": [STRETCH | {"date": LATER[1], "rail_weight": "Telltale"}],
        "tonnage": [monthly("A", 6, 3), monthly("A", 1, 7.77) | {"carrier": "Telltale lines"}],
    }
    assert set(tables) >= {name for name, table in TABLES.items() if table.dated}
    made = planned_network(site.client, aliases=[{"name_of": "line", "alias": "Alder", "means": "A"}], **tables)
    for reason in made.get("reasons")["reasons"]:
        made.client.post(f"{made.page}/reasons/{reason['id']}", data={"person": "Telltale person"})
    return made


def content_of(answer):
    if "spreadsheetml" not in answer.headers["content-type"]:
        return html.unescape(answer.text)
    return str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(answer.content))])


def crawl(network, *starts):
    """Each page and file of the network that links lead to. Of the links that only sort or filter, one is followed."""
    waiting, seen = list(starts), set()
    while waiting:
        address = waiting.pop()
        parts = urlsplit(address)
        query = parse_qs(parts.query)
        kind = parts.path, str({name: name in ("sort", "show", "segment") or query[name] for name in sorted(query)})
        if kind in seen or (len(query.keys() & {"sort", "show", "format"}) > 1):
            continue
        seen.add(kind)
        answer = shown(network, address)
        yield answer
        if "text/html" in answer.headers["content-type"] and not parts.path.endswith(ONLY_OF_TODAY):
            tags = (tag for tag in re.findall("<a [^>]*>", answer.text) if "data-leaves-the-date" not in tag)
            links = (html.unescape(re.search('href="([^"]*)"', tag)[1]) for tag in tags)
            whole = (urljoin(answer.url.raw_path.decode(), link) for link in links)
            waiting += [urldefrag(link).url for link in whole if network.page in link]


@pytest.mark.long
@pytest.mark.parametrize("by", ["as_of", "plan"])
def test_no_page_or_file_of_a_past_date_holds_anything_later_or_loses_its_date(network, by):
    kept, paths, leaks = DAY if by == "as_of" else network.plan(DAY), set(), {}
    for answer in crawl(network, f"{network.page}?{by}={kept}", f"{network.page}/packet?line=&{by}={kept}"):
        path, text = answer.url.path, content_of(answer)
        paths.add(re.sub("[0-9]+$", "N", path.removeprefix(network.page)))
        assert path.startswith("/v1/") or answer.url.params[by] == kept, answer.url
        if path.endswith(ONLY_OF_TODAY):
            assert "This page has no past." in text
            continue
        if by == "plan" and path.startswith("/v1/"):  # a stored plan's own workbook is handed out as it was stored
            text = text.replace("not yet in force, such as Telltale", "")
        if found := re.search(f".{{0,80}}({TELLTALE}).{{0,80}}", text, re.IGNORECASE):
            leaks[path] = found[0]
        if disposition := answer.headers.get("content-disposition"):
            assert DAY in disposition
            assert DAY in text or len(text.splitlines()) == 1, answer.url
            continue
        green = is_green(answer) and not path.endswith("/packet")  # whose targets that were met the style sheet greys
        assert ('id="as-of"' in text, green, 'method="post"' in text) == (True, False, False), answer.url
        for form in re.findall("<form.*?</form>", text, re.DOTALL):
            assert re.search(f'name="({by}" value="{kept}|as_of" type="date")', form), form
    lists = {f"/lists/{name}" for name in ("segments", "defects", "suspects", "plugs", "gaps", "violations")}
    pages = {
        "",
        "/report",
        "/segment",
        "/schedule",
        "/budget",
        "/renewal",
        "/what-if",
        "/scorecard",
        "/defects/N",
        "/suspects/N",
        "/records/aliases",
        "/records/defects/N",
    }
    assert paths >= lists | pages | {"/packet", "/restrictions"}
    assert leaks == {}


@pytest.mark.long
def test_what_was_open_that_day_is_open_and_a_suspect_is_judged_at_the_day_s_end(network):
    def text(path, day=DAY):
        return text_of(shown(network, f"{network.page}/{path}as_of={day}"))

    assert "S-open Overdue" in text("lists/suspects?")
    assert "S-open In time" in text("lists/suspects?", days_ago(101))
    assert ("A-2" in text("lists/defects?"), "A-2" in text("lists/defects?", LATER[1])) == (True, False)
    assert ["Repaired on" in text("records/defects/2?", day) for day in (DAY, LATER[1])] == [False, True]
    assert "25 mph over MP 3.00" in text("segment?id=A&")
    assert "No such record is dated up to" in text(f"records/tests?line=A&from_mp=0&to_mp=20&day={LATER[0]}&")
    for path in ("defects/5", "records/defects/5", "records/suspects/3"):
        answer = network.client.get(f"{network.page}/{path}?as_of={DAY}", headers=HTML)
        assert (answer.status_code, f"is dated after {DAY}" in answer.text) == (404, True)


@pytest.mark.long
def test_a_clear_day_is_not_green_and_a_later_correction_counts(site):
    network = sound_network(site.client)
    address = f"{network.page}?as_of={days_ago(5)}"
    assert verdict_on(shown(network, address)) == ("plain", "Clear")
    assert verdict_on(read(network, f"{network.page}?as_of={days_ago(0)}")) == ("good", "Clear")
    before = read(network, f"{address}&format=csv").text
    post(network, segment_page(network, "Sound", table="defects", as_of=days_ago(5)), **crack("Sound", 5, 19))
    assert verdict_on(shown(network, address)) == ("bad", "Act now")
    assert ("act_now" in before, "act_now" in read(network, f"{address}&format=csv").text) == (False, True)


@pytest.mark.parametrize(
    ("period", "last_day"),
    [
        ({}, "2025-12-31"),
        ({"month": 2}, "2025-02-28"),
        ({"month": 2, "single_day": "2025-02-10"}, "2025-02-10"),
        ({"month": 2, "week_starting": "2025-02-24", "week_ending": "2025-03-02"}, "2025-03-02"),
    ],
)
def test_tonnage_is_shown_once_its_period_is_over(period, last_day):
    row, last = {"year": 2025, "mgt": 1} | period, date.fromisoformat(last_day)
    assert [as_it_stood("tonnage", row, last - timedelta(early), UTC) for early in (1, 0)] == [None, row]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ("3 March", "YYYY-MM-DD"),
        ("2025-02-30", "no such day"),
        ("0001-01-01", "years 1900"),
        ("2199-01-01", "is in the future"),
    ],
)
def test_a_date_that_cannot_be_shown_is_refused_in_words(site, given, said):
    answer = site.client.get("/networks/demo/report", params={"as_of": given}, headers=HTML)
    assert (answer.status_code, said in text_of(answer)) == (422, True)


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_an_inspector_chooses_a_day_reads_on_and_comes_back(page, site, size):
    tables = {"segments": [segment("A")], "tests": runs("A", 220, 20), "defects": [MENDED | crack("A", 1, 20)]}
    network = planned_network(site.client, **tables)
    page.set_viewport_size(size)
    page.goto(network.page)
    for menu in page.locator("details.menu").all():
        menu.locator("summary").click()
        box = menu.locator("> div").bounding_box()
        assert 0 <= box["x"] <= box["x"] + box["width"] <= size["width"]
        page.keyboard.press("Escape")
    page.get_by_text("As of today").click()
    page.get_by_label("Show this page as of", exact=True).fill(DAY)
    page.get_by_role("button", name="Show", exact=True).click()
    expect(page.get_by_role("region", name="Verdict")).to_contain_text(f"verdict on {DAY}")
    page.get_by_role("button", name="Filter").click()
    page.get_by_role("region", name="Segments, table").get_by_role("link", name="A", exact=True).click()
    banner = page.get_by_role("region", name="The date of this page")
    expect(page.get_by_role("region", name="Verdict")).to_contain_text(f"its verdict on {DAY}")
    drawn(page)
    assert_accessible(page)
    page.emulate_media(media="print")
    expect(banner).to_be_visible()
    page.emulate_media(media="screen")
    banner.get_by_role("link", name="Back to today").click()
    expect(banner).to_have_count(0)
    expect(page).to_have_url(f"{site.url}{segment_page(network, 'A')}")
