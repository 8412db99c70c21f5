import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from scenarios.registry import CALCULATIONS, SIMULATIONS
from tests.asking import ask
from tests.live_server import SIMULATE

NEXT = "/v1/calculations/next-interval"
SCHEDULE = "/v1/calculations/inspection-schedule"
COST = "/v1/calculations/annual-cost"
JSON = {"Content-Type": "application/json"}
SEGMENT = CALCULATIONS["next-interval"].example
YEAR = {"annual_mgt": 80, "rail_age_mgt": 300}


def segment_with(miles):
    return json.dumps(SEGMENT).replace("35", miles)


def problem(answer, status):
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json")
    assert answer.json()["status"] == status
    return answer.json()


@pytest.mark.parametrize(("kind", "registered"), [("calculations", CALCULATIONS), ("simulations", SIMULATIONS)])
def test_catalogue_lists_the_registry(api, kind, registered):
    entries = api.get(f"/v1/{kind}").json()
    assert {entry["name"]: entry["example"] for entry in entries} == {
        name: found.example for name, found in registered.items()
    }
    assert all(entry["summary"] and entry["source"] for entry in entries)


@pytest.mark.parametrize("name", CALCULATIONS)
def test_single_and_batch_routes_return_the_scenarios_result(api, name):
    example = CALCULATIONS[name].example
    assert api.post(f"/v1/calculations/{name}", json=example).json() == ask(name, **example)
    assert api.post(f"/v1/calculations/{name}/batch", json={"cases": [example]}).json() == {
        "results": [ask(name, **example)]
    }


