"""Cells pasted into a calculator land where they belong, and any guess is left in doubt. No browser is needed."""

import pytest

from scenarios.registry import SCENARIOS
from service.web.forms.shapes import Text, Values
from service.web.forms.typed_values import typed_values
from tests.web.pasting import OpenForm

CORNER, WEIGHTS = "/segments/0/segment_id", "/segments/0/consequence_weight"
EXAMPLE = SCENARIOS["test-budget"].example["segments"]
NORTH = {"segment_id": "North", "track_miles": 12, "annual_mgt": 40}
SOUTH = {"segment_id": "South", "track_miles": 8.5, "annual_mgt": 25}


def without(name, segments):
    return [{key: value for key, value in segment.items() if key != name} for segment in segments]


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (["", "", "3", "10"], [None, None, 3, 10]),
        (["2", "", "", "10"], [2, None, None, 10]),
        (["2", "5", "", ""], [2, 5, None, None]),
        (["-", "NULL", "n/a", "10"], [None, None, None, 10]),
        (["#N/A", "1", "2", "10"], ["#N/A", 1, 2, 10]),
        (["2", "5", *[""] * 500], [2, 5, None, None]),
        (["Consequence weight", "", "", "3", "10"], [None, None, 3, 10]),
        (["Weights", "1", "2", "3", "10"], [1, 2, 3, 10]),
        (["2", '"3\n100"', "", ""], [2, "3 / 100", None, None]),
        (["2", "5"], [2, 5, 3, None]),
    ],
)
def test_a_column_keeps_its_blanks_and_leaves_the_other_columns_alone(cells, weights):
    form = OpenForm().paste(WEIGHTS, *cells)
    assert (form.column("consequence_weight"), form.doubts) == (weights, "")
    assert without("consequence_weight", form.request["segments"]) == without("consequence_weight", EXAMPLE)


def test_a_blank_row_of_a_block_keeps_its_place():
    form = OpenForm().paste(WEIGHTS, "|", "-|-", "3|2", "10|")
    assert form.column("consequence_weight") == [None, None, 3, 10]
    assert form.column("min_tests_per_year") == [None, None, 2, None]


def test_a_column_goes_under_its_heading_wherever_it_is_pasted():
    form = OpenForm().paste("/segments/2/track_miles", "Class", "Class 3", "4.0", "Excepted", "2")
    assert (form.column("track_class"), form.doubts) == ([3, 4, "excepted", 2], "")
    assert without("track_class", form.request["segments"]) == without("track_class", EXAMPLE)


def test_a_column_that_is_too_short_keeps_none_of_the_old_values_and_is_in_doubt():
    form = OpenForm().paste(CORNER, "Class", "3")
    assert form.column("track_class") == [3, None, None, None]
    assert "3 more rows, now with a blank for Track class" in form.doubts


def test_a_word_above_a_column_is_in_doubt_since_it_may_be_a_value():
    form = OpenForm().paste(WEIGHTS, "TBD", "1", "2", "3", "4")
    assert (form.column("consequence_weight"), "“TBD” as Consequence weight" in form.doubts) == ([1, 2, 3, 4], True)


@pytest.mark.parametrize(
    "rows",
    [
        ["North|12|40", "South|8.5|25"],
        ["North|12|40", "", "South|8.5|25", "Total|20.5|65"],
        ["Segment|Miles|Annual MGT", "North|12|40", "South|8.5|25"],
        ["MGT|Name|Length (mi)|Division", "40|North|12|East", "25|South|8,5|East"],
        ["Subdivision|Miles|Gross tons|", "North|12|40,000,000|", "South|8.5|25 000 000|"],
        ["Segment|Length|Traffic", "|mi|MGT", "North|12|40", "South|8.5|25"],
        ["Segment|Miles|MGT", "North|12 mi|40 MGT", "South|8.5 mi|25 MGT"],
        ["Segment,Miles,MGT", "North,12,40", "South,8.5,25"],
        ["Segment;Miles;MGT", "North;12;40", "South;8,5;25"],
        ["Segment", "", "Segment|Miles|MGT", "North|12|40", "Segment|Miles|MGT", "South|8.5|25", "Total|20.5|65"],
    ],
)
def test_a_table_replaces_the_example_however_it_is_written(rows):
    form = OpenForm().paste(CORNER, *rows)
    assert (form.request["segments"], form.doubts) == ([NORTH, SOUTH], "")


