"""Each reason for a verdict, from a sound segment with one thing changed."""

import json

import pytest

from models.planning.verdict import REASON_VERDICTS
from models.records.provenance import LeftOutRows, Provenance
from scenarios.plan.schema import Plan
from scenarios.plan.work import work_list
from tests.asking import ask, codes
from tests.plan.building import SEGMENT, WHOLE, defect, entry, month, pick, plan, run

TODAY = "2025-02-01"
REPAIRED = defect("2024-03-01", 1, "test", size_pct=15, repaired_date="2024-03-01")
SOUND = {"tests": [run("2024-03-01"), run("2024-12-01")], "defects": [REPAIRED], "today": TODAY}
SIDING = {"line": "2", "from_mp": 0, "to_mp": 1}


def with_defect(when=TODAY, found_by="test", milepost=5, **more):
    return {"defects": [REPAIRED, defect(when, milepost, found_by, **more)]}


def with_runs(*more):
    return {"tests": [*SOUND["tests"], *more]}


def skipping(*days, to_mp):
    return [each for when in days for each in (run(when, 0, 10), run(when, to_mp, 20))]


def breaks(*months):
    return [defect(f"2024-0{month}-01", broken=1, repaired_date=f"2024-0{month}-01") for month in months]


def monthly(*flows):
    """Tonnage for 2024 alone, with the last test at the end of April.

    Each flow is its MGT, months and other columns.
    """
    rows = [month(2024, number, mgt, **dict(*more)) for mgt, numbers, *more in flows for number in numbers]
    tests, quiet = [run("2024-04-30")], {"due_soon_days": 0}
    return {"segment": {"annual_mgt": None}, "tonnage": rows, "tests": tests, "settings": quiet}


SLOW_ORDER = {"line": "1", "from_mp": 10, "to_mp": 10.5, "date": "2024-12-01", "speed_mph": 25}
PROTECTED = {"tests": [run("2024-03-01"), *skipping("2024-12-01", to_mp=10.5)], "slow_orders": [SLOW_ORDER]}
BARRED = {"actions": [{"line": "1", "milepost": 5, "date": TODAY, "action": "barred"}]}


def with_suspect(when=TODAY, **more):
    return {"suspects": [{"line": "1", "milepost": 5, "indicated_at": when, "method": "continuous", **more}]}


def with_plug(milepost=5, **more):
    action = {"line": "1", "milepost": milepost, "date": TODAY, "action": "replaced", "plug": "used", **more}
    return with_defect(milepost=milepost, size_pct=15) | {"actions": [action]}


