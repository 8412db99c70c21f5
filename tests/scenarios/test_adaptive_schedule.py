"""`adaptive-schedule` against a plain implementation and closed forms. The report's figures are validation cases."""

import math

import numpy as np
import pytest

from scenarios.adaptive_schedule.scenario import SCENARIO
from scenarios.core import declarations
from scenarios.core.limits import Limits
from scenarios.inputs.studies_1990 import STUDIES
from tests.asking import ask, codes, refusal
from tests.oracles.adaptive_life import baseline_ratio, life
from workers.local import run_here

BASELINE = (273, 3, 1420, 0)


def cold_ratio(interval, closing_mgt):  # eq. 20, at 60 MGT a year
    if 12 <= closing_mgt % 60 < 54:
        return baseline_ratio(interval, closing_mgt)
    return max(0, 0.03 * (interval - 4)) if interval < 20 else 0.48 + 0.05 * (interval - 20)


# Section 4.1 and Table 8: the rails, the last tonnage and the true ratio.
PLAINLY = {
    "mixed-freight": ([(273, 3, 2000, 0)], 1160, baseline_ratio),
    "heavy-haul": ([(273, 3, 1280, 0)], 600, lambda interval, _: max(0, 0.0175 * (interval - 8))),
    "high-density": ([BASELINE], 840, baseline_ratio),
    "weak-fifth": ([(51, 3, 710, 0)], 840, baseline_ratio),
    "better-rail": ([(273, 3.3, 1420, 0)], 840, baseline_ratio),
    "worse-rail": ([(273, 2.7, 1420, 0)], 840, baseline_ratio),
    "maintenance-problem": ([BASELINE, (90, 3, 40, 542)], 840, baseline_ratio),
    "cold-weather": ([BASELINE], 840, cold_ratio),
    "better-equipment": ([BASELINE], 840, lambda interval, _: max(0, 0.011 * (interval - 10))),
}


def simulate(**request):
    return ask("adaptive-schedule", **{"seed": 1} | request)


def means(figures):
    return {name: figure["mean"] for name, figure in figures.items() if name != "year"}


def formed(age, scale=2000):
    return 273 * (1 - math.exp(-((age / scale) ** 3)))


@pytest.mark.parametrize("method", ["chart", "arithmetic"])
@pytest.mark.parametrize("study", PLAINLY)
def test_with_expected_counts_each_test_matches_the_plain_implementation(study, method):
    rails, end_mgt, ratio = PLAINLY[study]
    plain = np.array(life(rails, end_mgt, ratio=ratio, method=method))
    result = simulate(preset=study, method=method)
    assert np.array([list(test.values()) for test in result["expected_tests"]]) == pytest.approx(plain)
    _, lengths, service, _ = plain.T
    expected = {
        "tests": len(plain) + 1,
        "mean_interval_mgt": lengths.mean(),
        "service_per_mile_test": service.mean(),
        "service_sd_per_mile_test": service.std(),
        "peak_service_per_mile_test": service.max(),
    }
    assert {name: result["adaptive"]["total"][name]["mean"] for name in expected} == pytest.approx(expected)
    assert all(figure["low"] == figure["high"] for figure in result["adaptive"]["total"].values())


@pytest.mark.parametrize(
    ("study", "miles", "method"), [("mixed-freight", 7, "chart"), ("cold-weather", 35, "arithmetic")]
)
def test_with_poisson_counts_it_agrees_with_the_plain_implementation(study, miles, method):
    rails, end_mgt, ratio = PLAINLY[study]
    rng = np.random.default_rng(7)
    lives = [np.array(life(rails, end_mgt, ratio=ratio, method=method, miles=miles, rng=rng)) for _ in range(1500)]
    counts = np.array([len(each) for each in lives])
    spans, service = np.array([each[:, 1:3].sum(axis=0) for each in lives]).T
    result = simulate(preset=study, track_miles=miles, method=method, replicates=3000)
    for name, sums, over in [
        ("tests", counts + 1, np.ones(len(lives))),
        ("mean_interval_mgt", spans, counts),
        ("service_per_mile_test", service, counts),
    ]:
        mean, ours = sums.sum() / over.sum(), result["adaptive"]["total"][name]
        scatter = (sums - mean * over).std() / over.mean()
        our_error = (ours["high"] - ours["mean"]) / 1.96
        error = math.hypot(scatter / math.sqrt(len(lives)), our_error)
        if name != "service_per_mile_test":  # which has less noise in ours, being expected and not counted
            assert our_error == pytest.approx(scatter / math.sqrt(3000), rel=0.1), name
        assert ours["mean"] == pytest.approx(mean, abs=3.5 * error), name
        assert 3.5 * error < 0.03 * mean  # or agreeing would show little
    spread = result["interval_spread"][8]
    year_end = spread["year"] * result["inputs"]["annual_mgt"]
    under_way = [each[each[:, 0] >= year_end][0, 1] for each in lives]
    percentiles = [spread[name] for name in ("p5_mgt", "median_mgt", "p95_mgt")]
    assert percentiles == pytest.approx(np.percentile(under_way, [5, 50, 95]), abs=1.01)  # whole intervals recur


