"""`sensitivity` against closed forms, and against asking the studied calculation by hand."""

import pytest

from scenarios.core.paths import number_at, numeric_outputs, with_value
from scenarios.registry import CALCULATIONS
from scenarios.sensitivity import SCENARIO, TABLE_1
from tests.asking import ask, codes, refusal

# Its output is slope x (interval - offset).
LINE = {"calculation": "detection-efficiency", "request": {"interval_mgt": 25}, "output": "service_per_detected.0"}
CHART = {"calculation": "next-interval", "request": CALCULATIONS["next-interval"].example}


def ranged(path, minimum, maximum):
    return {"ranges": [{"input": path, "minimum": minimum, "maximum": maximum}]}


def rows(result):
    return {row["input"]: row for row in result["elasticities"]}


@pytest.mark.parametrize("change", [{}, {"change_pct": 40}])
def test_a_line_has_its_closed_form_at_any_change_and_the_largest_comes_first(change):
    result = ask("sensitivity", **LINE, **change)
    assert result["base_output"] == pytest.approx(0.21)
    assert [(row["input"], row["elasticity"]) for row in result["elasticities"]] == [
        ("interval_mgt", pytest.approx(25 / 15)),
        ("miss_model.slope", pytest.approx(1)),
        ("miss_model.offset_mgt", pytest.approx(-10 / 15)),
    ]
    assert rows(result)["interval_mgt"]["maximum"] == pytest.approx(25 * (1 + change.get("change_pct", 10) / 100))


def test_the_elasticity_uses_the_ends_of_the_range_and_not_the_slope_at_the_base():
    # Net efficiency is 1 / (1 + 0.014 (X - 10)).
    result = ask("sensitivity", **LINE | {"output": "net_efficiency.0"}, **ranged("interval_mgt", 15, 40))
    assert result["elasticities"][0]["elasticity"] == pytest.approx((1 / 1.42 - 1 / 1.07) / 25 * 25 * 1.21)


def test_an_input_and_an_output_may_lie_in_lists():
    request = LINE | {"request": {"interval_mgt": [15, 30]}, "output": "service_per_detected.1"}
    both = {"ranges": ranged("interval_mgt.0", 11, 20)["ranges"] + ranged("interval_mgt.1", 20, 40)["ranges"]}
    found = {path: row["elasticity"] for path, row in rows(ask("sensitivity", **request, **both)).items()}
    assert found == {"interval_mgt.1": pytest.approx(1.5), "interval_mgt.0": 0}


def test_a_whole_number_moves_by_whole_steps_and_an_end_that_is_refused_stays_at_the_base():
    found = rows(ask("sensitivity", **CHART, output="total_per_mile"))
    ends = {path: (found[path]["minimum"], found[path]["maximum"]) for path in ("detected_defects", "tests")}
    assert ends == {"detected_defects": (12, 16), "tests": (1, 2)}
    assert found["detected_defects"]["elasticity"] == pytest.approx(14 / 19)


@pytest.mark.parametrize("name", sorted(set(CALCULATIONS) - {"sensitivity"}))
def test_any_calculation_can_be_studied_and_gives_its_own_answer_at_each_end(name):
    alone = ask(name, **CALCULATIONS[name].example)
    request = alone.pop("inputs")
    output = next(path for path in numeric_outputs(CALCULATIONS[name].result) if number_at(alone, path))
    result = ask("sensitivity", calculation=name, request=request, output=output)
    assert result["base_output"] == number_at(alone, output)
    first = result["elasticities"][0]
    highest = int(first["maximum"]) if first["maximum"].is_integer() else first["maximum"]
    assert first["output_at_maximum"] == number_at(ask(name, **with_value(request, first["input"], highest)), output)


@pytest.mark.parametrize("preset", SCENARIO.presets)
def test_each_preset_has_an_answer(preset):
    assert ask("sensitivity", **SCENARIO.presets[preset])["elasticities"][0]["elasticity"]


