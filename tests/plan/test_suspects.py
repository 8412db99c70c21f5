"""Each suspect's clock, against deadlines worked out by hand from 49 CFR 213.113(b) and 213.240(e)."""

from datetime import date, datetime, timedelta

import pytest

from scenarios.plan.make import make_plan
from scenarios.plan.settings import PlanSettings
from scenarios.plan.snapshot import changes_between, snapshot_of
from scenarios.plan.work import work_list
from tests.asking import codes
from tests.plan.building import defect, pick, plan, records, run

CHICAGO = {"time_zone": "America/Chicago"}
SMALL, LARGE = {"type": "detail_fracture", "size_pct": 59}, {"type": "detail_fracture", "size_pct": 60}
REPAIRED = defect("2025-01-02", 1, "test", size_pct=15, repaired_date="2025-01-02")


def suspect(when="2025-03-01T08:00", method="continuous", **more):
    return {"line": "1", "milepost": 5, "suspect_id": "S1", "indicated_at": when, "method": method, **more}


def plan_at(moment, *suspects, tests=(), **tables):
    """The plan for the day of a moment, made at that moment."""
    now = datetime.fromisoformat(moment)
    tables = {"tests": tests or [run(str(now.date() - timedelta(20)))], "defects": [REPAIRED]} | tables
    return make_plan(records(suspects=suspects, **tables), now.date(), PlanSettings(**CHICAGO), now=now.timestamp())


def later(as_of, *suspects, **tables):
    tables = {"tests": [run("2025-03-01")], "defects": [REPAIRED]} | tables
    return plan(as_of, suspects=suspects, settings=CHICAGO, **tables)


# Chicago's clocks went forward at 2:00 on 9 March 2025, and back at 2:00 on 2 November.
CLOCKS = [
    ("stop_and_verify", SMALL, "2025-03-09T00:30", "2025-03-09T05:30-05:00"),
    ("stop_and_verify", SMALL, "2025-11-02T00:30", "2025-11-02T03:30-06:00"),
    ("continuous", SMALL, "2025-03-07T10:00", "2025-03-10T23:00-05:00"),
    ("continuous", SMALL, "2025-10-31T10:00", "2025-11-03T21:00-06:00"),
    ("continuous", LARGE, "2025-03-08T10:00", "2025-03-09T23:00-05:00"),
    ("continuous", LARGE, "2025-11-01T10:00", "2025-11-02T21:00-06:00"),
    ("continuous", SMALL, "2025-03-08T03:00+00:00", "2025-03-11T10:00-05:00"),
]


@pytest.mark.parametrize(("method", "size", "indicated", "deadline"), CLOCKS)
def test_a_clock_runs_in_real_hours_on_both_sides_of_its_limit(method, size, indicated, deadline):
    limit, row = datetime.fromisoformat(deadline), suspect(indicated, method, **size)
    in_time, late = (plan_at((limit + timedelta(minutes=each)).isoformat(), row) for each in (0, 1))
    assert [(each.verify_by.isoformat(), each.overdue) for each in in_time.open_suspects] == [
        (limit.isoformat(), False)
    ]
    assert (in_time.verdict, in_time.holds_until, in_time.violations) == ("due_soon", limit, [])
    assert (late.verdict, late.holds_until, late.open_suspects[0].overdue) == ("act_now", None, True)
    assert [(each.kind, each.to_date) for each in late.violations] == [("late_verification", None)]

    for minutes, kinds in ((0, []), (1, ["late_verification"])):
        verified = (limit + timedelta(minutes=minutes)).strftime("%Y-%m-%dT%H:%M")
        after = plan_at(
            (limit + timedelta(days=2)).isoformat(), row | {"verified_at": verified, "outcome": "no_defect"}
        )
        assert (after.verdict, after.open_suspects, [each.kind for each in after.violations]) == ("clear", [], kinds)


