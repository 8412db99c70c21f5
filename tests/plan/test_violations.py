"""The edges of the testing rules, and the record of every time that they were broken. Dates are worked by hand."""

import pytest

from tests.asking import codes
from tests.plan.building import SEGMENT, WHOLE, day, defect, entry, pick, plan, run

LIGHT = {"annual_mgt": 10}  # so that only the 370 days limit it
FAST = {"track_class": "7", "annual_mgt": 5}
# Mileposts 10 to 11 were last validly tested on 2024-05-01, so they are lawful until 2025-05-06.
INVALID = [run("2024-05-01"), run("2025-04-01", 0, 10), run("2025-04-01", 10, 11, valid=0), run("2025-04-01", 11, 20)]
OVER_THE_GAP = {"line": "1", "from_mp": 10, "to_mp": 11}


def spells(found):
    return [pick(each, "kind", "from_date", "to_date") for each in found["violations"]]


def slow(first, speed_mph=25, lifted=None, **place):
    return OVER_THE_GAP | {"date": first, "speed_mph": speed_mph, "lifted_date": lifted, **place}


@pytest.mark.parametrize(
    ("days", "lawful_until"),
    [
        (["2024-02-01", "2024-11-15", "2025-02-01"], "2025-12-31"),
        (["2024-06-01", "2024-11-15", "2025-05-01", "2025-07-15"], "2025-12-31"),  # 75 days apart is one test
        (["2025-02-01", "2025-06-01"], "2026-09-02"),  # exactly 120 days; next year's first must leave 120 more
        (["2024-02-01", "2024-11-15"], "2025-09-02"),
        (["2024-02-01", "2024-11-15", "2025-09-03"], "2025-09-02"),  # too late for a second
        (["2023-02-01", "2023-11-15", "2024-03-01"], "2024-12-31"),
    ],
)
def test_high_speed_track_is_lawful_while_two_tests_a_year_can_still_be_made(days, lawful_until):
    found = entry("2025-10-01", FAST, tests=[run(each) for each in days])
    assert found["rule_due_date"] == lawful_until
    assert found["rule_status"] == ("compliant" if lawful_until >= "2025-10-01" else "breach")
    assert found["due_date"] == min(day(days[-1], 182), lawful_until)


def test_a_year_with_one_high_speed_test_is_a_violation():
    days = ["2023-02-01", "2023-11-15", "2024-03-01", "2025-01-10", "2025-06-01"]
    assert spells(entry("2025-10-01", FAST, tests=[run(each) for each in days])) == [
        ("late_test", "2025-01-01", "2025-01-10")
    ]


def test_a_gap_on_high_speed_track_has_its_own_paragraph():
    [gap] = entry("2025-10-01", FAST, tests=[run("2025-07-15", 0, 19.5)])["gaps"]
    assert (gap["overdue"], gap["paragraph"], "out of service" in gap["remedy"]) == (True, "49 CFR 213.339(e)", True)


@pytest.mark.parametrize(("track_class", "tests"), [("2", [run("2025-07-15", 0, 19.5)]), ("excepted", [])])
def test_track_that_needs_no_test_has_no_overdue_gap_and_needs_no_approval(track_class, tests):
    segment = LIGHT | {"track_class": track_class, "effective_from": "2025-08-01"}
    found = entry("2025-10-01", segment, tests=tests, defects=[defect("2024-01-01", repaired_date="2024-01-01")])
    assert ([gap["overdue"] for gap in found["gaps"]], found["verdict"], found["violations"]) == ([False], "clear", [])
    assert "limits_changed" not in codes(found)


@pytest.mark.parametrize(("year", "breaches"), [(2011, 0), (2015, 1)])
def test_the_limit_was_40_mgt_before_march_2014(year, breaches):
    found = entry(f"{year + 1}-06-01", {"annual_mgt": 35}, tests=[run(f"{year}-06-01"), run(f"{year + 1}-05-30")])
    assert len(found["audit"]) == len(found["violations"]) == breaches


def test_the_lower_limit_applied_from_the_day_of_the_amendment():
    # At 0.1 MGT a day, 30 MGT had passed by 2014-03-01, and 40 would have lasted beyond the 370 days.
    assert entry("2014-01-01", tests=[run("2013-05-05")])["rule_due_date"] == "2014-03-24"


@pytest.mark.parametrize(
    ("rails", "gaps"), [(["both"], 0), (["left", "right"], 0), (["left"], 1), (["high"], 1), (["unknown"], 1)]
)
def test_relaying_both_rails_answers_a_gap(rails, gaps):
    relays = [OVER_THE_GAP | {"date": "2025-04-20", "rail": rail} for rail in rails]
    found = entry("2025-10-01", LIGHT, tests=INVALID, relays=relays)
    assert (len(found["gaps"]), len(found["violations"]), found["rule_status"] == "breach") == (gaps, gaps, bool(gaps))


