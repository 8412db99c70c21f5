"""The work list's verdicts and dates, and which work a plan's changes call done."""

from datetime import date

import icalendar
import pytest

from scenarios.plan.make import make_plan
from scenarios.plan.snapshot import changes_between, snapshot_of
from scenarios.plan.work import reports_due, work_list
from service.exports.plan_calendar import calendar_bytes
from service.networks.snapshot_reading import changes_in_json
from tests.plan.building import SEGMENT, defect, records, run

FIRST, LATER = date(2025, 6, 10), date(2025, 6, 20)
EARLIER_TEST, TEST = run("2025-01-05"), run("2025-06-01")
OLD = defect("2025-01-05", 1, "test", defect_id="old", size_pct=10, repaired_date="2025-01-05")
OPEN = defect("2025-06-01", 5, "test", defect_id="D1", size_pct=10, rail="left")
UNNUMBERED = OPEN | {"defect_id": None}
SKIPPING = [EARLIER_TEST, run("2025-06-01", 0, 8), run("2025-06-01", 8.6, 20)]
INVALID = run("2025-06-01", 8, 8.6, valid=0)
RELAY = run("2025-06-15", 4, 9)


def planned(as_of=FIRST, segment=None, *, defects=(), **tables):
    given = records(segment, **{"tests": [EARLIER_TEST, TEST], "defects": [OLD, *defects], **tables})
    return make_plan(given, as_of, today=as_of), given


def work(kind, *arguments, **tables):
    return [item for item in work_list(planned(*arguments, **tables)[0]) if item.kind == kind]


def snapshot(as_of, **tables):
    plan, given = planned(as_of, **tables)
    return snapshot_of(plan, work_list(plan), given)


def kinds(items):
    return [item.kind for item in items]


@pytest.mark.parametrize(
    ("before", "after", "done", "withdrawn"),
    [
        pytest.param({}, {"tests": [EARLIER_TEST, TEST, run("2025-06-15")]}, ["test"], [], id="a later test"),
        pytest.param({}, {"tests": [EARLIER_TEST, TEST, run("2025-06-15", 0, 497)]}, [], ["test"], id="a mistyped run"),
        pytest.param(
            {"defects": [OPEN]},
            {"defects": [OPEN], "relays": [RELAY | {"to_mp": 497}]},
            [],
            ["defect"],
            id="a mistyped relay",
        ),
        pytest.param({"tests": []}, {}, ["test"], [], id="a first test"),
        pytest.param({}, {"tests": [EARLIER_TEST]}, [], ["test"], id="a voided test"),
        pytest.param({}, {"tests": [EARLIER_TEST, run("2025-06-03")]}, [], ["test"], id="a test's date corrected"),
        pytest.param({}, {"segment": {"effective_to": "2025-06-15"}}, [], ["test"], id="an ended segment"),
        pytest.param({"tests": SKIPPING}, {"tests": [*SKIPPING, run("2025-06-15", 8, 8.6)]}, ["gap"], [], id="a run"),
        pytest.param({"tests": SKIPPING}, {"tests": SKIPPING, "relays": [RELAY]}, ["gap"], [], id="a relaid gap"),
        pytest.param(
            {"tests": SKIPPING}, {"tests": [*SKIPPING, run("2025-06-15", 8, 8.2)]}, [], ["gap"], id="a shorter gap"
        ),
        pytest.param({"tests": [EARLIER_TEST, TEST, INVALID]}, {}, [], ["gap"], id="a voided invalid run"),
        pytest.param(
            {"defects": [OPEN]}, {"defects": [OPEN | {"repaired_date": "2025-06-02"}]}, ["defect"], [], id="a repair"
        ),
        pytest.param(
            {"defects": [OPEN | {"line": "9"}]},
            {
                "defects": [OPEN | {"line": "9"}],
                "actions": [{"defect_id": "D1", "date": "2025-06-15", "action": "repaired"}],
            },
            ["defect"],
            [],
            id="a repair on no segment",
        ),
        pytest.param({"defects": [OPEN]}, {"defects": [OPEN], "relays": [RELAY]}, ["defect"], [], id="a relaid defect"),
        pytest.param({"defects": [OPEN]}, {}, [], ["defect"], id="a voided defect"),
        pytest.param({"defects": [OPEN]}, {"defects": [OPEN | {"date": "2026-06-01"}]}, [], ["defect"], id="misdated"),
        pytest.param(
            {"defects": [UNNUMBERED]}, {"defects": [UNNUMBERED | {"milepost": 6}]}, [], ["defect"], id="a moved defect"
        ),
        pytest.param(
            {"defects": [UNNUMBERED, UNNUMBERED | {"repaired_date": "2025-06-02"}]},
            {"defects": [UNNUMBERED | {"repaired_date": "2025-06-02"}]},
            [],
            ["defect"],
            id="a voided defect whose twin was repaired before",
        ),
    ],
)
def test_work_is_done_only_if_the_records_show_it(before, after, done, withdrawn):
    snapshots = snapshot(FIRST, **before), snapshot(LATER, **after)
    changes = changes_between(*snapshots)
    assert changes_in_json(*(each.model_dump_json() for each in snapshots)) == changes
    assert (kinds(changes.done), kinds(changes.withdrawn), kinds(changes.cleared)) == (
        done,
        withdrawn,
        done + withdrawn,
    )


