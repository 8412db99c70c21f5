"""Forms generated from schemas, with no browser: a request survives a round trip, and every figure has a label."""

import re

import pytest

from scenarios.core.faults import parse
from scenarios.core.limits import Limits
from scenarios.core.paths import numeric_outputs
from scenarios.registry import SCENARIOS
from service.web.forms.editing import edit
from service.web.forms.filling import filled
from service.web.forms.path_labels import dotted_label
from service.web.forms.reading import FormRequest
from service.web.forms.schema import form_of
from service.web.forms.shapes import Text, Values
from service.web.forms.typed_values import typed_value, typed_values

each_scenario = pytest.mark.parametrize("name", SCENARIOS)


def read(name, draft):
    return FormRequest(form_of(name), draft, Limits()).request


@each_scenario
def test_every_preset_comes_back_from_its_form_with_or_without_its_defaults(name):
    scenario = SCENARIOS[name]
    for label, request in {"example": scenario.example, **scenario.presets}.items():
        whole = parse(scenario.inputs, request).model_dump(mode="json")
        for given in (request, whole):
            draft = filled(form_of(name), given)
            again = parse(scenario.inputs, read(name, draft)).model_dump(mode="json")
            assert (again, draft.faults) == (whole, {}), label


@each_scenario
def test_no_figure_is_shown_by_the_apis_name(name):
    labels = map(dotted_label, numeric_outputs(SCENARIOS[name].result))
    assert [label for label in labels if re.search("[a-z]_[a-z]", label)] == []


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        (" 1,250.5 ", "annual_mgt", 1250.5),
        ("$1,200", "car_day_usd", 1200),
        ("25%", "size_pct", 25),
        ("7%", "target_break_fraction", 0.07),
        ("\N{MINUS SIGN}10", "rail_temp_c", -10),
        # These are passed on as text, for the scenario to refuse.
        ("1,5", "annual_mgt", "1,5"),
        ("25%", "annual_mgt", "25%"),
        ("nan", "annual_mgt", "nan"),
    ],
)
def test_a_number_is_taken_as_a_spreadsheet_shows_it(text, field, value):
    assert typed_value(text, Text("number"), field) == value


def test_a_comma_that_could_separate_values_or_mark_thousands_is_refused():
    shape = Values(Text("number"), 1, 10)
    assert typed_values("10,20", shape, "x") == typed_values("10\r\n20\r\n", shape, "x") == [10, 20]
    with pytest.raises(ValueError, match="one number or several"):
        typed_values("182,365", shape, "x")


def test_cells_pasted_under_headings_replace_a_table_and_a_row_can_be_removed():
    form = form_of("test-budget")
    draft = filled(form, SCENARIOS["test-budget"].example)
    cells = "Track miles\tSegment ID\tannual_mgt\r\n1,200\t007\t40\r\n9\tgone\t1\r\n3.5\t=A1\t12\r\n"
    edit(draft, form, "paste /segments/2/track_miles", cells)
    edit(draft, form, "remove /segments/1")
    assert read("test-budget", draft)["segments"] == [
        {"segment_id": "007", "track_miles": 1200, "annual_mgt": 40},
        {"segment_id": "=A1", "track_miles": 3.5, "annual_mgt": 12},
    ]