@pytest.mark.parametrize(
    ("request_", "code", "elasticity"),
    [
        (LINE | {"request": {"interval_mgt": 10}} | ranged("interval_mgt", 5, 20), "no_base_output", None),
        (LINE | {"output": "service_per_detected.7"}, "no_base_output", None),
        (LINE | ranged("interval_mgt", 30, 40), "base_outside_range", pytest.approx(25 / 15)),
        (
            LINE
            | {"request": {"interval_mgt": 25, "miss_model": {"offset_mgt": 0}}}
            | ranged("miss_model.offset_mgt", 0, 9),
            "base_input_is_zero",
            0,
        ),
        (
            {"calculation": "delayed-action-benefit", "output": "break_even_car_miles_ratio"}
            | {"request": {"detected_per_mile_year": 1, "car_miles_ratio": 2}}
            | ranged("misclassified_fraction", 0, 0.1),
            "no_elasticity",
            None,
        ),
    ],
)
def test_an_elasticity_that_misleads_or_does_not_exist_is_explained(request_, code, elasticity):
    result = ask("sensitivity", **request_)
    assert code in codes(result)
    assert result["elasticities"][0]["elasticity"] == elasticity


def test_an_output_that_turns_within_the_range_is_warned_of():  # formation peaks at 1,747 MGT
    request = {"calculation": "defect-forecast", "request": {"rail_age_mgt": 1700, "tonnage_mgt": 10}}
    result = ask("sensitivity", **request, output="defects_per_mile", **ranged("rail_age_mgt", 1000, 2500))
    assert "output_turns" in codes(result)


def test_the_studied_calculations_warnings_say_where_they_arose():
    at_base = ask("sensitivity", **LINE | {"request": {"interval_mgt": 50}})["warnings"]
    assert [(each["code"], each["pointer"]) for each in at_base] == [
        ("interval_beyond_linear_model", "/request/miss_model")
    ]
    (at_an_end,) = ask("sensitivity", **LINE, **ranged("interval_mgt", 20, 50))["warnings"]
    assert at_an_end["pointer"] == "/ranges/0"
    assert at_an_end["message"].startswith('With "interval_mgt" at 50: ')


@pytest.mark.parametrize(
    ("change", "pointer", "cause"),
    [
        ({"calculation": "anual-cost"}, "/calculation", 'Did you mean "annual-cost"'),
        ({"calculation": "sensitivity"}, "/calculation", "can be studied"),
        ({"calculation": "delayed-action"}, "/calculation", "can be studied"),
        ({"output": "breaks_per_mil"}, "/output", 'Did you mean "breaks_per_mile"'),
        ({"output": "intervals_mgt"}, "/output", 'Did you mean "intervals_mgt.0"'),
        ({"output": "inputs.annual_mgt"}, "/output", "has no number"),
        ({"request": {"annual_mgt": 20, "rail_age_mgt": 300}}, "/request/tests_per_year", "required"),
        ({"change_pct": 5}, "/change_pct", "not both"),
        ({"ranges": []}, "/ranges", "at least 1"),
        (ranged("rail_age_mgt", 5, 5), "/ranges/0/maximum", 'more than "minimum"'),
        (ranged("formation.shap", 2, 4), "/ranges/0/input", 'Did you mean "formation.shape"'),
        (ranged("spacing", 2, 4), "/ranges/0/input", "no number"),
        (ranged("rail_age_mgt", -1, 5), "/ranges/0/minimum", "at least 0"),
        (ranged("tests_per_year", 1, 1.5), "/ranges/0/maximum", "whole number"),
    ],
)
def test_refusals(change, pointer, cause):
    fault = refusal("sensitivity", **TABLE_1 | change)
    assert fault.pointer == pointer
    assert cause in fault.message


def test_the_work_of_every_run_counts_against_the_limit():
    segments = [
        {"segment_id": str(number), "track_miles": 10, "annual_mgt": 50, "rail_age_mgt": 300} for number in range(3000)
    ]
    request = {"segments": segments, "budget_test_miles": 90_000}
    fault = refusal("sensitivity", calculation="test-budget", request=request, output="total_breaks")
    assert "Too large" in fault.message
