"""The demo's pages, against what the API says of it."""

import html
import io
import json
import re
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest
from playwright.sync_api import expect

from models.records import TABLES
from scenarios.core.limits import Limits
from service.demo import example
from service.records.reading.files import read_files
from service.web.case_links import unpacked
from tests.service.stored import Network
from tests.web.browsing import PHONE, TABLET, assert_accessible
from tests.web.networks import HTML, csv_rows, drawn, table_in

DEMO = "/networks/demo"


@pytest.fixture(scope="module")
def plan(site):
    return Network(site.client, "demo").get("plans/latest")


def test_today_counts_what_the_plan_holds_and_its_table_sorts_filters_pages_and_exports(page, plan):
    page.goto(DEMO)
    segments = plan["segments"]
    counts = {
        "In breach": sum(entry["rule_status"] == "breach" for entry in segments),
        "Overdue": sum(entry["status"] == "overdue" for entry in segments),
        "Act now": sum(entry["verdict"] == "act_now" for entry in segments),
        "Due soon": sum(entry["verdict"] == "due_soon" for entry in segments),
        "Violations": len(plan["violations"]),
        "Untested stretches": len(plan["gaps"]),
        "Open defects": len(plan["open_defects"]),
    }
    shown = dict(zip(*(page.locator(f".stat .{part}").all_inner_texts() for part in ("label", "value")), strict=True))
    assert {label: int(shown[label]) for label in counts} == counts
    assert example.MISSED_TARGET in page.get_by_role("region", name="Targets at risk, table").inner_text()
    drawn(page)
    assert_accessible(page)

    table = page.get_by_role("region", name="Segments, table")
    urgent = {entry["segment_id"] for entry in segments if entry["verdict"] == "act_now"}  # some depend on the date
    first = table_in(table)[: len(urgent)]
    assert {row["Segment"] for row in first} == urgent >= {example.OVERDUE, example.GAP}
    assert {row["Verdict"] for row in first} == {"Act now"}
    page.goto(f"{DEMO}/lists/segments")
    annual_mgt = {entry["segment_id"]: entry["annual_mgt"] for entry in segments}  # some are equal
    heaviest = sorted(annual_mgt.values(), reverse=True)
    for direction in ("ascending", "descending"):
        table.get_by_role("link", name="MGT a year").click()
        expect(table.get_by_role("columnheader", name="MGT a year")).to_have_attribute("aria-sort", direction)
    page.get_by_role("link", name="Next", exact=True).click()
    expect(page.get_by_text("Rows 26 to 42 of 42")).to_be_visible()
    assert [annual_mgt[row["Segment"]] for row in table_in(table)] == heaviest[25:]
    page.get_by_label("Find").fill("l2")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Rows 1 to 10 of 10")).to_be_visible()
    page.get_by_text("Download").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="These rows, as CSV").click()
    exported = csv_rows(download.value.path().read_bytes())
    on_l2 = [name for name in annual_mgt if name.startswith("L2")]
    assert [row["Segment"] for row in exported] == sorted(on_l2, key=lambda name: -annual_mgt[name])


@pytest.mark.parametrize(
    ("segment_id", "mark", "field"), [(example.GAP, "Untested", "gaps"), (example.CLUSTER, "Cluster", "clusters")]
)
def test_the_track_diagram_marks_gaps_and_clusters_and_every_defect(site, plan, segment_id, mark, field):
    text = site.client.get(DEMO, params={"track": segment_id, "years": 10}).text
    traces = json.loads(re.search(r"data-figure='(.*?)'", text)[1])["data"]
    at = {trace["name"]: trace["x"] for trace in reversed(traces)}
    entry = next(entry for entry in plan["segments"] if entry["segment_id"] == segment_id)
    assert {entry[field][0]["from_mp"], entry[field][0]["to_mp"]} <= set(at[mark])
    defects = Network(site.client, "demo").rows("defects", line=entry["line"], limit=1000)
    for name, found_by in (("Detected defect", "test"), ("Service defect", "service")):
        assert sorted(at[name]) == sorted(row["milepost"] for row in defects if row["found_by"] == found_by)


