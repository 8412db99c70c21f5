"""`rule-limits` and `remedial-action`, against 49 CFR 213.237, 213.339 and 213.113(c)."""

import json
import math
from importlib.resources import files

import pytest
from scipy import stats

from scenarios.core.batch import with_value
from scenarios.inputs.rules import FEDERAL_RULES
from tests.asking import ask, codes, printed, refusal

FOUND = {"track_class": 5, "found_on": "2025-03-10"}
FRACTURE = FOUND | {"defect_type": "detail_fracture", "size_pct": 20}


def federal_file():
    return json.loads(files("scenarios.inputs").joinpath("federal_rules.json").read_text())


def notes(defect_type, **measures):
    options = ask("remedial-action", defect_type=defect_type, **FOUND, **measures)["options"]
    return " or ".join("+".join(option) for option in options)


def stages(option=0, **changes):
    course = ask("remedial-action", **FRACTURE | changes)["courses"][option]
    return [(stage["stage"], stage["speed_limit_mph"], stage["until"]) for stage in course["stages"]]


@pytest.mark.parametrize(
    ("classes", "passenger", "hazmat", "expected"),
    [
        ([4, 5], False, False, (30, 370, "shorter", 0.1)),
        ([3, 4, 5], True, False, (30, 370, "shorter", 0.09)),
        ([3, 4, 5], False, True, (30, 370, "shorter", 0.09)),
        ([3, 4, 5], True, True, (30, 370, "shorter", 0.08)),
        ([3], False, False, (30, 546, "longer", None)),
        ([1, 2, "excepted", 6, 7, 8, 9], True, True, (None, None, None, None)),
    ],
)
def test_limits_of_213_237(classes, passenger, hazmat, expected):
    for track_class in classes:
        result = ask("rule-limits", track_class=track_class, passenger=passenger, hazmat=hazmat)
        names = ("max_interval_mgt", "max_interval_days", "whichever_is", "service_failure_target")
        assert tuple(result[name] for name in names) == expected
        assert result["paragraph"].startswith("49 CFR 213.")
        assert codes(result) == ["no_such_limit"] * (None in expected)


def test_other_class_3_and_high_speed_track_say_all_their_limits():
    assert ask("rule-limits", track_class=3)["requirement"] == (
        "Test each calendar year and within 18 months, or within 30 MGT, whichever is longer; never over 5 years apart."
    )
    fast = ask("rule-limits", track_class=7)
    assert (fast["min_tests_per_year"], fast["min_interval_days"], fast["paragraph"]) == (2, 120, "49 CFR 213.339")


@pytest.mark.parametrize("track_class", [0, 10, True, 4.5, "4", None])
def test_a_class_that_does_not_exist_is_refused(track_class):
    assert refusal("rule-limits", track_class=track_class).pointer == "/track_class"


@pytest.mark.parametrize(
    ("track_class", "annual_mgt", "tests"),
    [("4", 5, 1), ("4", 300 * 0.1, 1), ("4", 30.01, 2), ("5", 90, 3), ("3", 90, 1), ("2", 90, 0), ("8", 90, 2)],
)
def test_least_tests_a_year(track_class, annual_mgt, tests):
    assert FEDERAL_RULES.search_rule(track_class, False, False).least_tests_per_year(annual_mgt) == tests


TRANSVERSE = ["transverse_fissure", "detail_fracture", "engine_burn_fracture", "defective_weld"]
LONGITUDINAL = [
    *("horizontal_split_head", "vertical_split_head", "split_web"),
    *("piped_rail", "head_web_separation", "defective_weld_longitudinal"),
]


@pytest.mark.parametrize(
    ("types", "edge", "below", "from_the_edge"),
    [
        (["compound_fissure"], 5, "", "B"),
        (["compound_fissure"], 70, "B", "A2"),
        (["compound_fissure"], 100, "A2", "A"),
        (TRANSVERSE, 5, "", "C"),
        (TRANSVERSE, 25, "C", "D"),
        (TRANSVERSE, 60, "D", "A2 or E+H"),
        (TRANSVERSE, 100, "A2 or E+H", "A or E+H"),
    ],
)
def test_a_percent_band_includes_its_lower_edge(types, edge, below, from_the_edge):
    for kind in types:
        assert (notes(kind, size_pct=edge - 0.01), notes(kind, size_pct=edge)) == (below, from_the_edge)


@pytest.mark.parametrize(
    ("types", "edge", "up_to_the_edge", "above"),
    [
        (LONGITUDINAL, 1, "", "H+F"),
        (LONGITUDINAL, 2, "H+F", "I+G"),
        (LONGITUDINAL, 4, "I+G", "B"),
        (["bolt_hole_crack"], 0.5, "", "H+F"),
        (["bolt_hole_crack"], 1, "H+F", "H+G"),
        (["bolt_hole_crack"], 1.5, "H+G", "B"),
        (["broken_base"], 1, "", "D"),
        (["broken_base"], 6, "D", "A or E+I"),
    ],
)
def test_a_length_band_includes_its_upper_edge(types, edge, up_to_the_edge, above):
    for kind in types:
        assert (notes(kind, length_in=edge), notes(kind, length_in=edge + 0.01)) == (up_to_the_edge, above)


def test_rows_that_have_no_bands():
    assert [notes(kind, breakout=True) for kind in [*LONGITUDINAL, "bolt_hole_crack"]] == ["A"] * 7
    assert (notes("ordinary_break"), notes("damaged_rail")) == ("A or E", "C")
    assert [notes("broken_base", length_in=length, moon_shaped=True) for length in (6.01, 12, 12.01)] == [
        "D",
        "D",
        "A or E+I",
    ]
    for kind in ("flattened_rail", "crushed_head"):
        sizes = [(3 / 8, 8), (0.37, 8), (3 / 8, 7.99)]
        assert [notes(kind, depth_in=depth, length_in=length) for depth, length in sizes] == ["H", "", ""]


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
    ("track_class", "freight", "passenger"), [(1, 10, 15), (2, 25, 30), (3, 40, 60), (4, 60, 80), (5, 80, 90)]
)
def test_class_speeds_of_213_9(track_class, freight, passenger):
    speeds = [
        stages(1, defect_type="ordinary_break", track_class=track_class, passenger=on)[0][1] for on in (False, True)
    ]
    assert speeds == [freight, passenger]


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
    # Ten days at 1 MGT a day break whatever is truly 30 %HA. The report: such a defect passes as 20 with chance .082.
    growth = {"sizes_pct": [10, 30, 80], "mgt": [0, 30, 40]}
    result = ask("remedial-action", **FRACTURE, annual_mgt=365, growth=growth)
    first_days, until_barred, *undated = (stage["break_chance"] for stage in result["courses"][0]["stages"])
    assert (until_barred, undated, result["days_to_break"]) == (printed(".082"), [None, None], pytest.approx(25))
    edge_error = (60 - 20) * 0.0442 / (1.7 * math.pi * math.sqrt(20 * 0.0442 / (0.7 * math.pi)))
    assert first_days == pytest.approx(stats.norm.sf(edge_error, -0.013, 0.103))
    assert result["options"] == ask("remedial-action", **FRACTURE)["options"]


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
