"""Records that name their tracks and rails in the railroad's own ways."""

from datetime import date

import pytest

from models.records.track_names import plain_track
from scenarios.plan.make import make_plan
from tests.plan.building import SEGMENT, defect, month, records, run

AS_OF, TESTED = "2025-07-01", "2025-06-02"
OPEN = {"found_by": "test", "size_pct": 80, "defect_id": "D1"}
REPAIRED = defect("2025-01-06", 1, "test", size_pct=10, repaired_date="2025-01-06")


def plan_of(given, as_of):
    return make_plan(given, date.fromisoformat(as_of))


def segments(*tracks):
    """Each track is a name, or a name with its mileposts."""
    places = [(each, 0, 20) if isinstance(each, str) else each for each in tracks]
    return [
        SEGMENT | {"segment_id": f"{track}@{start}", "track": track, "from_mp": start, "to_mp": end}
        for track, start, end in places
    ]


def names_tested(**tables):
    return [entry.segment_id for entry in plan_of(records(**tables), AS_OF).segments if entry.tests]


@pytest.mark.parametrize("name", ["Main 1", "M1", "MT1", "1", "01", "Main Track #1", "No. 1 Main", "m-1"])
def test_a_numbered_track_has_many_names(name):
    assert names_tested(segments=segments("M1", "2", "Siding 1"), tests=[run(TESTED, track=name)]) == ["M1@0"]


@pytest.mark.parametrize("name", ["1 & 2", "1-2", "Siding 1", "-1", "1A"])
def test_other_names_are_not_numbers(name):
    assert not plain_track(name).isdigit()


@pytest.mark.parametrize(
    ("laid", "written", "expected"),
    [
        (["1", "Siding"], "SGL", ["1@0"]),
        (["Siding"], "SGL", []),
        (["Main"], "Single", ["Main@0"]),
        (["SGL"], "Main 1", ["SGL@0"]),
        (["SGL"], "Main 2", []),
        (["1", "2"], "Main", []),
        (["1", ("2", 30, 40)], "SGL", ["1@0"]),
        (["1", ("2", 10, 40)], "SGL", []),
        (["1", "2", "North Siding"], "Both", ["1@0", "2@0"]),
        (["1", "2", "CS", "Pass", "SID1"], "Both", ["1@0", "2@0"]),
        (["EB", "West Main"], "Both", ["EB@0", "West Main@0"]),
        (["1", "2", "3"], "ALL", ["1@0", "2@0", "3@0"]),
    ],
)
def test_a_run_counts_only_on_the_tracks_that_it_must_mean(laid, written, expected):
    assert names_tested(segments=segments(*laid), tests=[run(TESTED, track=written)]) == expected


def test_both_leaves_no_stray_copy_on_a_track_that_is_elsewhere():
    laid = segments("1", "2", ("3", 30, 40))
    plan = plan_of(records(segments=laid, tests=[run(TESTED, track="Both"), run(TESTED, 50, 60, track="Both")]), AS_OF)
    assert [(each.track, each.from_mp) for each in plan.unplaced["tests"].records] == [("Both", 50)]


@pytest.mark.parametrize(
    ("second", "both_tracks", "mgt", "warning"),
    [
        ("2", "each", 6, None),
        ("2", "sum", 3, "tonnage_shared"),
        ("2", "", 6, "tonnage_on_each_track"),
        (("2", 0, 19.95), "sum", 3, "tonnage_shared"),
    ],
)
def test_tonnage_on_both_tracks(second, both_tracks, mgt, warning):
    tonnage = [month(2025, 6, 6, track="Both", both_tracks=both_tracks)]
    given = records(segments=segments("1", second), tonnage=tonnage, tests=[run("2025-05-31", track="Both")])
    for entry in plan_of(given, "2025-06-30").segments:
        assert entry.mgt_since_last_test == pytest.approx(mgt)
        assert {"tonnage_shared", "tonnage_on_each_track"} & {each.code for each in entry.warnings} == {warning} - {
            None
        }


def test_aliases_name_a_line_a_track_and_a_segment():
    aliases = [
        {"name_of": "line", "alias": "Prairie Sub", "means": "1"},
        {"name_of": "track", "alias": "EB", "means": "Main 2", "line": "1"},
        {"name_of": "track", "alias": "WB", "means": "1", "line": "elsewhere"},
        {"name_of": "segment", "alias": "third", "means": "3@0"},
    ]
    tests = [run(TESTED, line="prairie sub", track=track) for track in ("EB", "WB")]
    tests += [{"segment_id": "Third", "date": TESTED}]
    assert names_tested(segments=segments("1", "2", "3"), tests=tests, aliases=aliases) == ["2@0", "3@0"]