def test_units_flags_and_classes_are_read_as_the_import_reads_them():
    form = OpenForm().paste(
        CORNER,
        "Seg No|Length (km)|Annual million tonnes|Cumulative MGT|FRA Class|Psgr|Hazmat route|Tests/yr",
        '="007"|16,09344|9,0718474|1.200|Class 4|oui|N|NULL',
    )
    expected = {"segment_id": "007", "track_miles": 10, "annual_mgt": 10, "rail_age_mgt": 1200, "track_class": 4}
    assert (form.request["segments"], form.doubts) == ([expected | {"passenger": True, "hazmat": False}], "")
    assert "converted from km to miles" in form.notes


def test_a_number_that_cannot_be_converted_is_not_taken_to_be_in_our_unit():
    form = OpenForm().paste(CORNER, "Segment|Miles|Annual million tonnes", "A|1|950", "B|1|20")
    assert form.column("annual_mgt")[0] == "950 million_tonnes"


def test_every_column_that_is_left_out_is_named():
    form = OpenForm().paste(CORNER, "Segment|Miles|MGT|Speed|Weight|Division|Blank|", "North|12|40|60|136|East||x")
    assert form.request["segments"] == [NORTH]
    assert "“Speed”, “Weight” and pasted column 8 (with “x”)" in form.doubts
    assert "not needed: “Division” and “Blank”" in form.notes


def test_headings_that_are_all_unknown_do_not_become_a_row():
    form = OpenForm().paste(CORNER, "Strecke|Meilen|Verkehr", "North|12|40", "South|8.5|25")
    assert form.request["segments"] == [NORTH, SOUTH]
    assert "“Meilen” as Track miles and “Verkehr” as Traffic (MGT a year)" in form.doubts


def test_a_segment_that_is_named_like_a_heading_is_a_row():
    form = OpenForm().paste(CORNER, "Passenger route|12|40", "NA|8|25")
    assert (form.column("segment_id"), form.doubts) == (["Passenger route", "NA"], "")


def test_columns_beside_names_go_to_the_rows_of_those_names():
    form = OpenForm().paste(CORNER, "Segment|Class", "branch|2", "City-Approach|5")
    assert (form.column("track_class"), form.column("track_miles")) == ([4, 4, 5, 2], [42, 35, 12, 28])


def test_rows_pasted_lower_down_keep_nothing_of_the_rows_that_they_cover():
    form = OpenForm().paste("/segments/2/segment_id", "North|12|40", "South|8.5|25")
    assert form.request["segments"] == [*EXAMPLE[:2], NORTH, SOUTH]
    assert "still has 2 other rows from before" in form.doubts


@pytest.mark.parametrize(
    ("control", "rows", "words"),
    [
        (CORNER, ["A", "B", "C", "D"], "still have their earlier values of Track miles"),
        ("/segments/0/track_miles", ["1", "2"], "still has 2 other rows"),
        ("/segments/0/track_miles", ["1|2", "1|2", "1|2", "1|2"], "earlier values of Segment ID, Rail age (MGT)"),
        ("/segments/0/life_factor", ["1|2", "1|2"], "pasted column 2"),
        (CORNER, ["Segment|Miles|MGT", "A|1,200|40"], "“1,200” was read as 1200"),
        (CORNER, ["Segment;Miles;MGT", "A;1.200;40"], "“1.200” was read as 1.2"),
        (CORNER, ["Segment|Miles|MGT|Rail age", "A|1|40|30"], "no unit in the heading: “Rail age” as Rail age (MGT)"),
        (CORNER, ["Segment|Miles|MGT|Tonnage", "A|1|40|30"], "“MGT” and “Tonnage” could each be"),
        (CORNER, ["Segment|Miles|MGT|Hazmat", "A|1|40|?"], "Hazmat: “?” taken as blank"),
        (CORNER, ["A|1|2", "Average|3|4", "B|5|6"], "“Average, 3, 4”"),
        (CORNER, ["Segment|Miles|MGT", "A|50|20", "B|10|5", "All lines|60|25"], "as in a total: “All lines, 60, 25”"),
        ("/segments/0/track_miles", ["Miles", "50", "10", "30", "90"], "as in a total: “90”"),
        (CORNER, ["||Monthly", "Segment|Miles|MGT", "A|50|2"], "as a title: “Monthly”"),
        (CORNER, ["Segment|Miles|MGT", "A|50|2", "Note: lengths are in km||"], "lengths are in km"),
    ],
)
def test_a_guess_or_a_mix_with_earlier_values_is_in_doubt(control, rows, words):
    assert words in OpenForm().paste(control, *rows).doubts


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["Segment|Miles|MGT", '"A|1|2', "B|3|4"], "Row 2: A quotation mark"),
        (["A|1|2", "Segment|Miles|MGT", "B|3|4"], "above its headings"),
        (["Segment|Miles|MGT", "A|1|2", "Segment|MGT|Miles", "B|3|4"], "A second table starts"),
        (["Segment|Miles|Gross tons", "A|1|40"], "look like millions. Correct the heading"),
        (["Segment|Miles|MGT"], "no values under them"),
    ],
)
def test_a_paste_that_is_refused_changes_nothing_and_is_in_doubt(rows, words):
    form = OpenForm().paste(CORNER, *rows)
    assert (form.request["segments"], "Nothing was pasted" in form.doubts, words in form.doubts) == (
        EXAMPLE,
        True,
        True,
    )


