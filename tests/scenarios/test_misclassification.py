"""`misclassification-risk` and `delayed-action-benefit`, against section 5 of the 1999 report written out plainly."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from scenarios.inputs.sizing_error import TABLE_3_PAIRS
from scenarios.registry import SCENARIOS
from tests.asking import ask, codes, refusal

PRINTED_ERROR = "printed_sizing_error_not_reproduced"
EXAMPLE = {"detected_per_mile_year": 0.5, "car_miles_ratio": 1.29}


def risk(**request):
    return ask("misclassification-risk", **request)


def benefit(**changes):
    return ask("delayed-action-benefit", **EXAMPLE | changes)


def edge_error(true_pct, limit_pct, head=4.42):  # eq. 21
    half_width = math.sqrt(limit_pct * head / (70 * math.pi))
    return 0.7 / 1.7 * (true_pct * head / (70 * math.pi) - half_width**2) / half_width


def detected_sizes(result):
    return stats.weibull_min(result["size_shape"], scale=result["size_scale_pct"])


@settings(max_examples=25)
@given(
    st.floats(2, 40), st.floats(0, 15), st.floats(-0.2, 0.2), st.floats(0.01, 0.5), st.floats(3, 6), st.floats(5, 50)
)
def test_the_fraction_is_equation_23_by_adaptive_quadrature(limit, above, mean, spread, head, over_25):
    result = risk(
        limit_pct=limit,
        from_size_pct=limit + above,
        error_mean_in=mean,
        error_sd_in=spread,
        head_area_in2=head,
        detected_sizes={"over_second_pct": over_25},
    )
    shape, scale = result["size_shape"], result["size_scale_pct"]

    def beyond(size):
        return math.erfc((edge_error(size, limit, head) - mean) / spread / math.sqrt(2)) / 2

    def integrand(size):
        return (
            shape
            * size ** (shape - 1)
            / scale**shape
            * math.exp(-((size / scale) ** shape))
            * (beyond(size) - beyond(80))
        )

    exact = integrate.quad(integrand, limit + above, 80, points=limit + above + np.geomspace(0.1, 20, 9), epsabs=1e-13)[
        0
    ]
    assert result["misclassified_fraction"] == pytest.approx(exact, rel=1e-6, abs=1e-12)
    chances = [beyond(row["size_pct"]) - beyond(80) for row in result["by_size"]]
    assert [row["chance"] for row in result["by_size"]] == pytest.approx(chances, abs=1e-12)
    assert detected_sizes(result).sf([15, 25]) == pytest.approx([0.55, over_25 / 100])


def test_the_fraction_is_the_share_of_simulated_defects_measured_as_small():
    result, rng, count = risk(from_size_pct=27), np.random.default_rng(5), 1_000_000
    sizes, errors = (
        result["size_scale_pct"] * rng.weibull(result["size_shape"], count),
        rng.normal(-0.013, 0.103, count),
    )
    share = np.mean((sizes > 27) & (sizes < 80) & (errors > edge_error(sizes, 20)))
    assert result["misclassified_fraction"] == pytest.approx(share, abs=3.5 * math.sqrt(share / count))
    assert result["near_failure_fraction"] == pytest.approx(np.mean(sizes > 50), rel=0.02)


def test_with_no_scatter_only_sizes_within_the_bias_are_measured_as_small():
    biased = risk(error_mean_in=edge_error(26, 20), error_sd_in=0)
    assert biased["misclassified_fraction"] == pytest.approx(np.diff(detected_sizes(biased).cdf([20, 26]))[0])
    assert risk(error_mean_in=0, error_sd_in=0)["misclassified_fraction"] == 0
    assert risk(from_size_pct=80)["misclassified_fraction"] == 0


def test_pairs_made_with_known_errors_give_those_errors_back():  # eqs. 9, 10 and 12
    measured, errors = np.linspace(10, 40, 40), np.random.default_rng(3).normal(0.02, 0.05, 40)
    areas = measured * 5 / 100
    true = (areas + 1.7 * np.sqrt(math.pi / 0.7 * areas) * errors) * 100 / 5
    pairs = [
        {"measured_pct": one, "true_pct": other} for one, other in zip(measured.tolist(), true.tolist(), strict=True)
    ]
    fitted = risk(sizing_pairs=pairs, head_area_in2=5)
    assert (fitted["error_mean_in"], fitted["error_sd_in"]) == pytest.approx((errors.mean(), errors.std()))
    stated = risk(error_mean_in=float(errors.mean()), error_sd_in=float(errors.std()), head_area_in2=5)
    assert fitted["misclassified_fraction"] == pytest.approx(stated["misclassified_fraction"])
    assert (codes(fitted), "error_sd_in" in fitted["inputs"]) == ([], False)


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        ({}, [PRINTED_ERROR]),
        ({"error_mean_in": -0.013, "error_sd_in": 0.103}, [PRINTED_ERROR]),
        ({"error_sd_in": 0.1}, []),
        ({"sizing_pairs": TABLE_3_PAIRS}, ["few_sizing_pairs"]),
        ({"limit_pct": 3, "error_sd_in": 0.1}, ["error_large_for_limit"]),
    ],
)
def test_warnings_of_the_risk(request_, expected):
    assert codes(risk(**request_)) == expected


@pytest.mark.parametrize(
    ("request_", "pointer", "cause"),
    [
        ({"limit_pct": 80}, "/limit_pct", '"max_size_pct" (80)'),
        ({"from_size_pct": 19}, "/from_size_pct", "20 to 80"),
        ({"from_size_pct": 81}, "/from_size_pct", "20 to 80"),
        ({"sizing_pairs": TABLE_3_PAIRS, "error_sd_in": 0.1}, "/sizing_pairs", "not both"),
        ({"sizing_pairs": TABLE_3_PAIRS[:1]}, "/sizing_pairs", "at least 2"),
        ({"sizing_pairs": [{"measured_pct": 0, "true_pct": 5}] * 2}, "/sizing_pairs/0/measured_pct", "at least 0.1"),
        ({"detected_sizes": {"second_size_pct": 15}}, "/detected_sizes/second_size_pct", "more than"),
        ({"detected_sizes": {"over_second_pct": 55}}, "/detected_sizes/over_second_pct", "less than"),
        ({"detected_sizes": {"over_second_pct": 54.9}}, "/detected_sizes/over_second_pct", "further apart"),
    ],
)
def test_refusals_of_the_risk(request_, pointer, cause):
    fault = refusal("misclassification-risk", **request_)
    assert fault.pointer == pointer
    assert cause in fault.message


def test_the_balance_by_hand():  # 1,500 miles in the days of 1,000, at 2 defects a mile
    result = benefit(
        detected_per_mile_year=2, car_miles_ratio=1.5, misclassified_fraction=0.02, near_failure_fraction=0.1
    )
    figures = [result[f"{name}_per_1000_miles"] for name in ("prevented", "caused", "net")]
    assert (figures, codes(result)) == (pytest.approx([100, 60, 40 / 1.5]), [])


@given(st.floats(0, 0.049), st.floats(0, 10))
def test_the_balance_is_zero_at_the_break_even_ratio_whatever_the_defect_rate(fraction, rate):
    line = {"misclassified_fraction": fraction, "detected_per_mile_year": rate}
    even = benefit(**line)["break_even_car_miles_ratio"]
    assert benefit(**line, car_miles_ratio=even)["net_per_1000_miles"] == pytest.approx(0, abs=1e-9)


def test_the_cars_miles_can_be_given_in_place_of_their_ratio():
    by_miles = benefit(car_miles_ratio=None, car_miles_per_day={"immediate": 16, "delayed": 20})
    assert by_miles | {"inputs": None} == benefit(car_miles_ratio=1.25) | {"inputs": None}


def test_warnings_of_the_balance():
    assert codes(benefit(car_miles_ratio=0.9)) == [PRINTED_ERROR, "delayed_is_slower"]
    hopeless = benefit(misclassified_fraction=0.05)
    assert (hopeless["break_even_car_miles_ratio"], codes(hopeless)) == (None, ["never_breaks_even"])


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"car_miles_ratio": None}, "/car_miles_ratio"),
        ({"car_miles_ratio": 0}, "/car_miles_ratio"),
        ({"car_miles_per_day": {"immediate": 16, "delayed": 20}}, "/car_miles_per_day"),
    ],
)
def test_the_cars_progress_must_be_given_once(changes, pointer):
    assert refusal("delayed-action-benefit", **EXAMPLE | changes).pointer == pointer


def test_the_two_presets_for_table_3_agree():
    (pairs,) = (each for each in SCENARIOS["misclassification-risk"].presets.values() if "sizing_pairs" in each)
    (fitted,) = (
        each for each in SCENARIOS["delayed-action-benefit"].presets.values() if "misclassified_fraction" in each
    )
    assert fitted["misclassified_fraction"] == round(risk(**pairs)["misclassified_fraction"], 4)