@pytest.mark.parametrize("table", ["relays", "actions"])
@pytest.mark.parametrize(
    ("mended", "cracked", "turn", "is_closed"),
    [
        ("high", "right", "left", True),
        ("high", "right", "right", False),
        ("high", "right", "", False),
        ("left", "low", "left", True),
        ("left", "high", "left", False),
        ("high", "high", "left", True),
        ("high", "high", "", True),
        ("north", "north", "", True),
        ("north", "left", "left", False),
    ],
)
def test_two_names_are_one_rail_only_where_a_curve_shows_it(table, mended, cracked, turn, is_closed):
    work = {
        "relays": run("2025-06-10", 4, 7),
        "actions": {"defect_id": "D1", "date": "2025-06-10", "action": "replaced"},
    }
    given = records(
        defects=[REPAIRED, defect(TESTED, rail=cracked, **OPEN)],
        curves=[{"line": "1", "from_mp": 4.5, "to_mp": 5.5, "degree": 4, "direction": turn}],
        **{table: [work[table] | {"rail": mended}]},
    )
    assert [each.rail for each in plan_of(given, AS_OF).open_defects] == [cracked] * (not is_closed)


def test_a_relay_of_the_high_rail_changes_sides_with_each_curve_and_has_none_between():
    curves = [
        {"line": "1", "from_mp": start, "to_mp": start + 1, "degree": 4, "direction": turn}
        for start, turn in ((4, "left"), (6, "right"))
    ]
    found = [defect(TESTED, at, "test", size_pct=80, rail="right") for at in (4.5, 5.5, 6.5)]
    given = records(defects=[REPAIRED, *found], curves=curves, relays=[run("2025-06-10", 4, 7, rail="high")])
    assert [each.milepost for each in plan_of(given, AS_OF).open_defects] == [5.5, 6.5]


@pytest.mark.parametrize(
    ("rail", "age_mgt"),
    [
        ({}, 0),
        ({"secondhand": 1}, None),
        ({"secondhand": 1, "rail_age_mgt": 300}, 300),
        ({"year_rolled": 1981}, None),
        ({"year_rolled": 1981, "secondhand": 0}, 0),
        ({"year_rolled": 2023}, 0),
    ],
)
def test_secondhand_rail_with_no_age_is_not_new(rail, age_mgt):
    given = records({"rail_age_mgt": 500}, relays=[run(AS_OF, **rail)], tests=[run(TESTED)], defects=[REPAIRED])
    [entry] = plan_of(given, AS_OF).segments
    assert entry.rail_age_mgt == (None if age_mgt is None else pytest.approx(age_mgt))
    assert ("secondhand_rail" in {each.code for each in entry.warnings}) == (age_mgt is None)


def test_a_run_that_is_not_meant_to_meet_the_rule_finds_defects_but_moves_no_date():
    found = [REPAIRED, defect(TESTED, found_by=None, size_pct=10)]
    plain, extra = (
        plan_of(records(tests=[run("2025-01-06"), *more], defects=found), AS_OF)
        for more in ([], [run(TESTED, meets_rule=0)])
    )
    assert extra.segments[0].rule_due_date == plain.segments[0].rule_due_date
    assert [plan.open_defects[0].found_by for plan in (plain, extra)] == ["service", "test"]


@pytest.mark.parametrize(
    ("kind", "measured"), [("transverse_fissure", {"size_pct": 99}), ("bolt_hole_crack", {"length_in": 9})]
)
def test_a_size_in_words_takes_the_strictest_remedy_short_of_a_break(kind, measured):
    in_words, largest = (
        plan_of(records(defects=[REPAIRED, defect(TESTED, found_by="test", type=kind, **size)]), AS_OF)
        for size in ({"size_word": "S"}, measured)
    )
    [listed] = in_words.open_defects
    assert (listed.options, "A" in listed.in_effect, listed.size_pct) == (largest.open_defects[0].options, False, None)
    assert 'given only as "S"' in listed.required
    assert "late_remedy" not in {each.kind for each in in_words.violations}


def test_a_code_that_was_stored_before_it_was_known_gets_its_remedy():
    [listed] = plan_of(records(defects=[REPAIRED, defect(TESTED, **OPEN, type="TDD")]), AS_OF).open_defects
    assert (listed.type, listed.type_code, listed.problem) == ("detail_fracture", "TDD", None)


@pytest.mark.parametrize(("laid", "segment_id"), [([("", 0, 20)], "@0"), ([("", 0, 20), ("", 20, 40)], None)])
def test_a_defect_with_no_milepost_has_its_remedy_and_leaves_no_segment_clear(laid, segment_id):
    given = records(
        segments=segments(*laid), tests=[run(TESTED, 0, 40)], defects=[REPAIRED, defect(TESTED, None, **OPEN)]
    )
    plan = plan_of(given, AS_OF)
    assert [(each.segment_id, bool(each.in_effect)) for each in plan.open_defects] == [(segment_id, True)]
    assert "clear" not in {entry.verdict for entry in plan.segments}


@pytest.mark.parametrize(
    ("laid", "expected_mgt"),
    [([("1", 0, 20), ("2", 0, 20), ("SGL", 20, 50)], [3, 3, 6]), ([("1", 0, 50), ("2", 0, 20)], [6, 3])],
)
def test_both_over_double_and_single_track(laid, expected_mgt):
    whole = {"track": "Both", "from_mp": 0, "to_mp": 50}
    given = records(
        segments=segments(*laid),
        tests=[run("2025-05-31") | whole],
        tonnage=[month(2025, 6, 6, both_tracks="sum") | whole],
    )
    plan = plan_of(given, "2025-06-30")
    assert [entry.mgt_since_last_test for entry in plan.segments] == pytest.approx(expected_mgt)
    assert "record_past_the_line" not in {each.code for each in plan.reasons}
