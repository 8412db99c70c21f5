"""The pages' forms refuse what would mislead, and their figures and words agree with the verdict."""

import re

import pytest

from scenarios.plan.presentation import present_plan
from scenarios.plan.schema import Plan
from scenarios.plan.verdict_schema import VerdictReason
from service.web.network.reason_links import links_for
from service.web.wording import small_number
from tests.web.networks import days_ago, planned_network, post, segment_page, text_of
from tests.web.verdicts import MENDED, crack, listed, read, runs, segment, sound_network, verdict_on

SOUND = {"tests": runs("A", 220, 20), "defects": [MENDED | crack("A", 1, 20)]}


@pytest.mark.parametrize(("table", "more"), [("tests", {"valid": "yes"}), ("slow_orders", {"speed_mph": 25})])
def test_a_range_beyond_its_segment_needs_the_box_and_must_stay_on_the_line(site, table, more):
    network = planned_network(site.client, segments=[segment("A"), segment("B", line="A", from_mp=20, to_mp=45)])
    address, row = segment_page(network, "A", table=table), {"date": days_ago(1), "from_mp": 0} | more
    beyond = "beyond this segment, MP 0.00 to 20.00, and would also cover track of B."
    assert f"{beyond} Correct the mileposts, or tick" in post(network, address, 422, **row, to_mp=30)
    assert beyond in post(network, address, 422, **row | {"from_mp": 30}, to_mp=0)
    past = f"{beyond} It goes past the end of the line's segments, which run from MP 0.00 to 45.00."
    assert past in post(network, address, 422, **row, to_mp=200, reaches_beyond="on")
    assert "past the end" in post(network, address, 422, **row | {"from_mp": -5}, to_mp=20, reaches_beyond="on")
    assert network.rows(table) == []
    assert "Recorded" in post(network, address, **row, to_mp=20.05)
    assert "Recorded" in post(network, address, **row, to_mp=30, reaches_beyond="on")


def test_clear_track_that_needs_no_test_is_overdue_nowhere(site):
    spurs = [segment("Siding", track_class=1), segment("Spur", track_class="excepted", annual_mgt=None)]
    network = planned_network(site.client, segments=[segment("A"), *spurs], **SOUND)
    page = read(network, network.page)
    assert verdict_on(page) == ("good", "Clear")
    assert not re.search(r'class="stat[^"]*\b(bad|warn)\b', page.text)
    assert listed(network, "segments", show="overdue") == listed(network, "segments", show="unknown") == []
    assert len(listed(network, "segments", show="never_tested")) == 2
    assert network.get("status")["plan"]["overdue"] == 0
    spur = read(network, segment_page(network, "Spur"))
    assert "miles of excepted track" in text_of(spur)
    assert not re.search(r'class="stat[^"]*\b(bad|warn)\b', spur.text)

    network.post("segments", [segment("Untested"), segment("Late")])
    network.post("tests", runs("Late", 500))
    network.plan()
    assert {row["Segment"] for row in listed(network, "segments", show="overdue")} == {"Untested", "Late"}
    assert network.get("status")["plan"]["overdue"] == 2


def test_each_untested_stretch_has_its_own_remedy(site):
    tests = runs("A", 600) + runs("A", 400, 200, 20, from_mp=0.5) + runs("Spur", 20, from_mp=0.5)
    network = planned_network(site.client, segments=[segment("A"), segment("Spur", track_class=1)], tests=tests)
    remedies = {row["Segment"]: row["Remedy"] for row in listed(network, "gaps")}
    assert ["do not require" in remedies[name] for name in ("A", "Spur")] == [False, True]
    tables = present_plan(Plan.model_validate(network.get("plans/latest"))).tables
    shown = {row[0]: table.title for table in tables if table.title.startswith("Untested") for row in table.rows}
    assert shown == {name: f"Untested stretches. {remedy}" for name, remedy in remedies.items()}


