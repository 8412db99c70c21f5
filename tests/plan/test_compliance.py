"""The service failure rate, the audit, and the open defects."""

import pytest

from tests.asking import codes
from tests.plan.building import SEGMENT, WHOLE, day, defect, entry, pick, plan, run

END = "2024-12-31"


def failures(count, year=2024, **more):
    return [defect(f"{year}-06-{number + 1:02}", 15 + number / 2, **more) for number in range(count)]


@pytest.mark.parametrize(
    ("limits", "count", "meets"),
    [((12.3, 32.3), 2, True), ((12.3, 32.3), 3, False), ((15, 16), 1, True), ((15, 16), 2, False)],
)
def test_the_target_can_be_met_exactly_and_one_failure_never_misses_it(limits, count, meets):
    found = entry(END, {"from_mp": limits[0], "to_mp": limits[1]}, defects=failures(count))
    assert found["service_failure_rate"] == pytest.approx(count / (limits[1] - limits[0]))
    assert pick(found, "meets_target", "report_by") == (meets, None if meets else "2025-02-14")
    assert found["target_paragraph"] == "49 CFR 213.237(a)(1)"


@pytest.mark.parametrize(
    ("more", "counted"),
    [
        *(({"type": kind}, 3) for kind in ("compound_fissure", "transverse_fissure", "vertical_split_head", "XYZ", "")),
        *(({"type": kind}, 0) for kind in ("defective_weld", "bolt_hole_crack")),
        ({"found_by": "test"}, 0),
    ],
)
def test_which_defects_are_service_failures(more, counted):
    found = plan(END, defects=failures(3, **more))
    assert found["segments"][0]["last_period"]["service_failures"] == counted
    assert ("unknown_defect_types" in codes(found)) == (more.get("type") in ("XYZ", ""))


@pytest.mark.parametrize(
    ("relay", "rail", "counted"),
    [
        ({}, "", 0),
        ({"to_mp": 15.2}, "", 2),
        ({"date": "2024-05-01"}, "", 3),
        ({"date": "2025-01-01"}, "", 3),
        ({"rail": "left"}, "left", 0),
        ({"rail": "left"}, "right", 3),
        ({"rail": "left"}, "", 3),
    ],
)
def test_failures_in_rail_since_relaid_do_not_count(relay, rail, counted):
    defects = failures(3, rail=rail, repaired_date="2024-07-01")  # a repair's plug is no relay
    found = entry(END, defects=defects, relays=[WHOLE | {"date": "2024-09-01"} | relay])
    assert found["last_period"]["service_failures"] == counted


def test_the_period_is_the_owners_choice_and_the_one_under_way_is_shown_too():
    found = entry("2024-08-01", defects=[*failures(3), defect("2024-07-01")], settings={"period_start_month": 7})
    assert pick(found["last_period"], "from_date", "to_date", "service_failures") == ("2023-07-01", "2024-06-30", 3)
    assert pick(found["year_so_far"], "to_date", "service_failures") == ("2025-06-30", 1)
    early = entry("2024-08-01", defects=failures(3))
    assert pick(early, "service_failure_rate", "meets_target", "chance_of_missing_target") == (None, None, 1)


def test_two_missed_years_cut_the_interval_to_10_mgt_until_a_period_meets_the_target():
    tables = {"defects": failures(3, 2023) + failures(4, 2024), "tests": [run("2024-12-01"), run("2025-12-01")]}
    assert entry("2024-12-30", **tables)["penalty"] is None
    cut = entry(END, **tables)
    assert pick(cut, "next_interval_mgt", "rule_due_date") == (10, day("2024-12-01", 100))
    assert cut["penalty"] == {"interval_mgt": 10, "from_mp": 15, "to_mp": 15.5, "paragraph": "49 CFR 213.237(d)(1)"}
    assert pick(entry("2025-12-31", **tables), "penalty", "next_interval_mgt") == (None, 30)


def test_audit_lists_the_intervals_that_broke_the_rule_then_in_force():
    tests = [run(day("2020-01-01", later)) for later in (0, 300, 601, 1001)]
    expected = [(day("2020-01-01", 300), 301, "49 CFR 213.237(c)"), (day("2020-01-01", 601), 400, "49 CFR 213.237(c)")]

    def audit(segments):
        return [
            pick(each, "from_date", "days", "paragraph") for each in entry(END, segments=segments, tests=tests)["audit"]
        ]

    assert audit([SEGMENT]) == expected
    assert audit([SEGMENT, SEGMENT | {"track_class": "2", "effective_from": "2024-01-01"}]) == expected
    assert audit([SEGMENT | {"track_class": "2"}, SEGMENT | {"effective_from": "2021-06-01"}]) == expected[1:]


@pytest.mark.parametrize(("apart", "years"), [(120, []), (119, ["2024-01-01"])])
def test_high_speed_track_needs_two_tests_a_year_120_days_apart(apart, years):
    tests = [run("2023-11-01"), run("2024-03-01"), run(day("2024-03-01", apart))]
    assert [each["from_date"] for each in entry(END, {"track_class": "6"}, tests=tests)["audit"]] == years