@pytest.mark.parametrize(
    ("corrected", "title", "segment_id"),
    [
        ({"milepost": 6.5}, "Defect: A, MP 6.5, left rail", "A"),
        ({"rail": "right"}, "Defect: A, MP 5, right rail", "A"),
        ({"milepost": 25}, "Defect: 1, MP 25, left rail", None),
    ],
)
def test_a_defect_that_was_corrected_and_repaired_is_done_at_its_corrected_place(corrected, title, segment_id):
    repaired = OPEN | corrected | {"repaired_date": "2025-06-15"}
    snapshots = snapshot(FIRST, defects=[OPEN]), snapshot(LATER, defects=[repaired])
    changes = changes_between(*snapshots)
    assert changes_in_json(*(each.model_dump_json() for each in snapshots)) == changes
    [done] = changes.done
    assert (done.title, done.segment_id, done.from_mp) == (title, segment_id, repaired["milepost"])
    assert changes.cleared == [done]


def test_a_repair_is_done_at_its_earlier_place_if_the_stored_plan_gives_no_other():
    before = snapshot(FIRST, defects=[OPEN])
    after = snapshot(LATER, defects=[OPEN | {"repaired_date": "2025-06-15"}])
    stored = after.model_dump_json(exclude={"evidence": {"repaired_places"}})
    assert changes_in_json(before.model_dump_json(), stored).done == changes_between(None, before).new_defects


def test_nothing_is_done_by_comparison_with_a_plan_that_has_no_evidence():
    before = snapshot(FIRST).model_copy(update={"evidence": None})
    changes = changes_between(before, snapshot(LATER, tests=[EARLIER_TEST, TEST, run("2025-06-15")]))
    assert (changes.done, kinds(changes.withdrawn)) == ([], ["test"])


def test_a_change_of_verdict_comes_with_its_reason():
    [change] = changes_between(snapshot(FIRST), snapshot(LATER, defects=[OPEN])).verdict_changes
    assert (change.segment_id, change.was, change.now, "D1" in change.reason) == ("A", "clear", "act_now", True)


def test_an_urgent_defect_is_overdue_at_once_and_no_work_on_its_segment_reads_as_plainly_clear():
    plan, _ = planned(defects=[OPEN | {"date": str(FIRST), "found_by": "service", "broken": 1}])
    urgent, test = work_list(plan)
    assert (urgent.verdict, urgent.overdue, urgent.due_date, urgent.rail) == ("act_now", True, FIRST, "left")
    assert urgent.title == "Defect: A, MP 5, left rail"
    assert urgent.detail.startswith("Act now.")
    assert plan.open_defects[0].required in urgent.detail
    assert (test.verdict, test.segment_verdict) == ("clear", "act_now")
    assert test.detail.startswith("Clear, but A needs other action now.")


def test_work_ids_are_those_of_release_0_1_0():
    plan, _ = planned(tests=SKIPPING, defects=[OPEN])
    assert sorted(item.work_id for item in work_list(plan)) == [
        "defect-2cd739c8dee0cb94818e",
        "gap-928546c30a1092d8478e",
        "test-34573e85c6da31ca3d05",
    ]


def test_track_that_needs_no_test_has_no_overdue_test_or_gap():
    [test] = work("test", FIRST, {"track_class": "2"}, tests=[])
    [gap] = work("gap", FIRST, {"track_class": "2"}, tests=SKIPPING[1:])
    assert [(item.verdict, item.overdue, item.due_date) for item in (test, gap)] == [("clear", False, None)] * 2


def test_advice_on_excepted_track_is_never_overdue():
    items = work("defect", LATER, {"track_class": "excepted"}, defects=[OPEN, OPEN | {"defect_id": "D2", "broken": 1}])
    assert [(item.overdue, item.due_date) for item in items] == [(False, LATER), (False, None)]


def test_a_protected_gap_is_listed_and_is_not_due():
    [gap] = work("gap", tests=SKIPPING[1:], slow_orders=[run("2025-06-01", 8, 8.6, speed_mph=25)])
    assert (gap.protected, gap.overdue, gap.due_date, gap.title[-11:]) == (True, False, None, "(protected)")


def test_the_report_of_a_missed_target_is_in_the_calendar():
    failures = [defect(f"2024-0{month}-01", broken=1, repaired_date=f"2024-0{month}-01") for month in (3, 4, 5)]
    plan, _ = planned(date(2025, 1, 20), segments=[SEGMENT], defects=failures)
    [report] = reports_due(plan)
    assert (report.verdict, report.due_date) == ("act_now", date(2025, 2, 14))  # 45 days: 49 CFR 213.237(d)
    calendar = icalendar.Calendar.from_ical(calendar_bytes(plan))
    assert calendar["description"].startswith("Act now")
    assert (calendar.events[-1]["uid"], calendar.events[-1]["summary"]) == (report.work_id, f"Act now: {report.title}")