@pytest.mark.parametrize(
    ("path", "body", "status", "pointer", "cause"),
    [
        (NEXT, segment_with("NaN"), 422, "/track_miles", "finite number, not NaN"),
        (NEXT, segment_with("1e999"), 422, "/track_miles", "finite number"),
        (NEXT, segment_with("-35"), 422, "/track_miles", "at least 0.001, not -35"),
        (NEXT, segment_with("true"), 422, "/track_miles", "a number, not true"),
        (NEXT, segment_with('"\\ud800"'), 422, "/track_miles", "a number"),
        (NEXT, segment_with("9" * 5000), 400, "", "thousands of digits"),
        (NEXT, segment_with('35, "tsts": 2'), 422, "/tsts", 'Did you mean "tests"'),
        (NEXT, segment_with('35, "a/b~": 2'), 422, "/a~1b~0", "Unknown field"),
        (NEXT, segment_with('35, "\\ud800": 2'), 422, "", "unicode"),
        (NEXT, segment_with('35, "track_miles": 3'), 400, "", '"track_miles" is given twice'),
        (NEXT, '{"track_miles": 35,\n}', 400, "", "broken at line"),
        (NEXT, "", 400, "", "empty"),
        (NEXT, b'{"\xe9": 1}', 400, "", "UTF-8"),
        (NEXT, "[1]", 422, "", "an object"),
        (NEXT, "[" * 32 + "]" * 32, 422, "", "an object"),
        (NEXT, "[" * 33 + "]" * 33, 422, "", "32 levels"),
        (NEXT, "[" * 200_000, 422, "", "32 levels"),
        (SCHEDULE, json.dumps(YEAR | {"tests_per_year": 12}), 422, "/tests_per_year", "allows 3 to 8"),
        (SIMULATE, '{"growth": {"sizes_pct": [1, 9, 80], "mgt": [0, 30, 20]}}', 422, "/growth/mgt/2", "sorted"),
        (SIMULATE, '{"replicates": 1e9}', 422, "/replicates", "Too large to run"),
        (SIMULATE + "?dryrun=true", "{}", 422, "/query/dryrun", 'Did you mean "dry_run"'),
        (NEXT + "/batch", "{}", 422, "", '"cases"'),
        (NEXT + "/batch", '{"cases": [], "base": {}}', 422, "", '"cases"'),
        (NEXT + "/batch", '{"grid": {"test": [1]}}', 422, "/grid/test", 'Did you mean "tests"'),
        (NEXT + "/batch", '{"grid": {"tests": []}}', 422, "/grid/tests", "at least 1"),
        (NEXT + "/batch", json.dumps({"cases": [0] * 10_001}), 422, "/cases", "limit is 10,000"),
        (NEXT + "/batch", json.dumps({"grid": dict.fromkeys(SEGMENT, [1] * 999)}), 422, "/grid", "limit is 10,000"),
        (
            NEXT + "/batch",
            json.dumps({"base": {"x": "x" * 10**6}, "grid": {"tests": [1] * 9999}}),
            422,
            "/grid",
            "Too large",
        ),
        (COST + "/batch", json.dumps({"base": YEAR, "grid": {"track_miles": [9] * 9999}}), 422, "/grid", "Too large"),
        (
            COST,
            json.dumps(
                YEAR
                | {
                    "track_miles": 9,
                    "max_tests_per_year": 365,
                    "min_interval_mgt": 0,
                    "miss_model": {"kind": "physical"},
                }
            ),
            422,
            "/max_tests_per_year",
            "Too large to run",
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_bad_input_names_its_field_and_its_cause(api, path, body, status, pointer, cause):
    error = problem(api.post(path, content=body, headers=JSON), status)["errors"][0]
    assert error["pointer"] == pointer
    assert cause in error["message"]


def test_body_limit_holds_from_both_sides_even_with_no_length(api):
    body = json.dumps(SEGMENT).encode().ljust(8 * 2**20)
    assert api.post(NEXT, content=body, headers=JSON).status_code == 200
    assert "8 MB" in problem(api.post(NEXT, content=iter([body, b" "]), headers=JSON), 413)["detail"]


@pytest.mark.parametrize(
    ("method", "path", "status", "hint"),
    [
        ("POST", NEXT, 415, "Content-Type: application/json"),
        ("POST", "/v1/calculations/next_interval", 404, 'Did you mean "next-interval"'),
        ("POST", "/v1/calculations/delayed-action", 404, SIMULATE),
        ("GET", NEXT, 405, "does not take GET"),
        ("GET", "/v2", 404, "/docs"),
    ],
)
def test_a_wrong_path_or_method_gets_a_hint(api, method, path, status, hint):
    assert hint in problem(api.request(method, path, data={"a": 1}), status)["detail"]


def test_a_bad_case_keeps_its_place_and_spoils_no_other(api):
    cases = [SEGMENT, SEGMENT | {"tests": 0}, "text", SEGMENT | {"tonnage_mgt": 12}]
    first, bad, worse, last = api.post(f"{NEXT}/batch", json={"cases": cases}).json()["results"]
    assert (first["next_interval_mgt"], last["next_interval_mgt"]) == (28, 18)
    assert bad == {"error": api.post(NEXT, json=cases[1]).json()}
    assert worse["error"]["status"] == 422


def test_grid_runs_every_combination_with_its_last_field_fastest(api):
    base = YEAR | {"tests_per_year": 4, "formation": {"shape": 3}}
    grid = {"annual_mgt": [60, 90], "formation.scale_mgt": [1000, 2000]}
    results = api.post(f"{SCHEDULE}/batch", json={"base": base, "grid": grid}).json()["results"]
    assert results == [
        ask("inspection-schedule", **base | {"annual_mgt": mgt, "formation": {"shape": 3, "scale_mgt": scale}})
        for mgt, scale in [(60, 1000), (60, 2000), (90, 1000), (90, 2000)]
    ]


def test_grid_can_vary_a_figure_of_a_named_preset(api):
    base = {"annual_mgt": 80, "rail_age_mgt": 300, "tests_per_year": 4, "formation": "heavy-haul"}
    base["miss_model"] = {"kind": "physical", "growth": "fast-1990"}
    grid = {"formation.shape": [2.5], "miss_model.growth.life_mgt": [30]}
    [result] = api.post(f"{SCHEDULE}/batch", json={"base": base, "grid": grid}).json()["results"]
    assert result["inputs"]["formation"] == {"shape": 2.5, "scale_mgt": 1000, "rails_per_mile": 273}
    assert result["inputs"]["miss_model"]["growth"] == {"preset": "fast-1990", "life_mgt": 30}


def test_the_largest_batch_runs(api):
    grid = {"detected_defects": list(range(100)), "service_defects": list(range(100))}
    results = api.post(f"{NEXT}/batch", json={"base": SEGMENT, "grid": grid}).json()["results"]
    assert (len(results), results[1405]["next_interval_mgt"]) == (10_000, 28)


@pytest.mark.parametrize("asked", [{"params": {"format": "csv"}}, {"headers": {"Accept": "text/csv"}}])
def test_batch_as_csv_has_a_row_for_each_case_and_no_formula(api, asked):
    answer = api.post(f"{NEXT}/batch", json={"cases": [{"=1+1": 0}, SEGMENT | {"track_miles": 10}]}, **asked)
    assert answer.headers["content-type"].startswith("text/csv")
    bad, good = csv.DictReader(io.StringIO(answer.text))
    assert (bad["case"], bad["next_interval_mgt"]) == ("0", "")
    assert bad["error"].startswith('/=1+1: Unknown field "=1+1"')
    assert (good["error"], good["warnings"], good["due_date"], good["inputs.track_miles"]) == (
        "",
        "short_segment",
        "",
        "10.0",
    )


def test_a_slow_calculation_does_not_hold_up_quick_ones(api):
    slow = YEAR | {
        "track_miles": 9,
        "max_tests_per_year": 40,
        "min_interval_mgt": 0,
        "miss_model": {"kind": "physical"},
    }
    answered = 0
    with ThreadPoolExecutor() as pool:
        pending = pool.submit(api.post, COST, json=slow)
        while not pending.done():
            answered += api.post(NEXT, json=SEGMENT).status_code == 200
    assert pending.result().status_code == 200
    assert answered > 20  # a blocked loop would let one or two through