def test_intervals_vary_more_on_a_shorter_segment_and_not_by_chance_with_expected_counts():
    lengths = (5, 50, 200_000)
    totals = [simulate(track_miles=miles, replicates=200)["adaptive"]["total"] for miles in lengths]
    shakes = [total["interval_change_mgt"]["mean"] for total in totals]
    assert shakes[0] > 1.5 * shakes[1] > 3 * shakes[2]
    assert means(totals[2]) == pytest.approx(means(simulate()["adaptive"]["total"]), rel=0.1)
    assert totals[2]["service_per_mile"]["mean"] == pytest.approx(
        simulate()["adaptive"]["total"]["service_per_mile"]["mean"], rel=0.01
    )


def test_the_constant_schedule_has_a_closed_form():
    result = simulate(constant_interval_mgt=25, years=20)  # tests at 100, 125, ... 800 MGT
    defects, broken = formed(800) - formed(100), 0.21 / 1.21
    total = means(result["constant"]["total"])
    expected = {"tests": 29, "tests_per_year": 1.6, "mean_interval_mgt": 25, "interval_change_mgt": 0}
    expected |= {"service_per_mile": defects * broken, "detected_per_mile": defects * (1 - broken)}
    expected |= {"service_per_mile_test": defects * broken / 28}
    assert {name: total[name] for name in expected} == pytest.approx(expected)
    year = result["constant"]["by_year"][7]
    assert (year["year"], year["tests"]["mean"]) == (10, 1)  # at 375 MGT: the one at 400 opens year 11
    assert year["service_per_mile"]["mean"] == pytest.approx((formed(400) - formed(360)) * broken)


@pytest.mark.parametrize(
    "request_", [{}, {"track_miles": 12, "replicates": 30}, {"first_test_mgt": 0}, {"annual_mgt": 7, "years": 60}]
)
def test_the_years_add_up_and_every_defect_is_found_or_breaks(request_):
    result = simulate(**request_)
    inputs, adaptive, constant = result["inputs"], result["adaptive"], result["constant"]
    total = means(adaptive["total"])
    for name in ("tests", "service_per_mile", "detected_per_mile"):
        assert sum(year[name]["mean"] for year in adaptive["by_year"]) == pytest.approx(total[name])
    defects = formed(inputs["annual_mgt"] * inputs["years"]) - formed(inputs["first_test_mgt"])
    assert total["service_per_mile"] + total["detected_per_mile"] == pytest.approx(defects)
    less_constant = {name: mean - constant["total"][name]["mean"] for name, mean in total.items()}
    assert means(result["difference"]["total"]) == pytest.approx(less_constant)


@pytest.mark.parametrize(
    ("study", "rails", "slope", "offset"),
    [("degraded-detection", 273, 0.015, 5), ("doubled-formation", 546, 0.014, 10)],
)
def test_the_studies_of_figure_21_follow_the_master_curve_alone(study, rails, slope, offset):
    age, interval = 100, 40
    for test in simulate(preset=study)["expected_tests"]:
        defects, ratio = (formed(age + interval) - formed(age)) * rails / 273, slope * (interval - offset)
        assert (test["interval_mgt"], test["service_per_mile"]) == pytest.approx(
            (interval, defects * ratio / (1 + ratio))
        )
        age, interval = age + interval, min(40, 10 + 0.1 / (0.014 * max(defects - 0.1, 1e-9)))
    assert age + interval > 1080 >= age


def test_the_physical_miss_model_is_that_of_detection_efficiency():
    physical = {"miss_model": {"kind": "physical"}}
    tests = simulate(preset="high-density", **physical)["expected_tests"]
    ratios = ask("detection-efficiency", interval_mgt=[test["interval_mgt"] for test in tests], **physical)
    assert [test["service_per_mile"] / test["detected_per_mile"] for test in tests] == pytest.approx(
        ratios["service_per_detected"]
    )


def test_a_year_long_winter_uses_only_its_miss_model_and_an_empty_one_has_no_effect():
    harsh = {"slope": 0.03, "offset_mgt": 4}
    always = simulate(winter={"year_start_fraction": 0.5, "year_end_fraction": 0.5, "miss_model": harsh})
    assert always["adaptive"] == simulate(miss_model=harsh)["adaptive"]
    assert simulate(winter={"year_start_fraction": 0, "year_end_fraction": 0})["adaptive"] == simulate()["adaptive"]


def test_no_interval_passes_the_limits_given():
    result = simulate(preset="maintenance-problem", min_interval_mgt=12, max_interval_mgt=30, track_miles=3)
    intervals = [test["interval_mgt"] for test in result["expected_tests"]]
    assert (min(intervals), max(intervals)) == (12, 30)
    assert all(12 <= year["p5_mgt"] <= year["p95_mgt"] <= 30 for year in result["interval_spread"])


