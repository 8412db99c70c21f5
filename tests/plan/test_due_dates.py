"""Tonnage, the window, and the dates that follow. Each limit is hit exactly, and then passed."""

import pytest

from tests.asking import ask, codes, printed
from tests.plan.building import SEGMENT, WHOLE, day, defect, entry, month, pick, plan, run

START = "2024-01-01"
UNSTATED = {"annual_mgt": None}
ONE_TEST = [run(START)]


def test_window_opens_at_the_latest_test_350_days_back_and_gives_next_intervals_inputs():
    tests = [run(day(START, later)) for later in (-200, 0, 1 + 150, 350)]
    defects = [defect(START), defect(day(START, 1)), defect(day(START, 350), 6, "test"), defect(day(START, 351))]
    found = entry("2025-01-01", tests=tests, defects=defects)
    window = found["window"]
    assert pick(window, "after", "tests", "detected_defects", "service_defects") == (START, 2, 1, 1)
    assert window["tonnage_mgt"] == pytest.approx(35)
    inputs = {
        name: window[name] for name in ("track_miles", "tests", "tonnage_mgt", "detected_defects", "service_defects")
    }
    assert found["chart_interval_mgt"] == ask("next-interval", **inputs)["next_interval_mgt"] == pytest.approx(26.25)
    assert found["meets_chart"] is True
    tests[1] = run(day(START, 1))
    assert entry("2025-01-01", tests=tests)["window"]["tests"] == 3


def test_with_one_test_the_interval_is_the_ideal_for_the_age():  # Orringer 1990, Fig. 17
    aged, unaged = entry(START, {"rail_age_mgt": 400}, tests=ONE_TEST), entry(START, tests=ONE_TEST)
    assert (aged["chart_interval_mgt"], unaged["chart_interval_mgt"]) == (printed("29.1"), 40)
    assert "one_test" in codes(aged)
    at_the_peak, far_past_it = (entry(START, {"rail_age_mgt": age}, tests=ONE_TEST) for age in (1747, 9000))
    assert far_past_it["chart_interval_mgt"] == pytest.approx(at_the_peak["chart_interval_mgt"])


def test_a_quiet_line_gets_the_floor_which_is_a_setting():
    quiet = {"segment": {"annual_mgt": 1}, "tests": [run("2023-01-01"), run(START)]}
    assert pick(entry(START, **quiet), "chart_interval_mgt", "next_interval_mgt") == (pytest.approx(1.5), 6)
    assert entry(START, **quiet, settings={"least_interval_mgt": 2})["next_interval_mgt"] == 2


@pytest.mark.parametrize(
    ("segment", "lawful_until"),
    [
        pytest.param({}, day(START, 300), id="300 days of 0.1 MGT is exactly 30"),
        pytest.param({"annual_mgt": 10}, day(START, 370), id="370 days"),
        pytest.param({"track_class": "3", "hazmat": 1, "annual_mgt": 1}, day(START, 370), id="class 3 with hazmat"),
        pytest.param({"track_class": "3"}, "2025-07-01", id="class 3: 18 months is longer"),
        pytest.param({"track_class": "3", "annual_mgt": 10}, day(START, 1095), id="class 3: 30 MGT is longer"),
        pytest.param({"track_class": "3", "annual_mgt": 0}, "2029-01-01", id="class 3: never over 5 years"),
        pytest.param({"track_class": "7"}, "2024-12-31", id="class 7: the second test of the year"),
        pytest.param(UNSTATED, day(START, 370), id="no tonnage"),
    ],
)
def test_the_last_lawful_day_is_lawful_and_the_next_is_not(segment, lawful_until):
    on_the_day, after = (entry(day(lawful_until, later), segment, tests=ONE_TEST) for later in (0, 1))
    assert on_the_day["rule_due_date"] == lawful_until
    assert on_the_day["rule_status"] == ("unknown" if segment is UNSTATED else "compliant")
    assert pick(after, "status", "rule_status") == ("overdue", "breach")


def test_other_class_3_needs_a_test_in_each_calendar_year_and_has_no_cap():
    found = entry("2024-12-01", {"track_class": "3"}, tests=[run("2024-11-01")])
    assert pick(found, "rule_due_date", "next_interval_mgt") == ("2025-12-31", 40)


def test_without_tonnage_other_class_3_is_overdue_by_the_calendar_but_its_breach_is_unknown():
    found = entry("2025-07-02", UNSTATED | {"track_class": "3"}, tests=ONE_TEST)
    assert pick(found, "status", "rule_status") == ("overdue", "unknown")


