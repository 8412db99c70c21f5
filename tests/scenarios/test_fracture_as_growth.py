"""A fracture model can be given wherever `growth` can, and has the same effect as its own growth curve."""

import re
from pathlib import Path

import pytest

from scenarios.core.paths import with_value
from scenarios.registry import SCENARIOS
from tests.asking import ask, codes, printed, refusal

FLAW = {"kind": "crack-growth", "axle_load_factor": 1.1, "rail_temp_c": 15}
FOOT = {"kind": "foot-crack", "initial_depth_mm": 2}
IN_MM = {"kind": "weibull", "threshold_mm": 3, "scale_mm": 2}


def growth_paths(name):
    fields = SCENARIOS[name].inputs.model_fields
    return ["growth"] * ("growth" in fields) + ["miss_model.growth"] * ("miss_model" in fields)


TAKERS = [(name, path) for name in SCENARIOS for path in growth_paths(name)]


def with_growth(name, path, growth):
    request = SCENARIOS[name].example | ({"miss_model": {"kind": "physical"}} if "." in path else {})
    return with_value(request | ({"replicates": 20} if "replicates" in request else {}), path, growth)


def figures(result):
    return {name: value for name, value in result.items() if name not in ("inputs", "warnings")}


def test_every_scenario_that_takes_growth_is_covered():
    assert {"annual-cost", "delayed-action", "minimum-action", "remedial-action", "test-budget"} <= dict(TAKERS).keys()


@pytest.mark.parametrize(("name", "path"), TAKERS)
def test_a_model_gives_what_its_curve_gives_and_keeps_its_warnings(name, path):
    curve = ask("crack-growth", **{field: value for field, value in FLAW.items() if field != "kind"})["curve"]
    chained = ask(name, **with_growth(name, path, FLAW))
    assert figures(chained) == figures(ask(name, **with_growth(name, path, curve)))
    assert {"comparative_life", "assumed_constants"} <= set(codes(chained))
    assert ask(name, **chained["inputs"]) == chained


@pytest.mark.parametrize(("name", "path"), TAKERS)
def test_sizes_in_millimetres_are_refused_beside_sizes_in_percent(name, path):
    fault = refusal(name, **with_growth(name, path, FOOT))
    assert "millimetres" in fault.message
    assert "percent" in fault.message


@pytest.mark.parametrize(("name", "path"), TAKERS)
def test_a_crack_with_no_life_is_refused_with_the_reason(name, path):
    fault = refusal(name, **with_growth(name, path, FLAW | {"toughness_ksi_sqrt_in": 1}))
    assert fault.pointer == "/" + path.replace(".", "/")
    assert "critical at its initial size" in fault.message


def test_a_foot_cracks_tonnes_and_days_are_converted_when_it_is_used_as_growth():
    life = ask("foot-crack", initial_depth_mm=2)
    always = {"kind": "table", "sizes_mm": [0, 99], "chances": [1, 1]}
    for unit, lived in (("days", life["life_days"]), ("mgt", life["life_million_tonnes"] * 1.1023113)):
        result = ask("minimum-action", growth=FOOT, detection=always, interval=10_000, unit=unit)
        assert result["break_fraction"] == [[pytest.approx(1 - lived / 10_000)]]
    assert refusal("minimum-action", growth=FLAW, detection=IN_MM, interval=20).pointer.startswith("/detection")


def test_a_results_inputs_can_be_given_unchanged_as_growth():
    by_inputs = ask(
        "minimum-action", growth=ask("foot-crack", initial_depth_mm=2)["inputs"], detection=IN_MM, interval=50
    )
    assert by_inputs == ask("minimum-action", growth=FOOT, detection=IN_MM, interval=50)


def test_the_manuals_worked_question_has_todays_answers():
    page = (Path(__file__).parents[2] / "docs" / "axle-loads-to-interval.md").read_text()
    rows = [line.strip("| ").split(" | ") for line in re.findall(r"^\| \d.*", page, re.MULTILINE)]
    assert len(rows) == 4
    for axles, winter, *shown in rows:
        seasons = [{"temp_c": 27, "share": 0.75}, {"temp_c": float(winter), "share": 0.25}]
        crack = {"axle_load_factor": float(axles), "rail_temp_c": seasons}
        result = ask("minimum-action", growth=crack, interval=10, action_time=1, target_break_fraction=0.05)
        life, broken = ask("crack-growth", **crack)["life_mgt"], 100 * result["break_fraction"][0][0]
        assert [life, broken, *result["longest_interval"], *result["longest_action_time"]] == list(map(printed, shown))
