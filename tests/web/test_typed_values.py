"""Dates and units as people type them in a calculator's form."""

import pytest

from scenarios.core.limits import Limits
from scenarios.registry import SCENARIOS
from service.web.forms.filling import filled
from service.web.forms.reading import FormRequest
from service.web.forms.schema import form_of
from service.web.forms.shapes import Text, Values
from service.web.forms.typed_units import unit_fault
from service.web.forms.typed_values import typed_value, typed_values

NUMBERS = Values(Text("number"), 1, 10)


def typed_in(name, field, text, **changes):
    """The value that the form reads from one box, and the form's faults as text."""
    draft = filled(form_of(name), SCENARIOS[name].example | changes)
    draft.entries[f"/{field}"] = text
    return FormRequest(form_of(name), draft, Limits()).request[field], str(draft.faults or "")


@pytest.mark.parametrize(
    "text",
    ["11/17/2026", "17/11/2026", "17.11.2026", "2026/11/17", "Nov 17, 2026", "17-Nov-2026", "November 17th 2026"],
)
def test_a_date_with_one_reading_is_accepted(text):
    assert typed_in("remedial-action", "found_on", text) == ("2026-11-17", "")


def test_a_date_with_two_readings_is_refused_with_the_way_to_write_each():
    _, faults = typed_in("remedial-action", "found_on", "03/04/2026")
    assert "Write 2026-03-04 for March 4, or 2026-04-03 for April 3." in faults
    assert typed_in("remedial-action", "found_on", "4/4/2026") == ("2026-04-04", "")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        *((text, "February 2026 has 28 days.") for text in ("2/30/2026", "30.2.2026", "2026-02-30", "Feb 29, 2026")),
        *((text, "with four digits") for text in ("11/17/26", "17-Nov-26", "Nov 17, 26")),
        *((text, "whether the month or the day is first") for text in ("13/14/2026", "0/5/2026")),
        *((text, "Must be a date such as 11/17/2026") for text in ("17 Nox 2026", "11/17")),
        ("2026-17-11", "After a year comes the month"),
        ("2/30/0000", "There is no such day"),
    ],
)
def test_what_is_no_day_is_refused_with_its_own_fault(text, said):
    assert said in typed_in("remedial-action", "found_on", text)[1]


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("34 MGT", "annual_mgt", 34),
        ("34mgt/yr", "annual_mgt", 34),
        ("1e3 MGT", "rail_age_mgt", 1000),
        ("$ 1,200.50", "car_day_usd", 1200.5),
        ("-$5", "car_day_usd", -5),
        ("1,200 dollars", "car_day_usd", 1200),
        ("1,200 mi", "track_miles", 1200),
        ("60 miles a day", "test_miles_per_day", 60),
        ("60 miles", "test_miles_per_day", 60),
        ("-10 °C", "rail_temp_c", -10),
        ("35 ksi√in", "kc_ksi_sqrt_in", 35),
        ("4.8 in²", "head_area_in2", 4.8),
        ('0.5"', "length_in", 0.5),
        ("20 %HA", "size_pct", 20),
        ("136 lb/yd", "rail_lb_per_yard", 136),
        ("MP 12.5", "from_mp", 12.5),
        ("3 days", "days", 3),
    ],
)
def test_a_number_may_have_its_fields_own_unit(text, field, value):
    assert typed_value(text, Text("number"), field) == value


@pytest.mark.parametrize(
    ("text", "field", "own", "other"),
    [
        ("34 km", "track_miles", "miles", "km"),
        ("3 MGT/month", "annual_mgt", "MGT per year", "MGT/month"),
        ("34 MGT/yr", "rail_age_mgt", "MGT", "MGT/yr"),
        ("5 MGT", "cycles_per_mgt", "cycles per MGT", "MGT"),
        ("5 days", "test_miles_per_day", "miles per day", "days"),
        ("35 in", "kc_ksi_sqrt_in", "ksi√in", "in"),
        ("70 °F", "rail_temp_c", "°C", "°F"),
        ("30 tonnes", "axle_tons", "tons", "tonnes"),
        ("€300", "car_day_usd", "US dollars", "€"),
        ("$5 million", "car_day_usd", "US dollars", "$ million"),
    ],
)
def test_another_unit_is_refused_by_name(text, field, own, other):
    assert typed_value(text, Text("number"), field) == text
    assert unit_fault(text, field).startswith(f'This field is in {own}, not "{other}".')


def test_a_form_takes_the_unit_that_it_has_chosen_and_no_other():
    assert typed_in("minimum-action", "interval", "30 days", unit="days", interval=5) == (30, "")
    _, faults = typed_in("minimum-action", "interval", "30 days", unit="mgt", interval=5)
    assert 'This field is in MGT, not "days"' in faults


def test_each_value_of_a_list_may_have_the_unit():
    assert typed_values("10 MGT, 20MGT; 30", NUMBERS, "interval_mgt") == [10, 20, 30]
    assert typed_values("10,20 MGT", NUMBERS, "interval_mgt") == [10, 20]
    assert typed_values("$1,200", NUMBERS, "car_day_usd") == [1200]
    assert typed_values("5 %, 10%", NUMBERS, "chances") == [0.05, 0.1]
    assert typed_values("5%,100%", NUMBERS, "sizes_pct") == [5, 100]
    with pytest.raises(ValueError, match="one number or several"):
        typed_values("1,200 MGT", NUMBERS, "interval_mgt")
    with pytest.raises(ValueError, match='in MGT, not "days"'):
        typed_values("10 MGT, 20 days", NUMBERS, "interval_mgt")
