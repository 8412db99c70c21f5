"""`breakage`, checked against the exact integration in `minimum-action` and against closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from scenarios.validation.foot_cracks import BY_DAY, BY_DAY_PCT, LAWS, TOUGHNESSES
from tests.asking import ask, codes, refusal

FOOT = {"kind": "foot-crack", "initial_depth_mm": 2}
PARIS = {"kind": "paris", "coefficient_m": 1e-11, "exponent": 4}
PLATE = {
    "kind": "crack-growth",
    "material": PARIS,
    "spectrum": {"max_mpa": [100], "min_mpa": [0], "cycles_per_mgt": [1000]},
    "geometry": {"kind": "factor", "factor": 1},
    "initial_size_mm": 2,
    "final_size_mm": 20,
}
PLATE_LIFE = (1 / 0.002 - 1 / 0.02) / (1e-11 * 100**4 * math.pi**2 * 1000)
HALF_THE_TIME = {"kind": "table", "sizes_mm": [0, 100], "chances": [0.5, 0.5]}


def plate(**request):
    return {"crack": PLATE, "scatter": [], "detection": HALF_THE_TIME, "interval": 20, "seed": 1} | request


def assert_within_four_standard_errors(result, exact):
    exact = np.array(exact)
    means = np.array([[cell["mean"] for cell in row] for row in result["break_fraction"]])
    assert (abs(means - exact) <= 4 * np.sqrt(exact * (1 - exact) / result["replicates"])).all(), (means, exact)


def test_foot_cracks_from_five_laws_and_five_toughnesses_match_minimum_action():
    scatter = [{"input": "toughness_mpa_sqrt_m", "kind": "table", "values": TOUGHNESSES}]
    laws = [{"material": law} for law in LAWS]
    result = ask("breakage", crack=FOOT, scatter=scatter, laws=laws, **BY_DAY, replicates=60_000, seed=1)
    assert_within_four_standard_errors(result, np.array(BY_DAY_PCT) / 100)
    assert "assumed_constants" in codes(result)


def test_foot_cracks_on_a_random_support_match_minimum_action_on_its_quantiles():
    crack, grid = FOOT | {"sleepers": "timber"}, BY_DAY | {"interval": [182, 730], "action_time": [0, 182]}
    factors = [1.99 ** NormalDist().inv_cdf((band + 0.5) / 60) for band in range(60)]
    exact = ask("minimum-action", growth=[{"growth": crack | {"support_factor": each}} for each in factors], **grid)
    scatter = [{"input": "support_factor", "kind": "lognormal", "median": 1, "factor": 1.99}]
    result = ask("breakage", crack=crack, scatter=scatter, **grid, replicates=3000, seed=2)
    assert_within_four_standard_errors(result, exact["break_fraction"])


def test_weighted_steels_and_spectra_match_the_break_fractions_and_longest_times_of_minimum_action():
    steels, spectra = {"014": 1, "032": 3}, {"I+II_11": 2, "III_11": 1}
    rule = {"below_sizes_pct": [20], "times": [60, 1]}
    grid = {"interval": [20, 80], "action_time": [5, rule], "target_break_fraction": 0.2}
    library = [
        {"growth": {"kind": "crack-growth", "material": steel, "spectrum": spectrum}, "weight": one * other}
        for steel, one in steels.items()
        for spectrum, other in spectra.items()
    ]
    exact = ask("minimum-action", growth=library, **grid)
    result = ask(
        "breakage",
        crack={"kind": "crack-growth"},
        scatter=[],
        laws=[{"material": name, "weight": weight} for name, weight in steels.items()],
        spectra=[{"spectrum": name, "weight": weight} for name, weight in spectra.items()],
        **grid,
        replicates=20_000,
        seed=3,
    )
    assert_within_four_standard_errors(result, exact["break_fraction"])
    assert result["longest_interval"][0] == pytest.approx(exact["longest_interval"][0], rel=0.04)
    assert result["longest_action_time"] == [pytest.approx(exact["longest_action_time"][0], rel=0.1), None]
    assert exact["longest_action_time"][1] is None


@pytest.mark.parametrize(
    ("distribution", "quantile"),
    [
        ({"kind": "normal", "mean": 1, "sd": 0.1}, NormalDist(1, 0.1).inv_cdf),
        ({"kind": "lognormal", "median": 1, "factor": 1.2}, lambda p: 1.2 ** NormalDist().inv_cdf(p)),
        ({"kind": "weibull", "shape": 2, "scale": 0.3, "offset": 0.8}, lambda p: 0.8 + 0.3 * (-math.log(1 - p)) ** 0.5),
        ({"kind": "uniform", "low": 0.8, "high": 1.4}, lambda p: 0.8 + 0.6 * p),
        ({"kind": "normal", "mean": 1, "sd": 0.2, "low": 1}, lambda p: NormalDist(1, 0.2).inv_cdf(0.5 + p / 2)),
    ],
)
def test_life_varies_as_the_inverse_fourth_power_of_a_scattered_load(distribution, quantile):
    life = ask("breakage", **plate(scatter=[{"input": "load_factor"} | distribution], replicates=3000))["life"]
    for percent in (25, 50, 75):
        assert life[f"p{percent}"] == pytest.approx(PLATE_LIFE / quantile(1 - percent / 100) ** 4, rel=0.07)


def test_influences_are_the_shares_of_the_variance_of_the_log_of_life():
    """ln(life) is -4 ln(load) - ln(cycles), so the two inputs contribute 16 and 4 times ln(1.1)^2 to its variance.

    Grouping a normal variable into tenths retains 96% of its variance.
    """
    scatter = [
        {"input": "spectrum.cycles_per_mgt.0", "kind": "lognormal", "median": 1000, "factor": 1.21},
        {"input": "load_factor", "kind": "lognormal", "median": 1, "factor": 1.1},
    ]
    influences = ask("breakage", **plate(scatter=scatter, replicates=4000))["influences"]
    assert [each["input"] for each in influences] == ["load_factor", "spectrum.cycles_per_mgt.0"]
    assert [each["life_variance_share"] for each in influences] == pytest.approx([0.96 * 0.8, 0.96 * 0.2], abs=0.04)


def test_a_fitted_law_is_drawn_with_its_correlation():
    """K stays near e^2.4, so at a correlation of -1 the scatter in the exponent nearly cancels that in ln C."""

    def spread(correlation):
        law = {"median": PARIS, "ln_coefficient_sd": 0.48, "exponent_sd": 0.2, "correlation": correlation}
        life = ask("breakage", **plate(fitted_law=law, replicates=2000))["life"]
        return math.log(life["p75"] / life["p25"]) / 1.349

    assert spread(-1) < 0.05
    assert spread(0) == pytest.approx(0.48 * math.sqrt(2), rel=0.1)


def test_with_certain_detection_the_size_and_life_left_are_those_at_the_first_test():
    always = HALF_THE_TIME | {"chances": [1, 1]}
    result = ask("breakage", **plate(detection=always, replicates=20_000))
    assert result["life_left"][0]["p50"] == pytest.approx(PLATE_LIFE - 10, rel=0.02)
    assert result["size_at_detection"][0]["p50"] == pytest.approx(1000 / (500 - 450 * 10 / PLATE_LIFE), rel=0.02)

    ((cell,),) = result["break_fraction"]
    assert (cell["mean"], cell["low"]) == (0, 0)
    assert cell["high"] == pytest.approx(1 - ((1 - cell["level"]) / 2) ** (1 / 20_000))
    assert "few_breaks" in codes(result)


def test_figures_against_rail_age_match_the_formation_curve():  # Broek and Rice 1981, section 9.2
    formation = {"shape": 3, "scale_mgt": 800, "rails_per_mile": 270}
    result = ask("breakage", **plate(formation=formation, large_size_mm=4, replicates=2000))
    by_age, broken = result["by_age"], result["break_fraction"][0][0]["mean"]

    def started(delay):
        return 1 - np.exp(-((np.maximum(np.array(by_age["ages_mgt"]) - delay, 0) / 800) ** 3))

    assert by_age["started"] == pytest.approx(started(0))
    assert [each["mean"] for each in by_age["large"]] == pytest.approx(started(PLATE_LIFE * 250 / 450), rel=0.01)
    assert [each["mean"] for each in by_age["breaks_per_mile"][0]] == pytest.approx(270 * broken * started(PLATE_LIFE))


def test_a_library_of_one_gives_every_trial_the_same_crack():
    scatter = [{"input": "load_factor", "kind": "uniform", "low": 0.5, "high": 2}]
    result = ask("breakage", **plate(scatter=scatter, library_size=1, replicates=500))
    assert result["life"]["p1"] == result["life"]["p99"]
    assert "library_error_left_out" in codes(result)


def test_the_default_scatter_is_that_of_each_source():
    flaw = ask("breakage", crack={"kind": "crack-growth"}, interval=20, replicates=2)["inputs"]
    assert [each["material"] for each in flaw["laws"]] == ["014", "010", "032", "038", "051", "020"]
    assert flaw["scatter"] == [{"input": "toughness_ksi_sqrt_in", "kind": "normal", "mean": 43.5, "sd": 8.85}]
    toughness, support = ask("breakage", crack=FOOT | {"sleepers": "steel"}, interval=9, replicates=2)["inputs"][
        "scatter"
    ]
    assert (toughness["mean"], toughness["sd"], support["factor"]) == pytest.approx((35, 3, 1.95))


@pytest.mark.parametrize(
    ("request_", "fraction", "warning"),
    [
        ({"crack": FOOT | {"initial_depth_mm": 0.5}}, 0, "target_always_met"),
        ({"crack": FOOT | {"initial_depth_mm": 20}}, 1, "already_critical"),
        ({"crack": FOOT, "inspectable": False}, 1, "not_inspectable"),
    ],
)
def test_cracks_that_never_or_always_break_give_exact_fractions_and_a_warning(request_, fraction, warning):
    result = ask("breakage", **request_, interval=20, target_break_fraction=0.1, replicates=200, seed=1)
    assert result["break_fraction"][0][0]["mean"] == fraction
    assert (result["longest_action_time"], result["longest_interval"]) == ([None], [None])
    assert warning in codes(result)


def test_a_longest_interval_beyond_the_search_is_not_reported_as_missing_the_target():
    result = ask("breakage", **plate(interval=0.01, target_break_fraction=0.1, replicates=200))
    assert result["longest_interval"] == [None]
    assert "longest_interval_beyond_search" in codes(result)
    assert "no_interval_meets_target" not in codes(result)


@pytest.mark.parametrize(
    ("scatter", "pointer", "cause"),
    [
        ({"input": "toughness_mpa_sqrt_m", "kind": "normal", "mean": 35, "sd": 30}, "", "impossible"),
        ({"input": "initial_depth_mm", "kind": "uniform", "low": 1, "high": 40}, "", "depth_cap_mm"),
        ({"input": "initial_depth_mm", "kind": "table", "values": [2, -1]}, "", "impossible"),
        ({"input": "initial_depth_mm", "kind": "uniform", "low": 3, "high": 2}, "/low", "above"),
        ({"input": "rail_temp_c", "kind": "normal", "mean": 0, "sd": 1, "low": 50}, "", "Almost none"),
        ({"input": "rail_temp", "kind": "uniform", "low": 0, "high": 9}, "/input", "rail_temp_c"),
    ],
)
def test_a_distribution_that_reaches_impossible_values_is_refused(scatter, pointer, cause):
    fault = refusal("breakage", crack=FOOT, scatter=[scatter], interval=20)
    assert fault.pointer == f"/scatter/0{pointer}"
    assert cause in fault.message


def test_a_thin_impossible_tail_is_cut_off_with_a_warning():
    scatter = [{"input": "toughness_mpa_sqrt_m", "kind": "normal", "mean": 35, "sd": 13}]
    warnings = ask("breakage", crack=FOOT, scatter=scatter, interval=20, replicates=200, seed=1)["warnings"]
    (message,) = (each["message"] for each in warnings if each["code"] == "distribution_truncated")
    assert message.startswith(f"{100 * NormalDist(35, 13).cdf(0):.2g}% ")