@pytest.mark.parametrize(
    ("order", "protected", "late"),
    [
        (slow("2025-05-07"), True, []),
        (slow("2025-05-20"), True, [("2025-05-07", "2025-05-19")]),
        (slow("2025-04-01", speed_mph=30), False, [("2025-05-07", None)]),
        (slow("2025-04-01", lifted="2025-10-01"), False, [("2025-10-01", None)]),
        (slow("2025-04-01", to_mp=10.5), False, [("2025-05-07", None)]),
    ],
)
def test_a_slow_order_of_25_mph_protects_a_gap(order, protected, late):
    found = entry("2025-10-01", LIGHT, tests=INVALID, slow_orders=[order])
    assert [pick(gap, "protected", "overdue") for gap in found["gaps"]] == [(protected, not protected)]
    assert (found["rule_status"], found["verdict"]) == (("compliant", "clear") if protected else ("breach", "act_now"))
    assert spells(found) == [("untested_stretch", *days) for days in late]


def test_a_slow_order_lifted_on_the_day_of_the_retest_left_no_violation():
    tests, order = [*INVALID, run("2025-08-01", 10, 11)], slow("2025-04-01", lifted="2025-08-01")
    assert entry("2025-10-01", LIGHT, tests=tests, slow_orders=[order])["violations"] == []


def test_a_slow_order_does_not_excuse_a_late_test():
    found = entry("2025-10-01", LIGHT, tests=[run("2024-05-01")], slow_orders=[slow("2025-04-01", **WHOLE)])
    assert spells(found) == [("late_test", "2025-05-07", None)]


def test_a_violation_ends_when_the_class_is_lowered_and_outlives_its_segment():
    rows = [
        SEGMENT | LIGHT,
        SEGMENT | {"track_class": "2", "effective_from": "2025-07-01", "effective_to": "2025-08-01"},
    ]
    made = plan("2025-10-01", segments=rows, tests=[run("2024-05-01")])
    assert (made["segments"], spells(made)) == ([], [("late_test", "2025-05-07", "2025-06-30")])


def test_an_announced_higher_class_brings_the_lawful_date_forward():
    rows = [SEGMENT | LIGHT | {"track_class": "2"}, SEGMENT | LIGHT | {"effective_from": "2025-10-20"}]
    found = entry("2025-10-01", segments=rows, tests=[run("2024-05-01")])
    assert pick(found, "rule_due_date", "verdict") == ("2025-10-19", "due_soon")


@pytest.mark.parametrize(("relaid", "counted"), [("2025-02-14", 0), ("2025-02-15", 3)])
def test_a_period_is_settled_45_days_after_its_end(relaid, counted):
    breaks = [defect(f"2024-0{month}-01", repaired_date=f"2024-0{month}-01") for month in (5, 6, 7)]
    tests = [run("2024-01-01"), run("2024-10-01")]
    found = entry("2025-06-01", tests=tests, defects=breaks, relays=[WHOLE | {"date": relaid}])
    assert pick(found["last_period"], "service_failures", "all_service_failures") == (counted, 3)
    assert spells(found) == [("missed_target", "2024-01-01", "2024-12-31")] * bool(counted)


def action(when, kind, **more):
    return {"defect_id": "D", "date": when, "action": kind, **more}


@pytest.mark.parametrize(
    ("more", "late"),
    [
        ({"actions": [action("2025-03-08", "barred")]}, []),
        ({"actions": [action("2025-03-09", "barred")]}, [("2025-03-09", "2025-03-09")]),
        ({"actions": [action("2025-03-01", "slow_order", speed_mph=30)]}, [("2025-03-09", None)]),
        ({"actions": [action("2025-03-09", "slow_order", speed_mph=10)]}, []),
        ({"slow_orders": [slow("2025-03-15", 10, "2025-03-20")]}, [("2025-03-09", "2025-03-14"), ("2025-03-20", None)]),
        ({"relays": [WHOLE | {"date": "2025-03-20"}]}, [("2025-03-09", "2025-03-20")]),
        ({"segment": {"track_class": "1"}}, []),  # the track's own limit is already 10 mph
        ({"segment": {"track_class": "excepted"}}, []),
    ],
)
def test_late_joint_bars(more, late):
    found = [
        defect("2025-03-01", 10.5, "test", defect_id="D", size_pct=30),
        defect("2024-01-01", repaired_date="2024-01-01"),
    ]
    made = entry("2025-04-01", tests=[run("2025-03-01")], defects=found, **more)
    assert spells(made) == [("late_remedy", *days) for days in late]


def test_each_late_reinspection_is_a_violation():
    split = defect("2025-03-01", 5, "test", defect_id="D", type="split_web", length_in=3)  # note G: every 30 days
    looks = [action(when, "reinspected") for when in ("2025-03-31", "2025-05-05", "2025-06-01")]
    assert spells(entry("2025-07-10", tests=[run("2025-03-01")], defects=[split], actions=looks)) == [
        ("late_remedy", "2025-05-01", "2025-05-05"),
        ("late_remedy", "2025-07-02", None),
    ]