def test_annual_report_counts_tests_by_method():
    tests = [run("2024-02-01", method="continuous"), run("2024-06-01", 0, 3, method="continuous")]
    tests += [run("2024-06-02", 3, 20, method="stop_and_verify"), run("2024-11-01"), run("2025-01-05")]
    report = entry("2025-02-01", tests=tests, defects=[*failures(2), defect("2024-11-01", 1, "test")])["annual_report"]
    assert pick(report, "year", "continuous_tests", "stop_and_verify_tests", "tests_of_unrecorded_method") == (
        2024,
        1,
        1,
        1,
    )
    assert pick(report, "detected_defects", "service_failures", "tonnage_mgt") == (1, 2, pytest.approx(36.6))


FOUND = "2024-06-01"
REPAIRED = defect("2024-01-01", 1, "test", repaired_date="2024-01-02")


def standing(later, *actions, **measures):
    found = defect(FOUND, 5, "test", **{"defect_id": "7", "size_pct": 20} | measures)
    actions = [{"defect_id": "7", "date": day(FOUND, when), "action": kind, **more} for when, kind, more in actions]
    listed = plan(day(FOUND, later), defects=[REPAIRED, found], actions=actions)["open_defects"]
    return listed and ("+".join(listed[0]["in_effect"]), *pick(listed[0], "speed_limit_mph", "deadline", "overdue"))


@pytest.mark.parametrize(
    ("later", "speed", "overdue"), [(4, 50, False), (5, 30, False), (10, 30, False), (11, 10, True)]
)
def test_an_unbarred_defects_speed_falls_on_the_day_after_each_limit(later, speed, overdue):
    assert standing(later) == ("C", speed, "2024-06-11", overdue)


def test_speeds_and_deadlines_follow_the_actions():
    assert standing(20, (12, "barred", {})) == ("C", 50, None, False)
    assert standing(11, (12, "barred", {}))[1] == 10
    assert standing(20, (2, "barred", {}), (15, "repaired", {})) == []
    assert standing(0, size_pct=70) == ("A2", 10, "2024-06-02", False)
    assert standing(9, (0, "barred", {}), size_pct=70) == ("E+H", 50, None, False)
    assert standing(6, (5, "reinspected", {"size_pct": 30})) == ("D", 30, "2024-06-08", False)
    web = {"type": "split_web", "length_in": 1.5}
    assert standing(90, **web) == ("H+F", 50, day(FOUND, 90), False)
    assert standing(91, **web) == ("H+F", 25, day(FOUND, 90), True)
    assert standing(91, (80, "reinspected", {"length_in": 3}), **web) == ("I+G", 30, day(FOUND, 110), False)


def test_a_defect_is_open_until_its_repair_or_a_relay():
    assert standing(4, repaired_date=day(FOUND, 5))
    assert standing(5, repaired_date=day(FOUND, 5)) == []
    assert plan(END, defects=[REPAIRED, defect(FOUND)], relays=[WHOLE | {"date": END}])["open_defects"] == []


def test_records_that_never_give_a_repair_list_nothing_as_open():
    found = plan(END, defects=failures(2))
    assert (found["open_defects"], "no_repairs_recorded" in codes(found)) == ([], True)


def test_most_urgent_first_with_none_dropped_for_being_unreadable_or_off_the_map():
    defects = [
        REPAIRED,
        defect("2024-12-30", 2, "test", defect_id="in time", size_pct=10),
        defect("2024-12-30", 99, "test", defect_id="off the map", size_pct=10),
        defect("2024-12-01", 3, "test", defect_id="late", size_pct=10),
        defect("2024-12-29", 4, "test", defect_id="unsized"),
        defect(END, 5, defect_id="broken"),
    ]
    listed = plan(END, defects=defects)["open_defects"]
    assert [each["defect_id"] for each in listed] == ["broken", "late", "unsized", "off the map", "in time"]
    assert (listed[0]["supervised"], "its size" in listed[2]["problem"], listed[3]["segment_id"]) == (True, True, None)


def test_a_repair_that_could_mean_two_defects_closes_neither():
    defects = [REPAIRED, defect(FOUND, 5, defect_id="7"), defect("2024-07-01", 9, defect_id="7")]

    def still_open(**action):
        found = plan(END, defects=defects, actions=[{"date": "2024-08-01", "action": "repaired", **action}])
        return [each["milepost"] for each in found["open_defects"]], "actions" in found["unplaced"]

    assert still_open(defect_id="7") == ([5, 9], True)
    assert still_open(defect_id="7", defect_date=FOUND) == ([9], False)
    assert still_open(line="1", milepost=9) == ([5], False)
    assert still_open(defect_id="7", date="2024-06-15") == ([9], False)
    assert still_open(defect_id="8") == ([5, 9], True)
