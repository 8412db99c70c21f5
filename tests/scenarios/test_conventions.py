"""The conventions that every registered scenario must follow. A new scenario is checked without a new test."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.core.faults import InputError
from scenarios.core.limits import Limits
from scenarios.core.paths import with_value
from scenarios.registry import SCENARIOS
from tests.asking import ask, refusal

each_scenario = pytest.mark.parametrize("name", SCENARIOS)


def fields(name):
    """Each input field at any depth, with the forms that it can take."""
    schema = SCENARIOS[name].inputs.model_json_schema()
    for model in [schema, *schema.get("$defs", {}).values()]:
        for field, described in model["properties"].items():
            yield field, described, described.get("anyOf", described.get("oneOf", [described]))


def numeric_fields(name):
    """Bounds of the numbers at the top level and in the default objects, by dotted path."""
    schema = SCENARIOS[name].inputs.model_json_schema()

    def within(model, prefix):
        for field, described in model["properties"].items():
            form = described.get("anyOf", described.get("oneOf", [described]))[0]
            if "$ref" in form:
                yield from within(schema["$defs"][form["$ref"].rpartition("/")[2]], f"{prefix}{field}.")
            elif form.get("type") in ("number", "integer"):
                yield prefix + field, [form["minimum"], form.get("maximum") or form["exclusiveMaximum"] - 1]

    return dict(within(schema, ""))


with_numbers = pytest.mark.parametrize("name", [name for name in SCENARIOS if numeric_fields(name)])


@each_scenario
def test_posting_a_results_inputs_gives_the_same_result(name):
    result = ask(name, **SCENARIOS[name].example)
    assert ask(name, **result["inputs"]) == result
    assert result["model_version"] == SCENARIOS[name].model_version
    assert "null" not in json.dumps(result["inputs"])


@each_scenario
def test_every_field_is_described_and_every_number_bounded(name):
    for field, described, forms in fields(name):
        assert described.get("description"), field
        for form in forms:
            number = form.get("items", form)
            if number.get("type") in ("number", "integer"):
                assert "minimum" in number, field
                assert "maximum" in number or "exclusiveMaximum" in number, field


@pytest.mark.parametrize(
    "value", [float("nan"), float("inf"), True, "3", -1e9, 10**400], ids=lambda value: str(value)[:5]
)
@with_numbers
def test_no_number_takes_nan_infinity_a_boolean_text_or_one_far_out_of_range(name, value):
    for field in (field for field in numeric_fields(name) if "." not in field):
        assert refusal(name, **SCENARIOS[name].example | {field: value}).pointer == f"/{field}"


@each_scenario
def test_a_misspelt_field_gets_a_suggestion(name):
    field = next(iter(SCENARIOS[name].example))
    fault = refusal(name, **SCENARIOS[name].example | {field[:-1]: 1})
    assert fault == (f"/{field[:-1]}", f'Unknown field "{field[:-1]}". Did you mean "{field}"?')


@pytest.mark.parametrize("examples", [20, pytest.param(200, marks=pytest.mark.long)])
@with_numbers
def test_inputs_at_their_extremes_are_answered_in_finite_numbers_or_refused(name, examples):
    scenario, bounds = SCENARIOS[name], numeric_fields(name)

    @settings(max_examples=examples)
    @given(data=st.data())
    def check(data):
        request = scenario.example | ({"replicates": 2} if "replicates" in bounds else {})
        for field in data.draw(st.lists(st.sampled_from(sorted(bounds)), max_size=6, unique=True)):
            low, high = bounds[field]
            with suppress(InputError):
                request = with_value(request, field, data.draw(st.sampled_from([low, high, low + 5e-324, low + 1])))
        try:
            scenario.admit(request, Limits(max_calculation_seconds=0.3, max_simulation_seconds=0.1))
        except InputError:
            return
        result = ask(name, **request)  # raises on NaN, on infinity and on any warning from NumPy
        assert result["inputs"].keys() >= request.keys()

    check()
