"""A network's itinerary, from its records and its last itinerary."""

from datetime import timedelta

import pytest

from models.records import NO, YES
from models.records.work_days import read_work_days
from scenarios.network_itinerary.make import NoItineraryError, make_itinerary
from scenarios.network_itinerary.schema import ItineraryTrial
from scenarios.plan.make import make_plan
from scenarios.plan.settings import PlanSettings
from tests.itineraries.networks import START, on
from tests.itineraries.year import live
from tests.plan.building import SEGMENT, defect, month, records, run

# At 0.1 MGT a day, the chart's date and the rule's are both 300 days after a test.
SEGMENTS = [SEGMENT | {"segment_id": name, "from_mp": 30 * at, "to_mp": 30 * at + 30} for at, name in enumerate("ABC")]
CAR = {"car": "T1", "test_miles_per_day": 30, "travel_miles_per_day": 90, "line": "1", "milepost": 0}
DUE = {"A": 2, "B": 3, "C": 40}


def made(day=0, last=None, *, more_tests=(), own=None, settings=None, how=None, **tables):
    tests = [run(on(DUE[each["segment_id"]] - 300), each["from_mp"], each["to_mp"]) for each in SEGMENTS]
    known = records(**{"segments": SEGMENTS, "cars": [CAR], "tests": [*tests, *more_tests]} | tables)
    chosen = {"days": 70, "spare_days": 0, "effort": 0.5} | (own or {})
    today = START + timedelta(day)
    plan = make_plan(
        known, today, PlanSettings(**{"least_interval_mgt": 30, "itinerary": chosen} | (settings or {})), today=today
    )
    return make_itinerary(known, plan, last, **how or {})


def days_of(itinerary):
    return [
        (each.segment_id, each.covers, each.car, (each.first_date - START).days) for each in itinerary.planned_tests
    ]


def warned(itinerary, code):
    return " ".join(each.message for each in itinerary.warnings if each.code == code)


def driven(itinerary, before_day, **more):
    legs = (leg for leg in itinerary.legs if leg.kind == "test" and (leg.date - START).days < before_day)
    return [run(str(leg.date), *sorted((leg.from_mp, leg.to_mp)), car=leg.car, **more) for leg in legs]


@pytest.fixture(scope="module")
def first():
    return made()


def test_its_dates_are_the_plans(first):
    assert days_of(first) == [("A", "segment", "T1", 2), ("B", "segment", "T1", 3), ("C", "segment", "T1", 39)]
    assert [str(each.rule_due_date) for each in first.planned_tests] == [on(day) for day in DUE.values()]
    assert (first.car_days, first.slow_orders, first.frozen_until, first.warnings) == (3, [], None, [])
    assert first.cost_car_days == pytest.approx(3 + 1 / 300, abs=1e-5)  # C is due on a Saturday, so it is a day early


def test_later_dates_follow_the_traffic():
    heavy = [month(2027, number, 15, from_mp=0, to_mp=30, forecast=YES) for number in (2, 3, 4)]
    own = [each for each in made(own={"days": 120}, tonnage=heavy).planned_tests if each.segment_id == "A"]
    # 2.5 MGT in the rest of January and 15 in February leave 12.5 for March, which carries 15 in 31 days.
    assert (str(own[0].first_date), str(own[1].rule_due_date)) == ("2027-01-06", "2027-03-25")


def test_only_the_speeds_that_a_car_lacks_are_called_assumed():
    found = made(cars=[{"car": "T1", "test_miles_per_day": 25}, {"car": "T2", "travel_miles_per_day": 90}])
    assert "T1 (150 of travel)" in (said := warned(found, "speeds_assumed"))
    assert " of testing)" in said
    assert "90" not in said


def test_a_list_of_names_is_enough_and_it_says_what_it_assumed():
    other = SEGMENT | {"segment_id": "X", "line": "2"}
    found = made(segments=[*SEGMENTS, other], cars=[{"car": "T1"}], own={"days_between_lines": 0.5})
    assert [leg.car_days for leg in found.legs if leg.by == "transfer"] == [0.5]
    assert {each.code for each in found.warnings} >= {
        "speeds_assumed",
        "car_position_unknown",
        "no_junctions",
        "never_tested",
    }
    assert [each.segment_id for each in found.slow_orders] == ["X"]
    with pytest.raises(NoItineraryError, match="no cars"):
        made(cars=[])


def test_a_gap_and_a_plug_get_short_tests_unless_their_segments_test_comes_in_time():
    skipping = [run(on(-100), 60, 70), run(on(-100), 71, 90)]
    found = made(more_tests=skipping)
    [gap] = [each for each in found.planned_tests if each.segment_id == "C"]
    assert (gap.covers, sorted((gap.from_mp, gap.to_mp)), str(gap.rule_due_date)) == ("gap", [70, 71], on(40))
    plugged = {
        "defects": [defect(on(-30), 80, "test", defect_id="D1", size_pct=20)],
        "actions": [
            {"defect_id": "D1", "date": on(-30), "action": "repaired", "plug": "used", "plug_tested_date": on(-90)}
        ],
    }

    def on_c(plug_mgt):
        actions = [plugged["actions"][0] | {"plug_mgt": plug_mgt}]
        return [each[1::2] for each in days_of(made(**plugged | {"actions": actions})) if each[0] == "C"]

    assert [kind for kind, _ in on_c(20)] == ["segment"]  # it has until day 70
    assert min(day for _, day in on_c(26)) <= 10