@pytest.mark.parametrize(
    ("suspected", "hours"),
    [
        ({"type": "compound_fissure", "size_pct": 4}, 84),
        ({"type": "compound_fissure", "size_pct": 5}, 36),  # note B
        ({"type": "vertical_split_head", "length_in": 4}, 84),
        ({"type": "vertical_split_head", "length_in": 4.1}, 36),
        ({"type": "ordinary_break"}, 36),
        ({"type": "detail_fracture"}, 36),
        ({"type": "detail_fracture", "size_word": "Small"}, 36),
        ({"size_pct": 10}, 36),
        ({"type": "XYZ", "size_pct": 10}, 36),
    ],
)
def test_notes_a_a2_and_b_and_whatever_is_unknown_take_the_shorter_time(suspected, hours):
    allowed = [
        plan_at("2025-03-01T08:00-06:00", suspect(method=method, **suspected)).open_suspects[0].hours_allowed
        for method in ("continuous", "stop_and_verify")
    ]
    assert allowed == [hours, 4 if hours == 84 else 0]


@pytest.mark.parametrize(("verified", "late"), [("08:30", False), ("08:31", True)])
def test_at_once_is_overdue_from_the_start_and_a_violation_after_half_an_hour(verified, late):
    row = suspect(method="stop_and_verify", **LARGE)
    assert plan_at("2025-03-01T08:00-06:00", row).open_suspects[0].overdue
    made = later("2025-03-02", row | {"verified_at": f"2025-03-01T{verified}", "outcome": "no_defect"})
    assert bool(made["violations"]) == late


def test_a_past_plan_is_judged_at_the_end_of_its_day_and_knows_no_later_verification():
    row = suspect("2025-03-01T12:00", verified_at="2025-03-04T09:00", outcome="no_defect", **LARGE)  # due at midnight
    states = [later(f"2025-03-0{day}", row)["open_suspects"] for day in (1, 2, 3, 4)]
    assert [[each["overdue"] for each in found] for found in states] == [[False], [False], [True], []]
    [violation] = later("2025-03-04", row)["violations"]
    assert pick(violation, "from_date", "to_date", "paragraph") == ("2025-03-03", "2025-03-04", "49 CFR 213.240(e)(2)")
    assert violation["message"].endswith("It was verified on 2025-03-04 09:00 CST, 33 hours late.")


def test_an_evening_that_is_written_in_utc_is_on_the_networks_own_day():
    made = plan_at("2025-03-01T21:30-06:00", suspect("2025-03-02T03:00+00:00", "stop_and_verify", **LARGE))
    assert [reason.code for reason in made.reasons] == ["suspect_overdue"]


@pytest.mark.parametrize(
    ("own", "of_the_run", "hours"),
    [
        ({}, {"method": "continuous"}, 84),
        ({}, {}, 4),
        ({}, {"method": "continuous", "meets_rule": 0}, None),
        ({"method": "continuous"}, {"meets_rule": 0}, None),
        ({"method": "continuous", "meets_rule": 0}, {}, None),
        ({"method": "continuous", "meets_rule": 1}, {"meets_rule": 0}, 84),
        ({}, {"method": "stop_and_verify", "meets_rule": 0}, 4),
        ({}, {"method": "continuous", "meets_rule": 0, "from_mp": 6}, 4),
    ],
)
def test_the_run_says_what_the_suspect_does_not(own, of_the_run, hours):
    tests = [run("2025-02-01"), run("2025-03-01") | of_the_run]
    made = later("2025-03-20", suspect(method="", **SMALL) | own, tests=tests)
    assert pick(made["open_suspects"][0], "hours_allowed", "overdue") == (hours, hours is not None)
    assert made["verdict"] == ("act_now" if hours else "due_soon")


@pytest.mark.parametrize(
    ("row", "late"),
    [
        (suspect(method="", verified_at="2025-03-04T20:00"), False),  # it may have been a continuous test
        (suspect(method="", verified_at="2025-03-04T20:01"), True),
        (suspect("2025-03-01", verified_at="2025-03-05T11:59"), False),  # it may have been indicated at midnight
        (suspect("2025-03-01", verified_at="2025-03-05T12:01"), True),
        (suspect(verified_at="2025-03-04"), False),
        (suspect(verified_at="2025-03-05"), True),
        (suspect(), False),
    ],
)
def test_a_violation_must_hold_on_every_reading(row, late):
    assert bool(later("2025-03-20", row | SMALL | {"outcome": "no_defect"})["violations"]) == late


