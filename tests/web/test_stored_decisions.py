"""The year's decisions on a stored network: their routes and pages agree with the plan, and with each other."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.asking import codes
from tests.service.stored import Network
from tests.web.browsing import PHONE, assert_accessible
from tests.web.networks import HTML, TRACK, csv_rows, days_ago, drawn, planned_network, post, text_of

DEMO = "/networks/demo"
FROM = str(datetime.now(UTC).date() + timedelta(20))


def two_and_two_fifths(client):
    """Two segments that are tested 2.4 times a year, and one of which nothing is known."""
    ends = {"A": {"from_mp": 0, "to_mp": 20}, "B": {"from_mp": 20, "to_mp": 50}}
    days = [40 + 152 * number for number in range(7)]
    found = [(day, "test", milepost) for day in days for milepost in range(1, 50, 4)]
    broken = [(day + 15, "service", milepost) for day in days for milepost in (7.5, 33.5)]
    return planned_network(
        client,
        segments=[
            *(TRACK | own | {"segment_id": name} for name, own in ends.items()),
            {"segment_id": "C", "line": "2", "from_mp": 0, "to_mp": 5, "track_class": 4},
        ],
        tests=[{"line": "1", "from_mp": 0, "to_mp": 50, "date": days_ago(day)} for day in days],
        defects=[
            {"line": "1", "milepost": at, "date": days_ago(day), "found_by": by, "defect_id": f"D{day}-{at}"}
            for day, by, at in found + broken
        ],
    )


@pytest.fixture(scope="module")
def network(site):
    return two_and_two_fifths(site.client)


def test_todays_practice_has_the_same_breaks_everywhere(site, network):
    plan = network.get("plans/latest")
    practice, budget = plan["totals"]["practice"], network.post("budget", {})
    whole = network.post("test-budget", {"budget_test_miles": 150})
    assert practice["breaks"] == pytest.approx(plan["totals"]["forecast_breaks"], rel=0.1)  # that is no steady year
    assert budget["practice"]["breaks"]["mean"] == pytest.approx(practice["breaks"])
    assert budget["practice"]["test_miles"] == pytest.approx(practice["test_miles"])
    assert whole["today"]["total_breaks"] == pytest.approx(practice["breaks"], rel=1e-3)
    assert [row["tests_per_year"] for row in whole["today"]["allocation"]] == pytest.approx([365 / 152] * 2)
    assert [type(row["tests_per_year"]) for row in whole["allocation"]] == [int, int]
    assert site.client.post("/v1/calculations/test-budget", json=whole["inputs"]).json()["today"] == whole["today"]
    assert "segments_left_out" in codes(budget)

    pages = {
        path: text_of(site.client.get(f"{network.page}/{path}")) for path in ("budget", "report", "what-if", "schedule")
    }
    shown = f"{practice['test_miles']:,.0f}( test miles and has)? {practice['breaks']:.1f} "
    assert [path for path, text in pages.items() if not re.search(f"Today.s practice[^.]* {shown}", text)] == []
    least = f"The legal minimum is {plan['totals']['legal_test_miles_per_year']:,.0f} test miles in a steady year."
    assert least in pages["budget"]
    assert least in pages["report"]


def test_a_budget_gives_what_the_plan_gives_once_it_is_the_schedule(site):
    network = two_and_two_fifths(site.client)
    tried = network.post("budget", {"test_miles_per_year": 200})
    assert "Make 200 miles the schedule" in text_of(site.client.get(f"{network.page}/budget?miles=200"))
    post(network, f"{network.page}/schedule", kind="budget", miles="200")
    network.plan()
    year = network.get("plans/latest")["totals"]["schedules"]["budget"]
    own = tried["budget"]
    assert (own["test_miles"], own["breaks"]["mean"], own["total_usd"]["mean"]) == pytest.approx(
        (year["test_miles"], year["breaks"], year["total_usd"])
    )
    assert "so it sets the due dates" in text_of(site.client.get(f"{network.page}/budget"))
    assert "budget_too_small" in codes(network.post("budget", {"test_miles_per_year": 1}))


@pytest.mark.parametrize("schedule", [{"kind": "chart"}, {"kind": "budget", "test_miles_per_year": 200}])
def test_a_what_if_gives_what_the_plan_gives_once_it_is_kept(site, schedule):
    network = two_and_two_fifths(site.client)
    site.client.put(network.url, json={"schedule": schedule}).raise_for_status()
    for factor in (2, 0.75):  # the second corrects the rows of the first
        network.plan()
        asked, stored = (
            {"changes": [{"segments": ["a"], "date": FROM, "tonnage_factor": factor}]},
            network.rows("tonnage"),
        )
        before, tried = network.get("plans/latest"), network.post("what-if", asked)
        assert network.rows("tonnage") == stored
        kept = network.post("what-if/keep", asked, key=f"k{factor}")
        assert network.post("what-if/keep", asked, key=f"k{factor}") == kept
        assert len(network.rows("tonnage")) == tried["forecast_rows"] == 36
        network.plan()
        for side, plan in (("before", before), ("after", network.get("plans/latest"))):
            year, entries = (
                plan["totals"]["schedules"][schedule["kind"]],
                {e["segment_id"]: e for e in plan["segments"]},
            )
            figures = tried[side]["test_miles"], tried[side]["breaks"]["mean"], tried[side]["total_usd"]["mean"]
            assert figures == pytest.approx((year["test_miles"], year["breaks"], year["total_usd"]))
            for each in tried["segments"]:
                for name in ("due_date", "rule_due_date"):
                    assert each[side][name] == entries[each["segment_id"]][name]
        assert (plan["totals"]["forecast_defects"] > before["totals"]["forecast_defects"]) == (factor > 1)


def test_the_page_keeps_a_what_if_once(site):
    network = two_and_two_fifths(site.client)
    form = {"where_0": "1", "date_0": FROM, "tonnage_0": "10", "kind_0": "added_mgt"}
    form["of_plan"] = network.get("plans/latest")["id"]
    assert "Tonnage: 72 added" in post(network, f"{network.page}/what-if", **form)
    assert "nothing was stored" in post(network, f"{network.page}/what-if", 409, **form)
    assert {row["forecast"] for row in network.rows("tonnage")} == {True}


def test_every_page_says_when_todays_practice_is_at_forecast_traffic(site):
    network = two_and_two_fifths(site.client)
    run_today = network.get("plans/latest")["totals"]["practice"]["test_miles"]
    asked = {"changes": [{"lines": ["1"], "date": FROM, "tonnage_factor": 2}]}
    assert network.post("what-if", asked)["practice_miles_at_todays_traffic"] is None
    network.post("what-if/keep", asked)
    network.plan()
    for answer in (network.post("what-if", asked), network.post("budget", {})):
        assert answer["practice_miles_at_todays_traffic"] == pytest.approx(run_today, rel=1e-3)
        assert f"{run_today:,.0f} at today's" in answer["summary"]
    assert "practice_at_forecast_traffic" in codes(network.post("test-budget", {"budget_test_miles": 400}))
    for path in ("budget", "report", "what-if", "schedule"):
        text = text_of(site.client.get(f"{network.page}/{path}"))
        assert ("at the forecast traffic" in text, f"{run_today:,.0f} " in text) == (True, True), path


def test_a_what_if_takes_an_alias_and_its_page_leads_with_the_later_tests(site):
    network = two_and_two_fifths(site.client)
    other_names = [("line", "Main", "1"), ("segment", "First", "A")]
    network.post("aliases", [{"name_of": of, "alias": alias, "means": means} for of, alias, means in other_names])
    network.plan()
    for field, name, expected in (("lines", "main", ["A", "B"]), ("segments", "First", ["A"])):
        answer = network.post("what-if", {"changes": [{field: [name], "tonnage_factor": 0.5}]})
        assert [each["segment_id"] for each in answer["segments"] if each["is_named"]] == expected
        query = {"where_0": name, "date_0": FROM, "tonnage_0": "0.5", "kind_0": "tonnage_factor"}
        text = text_of(site.client.get(f"{network.page}/what-if", params=query).raise_for_status())
        assert text.index(f"The next test comes later on {', '.join(expected)}.") < text.index("Try this traffic")
        assert re.search(r"the new traffic saves [\d.]+ \([\d.]+ to [\d.]+\) breaks a year\. The legal", text)


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("budget?miles=many", "Must be a number"),
        ("renewal?miles=5&budget_usd=9", "Give “Miles of track” or “Money to spend, $”, not both"),
        ("renewal?discount_rate_pct=90%25", "Must be at most 50"),
        ("what-if?where_0=9&tonnage_0=1", 'There is no line or segment "9"'),
        (f"what-if?where_0=1&date_0={FROM}", "Give a new tonnage, axle load or class"),
        ("what-if?where_0=1&tonnage_0=1&date_0=2001-01-01", "Import earlier traffic as actual tonnage"),
        ("scorecard?years=0", "Must be at least 1"),
    ],
)
def test_a_mistake_is_named_beside_its_box(network, address, words):
    answer = network.client.get(f"{network.page}/{address}", headers=HTML)
    assert (answer.status_code, words in text_of(answer), 'aria-invalid="true"' in answer.text) == (422, True, True)


def test_a_network_with_no_forecast_gets_pages_that_say_so(site):
    bare = planned_network(site.client, segments=[{"segment_id": "A", "track_miles": 9}])
    for path in ("budget", "renewal", "what-if", "scorecard"):
        assert re.search(
            "no forecast|has a forecast|nothing to compare",
            text_of(site.client.get(f"{bare.page}/{path}").raise_for_status()),
        )
    bare.post("budget", {}, expect=409)
    Network(site.client).post("renewal", {"miles": 1}, expect=404)


@pytest.mark.parametrize("path", ["budget", "renewal?miles=60&shortest_job_miles=0.1", "what-if", "scorecard"])
def test_each_page_leads_with_its_answer_and_prints_every_row(site, page, path):
    page.set_viewport_size(PHONE)
    page.goto(f"{DEMO}/{path}")
    expect(page.locator("main > .verdict + section .headline")).to_contain_text(".")
    drawn(page)
    assert_accessible(page)
    rows = csv_rows(site.client.get(f"{DEMO}/{path}{'&' if '?' in path else '?'}format=csv").content)
    expect(page.locator(".listed-rows tbody tr:visible")).to_have_count(min(len(rows), 25))
    page.set_viewport_size({"width": 1032, "height": 700})  # a sheet of A4 on its side, within its margins
    page.emulate_media(media="print")
    expect(page.locator(".listed-rows tbody tr:visible")).to_have_count(len(rows))
    assert page.locator(".listed-rows table").bounding_box()["width"] <= 1032