def test_a_doubt_lasts_until_the_table_is_replaced_or_cleared():
    form = OpenForm().paste(CORNER, "Segment|Miles|MGT|Speed", "North|12|40|60")
    assert "Speed" in form.act("add /segments").paste(WEIGHTS, "1", "2").doubts
    assert form.paste(CORNER, "Segment|Miles|MGT", "North|12|40").doubts == ""
    assert form.paste(CORNER, "Class").paste(CORNER, "Class", "4").doubts == ""
    assert form.paste(CORNER, "A", "B").act("clear /segments").doubts == ""


def test_a_curve_is_replaced_whole_and_its_headings_pick_its_units():
    line = {"amplitudes_ksi": [90, 60, 30], "cycles": [1e4, 1e5, 1e7], "axes": "log-log"}
    form = OpenForm("fatigue-initiation", {"sn_line": line})
    form.paste("/sn_line/curve-0/0/amplitudes_ksi", "80|1,0E+04", "20,5|1E+07")
    assert form.request["sn_line"] == line | {"amplitudes_ksi": [80, 20.5], "cycles": [1e4, 1e7]}
    form.paste("/sn_line/curve-0/1/cycles", "Cycle|Amplitude (MPa)", "1000|200 MPa", "5000|40 ksi")
    assert form.request["sn_line"] == {"amplitudes_mpa": [200, "40 ksi"], "cycles": [1000, 5000], "axes": "log-log"}
    assert form.doubts == ""
    assert "1 pasted row did not fit" in form.paste("/sn_line/curve-0/0/amplitudes_ksi", *["2|3"] * 501).doubts


@pytest.mark.parametrize(
    "rows",
    [
        ["1.5", "1,200.25", "3"],
        ["MP", "1,5", "1 200,25", "3", "", ""],
        ["Mileposts|1.5|1200.25|3"],
        ["Line|Milepost", "A|1.5", "A|1200.25", "A|3"],
    ],
)
def test_a_column_or_a_row_replaces_a_list(rows):
    form = OpenForm("defect-clusters").paste("/mileposts", *rows)
    assert (form.request["mileposts"], form.doubts) == ([1.5, 1200.25, 3], "")


def test_blanks_in_a_list_keep_their_places_and_are_refused():
    form = OpenForm("defect-clusters").paste("/mileposts", "", "", "3", "10")
    assert form.draft.text("/mileposts") == ", , 3, 10"
    assert form.faults["/mileposts"][0].startswith("Value 1 is blank")


def test_a_block_with_no_headings_is_not_run_together_into_a_list():
    form = OpenForm("defect-clusters").paste("/mileposts", "1|2", "3|4")
    assert (form.request, "Copy one row or one column" in form.doubts) == (OpenForm("defect-clusters").request, True)


@pytest.mark.parametrize("text", ["\r\n\r\n3\r\n10", "3\n\n10", "3\t\t10", "3, , 10", "3;;10", "1\xa0250\n2\xa0500"])
def test_a_list_that_is_typed_or_pasted_without_scripts_closes_no_gap(text):
    with pytest.raises(ValueError, match=r"is blank|one number or two"):
        typed_values(text, Values(Text("number"), 1, 10), "x")