CHANGES = [
    ("act_now", "suspect_urgent", with_suspect(broken=1)),
    ("act_now", "suspect_overdue", with_suspect("2025-01-30")),
    ("act_now", "plug_overdue", with_plug()),
    ("check_records", "suspect_without_defect", with_suspect(outcome="defect", type="detail_fracture", size_pct=10)),
    ("check_records", "suspect_in_doubt", with_suspect(outcome="no_defect", verified_at="2025-01-31")),
    ("check_records", "plug_on_no_segment", with_plug(25)),
    ("check_records", "future_record", with_suspect("2025-02-02")),
    ("due_soon", "suspect_open", with_suspect()),
    ("due_soon", "plug_due_soon", with_plug(plug_tested_date="2024-01-01", plug_mgt=29)),
    ("due_soon", "plug_restricted", with_plug(10.2) | {"slow_orders": [SLOW_ORDER]}),
    ("act_now", "defect_urgent", with_defect(size_pct=60)),
    ("act_now", "defect_urgent", with_defect(type="XYZ", broken=1)),
    ("act_now", "defect_urgent", with_defect(type="bolt_hole_crack", length_in=0.2, broken=1)),
    ("act_now", "defect_overdue", with_defect("2025-01-21", size_pct=15)),
    ("act_now", "breach", {"tests": [run("2024-03-01")]}),
    ("act_now", "gap_overdue", {"tests": [run("2024-03-01"), *skipping("2024-12-01", to_mp=10.5)]}),
    ("act_now", "never_tested", {"tests": []}),
    ("act_now", "test_overdue", {"tests": [run("2024-03-01"), run("2024-06-01")]}),
    ("act_now", "target_missed", {"defects": breaks(4, 5, 6)}),
    ("check_records", "remedy_unknown", with_defect()),
    ("check_records", "broken_unknown", with_defect(found_by="service", size_pct=3)),
    ("check_records", "size_in_doubt", with_defect(size_pct=0.8)),
    ("check_records", "defect_on_no_segment", with_defect(milepost=25, size_pct=3)),
    (
        "check_records",
        "defect_without_milepost",
        with_defect(milepost=None, size_pct=3)
        | {
            "segments": [
                SEGMENT,
                SEGMENT | {"segment_id": "B", "from_mp": 20, "to_mp": 40, "effective_to": "2020-01-01"},
            ]
        },
    ),
    ("check_records", "milepost_in_doubt", with_runs(run("2024-03-02", 0, 5, to_suffix="X"))),
    (
        "check_records",
        "equations_contradict",
        {"equations": [{"line": "1", "back_mp": 5, "ahead_mp": at} for at in (6, 7)]},
    ),
    ("check_records", "invalid_run_on_no_segment", with_runs(SIDING | {"date": TODAY, "valid": 0})),
    ("check_records", "record_past_the_line", with_runs(run(TODAY, 0, 197))),
    ("check_records", "tonnage_on_no_segment", {"tonnage": [month(2024, 12, 1, **SIDING)]}),
    ("check_records", "no_segments", {"segment": {"effective_to": "2025-01-31"}}),
    ("check_records", "no_track_class", {"segment": {"track_class": None}}),
    ("check_records", "no_tonnage", {"segment": {"annual_mgt": None}}),
    (
        "check_records",
        "traffic_kind_unknown",
        {"segment": {"track_class": "3", "hazmat": None, "annual_mgt": 5}, "tests": [run("2024-01-01")]},
    ),
    (
        "check_records",
        "tonnage_below_stated",
        {"segment": {"annual_mgt": 200}, "tonnage": [month(2024, 12, 1), month(2025, 1, 1)]},
    ),
    (
        "check_records",
        "tonnage_unusually_low",
        {
            "segment": {"annual_mgt": None},
            "tonnage": [month(2024, 11, 24), month(2024, 12, 24), month(2025, 1, 0)],
            "settings": {"due_soon_days": 0},
        },
    ),
    ("check_records", "tonnage_unusually_low", monthly((4, range(1, 5)), (0, range(5, 13)))),
    (
        "check_records",
        "tonnage_unusually_low",
        monthly((1, range(1, 13), {"to_mp": 10}), (4, range(1, 6), {"from_mp": 10})),
    ),
    *(
        (
            "check_records",
            "tonnage_unusually_low",
            monthly((2.4, range(1, 13), {name: "a"}), (1.2, range(1, 5), {name: "b"})),
        )
        for name in ("carrier", "direction")
    ),
    ("check_records", "no_tonnage", {"segment": {"annual_mgt": None}, "tonnage": [month(2016, 1, 2)]}),
    ("check_records", "remedy_unknown", with_defect(size_pct=0)),
    ("check_records", "failure_on_no_segment", with_defect(found_by="service", milepost=25, repaired_date=TODAY)),
    *(
        (
            "check_records",
            "segment_not_in_force",
            with_runs(SIDING | {"date": TODAY})
            | {"segments": [SEGMENT, SEGMENT | SIDING | {"segment_id": "B"} | dates]},
        )
        for dates in ({"effective_from": "2062-01-01"}, {"effective_to": "2024-12-31"})
    ),
    ("due_soon", "gap_due_soon", PROTECTED | {"slow_orders": [SLOW_ORDER | {"lifted_date": "2025-02-02"}]}),
    (
        "due_soon",
        "test_due_soon",
        {"tests": [], "segments": [SEGMENT | {"track_class": "2"}, SEGMENT | {"effective_from": "2025-02-02"}]},
    ),
    ("check_records", "action_unmatched", BARRED),
    ("check_records", "action_unmatched", BARRED | {"defects": [defect(TODAY, 5, "test", size_pct=s) for s in (2, 3)]}),
    ("check_records", "future_record", with_runs(run("2025-02-02"))),
    ("check_records", "future_record", with_defect("2026-02-01", size_pct=80)),
    ("check_records", "future_record", with_defect(size_pct=3, repaired_date="2026-02-01")),
    ("check_records", "future_record", {"tonnage": [month(2025, 3, 1)]}),
    ("check_records", "rows_left_out", {"provenance": Provenance(left_out=(LeftOutRows("a.csv", (("defects", 2),)),))}),
    ("check_records", "skipped_twice", {"tests": skipping("2024-03-01", "2024-12-01", to_mp=10.01)}),
    ("check_records", "no_repairs_recorded", {"defects": [REPAIRED | {"repaired_date": None}]}),
    ("check_records", "no_defect_records", {"defects": []}),
    ("due_soon", "defect_due_soon", with_defect(size_pct=15)),
    ("due_soon", "gap_due_soon", {"tests": [run("2024-05-01"), *skipping("2024-12-01", to_mp=10.5)]}),
    ("due_soon", "test_due_soon", {"tests": [run("2024-05-01")]}),
    (
        "due_soon",
        "target_exceeded",
        {
            "defects": [defect(f"2025-01-0{each}", broken=1, repaired_date="2025-01-05") for each in (1, 2, 3)],
            "tests": [run("2024-03-01"), run("2025-01-20")],
        },
    ),
    ("due_soon", "speed_restricted", with_defect(size_pct=15) | BARRED),
]
HARMLESS = [
    monthly((4, range(1, 5)), (0, range(5, 13)))
    | {"segments": [SEGMENT | {"annual_mgt": 48}, SEGMENT | {"annual_mgt": 0, "effective_from": "2024-05-01"}]},
    PROTECTED,
    monthly(
        (2.4, range(1, 13), {"carrier": "a"}), (1.2, range(1, 5), {"carrier": "b"}), (0, range(5, 13), {"carrier": "b"})
    ),
    {},
    with_defect(size_pct=3),
    with_defect(size_pct=15) | BARRED | {"segment": {"track_class": "3"}},  # 50 mph is above this track's 40
    with_defect("2024-06-01", size_pct=15) | {"segment": {"track_class": "excepted"}},
    with_runs(SIDING | {"date": TODAY}),
    {"tonnage": [month(2025, 3, 1, forecast=1), month(2025, 2, 1)]},
    {"tests": skipping("2024-03-01", "2024-12-01", to_mp=10.009)},
    {"segment": {"track_class": "2", "annual_mgt": None}},
    {"segment": {"hazmat": None}},
    {"defects": [], "provenance": Provenance(has_repair_column=True)},
    {"defects": [REPAIRED | {"repaired_date": None}], "settings": {"repairs_tracked_elsewhere": True}},
]