@pytest.mark.parametrize(
    ("suspected", "notes", "speed"),
    [
        ({"type": "detail_fracture", "size_pct": 15}, ["C"], 30),
        (LARGE, ["A2"], 10),
        ({"type": "detail_fracture"}, ["A"], 10),
        ({"size_pct": 80}, ["A2"], 10),
        ({}, ["A"], 10),
    ],
)
def test_a_late_suspect_takes_the_strictest_remedy_but_is_no_defect(suspected, notes, speed):
    assert pick(later("2025-03-01", suspect(**suspected))["open_suspects"][0], "in_effect", "speed_limit_mph") == (
        [],
        None,
    )
    made = later("2025-03-05", suspect(**suspected))
    assert pick(made["open_suspects"][0], "in_effect", "speed_limit_mph") == (notes, speed)
    assert made["open_defects"] == []


FOUND = defect("2025-03-03", 5.02, "", size_pct=15, repaired_date="2025-03-03")


@pytest.mark.parametrize(
    ("row", "found", "reasons"),
    [
        ({"outcome": "defect", "defect_id": "d7"}, {"defect_id": "D7", "milepost": 9}, []),
        ({"outcome": "defect"}, {"defect_id": "D7"}, []),
        ({}, {"defect_id": "S1"}, []),
        ({"suspect_id": ""}, {"milepost": 5}, []),
        ({"suspect_id": ""}, {}, ["suspect_overdue"]),
        ({}, {"defect_id": "S1", "milepost": 9}, ["suspect_overdue"]),
        ({"rail": "left"}, {"defect_id": "S1", "rail": "right"}, ["suspect_overdue"]),
        ({}, {"defect_id": "S1", "date": "2025-02-01"}, ["suspect_overdue"]),
        ({}, {"defect_id": "S1", "milepost": 5.03}, ["suspect_overdue"]),
        ({}, {"defect_id": "S1", "found_by": "service"}, ["suspect_overdue"]),
        ({"type": "bolt_hole_crack"}, {"defect_id": "S1"}, ["suspect_overdue"]),
        ({"outcome": "defect", "defect_id": "D8"}, {"defect_id": "D7"}, ["suspect_without_defect"]),
        ({"outcome": "defect"}, {"milepost": 5.06}, ["suspect_without_defect"]),
    ],
)
def test_a_suspect_is_matched_to_the_defect_that_it_became(row, found, reasons):
    made = later("2025-03-20", suspect(**SMALL) | row, defects=[FOUND | found])
    assert codes({"warnings": made["reasons"]}) == reasons
    assert made["calibration"]["service_defects"] == 0 or reasons
    assert made["segments"][0]["year_so_far"]["service_failures"] == bool(reasons)


def test_a_later_row_with_its_number_and_place_settles_a_suspect_and_another_runs_number_does_not():
    settled = suspect("2025-03-02", outcome="no_defect")
    assert later("2025-03-20", suspect(), settled)["open_suspects"] == []
    assert len(later("2025-03-20", suspect(), settled | {"milepost": 6})["open_suspects"]) == 1


def test_a_relay_takes_a_suspect_out_of_the_track():
    relay = {"line": "1", "from_mp": 4, "to_mp": 6, "date": "2025-03-10"}
    made = later("2025-03-20", suspect(), relays=[relay])
    assert (made["open_suspects"], [each["to_date"] for each in made["violations"]]) == ([], ["2025-03-10"])
    assert later("2025-03-20", suspect(rail="left"), relays=[relay | {"rail": "right"}])["open_suspects"]


def test_a_suspect_on_no_segment_still_has_its_clock():
    made = later("2025-03-20", suspect(line="2"))
    assert (made["verdict"], pick(made["open_suspects"][0], "segment_id", "overdue")) == ("act_now", (None, True))


def test_open_suspects_with_no_time_zone_get_a_warning():
    assert "time_zone_assumed" in codes(plan("2025-03-20", suspects=[suspect()]))
    assert "time_zone_assumed" not in codes(later("2025-03-20", suspect()))