def test_a_repeated_record_is_refused_in_the_words_of_its_table(site):
    network = sound_network(site.client)
    run = {"date": days_ago(20), "from_mp": 0, "to_mp": 20, "valid": "no"}
    text = post(network, segment_page(network, "Sound", table="tests"), 422, **run)
    assert ("The same test run is already stored" in text, "second defect" in text) == (True, False)
    address = segment_page(network, "Sound", table="defects")
    found = crack("Sound", 5, 1, defect_id="D-7", rail="left")
    post(network, address, **found)
    assert "give it another number" in post(network, address, 422, **found | {"size_pct": 40})


def test_what_changed_gives_a_defect_on_no_segment_its_own_verdict(site):
    network = sound_network(site.client)
    first = network.get("status")["plan"]["id"]
    network.post("defects", [crack("Siding", 1, 5, size_pct=100)])
    network.plan()
    rows = listed(network, "changes")
    assert {(row["Verdict"], "is open under note" in row["Worst reason"]) for row in rows} == {("act_now", True)}
    assert "A newer plan for the same day replaced it." in text_of(read(network, f"{network.page}/report?plan={first}"))


def test_the_budget_page_says_where_todays_practice_is_unknown(site):
    tables = {"tests": runs("A", 220, 20) + runs("B", 20), "defects": SOUND["defects"]}
    network = planned_network(site.client, segments=[segment("A"), segment("B", to_mp=19.75)], **tables)
    assert "On B, today's practice is taken to be" in text_of(read(network, f"{network.page}/budget"))


def test_a_small_number_of_breaks_does_not_read_as_none():
    assert [small_number(each) for each in (0, 0.0004, 0.021, 0.5, 12.34)] == ["0.0", "0.0004", "0.02", "0.50", "12.3"]


def test_a_reason_from_a_later_release_has_no_link():
    reason = VerdictReason.model_validate({"code": "from_a_later_release", "verdict": "act_now", "message": "Do it."})
    assert links_for(None, reason) == []


def test_a_segments_page_says_when_it_cuts_its_lists_short(site):
    skipped = [{"from_mp": at / 20, "to_mp": at / 20 + 0.02, "valid": False} for at in range(210)]
    tests = runs("A", 500, 20) + [run | each for each in skipped for run in runs("A", 20)]
    network = planned_network(site.client, segments=[segment("A")], tests=tests)
    short, whole = (text_of(read(network, segment_page(network, "A", **more))) for more in ({}, {"rows": "all"}))
    assert (short.count("; no valid search."), whole.count("; no valid search.")) == (200, 210)
    assert "These are the first 200 of 210." in short
    assert "These are the first" not in whole


def test_a_slow_order_that_is_too_fast_is_called_so_on_every_page(site):
    network = planned_network(site.client, segments=[segment("A")], **SOUND)
    [defect] = network.post("defects", [crack("A", 5, 0) | {"size_pct": 70}])["rows"]
    address, order = (
        segment_page(network, "A", table="slow_orders"),
        {"date": days_ago(0), "from_mp": 4.9, "to_mp": 5.1},
    )
    saved = post(network, address, **order, speed_mph=40)
    assert "A slow order of 40 mph is too fast." in saved
    assert "40 mph Too fast" in saved
    assert "Its slow order, of 40 mph, is too fast." in text_of(read(network, f"{network.page}/defects/{defect['id']}"))
    assert "10 mph on part of it" in text_of(read(network, f"{network.page}/restrictions"))
    assert "too fast" not in post(network, address, **order | {"from_mp": 4.95}, speed_mph=10).lower()


def test_an_urgent_defect_has_one_state_and_one_date_on_the_networks_page(site):
    network = planned_network(site.client, segments=[segment("A")], **SOUND)
    network.post("defects", [crack("A", 5, 0) | {"size_pct": 70}])
    network.plan()
    [defect] = listed(network, "defects")
    changes = {
        (row["Change"], row["Now due"]) for row in listed(network, "changes") if row["Work"].startswith("Defect")
    }
    assert changes == {("urgent", defect["Deadline"]), ("new_defect", defect["Deadline"])}