def test_what_if_gives_the_segments_own_figures_until_something_is_changed(site, page, plan):
    entry = next(entry for entry in plan["segments"] if entry["open_defects"])
    page.goto(f"{DEMO}/segment?id={entry['segment_id']}")
    drawn(page)
    assert_accessible(page)
    results = {}
    for link in page.locator('a[href^="/calculators/"]').evaluate_all("links => links.map(link => link.href)"):
        name, [case] = urlsplit(link).path.rpartition("/")[2], parse_qs(urlsplit(link).query)["case"]
        route = f"simulations/{name}?dry_run=true" if name == "delayed-action" else f"calculations/{name}"
        answer = site.client.post(f"/v1/{route}", json=json.loads(unpacked(case, Limits())))
        assert answer.status_code == 200, (name, answer.text)
        results.setdefault(name, answer.json())
    assert len(results) == 8
    assert results["next-interval"]["next_interval_mgt"] == pytest.approx(min(entry["chart_interval_mgt"], 30))
    assert results["rule-limits"]["paragraph"] == entry["rule_paragraph"]
    assert entry["open_defects"][0]["options"] == results["remedial-action"]["options"]
    page.get_by_text("What if", exact=True).click()
    page.get_by_role("link", name="the tests had found more").click()
    expect(page.get_by_label("Detected defects")).to_have_value(str(entry["window"]["detected_defects"]))


def test_the_demo_follows_a_budget_and_its_schedules_can_be_simulated_from_a_phone(page, plan):
    page.set_viewport_size(PHONE)
    page.goto(f"{DEMO}/schedule")
    rows = table_in(page.get_by_role("region", name="A steady year under each schedule"))
    assert [row["Breaks"] for row in rows] == [
        f"{year['breaks']:,.1f}" for year in plan["totals"]["schedules"].values()
    ]
    assert ["in use" in row["Schedule"] for row in rows] == [False, False, True, False]
    assert_accessible(page)
    page.get_by_label("Years, 1 to 10").fill("1")
    page.get_by_role("button", name="Simulate the schedules").click()
    expect(page.locator(".headline")).to_contain_text("on the budget schedule", timeout=120_000)
    drawn(page)


def test_the_budget_is_the_apis_and_says_who_gains_and_who_loses(site, page):
    page.goto(f"{DEMO}/budget?miles=-1")
    miles = page.get_by_label("Test miles a year", exact=True)
    expect(miles).to_have_accessible_description(re.compile("Must be at least"))
    miles.fill("4,500")
    page.keyboard.press("Enter")
    result = Network(site.client, "demo").post("budget", {"test_miles_per_year": 4500})
    expect(page.locator(".headline")).to_have_text(result["summary"])
    changes = {row["segment_id"]: row["tests_per_year"] - row["practice_tests_per_year"] for row in result["segments"]}
    for show, sign in (("gain", 1), ("lose", -1)):
        rows = csv_rows(
            site.client.get(f"{DEMO}/budget", params={"miles": 4500, "show": show, "format": "csv"}).content
        )
        assert rows
        assert {row["Segment"]: float(row["Change"]) for row in rows} == pytest.approx(
            {name: change for name, change in changes.items() if change * sign >= 0.05}
        )


def test_the_report_prints_every_segment_and_no_controls(page, plan):
    page.goto(f"{DEMO}/report")
    assert_accessible(page)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 965, "height": 700})  # US Letter on its side, within the margins
    assert len(table_in(page.get_by_role("region", name="Segments, table"))) == len(plan["segments"])
    expect(page.locator(".crumbs")).to_contain_text("demo")  # on some pages, only this names the network
    expect(page.locator("nav:not(.crumbs):visible, button:visible, summary:visible")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("path", ["/import", "/records/defects/1?segment=L1-01"])
def test_the_forms_are_accessible_on_a_tablet(page, path):
    page.set_viewport_size(TABLET)
    page.goto(DEMO + path)
    page.evaluate("document.querySelectorAll('details:not(.menu)').forEach(each => each.open = true)")
    assert_accessible(page)


def test_a_template_that_is_filled_in_is_read_with_every_column(site):
    workbook = openpyxl.load_workbook(io.BytesIO(site.client.get("/templates/all.xlsx").content))
    assert {sheet.title: list(next(sheet.values)) for sheet in workbook} == {
        name: [header for header, column in table.columns.items() if not column.part_of and header != "external_id"]
        for name, table in TABLES.items()
    }
    blank = site.client.get("/templates/tests.csv").content
    records, report = read_files([("tests.csv", blank + b",1,1,0,30,2025-06-02,yes,continuous,7,Day shift\n")])
    assert (len(records.tests), report.sheets[0].columns_ignored) == (1, [])


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("?page=999&size=7&sort=nothing&show=nothing&years=x&job=none&imported=-1", 200, "Rows 26 to 42"),
        ("?find=nowhere", 200, "No row matches"),
        ("/segment?id=Nowhere", 404, 'no segment "Nowhere"'),
        ("/report?plan=none", 404, 'no plan "none"'),
        ("/records/tests/999999", 404, "no record 999999"),
        ("/budget?miles=nan", 422, "Must be a number"),
        ("-none", 404, "Import records to create it"),
    ],
)
def test_an_odd_address_gets_a_page_that_explains(site, path, status, said):
    answer = site.client.get(DEMO + path, headers=HTML)
    assert (answer.status_code, said in html.unescape(answer.text)) == (status, True)
