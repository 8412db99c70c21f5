"""`rule-limits` and `remedial-action`. The regulation's own figures are cases in `scenarios/validation/rules.py`."""

import json
import math
from datetime import date
from importlib.resources import files

import pytest
from scipy import stats

from models.rules.search import TrackUse
from scenarios.core.paths import with_value
from scenarios.inputs.rules import FEDERAL_RULES
from tests.asking import ask, codes, refusal

FOUND = {"track_class": 5, "found_on": "2025-03-10"}
FRACTURE = FOUND | {"defect_type": "detail_fracture", "size_pct": 20}


def federal_file():
    return json.loads(files("scenarios.inputs").joinpath("federal_rules.json").read_text())


def stages(option=0, **changes):
    course = ask("remedial-action", **FRACTURE | changes)["courses"][option]
    return [(stage["stage"], stage["speed_limit_mph"], stage["until"]) for stage in course["stages"]]


@pytest.mark.parametrize("track_class", ["excepted", *range(1, 10)])
def test_each_class_names_its_paragraph_and_explains_any_limit_that_it_lacks(track_class):
    result = ask("rule-limits", track_class=track_class)
    assert result["paragraph"].startswith("49 CFR 213.")
    assert codes(result) == ["no_such_limit"] * (track_class not in (4, 5))


def test_eighteen_months_in_days_is_the_shortest_that_they_can_be():
    assert ask("rule-limits", track_class=3)["max_interval_days"] == (date(2023, 3, 1) - date(2021, 9, 1)).days


def test_other_class_3_and_high_speed_track_say_all_their_limits():
    assert ask("rule-limits", track_class=3)["requirement"] == (
        "Test each calendar year and within 18 months, or within 30 MGT, whichever is longer; never over 5 years apart."
    )
    fast = ask("rule-limits", track_class=7)
    assert fast["requirement"] == "Test 2 times a year; not less than 120 days apart."
    assert fast["paragraph"] == "49 CFR 213.339"


@pytest.mark.parametrize("track_class", [0, 10, True, 4.5, "4", None])
def test_a_class_that_does_not_exist_is_refused(track_class):
    assert refusal("rule-limits", track_class=track_class).pointer == "/track_class"


@pytest.mark.parametrize(
    ("track_class", "annual_mgt", "tests"),
    [("4", 5, 1), ("4", 300 * 0.1, 1), ("4", 30.01, 2), ("5", 90, 3), ("3", 90, 1), ("2", 90, 0), ("8", 90, 2)],
)
def test_least_tests_a_year(track_class, annual_mgt, tests):
    assert FEDERAL_RULES.search_requirement(TrackUse(track_class)).least_tests_per_year(annual_mgt) == tests


def test_a_size_below_the_table_says_so():
    assert codes(ask("remedial-action", **FRACTURE | {"size_pct": 4})) == ["below_the_table"]


def test_stages_of_note_c():
    later = [("until_barred", 30, "2025-03-20"), ("bars_overdue", 10, None), ("barred", 50, None)]
    assert stages() == [("first_days", 50, "2025-03-14"), *later]
    assert stages(found_by="service") == later
    assert [speed for _, speed, _ in stages(track_class=3)] == [40, 30, 10, 40]
    assert [speed for _, speed, _ in stages(track_class=3, passenger=True)] == [50, 30, 10, 50]
    assert stages(track_class=2) == [
        ("until_barred", 25, "2025-03-20"),
        ("bars_overdue", 10, None),
        ("barred", 25, None),
    ]


def test_stages_of_the_other_notes():
    assert stages(size_pct=30) == [("until_barred", 30, "2025-03-17"), ("bars_overdue", 10, None), ("barred", 50, None)]
    assert stages(0, size_pct=70) == [("at_once", 10, "2025-03-11")]
    assert stages(1, size_pct=70) == [("barred", 50, None)]
    assert stages(defect_type="compound_fissure") == [("at_once", 30, None)]
    assert stages(defect_type="split_web", length_in=1.5) == [
        ("at_once", 50, "2025-06-08"),
        ("inspection_overdue", 25, None),
    ]
    assert stages(defect_type="split_web", length_in=3, passenger=True) == [
        ("at_once", 30, "2025-04-09"),
        ("inspection_overdue", 30, None),
    ]


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"track_class": 6}, "/track_class", "213.337"),
        ({"track_class": "excepted", "passenger": True}, "/passenger", "may not run"),
        ({"size_pct": None}, "/size_pct", "Required for a detail fracture"),
        ({"defect_type": "split_web"}, "/length_in", "Required"),
        ({"defect_type": "crushed_head", "length_in": 9}, "/depth_in", "Required"),
    ],
)
def test_refusals(changes, pointer, cause):
    fault = refusal("remedial-action", **FRACTURE | changes)
    assert (fault.pointer, cause in fault.message) == (pointer, True)


def test_chance_of_a_break_is_the_sizing_error_of_1999_section_5_3():
    # Ten days at 1 MGT a day break whatever is truly 30 %HA, and four days whatever is 60.
    growth = {"sizes_pct": [10, 30, 80], "mgt": [0, 30, 40]}
    result = ask("remedial-action", **FRACTURE, annual_mgt=365, growth=growth)
    first_days, until_barred, *undated = (stage["break_chance"] for stage in result["courses"][0]["stages"])
    assert (undated, result["days_to_break"]) == ([None, None], pytest.approx(25))
    per_pct = 0.0442 / (1.7 * math.pi * math.sqrt(20 * 0.0442 / (0.7 * math.pi)))
    assert [first_days, until_barred] == pytest.approx(stats.norm.sf([40 * per_pct, 10 * per_pct], -0.013, 0.103))
    assert result["options"] == ask("remedial-action", **FRACTURE)["options"]


@pytest.mark.parametrize(
    ("changes", "warned"), [({"annual_mgt": 60}, True), ({"annual_mgt": 60, "error_sd_in": 0.15}, False), ({}, False)]
)
def test_a_chance_that_rests_on_the_printed_sizing_error_says_so(changes, warned):
    assert ("printed_sizing_error_not_reproduced" in codes(ask("remedial-action", **FRACTURE | changes))) == warned


def test_a_railroads_own_rules_replace_the_federal_ones():
    own = with_value(federal_file() | {"edition": "Ours, 2026"}, "notes.C.bars_within_days", 3)
    own["searches"][2]["max_interval_mgt"] = 20
    limits = ask("rule-limits", track_class=4, rules=own)
    assert (limits["max_interval_mgt"], limits["rules_edition"]) == (20, "Ours, 2026")
    assert ask("remedial-action", **FRACTURE, rules=own)["courses"][0]["bars_due"] == "2025-03-13"


@pytest.mark.parametrize(
    ("field", "value", "pointer"),
    [
        ("failures.penalty_interval_mgt", -1, "/rules/failures/penalty_interval_mgt"),
        ("notes.C.bars_within_dys", 3, "/rules/notes/C/bars_within_dys"),
        ("notes", {}, "/rules/remedial/0"),
        ("edition", None, "/rules/edition"),
    ],
)
def test_a_faulty_rule_book_is_refused_where_it_is_wrong(field, value, pointer):
    assert refusal("rule-limits", track_class=4, rules=with_value(federal_file(), field, value)).pointer == pointer


def test_a_size_that_may_be_a_fraction_is_questioned():
    assert codes(ask("remedial-action", **FRACTURE | {"size_pct": 0.7})) == ["below_the_table", "size_in_doubt"]