def test_nothing_changes_while_the_car_keeps_to_it_and_it_starts_where_it_has_got_to(first):
    later = made(3, first, more_tests=driven(first, 3))
    assert (days_of(later), later.changes, later.not_run) == (days_of(first)[1:], [], [])
    assert (later.starts[0].milepost, str(later.frozen_until)) == (30, on(16))


def test_travel_is_taken_as_made_although_nobody_records_it():
    far = [CAR | {"milepost": 150}]
    first = made(cars=far)
    later = made(1, first, cars=far)
    assert first.legs[0].date == START
    assert (later.starts[0].milepost, later.starts[0].known_from, later.changes) == (60, "last_itinerary", [])


def test_a_car_starts_where_its_last_run_ended_unless_it_has_been_moved_since():
    westward = [run(on(-3), 70, 90, car="t1", valid=NO), run(on(-2), 61, 70, car="T1", valid=NO)]
    assert made(more_tests=westward).starts[0].model_dump(include={"milepost", "known_from"}) == {
        "milepost": 61,
        "known_from": "last_run",
    }
    assert made(more_tests=westward, cars=[CAR | {"milepost": 5, "position_date": on(-1)}]).starts[0].milepost == 5


def test_a_car_has_moved_away_from_where_it_stood_since_its_run_before():
    runs = [run(on(-200), 85, 90, car="T1", valid=NO), run(on(-1), 61, 70, car="T1", valid=NO)]
    assert made(more_tests=runs).starts[0].milepost == 61
    assert made(more_tests=runs, cars=[CAR | {"position_date": on(-3)}]).starts[0].milepost == 70


def test_a_late_segment_and_its_lost_run_are_counted_once():
    found = made(more_tests=[run(on(-1), 0, 30, valid=NO)], days_off=[{"from_date": on(0), "to_date": on(13)}])
    assert [(each.segment_id, each.covers) for each in found.slow_orders] == [("A", "segment"), ("B", "segment")]
    assert found.unlawful_mile_days == 30 * (14 - DUE["A"]) + 30 * (15 - DUE["B"])


def test_what_is_probably_a_slip_is_named():
    def place(name, milepost, longitude):
        return {"junction": name, "line": "1", "milepost": milepost, "latitude": 41, "longitude": longitude}

    found = made(
        own={"spare_days": 10},
        more_tests=[run(on(-1), 61, 62, car="T 1", valid=NO)],
        cars=[CAR | {"position_date": on(300)}],
        junctions=[place("West", 0, -99), place("Wye", 30, -98.5), place("East", 90, 97.5)],
        pins=[{"segment_id": "C", "car": "T1", "pinned_date": on(400)}],
    )
    expected = {"unknown_car": "T 1", "car_misplaced": "still to come", "coordinates_in_doubt": "of East do not"}
    for code, words in (expected | {"pin_after_the_horizon": on(400), "few_spare_days": "A on"}).items():
        assert words in warned(found, code)
    assert "T1 must keep to the rails" in warned(made(cars=[CAR | {"road_miles_per_day": 300}]), "no_coordinates")
    with pytest.raises(NoItineraryError, match="before the itinerary's first day"):
        made(how={"trial": ItineraryTrial(pins=[{"segment_id": "C", "car": "T1", "pinned_date": on(-360)}])})


def test_a_test_that_is_under_way_is_finished_and_not_begun_again():
    slow = [CAR | {"test_miles_per_day": 20}]
    first = made(cars=slow)
    begun = first.planned_tests[0]
    later = made(
        (begun.last_date - START).days, first, cars=slow, more_tests=driven(first, (begun.last_date - START).days)
    )
    rest = later.planned_tests[0]
    assert (rest.segment_id, rest.covers, rest.last_date, rest.miles < 30) == ("A", "rest", begun.last_date, True)
    assert (later.changes, later.slow_orders, later.tests) == ([], [], 3)


def test_a_lost_run_is_listed_until_it_is_made_good(first):
    later = made(3, first, more_tests=driven(first, 3, valid=NO))
    assert [(each.segment_id, str(each.date)) for each in later.not_run] == [("A", on(2))]
    assert [each.segment_id for each in later.slow_orders].count("A") >= 1
    assert "A" in [each.segment_id for each in later.changes]
    lost = driven(first, 3, valid=NO)
    assert ("A", on(2)) in [(each.segment_id, str(each.date)) for each in made(7, later, more_tests=lost).not_run]
    assert made(7, later, more_tests=[*lost, run(on(4), 0, 60)]).not_run == []