@pytest.mark.parametrize(("later", "status"), [(269, "ok"), (270, "due_soon"), (300, "due_soon"), (301, "overdue")])
def test_status_by_the_days_left(later, status):
    found = entry(day(START, later), tests=ONE_TEST)
    assert pick(found, "status", "due_date", "limited_by", "next_interval_mgt") == (status, day(START, 300), "rule", 30)


def test_track_that_no_rule_covers_or_with_no_class_says_so():
    idle = entry("2030-01-01", {"track_class": "2", "annual_mgt": 0}, tests=ONE_TEST)
    assert pick(idle, "due_date", "status", "rule_status") == (None, "ok", "not_applicable")
    assert "never_due" in codes(idle)
    unclassed = entry(START, {"track_class": None}, tests=ONE_TEST)
    assert pick(unclassed, "due_date", "limited_by", "rule_status") == (day(START, 400), "chart", "unknown")
    assert "traffic_kind_assumed" in codes(entry(START, {"track_class": "3", "hazmat": None}))


def test_a_segment_that_cannot_be_planned_says_why_and_stops_no_other():
    segments = [SEGMENT | UNSTATED, SEGMENT | {"segment_id": "B", "line": "2"}]
    first, second = plan(START, segments=segments, tests=[run(START), run(START, line="2")])["segments"]
    assert (first["status"], "no_tonnage" in codes(first), second["status"]) == ("no_tonnage", True, "ok")


@pytest.mark.parametrize(
    ("heavy", "rule_days"),
    [([(5, 5.1)], 300), ([(5, 5.11)], 150), ([(5, 5.1), (5.1, 5.2)], 150)],
    ids=["a tenth of a mile", "just over", "two slivers side by side"],
)
def test_the_rule_counts_tonnage_on_the_heaviest_stretch(heavy, rule_days):
    stretches = [(0, 5, 36.5), *((*span, 73) for span in heavy), (heavy[-1][1], 20, 36.5)]
    tonnage = [month(2023, 0, mgt, from_mp=start, to_mp=end) for start, end, mgt in stretches]
    assert entry(START, UNSTATED, tests=ONE_TEST, tonnage=tonnage)["rule_due_date"] == day(START, rule_days)


def test_a_month_is_the_length_weighted_mean_once_it_has_ended_and_zero_is_a_value():
    tonnage = [
        month(2024, 1, 2, to_mp=15),
        month(2024, 1, 6.4, from_mp=15, to_mp=99),
        month(2024, 2, 0),
        month(2024, 3, 50),
    ]
    found = entry("2024-03-30", UNSTATED, tests=[run("2024-01-21")], tonnage=tonnage)
    assert found["annual_mgt"] == pytest.approx(12 * 3.1 / 2)
    assert found["mgt_since_last_test"] == pytest.approx(10 * 0.1 + 0 + 30 * 18.6 / 365)
    assert (found["low_months"], "low_months" in codes(found)) == ([{"year": 2024, "month": 2, "mgt": 0}], True)


def test_a_years_row_fills_only_the_months_without_their_own():
    found = entry("2023-12-31", UNSTATED, tonnage=[month(2023, 0, 36.5), month(2023, 1, 10)])
    assert found["annual_report"]["tonnage_mgt"] == pytest.approx(10 + 33.4)


@pytest.mark.parametrize(("miles", "breaks", "due"), [(20, 2, None), (20, 4, 3), (19.9, 2, 2), (3, 1, None)])
def test_recent_breaks_make_it_due_on_the_day_of_the_one_that_passed_the_mark(miles, breaks, due):
    defects = [defect(day(START, later), 1) for later in range(breaks + 1)]  # the first is on the test's own day
    found = entry("2024-02-01", {"to_mp": miles}, tests=ONE_TEST, defects=defects)
    expected = (day(START, due), "recent_breaks", "overdue") if due else (day(START, 300), "rule", "ok")
    assert pick(found, "due_date", "limited_by", "status") == expected


def test_age_moves_with_the_tonnage_and_a_relay_sets_it_for_its_stretch_and_rail():
    aged = {"rail_age_mgt": 500, "rail_age_date": START}
    assert entry(day(START, 100), aged)["rail_age_mgt"] == pytest.approx(510)
    assert entry(day(START, 100), {"rail_age_mgt": 500})["rail_age_mgt"] == pytest.approx(500)
    relay = WHOLE | {"date": day(START, 50), "to_mp": 10, "rail": "left", "rail_age_mgt": 100}
    assert entry(day(START, 100), aged, relays=[relay])["rail_age_mgt"] == pytest.approx(0.75 * 510 + 0.25 * 105)
