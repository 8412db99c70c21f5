import json
import tracemalloc
from collections import Counter
from functools import reduce

import numpy as np
import pytest

from models.inspection.delayed.passes import run_replicates
from scenarios.core.summaries import from_json
from scenarios.delayed_action.scenario import SCENARIO, DelayedActionInputs
from tests.asking import ask, codes, refusal

TABLE_3_ERROR = {"error_mean_in": 0.057, "error_sd_in": 0.152}


def test_each_years_balance_is_that_of_the_closed_form():
    for year in ask("delayed-action", replicates=200, seed=1, misclassified_fraction=0.02)["benefit"]["by_year"]:
        rate, ratio = year["detected_per_mile_year"]["mean"], year["car_miles_ratio"]["mean"]
        assert year["net"]["mean"] == pytest.approx(1000 * rate * (0.05 * (ratio - 1) - 0.02 * ratio) / ratio)


def test_the_balance_breaks_even_near_the_rate_interpolated_between_years():
    even = ask("delayed-action", replicates=1000, seed=1)["benefit"]["break_even_detected_per_mile_year"]
    # Rail a little older brings the second year's rate to either side of it, so that nothing is read between years.
    below, above = (
        ask("delayed-action", replicates=1000, seed=1, years=2, rail_age_mgt=age)["benefit"]["by_year"][1]
        for age in (105, 115)
    )
    assert below["net"]["high"] < 0 < above["net"]["low"]
    assert below["detected_per_mile_year"]["mean"] < even < above["detected_per_mile_year"]["mean"]


def test_with_sizing_error_the_simulation_finds_far_less_risk_than_the_closed_form():  # as the manual says
    result = ask("delayed-action", sizing_error=TABLE_3_ERROR, misclassified_fraction=0.043, replicates=1000, seed=1)
    delayed = result["policies"]["delayed"]["total"]
    assert all(year["net"]["high"] < 0 for year in result["benefit"]["by_year"])
    assert result["difference"]["total"]["service_per_mile_year"]["high"] < 0
    assert delayed["misclassified_pct"]["low"] > 8
    assert delayed["backlog_breaks_per_mile_year"]["high"] < 1e-5


def test_the_printed_sizing_error_is_warned_of():
    printed, own = (codes(ask("delayed-action", sizing_error=each, seed=1)) for each in ({}, TABLE_3_ERROR))
    assert set(printed) - set(own) == {"printed_sizing_error_not_reproduced"}