def test_the_frozen_days_change_for_the_rule_and_not_for_a_gain(first):
    sooner = {"least_interval_mgt": 6, "schedule": {"kind": "chart"}, "recent_breaks": 1}
    breaks = [defect(on(-20 + later), 70 + later) for later in range(5)]  # which make C due at once
    kept, afresh = (made(0, first, defects=breaks, settings=sooner, how={"afresh": each}) for each in (False, True))
    assert days_of(kept) == [*days_of(first)[:2], ("C", "segment", "T1", 14)]
    assert next(each[3] for each in days_of(afresh) if each[0] == "C") < 5
    closed = made(0, first, closures=[{"line": "1", "from_mp": 31, "to_mp": 32, "from_date": on(3), "to_date": on(9)}])
    assert (closed.slow_orders, [each.frozen for each in closed.changes if each.segment_id == "B"]) == ([], [True])


def test_a_trial_is_priced_beside_the_itinerary_without_it(first):
    out = ItineraryTrial(days_off=[{"car": "T1", "from_date": on(0), "to_date": on(6)}])
    tried = made(0, first, how={"trial": out})
    assert (tried.without_the_trial.unlawful_mile_days, tried.unlawful_mile_days) == (0, 30 * 5 + 30 * 5)
    pinned = made(
        0, first, how={"trial": ItineraryTrial(pins=[{"segment_id": "c", "car": "t1", "pinned_date": on(8)}])}
    )
    assert (days_of(pinned)[2:], pinned.planned_tests[2].pinned) == ([("C", "segment", "T1", 8)], True)


def test_rows_that_fit_nothing_are_named():
    found = made(
        cars=[CAR | {"lines": "1; Spur"}, CAR | {"car": "T2", "milepost": 900}],
        junctions=[{"junction": "Far", "line": "1", "milepost": 497}, {"junction": "Lost", "line": "7", "milepost": 0}],
        closures=[{"line": "1", "from_mp": 200, "to_mp": 210, "from_date": on(0), "to_date": on(5)}],
        days_off=[{"car": "T9", "from_date": on(0), "to_date": on(1)}],
        pins=[
            {"segment_id": "Z", "car": "T1", "pinned_date": on(1)},
            {"segment_id": "A", "car": "T1", "pinned_date": on(5)},
        ],
    )
    expected = {
        "unknown_line": "Spur",
        "car_misplaced": "T2",
        "junction_misplaced": "Far",
        "closure_unplaced": "MP 200",
    }
    for code, words in (expected | {"unknown_car": "T9", "pin_not_kept": "Saturday"}).items():
        assert words in warned(found, code)
    assert ('"Z"' in warned(found, "pin_not_kept"), "lead nowhere: 7" in warned(found, "unknown_line")) == (True, True)


def test_legs_have_the_railroads_mileposts_across_an_equation_and_true_miles():
    found = made(equations=[{"line": "1", "back_mp": 40, "ahead_mp": 50}], cars=[CAR | {"milepost": 90}])
    [across] = [each for each in found.planned_tests if each.segment_id == "B"]
    assert (sorted((across.from_mp, across.to_mp)), across.miles, found.test_miles) == ([30, 60], 20, 80)
    assert not any(40 < post < 50 for leg in found.legs for post in (leg.from_mp, leg.to_mp))


def test_under_a_schedule_by_risk_the_worse_rail_is_served_first():
    days = range(-1000, -100, 200)
    tests = [run(on(day), 0, 90) for day in days]
    found_and_broken = [
        (day + later, how) for day in days[1:] for later, how in ((0, "test"),) * 12 + ((-9, "service"),) * 3
    ]
    defects = [
        defect(on(day), 60.5 + at % 28, how, repaired_date=on(day)) for at, (day, how) in enumerate(found_and_broken)
    ]
    tables = {"tests": tests, "defects": defects, "cars": [CAR | {"milepost": 45, "test_miles_per_day": 5}]}
    by_risk = made(
        **tables, settings={"schedule": {"kind": "budget", "test_miles_per_year": 400}, "least_interval_mgt": 6}
    )
    assert by_risk.planned_tests[0].segment_id == "C"
    assert by_risk.cost_car_days != pytest.approx(by_risk.car_days + by_risk.late_mile_days / 300, rel=0.1)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("", "01234"),
        ("Mon-Thu", "0123"),
        ("sun to wed", "0126"),
        ("M, W & F", "024"),
        ("Tues; Thurs.", "13"),
        ("T-S", None),
        ("4", None),
    ],
)
def test_work_days_are_read_as_people_write_them(text, days):
    assert read_work_days(text) == (days and set(map(int, days)))


@pytest.mark.long
def test_planned_each_week_through_breakdowns_and_lost_runs_it_misses_no_date_and_keeps_its_frozen_days():
    year = live(1, weeks=20)
    assert min(year.breakdowns, year.lost_runs) > 0
    assert (year.missed, year.changed < year.frozen_days / 10) == ([], True)
