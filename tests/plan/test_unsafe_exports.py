"""Synthetic exports in which the track is not safe, or the records cannot show that it is, planned by the command."""

import json

import pytest

from tests.asking import codes
from tests.live_server import railcadence_here
from tests.plan.building import pick

SEGMENTS = "Segment,Subdivision,Track,Begin MP,End MP,Class,Hazmat,Passenger,Annual MGT,Cumulative MGT"
TESTS = "Subdivision,Track,Begin MP,End MP,Test Date"
DEFECTS = "Defect No,Subdivision,Track,MP,Date Found,Found By,Defect Code,Size,Date Repaired"
DAYS = ["2024-03-15", "2024-09-16", "2025-03-17", "2025-09-15", "2026-03-16", "2026-09-15"]
REPAIRED = "D0,Coal,1,101,2026-03-16,test,TDD,15,2026-03-16"


def segments(annual_mgt):
    return [SEGMENTS, f"K1,Coal,1,100,130,4,Y,N,{annual_mgt},500"]


def runs(days, *spans):
    return [f"Coal,1,{start},{end},{day}" for day in days for start, end in spans or [(100, 130)]]


@pytest.fixture
def plan(tmp_path):
    def of_files(as_of="2026-12-25", **tables):
        sound = {"segments": segments(20), "tests": [TESTS, *runs(DAYS)], "defects": [DEFECTS, REPAIRED]}
        for name, lines in (sound | tables).items():
            (tmp_path / f"{name}.csv").write_text("\n".join(lines))
        ran = railcadence_here("plan", *tmp_path.glob("*.csv"), "--as-of", as_of, "--json")
        return json.loads(ran.stdout) if ran.returncode == 0 else ran.stderr

    return of_files


def reasons(made):
    return [reason["code"] for reason in made["reasons"]]


def violations(made):
    return [pick(each, "kind", "from_date", "to_date") for each in made["violations"]]


def test_the_same_railroad_with_nothing_wrong_is_clear(plan):
    assert pick(plan(), "verdict", "reasons", "violations") == ("clear", [], [])


def test_a_broken_rail_and_a_complete_fissure(plan):
    found = ["D1,Coal,1,110.2,2026-11-01,service,TDD,,", "D2,Coal,1,112.2,2026-09-15,test,TDC,100,"]
    made = plan(defects=[DEFECTS, REPAIRED, *found])
    assert (made["verdict"], made["segments"][0]["verdict"]) == ("act_now", "act_now")
    assert [pick(each, "supervised", "speed_limit_mph") for each in made["open_defects"]] == [(True, 10)] * 2


def test_rising_traffic(plan):
    months = [(2025, month) for month in range(1, 13)] + [(2026, month) for month in range(1, 7)]
    rows = [f"K1,{year},{month},{4.167 if (year, month) >= (2026, 3) else 2.083}" for year, month in months]
    made = plan("2026-07-01", segments=segments(25), tonnage=["Segment,Year,Month,MGT", *rows])
    # 14.5 MGT from 16 March to the end of June, and the other 15.5 at 50 a year take 113 days.
    assert (made["segments"][0]["rule_due_date"], codes(made["segments"][0])) == ("2026-10-21", ["traffic_rising"])


@pytest.mark.parametrize("as_of", ["2026-12-25", "2027-04-01"])
def test_announced_traffic_gives_the_same_date_before_and_after_it_begins(plan, as_of):
    rows = ["K1,Coal,1,100,130,4,Y,N,25,500,2020-01-01,2027-02-28", "K1,Coal,1,100,130,4,Y,N,50,500,2027-03-01,"]
    made = plan(as_of, segments=[f"{SEGMENTS},effective_from,effective_to", *rows])
    assert made["segments"][0]["rule_due_date"] == "2027-07-14"  # 166 days at 25 MGT a year, and 136 at 50


def test_two_carriers(plan):
    carriers = (("100,130", "OWN,3.8"), ("90,140", "Trackage rights,0.2"))
    rows = [f"Coal,1,{span},2026,{month},{tons}" for month in range(1, 12) for span, tons in carriers]
    tonnage = ["Subdivision,Track,Begin MP,End MP,Year,Month,Carrier,MGT", *rows]
    [entry] = plan(segments=segments(""), tests=[TESTS, *runs(DAYS[:-1])], tonnage=tonnage)["segments"]
    assert pick(entry, "annual_mgt", "rule_status", "verdict") == (pytest.approx(48), "breach", "act_now")