@pytest.mark.parametrize(("verdict", "code", "change"), CHANGES, ids=[code for _, code, _ in CHANGES])
def test_a_reason(verdict, code, change):
    made = plan(TODAY, **SOUND | change)
    if code == "defect_without_milepost":  # such a defect is also on no segment
        assert made["reasons"].pop(0)["code"] == "defect_on_no_segment"
    assert (made["verdict"], codes({"warnings": made["reasons"]})) == (verdict, [code])
    [reason] = made["reasons"]
    assert [each["reasons"] for each in made["segments"]] in ([[reason]] if reason["segment_id"] else [[]], [])


@pytest.mark.parametrize("change", HARMLESS)
def test_what_is_no_reason(change):
    assert pick(plan(TODAY, **SOUND | change), "verdict", "reasons") == ("clear", [])


def test_every_reason_has_a_case():
    assert {code for _, code, _ in CHANGES} == set(REASON_VERDICTS) - {"plan_outdated"}


def test_a_plan_stored_without_a_verdict_is_never_clear():
    made = plan(TODAY, **SOUND)
    for each in (made, *made["segments"]):
        del each["verdict"], each["reasons"], each["violations"]
    stored = Plan.model_validate_json(json.dumps(made))
    assert (stored.verdict, stored.segments[0].reasons[0].code) == ("check_records", "plan_outdated")


def test_the_plan_takes_the_worst_of_its_segments_and_lists_the_worst_first():
    rows = [SEGMENT | {"track_class": None}, SEGMENT | {"segment_id": "B", "from_mp": 20, "to_mp": 40}]
    made = plan(TODAY, **SOUND, segments=rows)
    assert [pick(each, "code", "segment_id") for each in made["reasons"]] == [
        ("never_tested", "B"),
        ("no_track_class", "A"),
    ]
    assert (made["verdict"], made["totals"]["by_verdict"]) == ("act_now", {"act_now": 1, "check_records": 1})


def test_a_missed_target_stops_being_a_reason_after_its_report_date():
    verdicts = [entry(when, **SOUND | {"defects": breaks(4, 5, 6)})["verdict"] for when in ("2025-02-14", "2025-02-15")]
    assert verdicts == ["act_now", "clear"]


def test_a_partial_test_names_the_miles_that_remain():
    partial = entry(TODAY, **SOUND | with_runs(run("2025-01-20", 0, 8), run("2025-01-25", 12, 18)))["partial_test"]
    assert pick(partial, "covered_fraction", "complete_by") == (0.7, "2025-02-18")
    assert [pick(each, "from_mp", "to_mp") for each in partial["remaining"]] == [(8, 12), (18, 20)]


@pytest.mark.parametrize(
    ("later", "method", "broken", "found_by"),
    [
        (4, "continuous", None, "test"),
        (5, "continuous", None, "service"),
        (1, None, None, "service"),
        (0, "continuous", 1, "service"),
    ],
)
def test_a_defect_verified_after_a_continuous_run_was_detected(later, method, broken, found_by):
    found = with_defect(f"2024-12-0{1 + later}", "", size_pct=15, broken=broken)
    made = plan(TODAY, **SOUND | found | {"tests": [run("2024-12-01", method=method)]})
    assert made["open_defects"][0]["found_by"] == found_by