def test_rail_that_forms_no_defects_stays_at_the_cap():
    total = means(simulate(formation={"rails_per_mile": 0}, track_miles=20, replicates=20)["adaptive"]["total"])
    assert (total["mean_interval_mgt"], total["service_per_mile"], total["detected_per_mile"]) == (40, 0, 0)


def test_the_seed_alone_decides_the_result(monkeypatch):
    request = {"preset": "heavy-haul", "track_miles": 20, "replicates": 750, "seed": 2**40}
    in_one_block = simulate(**request)
    monkeypatch.setattr(declarations, "BLOCK_SECONDS", 1e-6)
    inputs = SCENARIO.admit(request, Limits())[0]
    assert len(SCENARIO.next_round(inputs, None)) == 4
    alone, shared = (run_here(SCENARIO, inputs, workers=workers).model_dump() for workers in (1, 3))
    assert alone == shared
    assert alone["interval_spread"] == in_one_block["interval_spread"]
    for name, figure in alone["adaptive"]["total"].items():
        assert figure == pytest.approx(in_one_block["adaptive"]["total"][name], rel=1e-9)
    assert simulate(**request | {"seed": 0})["adaptive"] != in_one_block["adaptive"]


def test_it_runs_to_a_precision():
    result = simulate(preset="heavy-haul", track_miles=20, precision={"within_pct": 0.3}, replicates=10**6)
    figure = result["adaptive"]["total"]["service_per_mile_test"]
    assert 0.002 < figure["high"] / figure["mean"] - 1 <= 0.003
    assert 200 < result["replicates"] < 10**4
    exact = simulate(precision={"figure": "difference.by_year.0.service_per_mile"})
    assert (exact["replicates"], exact["precision"]["reached"]) == (1, True)


def test_every_study_is_offered_as_a_preset_that_leaves_it_unchanged():
    results = [simulate(**request) for request in SCENARIO.presets.values()]
    assert {result["inputs"]["preset"] for result in results} == set(STUDIES)
    for result in results:
        assert "preset_changed" not in codes(result)
        assert simulate(**result["inputs"]) == result


@pytest.mark.parametrize(
    ("study", "change", "field", "becomes"),
    [
        (
            "heavy-haul",
            {"formation": {"shape": 4}},
            "formation",
            {"shape": 4, "scale_mgt": 1280, "rails_per_mile": 273},
        ),
        (
            "heavy-haul",
            {"miss_model": {"slope": 0.02}},
            "miss_model",
            {"kind": "linear", "slope": 0.02, "offset_mgt": 8},
        ),
        ("maintenance-problem", {"formation": "heavy-haul"}, "populations", None),
        ("heavy-haul", {"populations": [{"formation": {}}]}, "formation", None),
    ],
)
def test_a_change_to_a_study_keeps_the_rest_of_it_and_is_pointed_out(study, change, field, becomes):
    result = simulate(preset=study, **change)
    assert result["inputs"].get(field) == becomes
    assert result["inputs"]["years"] == STUDIES[study].inputs["years"]
    assert "preset_changed" in codes(result)


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        ({"track_miles": 35}, []),
        ({}, ["expected_counts"]),
        ({"track_miles": 5, "replicates": 19}, ["short_segment", "few_replicates"]),
        ({"annual_mgt": 4, "years": 100}, ["low_tonnage", "expected_counts"]),
        ({"years": 50}, ["expected_counts", "rail_past_peak_formation"]),
        ({"preset": "cold-weather"}, ["expected_counts", "linear_model_gives_no_breaks", "target_far_exceeded"]),
    ],
)
def test_warnings(request_, expected):
    assert codes(simulate(**{"replicates": 20} | request_)) == expected


@pytest.mark.parametrize(
    ("request_", "pointer", "cause"),
    [
        ({"preset": "heavy"}, "/preset", "heavy-haul"),
        ({"years": 3}, "/years", "second test is at 140"),
        ({"constant_interval_mgt": 2000}, "/years", "second test is at 2,100"),
        ({"min_interval_mgt": 31, "max_interval_mgt": 30}, "/min_interval_mgt", '"max_interval_mgt" (30)'),
        ({"min_interval_mgt": 0.01}, "/min_interval_mgt", "over 10,000 tests"),
        ({"constant_interval_mgt": 0.01}, "/constant_interval_mgt", "over 10,000 tests"),
        ({"formation": {}, "populations": [{"formation": {}}]}, "/populations", "not both"),
        ({"track_miles": 35, "replicates": 10**9}, "/replicates", "Too large"),
        ({"precision": {"figure": "tests"}}, "/precision/figure", '"adaptive.total.tests"'),
        (
            {"winter": {"miss_model": {"kind": "physical", "growth": {"sizes_mm": [1, 9], "mgt": [0, 9]}}}},
            "/winter/miss_model/detection",
            "same unit",
        ),
    ],
)
def test_refusals(request_, pointer, cause):
    fault = refusal("adaptive-schedule", **request_)
    assert fault.pointer == pointer
    assert cause in fault.message