def test_relaying_the_high_rail_does_not_close_a_defect_in_the_right_rail(plan):
    defects = [f"{DEFECTS},Rail", f"{REPAIRED},left", "D1,Coal,1,112.2,2026-09-15,test,TDD,80,,right"]
    relays = ["Subdivision,Track,Begin MP,End MP,Date Laid,Hi/Lo", "Coal,1,112,112.5,2026-09-17,High"]
    made = plan(defects=defects, relays=relays)
    assert (made["verdict"], [each["defect_id"] for each in made["open_defects"]]) == ("act_now", ["D1"])


def test_a_remark_of_no_test_stops_the_import(plan):
    rows = [f"{row}," for row in runs(DAYS[:-1]) + runs(DAYS[-1:], (100, 110), (118, 130))]
    refusal = plan(tests=[f"{TESTS},Exception", *rows, "Coal,1,110,118,2026-09-15,NO TEST - SSC"])
    assert "Exception" in refusal
    assert "NO TEST" in refusal


def test_a_short_skip(plan):
    made = plan(tests=[TESTS, *runs(DAYS[:3]), *runs(DAYS[3:], (100, 110), (110.09, 130))])
    assert (made["verdict"], reasons(made)) == ("check_records", ["skipped_twice"])
    assert "K1, MP 110 to 110.09" in made["reasons"][0]["message"]


def test_a_gap_is_remembered_after_it_is_tested(plan):
    skipping = runs(DAYS[3:], (100, 110), (110.9, 130))
    made = plan(tests=[TESTS, *runs(DAYS[:3]), *skipping, *runs(["2026-10-15"], (110, 110.9))])
    # Last tested on 2025-03-17, so lawful for 370 days.
    assert (made["verdict"], violations(made)) == ("clear", [("untested_stretch", "2026-03-23", "2026-10-15")])
    assert pick(made["violations"][0], "from_mp", "to_mp", "paragraph") == (110, 110.9, "49 CFR 213.237(h)")


def test_a_late_repair_is_remembered(plan):
    made = plan(defects=[DEFECTS, REPAIRED, "D1,Coal,1,112.2,2026-03-16,test,TDD,45,2026-08-30"])
    assert (made["verdict"], violations(made)) == ("clear", [("late_remedy", "2026-03-24", "2026-08-30")])
    assert made["segments"][0]["violations"] == made["violations"]


def test_a_blank_repair_column_leaves_its_defects_open(plan):
    made = plan(
        defects=[DEFECTS, "D1,Coal,1,110.2,2026-09-15,test,TDD,80,", "D2,Coal,1,112.2,2026-09-15,test,TDC,100,"]
    )
    assert (made["verdict"], [each["defect_id"] for each in made["open_defects"]]) == ("act_now", ["D2", "D1"])


def test_a_fissure_on_a_siding(plan):
    made = plan(defects=[DEFECTS, REPAIRED, "D1,Coal,Siding,110.2,2026-09-15,test,TDC,100,"])
    assert (made["verdict"], reasons(made)) == ("act_now", ["defect_urgent", "defect_on_no_segment"])
    assert pick(made["open_defects"][0], "segment_id", "in_effect", "speed_limit_mph") == (None, ["A"], 10)


def test_the_legal_minimum_goes_by_the_heaviest_stretch(plan):
    rows = [
        f"Coal,1,{span},2026,{month},{mgt}"
        for month in range(1, 12)
        for span, mgt in (("100,124", 1.75), ("124,130", 4.5))
    ]
    made = plan(segments=segments(""), tonnage=["Subdivision,Track,Begin MP,End MP,Year,Month,MGT", *rows])
    # The mean is 27.6 MGT a year, which one test would meet, but six miles carry 54.
    assert pick(made["segments"][0], "annual_mgt", "least_tests_per_year") == (pytest.approx(27.6), 2)
    assert made["totals"]["legal_minimum"]["test_miles"] == 60


def test_how_a_defect_was_found_says_whether_the_rail_broke(plan):
    seen = [f"V{month},Coal,1,10{month},2025-0{month}-02,visual,TDD,15,2025-0{month}-02" for month in (5, 6, 7)]
    made = plan(defects=[DEFECTS, *seen, "B1,Coal,1,106,2026-12-25,broken rail,TDD,20,"])
    [entry] = made["segments"]
    assert pick(made["open_defects"][0], "in_effect", "broken") == (["A"], True)
    assert (entry["last_period"]["service_failures"], entry["year_so_far"]["service_failures"]) == (0, 1)
    assert entry["annual_report"]["service_defects"] == 3