@pytest.mark.parametrize(("broken", "failures"), [(1, 1), (0, 0), (None, 1)])
def test_only_a_broken_rail_is_a_service_failure_but_every_service_defect_counts_for_the_chart(broken, failures):
    found = entry(TODAY, **SOUND | with_defect("2024-06-01", "service", broken=broken, repaired_date="2024-06-01"))
    assert (found["last_period"]["service_failures"], found["window"]["service_defects"]) == (failures, 1)
    assert ("broken_not_recorded" in codes(found)) == (broken is None)


@pytest.mark.parametrize("track_class", [None, "7"])
def test_a_defect_on_track_with_no_table_takes_the_strictest_remedy(track_class):
    [found] = plan(TODAY, {"track_class": track_class}, **SOUND | with_defect("2025-01-01", size_pct=30))[
        "open_defects"
    ]
    assert pick(found, "in_effect", "speed_limit_mph", "overdue", "strictest_class") == (["D"], 10, True, True)


def test_once_bars_are_on_they_are_not_asked_for_again():
    before, after = (plan(TODAY, **SOUND | with_defect(size_pct=15) | more)["open_defects"][0] for more in ({}, BARRED))
    assert ("Fit joint bars" in before["required"], "Fit joint bars" in after["required"]) == (True, False)


@pytest.mark.parametrize(
    ("relaid", "side", "is_open"),
    [("high", "high", False), ("high", "right", True), ("unknown", "unknown", True), ("left", None, True)],
)
def test_a_relay_closes_only_a_defect_known_to_be_in_its_rail(relaid, side, is_open):
    defects = with_defect("2025-01-31", size_pct=30, rail=side)
    made = plan(TODAY, **SOUND | defects, relays=[WHOLE | {"date": TODAY, "rail": relaid}])
    assert bool(made["open_defects"]) == is_open


@pytest.mark.parametrize(
    ("from_mp", "to_mp", "is_open"),
    [(19.95, 19.96, False), (19.9, 20, False), (19.89, 20, True), (19.95, 25, True)],  # the segment ends at 20
)
def test_a_rail_that_broke_on_the_day_of_a_long_relay_may_be_the_new_one(from_mp, to_mp, is_open):
    relay = WHOLE | {"date": TODAY, "from_mp": from_mp, "to_mp": to_mp, "rail": "both"}
    found = entry(TODAY, **SOUND | with_defect(TODAY, "service", 19.95, broken=1), relays=[relay])
    assert (found["verdict"] == "act_now") == bool(found["open_defects"]) == is_open
    assert ("found_on_day_of_relay" in codes(found)) == is_open
    assert found["year_so_far"]["service_failures"] == is_open


def test_a_long_split_never_gets_a_higher_speed_than_a_short_one():
    def speed(length_in):
        made = plan(TODAY, **SOUND | with_defect("2024-12-01", type="split_web", length_in=length_in))
        return made["open_defects"][0]["speed_limit_mph"]

    assert [speed(length_in) for length_in in (1.5, 3, 5)] == [50, 25, 25]


@pytest.mark.parametrize(
    ("defect", "has_a_time"),
    [
        ({"defect_type": "detail_fracture"}, True),
        ({"defect_type": "compound_fissure"}, False),
        ({"defect_type": "bolt_hole_crack", "length_in": 1}, False),
        ({"defect_type": "detail_fracture", "broken": True}, False),
    ],
)
def test_a_time_to_break_is_given_only_for_what_the_growth_curve_describes(defect, has_a_time):
    result = ask("remedial-action", size_pct=20, track_class=4, found_on=TODAY, annual_mgt=50, **defect)
    assert (result["days_to_break"] is not None, "no_growth_estimate" not in codes(result)) == (has_a_time, has_a_time)


@pytest.mark.parametrize(
    ("first", "again", "in_doubt"), [(0.7, None, 0.7), (30, 0.8, 0.8), (30, 0.2, None), (0.3, 40, None), (30, 35, None)]
)
def test_a_size_is_in_doubt_if_as_a_fraction_it_would_be_the_largest(first, again, in_doubt):
    reinspected = {"defect_id": "D", "date": TODAY, "action": "reinspected", "size_pct": again}
    made = plan(TODAY, **SOUND | with_defect(size_pct=first, defect_id="D"), actions=[reinspected])
    (found,), whole = made["open_defects"], Plan.model_validate(made)
    (item,) = (each for each in work_list(whole) if each.kind == "defect")
    assert found["size_in_doubt_pct"] == in_doubt
    assert ("one of its inspections" in found["required"]) == (bool(in_doubt) and in_doubt == again)
    assert ("size_in_doubt" in [reason["code"] for reason in made["segments"][0]["reasons"]]) == bool(in_doubt)
    assert ("may have been meant as" in item.model_dump_json()) == bool(in_doubt)
    assert (str(item.due_date) == TODAY) == bool(in_doubt)
