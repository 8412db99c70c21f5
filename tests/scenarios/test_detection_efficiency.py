"""`detection-efficiency`, and through it the shared inputs `growth`, `detection` and `miss_model`."""

import pytest

from tests.asking import ask, codes, refusal

INTERVALS = [10, 15, 20, 25, 30, 40]
TABLE_7 = [10, 11.8, 13.6, 15.4, 17.1, 18.9, 22, 27, 33.3, 45, 80]


def physical(**curves):
    return ask("detection-efficiency", interval_mgt=INTERVALS, miss_model={"kind": "physical", **curves})


def test_net_efficiency_and_the_ratio_are_related_by_1990_equation_13():
    result = physical()
    assert result["net_efficiency"] == pytest.approx([1 / (1 + ratio) for ratio in result["service_per_detected"]])


def test_line_of_1990_equation_14_is_the_default():
    result = ask("detection-efficiency", interval_mgt=[5, 10, 25, 60])
    assert result["service_per_detected"] == pytest.approx([0, 0, 0.21, 0.7])
    assert codes(result) == ["linear_model_gives_no_breaks", "interval_beyond_linear_model"]


def test_one_interval_still_gives_lists():
    result = ask("detection-efficiency", interval_mgt=20, miss_model={"slope": 0.0175, "offset_mgt": 8})
    assert (result["service_per_detected"], codes(result)) == ([pytest.approx(0.21)], [])


@pytest.mark.parametrize(
    "curves",
    [
        {"growth": {"sizes_pct": TABLE_7, "mgt": list(range(0, 44, 4))}},
        {"growth": {"sizes_pct": TABLE_7, "days": list(range(11)), "life_mgt": 40}},
        {"detection": {"kind": "weibull", "threshold_pct": 5, "scale_pct": 14}},
        {"detection": {"preset": "ultrasonic-1990"}},
        {
            "growth": {"sizes_mm": TABLE_7, "mgt": list(range(0, 44, 4))},
            "detection": {"kind": "weibull", "threshold_mm": 5, "scale_mm": 14},
        },
    ],
)
def test_the_same_curves_written_another_way_give_the_same_answer(curves):
    assert physical(**curves)["service_per_detected"] == pytest.approx(physical()["service_per_detected"], rel=1e-9)


def test_curve_in_days_is_converted_at_the_traffic():
    year = {"annual_mgt": 73, "rail_age_mgt": 300, "tests_per_year": 4}
    in_days = {"kind": "physical", "growth": {"sizes_pct": TABLE_7, "days": list(range(0, 220, 20))}}
    expected = ask("inspection-schedule", **year, miss_model={"kind": "physical"})["breaks_per_mile"]
    assert ask("inspection-schedule", **year, miss_model=in_days)["breaks_per_mile"] == pytest.approx(expected)


def test_equipment_that_finds_nothing_gives_null_and_says_why():
    result = physical(detection={"kind": "table", "sizes_pct": [90, 100], "chances": [1, 1]})
    assert (result["service_per_detected"], result["net_efficiency"]) == ([None] * 6, [0] * 6)
    assert codes(result) == ["nothing_detected"]


@pytest.mark.parametrize(
    ("curves", "pointer", "cause"),
    [
        ({"growth": {"sizes_pct": [10, 30, 20], "mgt": [0, 1, 2]}}, "/growth/sizes_pct/2", "20 follows 30"),
        ({"growth": {"sizes_pct": [10, 20, 30], "mgt": [0, 2, 2]}}, "/growth/mgt/2", "no repeats"),
        ({"growth": {"sizes_pct": [10, 20], "mgt": [5, 9]}}, "/growth/mgt/0", "Must be 0"),
        ({"growth": {"sizes_pct": [10, 20], "mgt": [0, 1, 2]}}, "/growth/mgt", "one for each size"),
        ({"growth": {"sizes_pct": [10, 120], "mgt": [0, 1]}}, "/growth/sizes_pct/1", "at most 100"),
        ({"growth": {"sizes_pct": [1, 2], "sizes_mm": [1, 2], "mgt": [0, 1]}}, "/growth/sizes_mm", "not both"),
        ({"growth": {"sizes_pct": [1, 2]}}, "/growth/mgt", '"mgt" or "days"'),
        ({"growth": {"sizes_pct": [1, 2], "days": [0, 9]}}, "/growth/days", "no traffic"),
        ({"growth": {"sizes_mm": [1, 2], "mgt": [0, 9]}}, "/detection", "same unit"),
        ({"growth": {"preset": "fast-1990", "life": 40}}, "/growth/life", 'Did you mean "life_mgt"'),
        ({"growth": "fast"}, "/growth", "'fast-1990', 'rfd-1999'"),
        ({"growth": 3}, "/growth", "preset's name"),
        ({"detection": {"kind": "probit"}}, "/detection", '"log-logistic"'),
        ({"detection": {"kind": "weibull", "scale_pct": 9, "threshold_mm": 1}}, "/detection/threshold_mm", "unit"),
        ({"detection": {"kind": "log-logistic", "shape": 2}}, "/detection/median_pct", "Give"),
        (
            {"detection": {"kind": "table", "sizes_pct": [1, 2], "chances": [0, 90]}},
            "/detection/chances/1",
            "at most 1",
        ),
    ],
)
def test_bad_curve_is_refused_at_the_point_that_is_wrong(curves, pointer, cause):
    fault = refusal("detection-efficiency", interval_mgt=20, miss_model={"kind": "physical", **curves})
    assert fault.pointer == f"/miss_model{pointer}"
    assert cause in fault.message