@pytest.mark.parametrize(
    ("replicates", "track_miles", "seeds"),
    [
        (25, 400, 125),
        pytest.param(25, 400, 500, marks=pytest.mark.long),
        pytest.param(200, 60, 500, marks=pytest.mark.long),
    ],
)
def test_intervals_cover_95_percent_of_the_time(replicates, track_miles, seeds):
    def estimates(result):
        outcomes = {**result["policies"], "difference": result["difference"]}
        periods = {(name, "total"): outcome["total"] for name, outcome in outcomes.items()}
        periods |= {(name, "last year"): outcome["by_year"][-1] for name, outcome in outcomes.items()}
        return {
            (*where, name): found
            for where, period in periods.items()
            for name, found in period.items()
            if name != "year"
        }

    line = {"track_miles": track_miles, "years": 2, "rail_age_mgt": 350}
    truth = estimates(ask("delayed-action", **line, replicates=replicates * seeds * 12 // 5, seed=10**9))
    # Left out: figures that hardly vary, or cannot, such as the backlog under immediate repair.
    varying = {key for key, found in truth.items() if found["high"] - found["low"] > 1e-5 and "peak" not in key[2]}
    covered, widening = Counter(), (500 / seeds) ** 0.5  # the tolerances below are for 500 seeds
    for seed in range(seeds):
        found = estimates(ask("delayed-action", **line, replicates=replicates, seed=seed))
        covered.update(key for key in varying if found[key]["low"] <= truth[key]["mean"] <= found[key]["high"])
    shares = {key: covered[key] / seeds for key in varying}
    print(
        f"{len(shares)} figures: {min(shares.values())} to {max(shares.values())}, mean {np.mean([*shares.values()])}"
    )
    assert len(shares) >= 40
    assert np.mean([*shares.values()]) == pytest.approx(0.95, abs=0.01 * widening)
    assert shares == pytest.approx(dict.fromkeys(varying, 0.95), abs=0.04 * widening)  # four standard errors


def test_policies_run_on_the_same_defects_and_the_same_random_numbers():
    result = ask("delayed-action", grace_days=0, cold_grace_days=0, replicates=50, seed=3)
    assert result["policies"]["immediate"] == result["policies"]["delayed"]
    assert result["difference"]["total"]["service_pct"] == pytest.approx(
        {"mean": 0, "low": 0, "high": 0, "level": 0.95}, abs=1e-6
    )


def test_a_policy_gives_the_same_figures_alone_or_in_either_order():
    both, swapped, alone = (
        ask("delayed-action", policies=policies, replicates=50, seed=3)
        for policies in (["immediate", "delayed"], ["delayed", "immediate"], ["delayed"])
    )
    assert both["policies"] == swapped["policies"]
    assert both["difference"]["total"]["car_days"] == pytest.approx(swapped["difference"]["total"]["car_days"])
    assert alone["policies"] == {"delayed": both["policies"]["delayed"]}
    assert alone["difference"] is None
    assert "one_policy" in codes(alone)


def test_the_block_size_does_not_change_the_random_numbers():
    inputs = DelayedActionInputs(track_miles=100.0, seed=4)

    def folded(*blocks):
        summaries = (json.loads(json.dumps(SCENARIO.run_block(inputs, block, lambda: None))) for block in blocks)
        return from_json(reduce(lambda state, summary: SCENARIO.fold(inputs, state, summary), summaries, None))

    whole, parts = folded([0, 90]), folded([0, 7], [7, 50], [50, 90])
    np.testing.assert_allclose(parts.means, whole.means, rtol=1e-12)
    np.testing.assert_allclose(parts.products, whole.products, rtol=1e-9, atol=1e-7)


def test_two_tests_a_year_fall_on_days_91_and_273():
    by_count = ask("delayed-action", replicates=20, seed=5)
    by_days = ask("delayed-action", test_start_days=[273, 91], replicates=20, seed=5)
    assert by_days["policies"] == by_count["policies"]
    assert "tests_per_year" not in by_days["inputs"]
    assert "test_start_days" not in by_count["inputs"]


def test_a_drawn_seed_is_reported_and_fits_javascript():
    first, second = (ask("delayed-action", replicates=5) for _ in range(2))
    assert first["inputs"]["seed"] != second["inputs"]["seed"]
    assert first["inputs"]["seed"] < 2**53
    assert ask("delayed-action", **first["inputs"]) == first


def test_with_no_defects_ratios_are_null_and_explained():
    result = ask("delayed-action", formation={"rails_per_mile": 0}, replicates=20)
    total = result["policies"]["delayed"]["total"]
    assert (total["service_pct"], total["over_15_pct"]) == (None, None)
    assert total["service_per_mile_year"] == {"mean": 0, "low": 0, "high": 0, "level": 0.95}
    assert total["car_miles_per_day"]["low"] == total["car_miles_per_day"]["high"] == pytest.approx(1000 / 34)
    assert codes(result) == ["fitted_growth_curve", "nothing_detected"]


def test_seeing_no_break_does_not_give_an_upper_end_of_zero():
    result = ask("delayed-action", track_miles=100, years=1, tests_per_year=24, replicates=50, seed=1)
    service = result["policies"]["delayed"]["total"]["service_per_mile_year"]
    assert service == {"mean": 0, "low": 0, "high": pytest.approx(3.689 / 5000, rel=1e-3), "level": 0.95}  # Poisson
    assert "few_service_defects" in codes(result)


def test_a_schedule_that_the_car_cannot_keep_is_warned_of():
    assert "passes_run_late" in codes(ask("delayed-action", tests_per_year=12, replicates=20, seed=1))
    assert codes(ask("delayed-action", growth="fast-1990", seed=1)) == []


def test_memory_does_not_grow_with_the_replicates():
    def peak_bytes(replicates):
        tracemalloc.start()
        ask("delayed-action", track_miles=5, replicates=replicates, seed=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(2)
    assert peak_bytes(100_000) < 1.2 * peak_bytes(1000)


@pytest.mark.parametrize(
    ("request_", "pointer", "cause"),
    [
        ({"tests_per_year": 2, "test_start_days": [9]}, "/test_start_days", "not both"),
        ({"test_start_days": [9, 80, 9]}, "/test_start_days/2", "twice"),
        ({"test_start_days": [365]}, "/test_start_days/0", "at most 364"),
        ({"tests_per_year": 0}, "/tests_per_year", "at least 1"),
        ({"chase_repairs_per_day": 0}, "/chase_repairs_per_day", "at least 1"),
        ({"policies": ["delayed", "delayed"]}, "/policies/1", "twice"),
        ({"growth": {"sizes_mm": [1, 9], "mgt": [0, 9]}}, "/growth/sizes_mm", '"sizes_pct"'),
        ({"track_miles": 200_000, "years": 50, "replicates": 2}, "/track_miles", "Too large"),
        ({"replicates": 10**9}, "/replicates", "RAILCADENCE_MAX_SIMULATION_SECONDS"),
    ],
)
def test_refusals(request_, pointer, cause):
    fault = refusal("delayed-action", **request_)
    assert fault.pointer == pointer
    assert cause in fault.message


def test_the_example_compiles_the_only_kernel_that_any_request_needs():  # `serve` warms up on it
    for request in (SCENARIO.example, {"policies": ["delayed"], "growth": "fast-1990", "test_start_days": [0]}):
        ask("delayed-action", **request | {"replicates": 2})
    assert len(run_replicates.signatures) == 1