def test_a_false_alarm_whose_defect_is_open_and_times_that_are_out_of_order_are_doubts():
    found = defect("2025-03-01", 5, "test", defect_id="S1", size_pct=3)
    made = later("2025-03-02", suspect(outcome="no_defect"), defects=[REPAIRED, found])
    assert (len(made["open_defects"]), codes({"warnings": made["reasons"]})) == (1, ["suspect_in_doubt"])
    made = later("2025-03-02", suspect(outcome="no_defect", verified_at="2025-03-01T09:00+00:00"))
    assert "verified before it was indicated" in made["reasons"][0]["message"]


def test_a_verified_defect_that_has_no_record_keeps_its_protection():
    [reason] = later("2025-03-02", suspect(outcome="defect", **LARGE))["reasons"]
    assert (reason["verdict"], reason["message"].endswith("limit freight trains to 10 mph.")) == ("act_now", True)


@pytest.mark.parametrize(("number", "found"), [("D7", {"defect_id": "D7"}), ("", {})])
def test_a_vendors_suspect_and_a_logs_verified_row_are_one(number, found):
    vendors = suspect(outcome="defect", verified_at="2025-03-03T09:00", **SMALL)
    logs = suspect("2025-03-03", "", suspect_id=number, defect_id=number, outcome="defect", verified_at="2025-03-06")
    assert pick(later("2025-03-20", vendors, logs, defects=[FOUND | found]), "verdict", "violations") == ("clear", [])


@pytest.mark.parametrize(("barred", "late"), [("2025-03-10", False), ("2025-03-11", True)])
def test_a_late_remedy_counts_from_the_verification_if_the_defect_has_the_date_of_its_indication(barred, late):
    row = suspect(outcome="defect", verified_at="2025-03-03T09:00", defect_id="D7", **SMALL)
    found = defect("2025-03-01", 5, "test", defect_id="D7", size_pct=30)  # note D allows 7 days
    made = later("2025-03-20", row, defects=[found], actions=[{"defect_id": "D7", "date": barred, "action": "barred"}])
    assert bool(made["violations"]) == late


def test_a_suspect_is_work_that_is_done_by_verifying_it_and_withdrawn_by_voiding_it():
    def snapshot(*rows):
        given = records(suspects=rows, tests=[run("2025-03-01")])
        made = make_plan(given, date(2025, 3, 2), PlanSettings(**CHICAGO))
        return snapshot_of(made, work_list(made), given)

    before = snapshot(suspect(**SMALL))
    [item] = changes_between(None, before).new_suspects
    assert (item.title, item.due_at.isoformat()) == ("Verify suspect S1: A, MP 5", "2025-03-04T20:00:00-06:00")
    assert changes_between(before, snapshot(suspect(outcome="no_defect"))).done == [item]
    assert changes_between(before, snapshot()).withdrawn == [item]


def test_a_size_that_may_be_a_fraction_has_the_deadline_of_the_fraction_and_the_violation_of_the_record():
    row = suspect("2025-03-01T08:00", type="detail_fracture", size_pct=0.7)
    after_36_hours, after_84 = (plan_at(f"2025-03-0{day}T08:00-06:00", row) for day in (3, 6))
    (found,) = after_36_hours.open_suspects
    assert (found.hours_allowed, found.overdue, found.in_effect, found.speed_limit_mph) == (36, True, ["A2"], 10)
    assert "may have been meant as 70%" in found.required
    assert [len(each.violations) for each in (after_36_hours, after_84)] == [0, 1]


@pytest.mark.parametrize(("size", "watched"), [(SMALL, False), (LARGE, True)])
def test_a_late_suspect_under_note_a2_is_watched_and_a_fast_order_over_it_is_named(size, watched):
    order = {"line": "1", "from_mp": 4, "to_mp": 6, "date": "2025-03-02", "speed_mph": 35}
    (found,) = plan_at("2025-03-06T08:00-06:00", suspect(**size), slow_orders=[order]).open_suspects
    assert (found.supervised, "watch every movement" in found.required) == (watched, watched)
    assert "Its slow order, of 35 mph, is too fast." in found.required
