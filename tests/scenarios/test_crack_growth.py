"""`crack-growth`, `foot-crack` and `stress-spectrum`. Their published values are among the validation cases."""

import math

import numpy as np
import pytest

from scenarios.validation.crack_growth import stepped_life_mgt
from tests.asking import ask, codes, refusal
from tests.oracles import fracture as plain

KSI, KSI_SQRT_IN = 6.894757293, 1.098843494  # in MPa and MPa sqrt(m)
LEVEL = {"max_ksi": [6], "min_ksi": [0], "cycles_per_mgt": [10_000]}


@pytest.mark.parametrize(
    ("spectrum", "printed", "pct", "said"),
    [
        ("I+II_12", 12.6, -3, "3% shorter"),
        ("I+II_8", 10.9, 9, "9% longer"),
        ("I+II_7", 10.9, 13, "13% longer"),
        ("IV_unit", 13.0, 22, "22% longer"),
    ],
)
def test_columns_that_are_not_reproduced_say_by_how_much(spectrum, printed, pct, said):  # Broek and Rice, Table 14
    assert 100 * (stepped_life_mgt("average", spectrum) / printed - 1) == pytest.approx(pct, abs=1)
    (warning,) = ask("crack-growth", geometry="sen", spectrum=spectrum)["warnings"]
    assert warning["code"] == "printed_life_not_reproduced"
    assert said in warning["message"]


def test_metric_and_inch_requests_give_one_life():
    in_inches = ask("crack-growth", geometry="sen", spectrum=LEVEL)
    law = {
        "kind": "broek-rice",
        "coefficient_mm": 4.27e-9 * 25.4 / KSI_SQRT_IN**2.13,
        "exponent": 2.13,
        "threshold_mpa_sqrt_m": 13.5 * KSI_SQRT_IN,
        "kc_mpa_sqrt_m": 55 * KSI_SQRT_IN,
    }
    metric = ask(
        "crack-growth",
        material=law,
        spectrum={"max_mpa": [6 * KSI], "min_mpa": [0], "cycles_per_mgt": [10_000]},
        geometry={"kind": "sen", "width_mm": 76.2},
        initial_size_mm=1.07 * 25.4,
    )
    assert metric["life_mgt"] == pytest.approx(in_inches["life_mgt"], rel=1e-7)


def test_a_flaws_size_is_the_share_of_the_head_that_its_ellipse_covers():
    result = ask("crack-growth")
    ends = [100 * math.pi * 0.7 * (major / 2) ** 2 / 4.42 for major in (0.3, 1.5)]
    assert [result["curve"]["sizes_pct"][end] for end in (0, -1)] == pytest.approx(ends)
    assert (result["ended_by"], result["critical_size_in"]) == ("size_limit", None)
    assert codes(result) == ["size_limit", "comparative_life", "beyond_k_table", "assumed_constants"]


def test_split_heads_take_the_users_table_and_have_no_preset():
    assert refusal("crack-growth", geometry={"kind": "vertical-split-head"}).pointer == "/geometry/tips"
    tip = {"sizes_in": [0.1, 1], "k_max_ksi_sqrt_in": [0, 0], "k_min_ksi_sqrt_in": [-19, -19]}
    flaw = {"kind": "vertical-split-head", "tips": [tip | {"k_residual_ksi_sqrt_in": [20, 20]}] * 2}
    result = ask("crack-growth", geometry=flaw | {"residual_scale": 1.3}, spectrum=LEVEL | {"wheel_loads_kip": [10]})
    each_tip = 10_000 * plain.broek_rice(4.27e-9, 2.13, 13.5, 55)(26, 16)
    assert result["life_mgt"] == pytest.approx((1.5 - 0.3) / (2 * each_tip))


def test_toughness_ends_the_life_and_leaves_the_law_alone():
    whole = ask("crack-growth", geometry="sen")
    cut = ask("crack-growth", geometry="sen", toughness_ksi_sqrt_in=30)
    assert cut["life_mgt"] == pytest.approx(
        ask("crack-growth", geometry="sen", final_size_in=cut["critical_size_in"])["life_mgt"]
    )
    assert (
        cut["life_mgt"] < whole["life_mgt"] == ask("crack-growth", geometry="sen", toughness_ksi_sqrt_in=90)["life_mgt"]
    )


def test_a_temperature_is_a_thermal_stress():
    by_stress = ask("crack-growth", thermal_stress_mpa=210_000 * 12e-6 * 20)["life_mgt"]
    assert ask("crack-growth", rail_temp_c=10, stress_free_temp_c=30)["life_mgt"] == pytest.approx(by_stress)


def test_a_foot_crack_agrees_with_a_plain_beam_and_solver_on_the_users_own_train():
    axles = [start + axle for start in (0, 12, 24) for axle in (1, 2.8, 9.2, 11)]
    stresses = plain.beam_stress(np.arange(-15, 50, 0.002), axles, [30] * 12, support=40e6)
    vehicles = [{"vehicle": {"length_m": 12, "axles_m": [1, 2.8, 9.2, 11]}, "count": 3, "axle_load_tonnes": 30}]
    track = {"traffic": [{"trains_per_day": 50, "vehicles": vehicles}], "support_mn_m2": 40}
    counted = ask("stress-spectrum", spectrum={"kind": "trains-on-track"} | track)
    train, levels = counted["trains"][0], counted["spectrum"]
    assert (train["max_mpa"], train["min_mpa"]) == pytest.approx((stresses.max(), stresses.min()), rel=1e-4)
    rotated = np.roll(stresses, -stresses.argmax())
    ranges = plain.four_point_rainflow([*rotated.tolist(), rotated[0]])
    per_mgt = sum(n * size**4 for size, n in ranges.items() if size >= 1) / (360 * 1.1023113e-6)
    assert np.dot(levels["cycles_per_mgt"], np.power(counted["ranges_mpa"], 4)) == pytest.approx(per_mgt, rel=1e-3)

    rows = np.column_stack([levels["max_mpa"], levels["min_mpa"], levels["cycles_per_mgt"]])
    expected = plain.foot_growth(
        plain.innotrack(1e-12, 4, 9, 0.777), rows, [0.003] * 2, 35, thermal=68.04, residual=150
    )
    result = ask("foot-crack", **track, initial_depth_mm=3, rail_temp_c=0, residual_stress_mpa=150)
    assert result["life_mgt"] == pytest.approx(expected.t[-1], rel=1e-4)
    assert result["life_days"] == pytest.approx(expected.t[-1] / (50 * 360 * 1.1023113e-6), rel=1e-4)


def test_a_rare_cold_season_decides_the_fracture_but_hardly_the_growth():
    cold = ask("foot-crack", rail_temp_c=-10)
    rare = ask("foot-crack", rail_temp_c=[{"temp_c": 10, "share": 1}, {"temp_c": -10, "share": 1e-6}])
    mild = ask("foot-crack", depth_cap_mm=rare["critical_depth_mm"])
    assert rare["critical_depth_mm"] == pytest.approx(cold["critical_depth_mm"], rel=0.01)
    assert rare["life_days"] == pytest.approx(mild["life_days"], rel=1e-4)


def test_assumed_constants_are_named_until_the_user_gives_their_own():
    (warning,) = ask("foot-crack")["warnings"]
    assert warning["code"] == "assumed_constants"
    assert all(name in warning["message"] for name in ("temperature", "residual stress", "C", "threshold", "traffic"))
    traffic = [{"trains_per_day": 9, "vehicles": [{"vehicle": "wagon", "count": 5}]}]
    law = {"coefficient_m": 2e-12, "threshold_mpa_sqrt_m": 8}
    assert codes(ask("foot-crack", rail_temp_c=5, residual_stress_mpa=180, law=law, traffic=traffic)) == []
    assert "support_scatter_ambiguous" in codes(ask("foot-crack", sleepers="timber"))


@pytest.mark.parametrize(
    "source",
    [
        {"kind": "exceedances"},
        {"kind": "train-mix"},
        {"kind": "history", "stresses_ksi": [0, 6, 1, 5, -2, 6, 0], "tonnage_mgt": 1e-4},
        {"kind": "trains-on-track", "residual_stress_mpa": 10},
    ],
    ids=lambda source: source["kind"],
)
def test_a_built_spectrum_can_be_posted_as_it_is(source):
    levels = ask("stress-spectrum", spectrum=source)["spectrum"]
    life = ask("crack-growth", geometry="sen", spectrum=source, axle_load_factor=1.1)["life_mgt"]
    assert ask("crack-growth", geometry="sen", spectrum=levels, axle_load_factor=1.1)["life_mgt"] == pytest.approx(life)
    assert life > 0


def test_the_reports_trains_add_up_to_its_twelve_levels():  # Broek and Rice, Table 6
    mix, printed = (ask("stress-spectrum", spectrum=each) for each in ({"kind": "train-mix"}, "I+II_12"))
    assert mix["ranges_ksi"] == pytest.approx(printed["ranges_ksi"])
    assert mix["spectrum"]["cycles_per_mgt"] == pytest.approx(printed["spectrum"]["cycles_per_mgt"])


def test_a_long_history_is_widened_to_a_grid_and_loses_no_cycle():
    history = np.random.default_rng(3).normal(20, 15, 6000).tolist()
    result = ask("stress-spectrum", spectrum={"kind": "history", "stresses_mpa": history, "tonnage_mgt": 1})
    exact = plain.four_point_rainflow(history)
    assert codes(result) == ["levels_widened"]
    assert result["total_cycles_per_mgt"] == sum(exact.values())
    damage = np.dot(result["spectrum"]["cycles_per_mgt"], np.power(result["ranges_mpa"], 3))
    assert 1 < damage / sum(count * size**3 for size, count in exact.items()) < 1.3


@pytest.mark.parametrize(
    ("name", "request_", "ending", "life"),
    [
        ("crack-growth", {"geometry": "sen", "initial_size_in": 0.3}, "no_growth", None),
        (
            "crack-growth",
            {"geometry": "sen", "spectrum": LEVEL | {"max_ksi": [-1], "min_ksi": [-9]}},
            "no_growth",
            None,
        ),
        ("crack-growth", {"geometry": "sen", "spectrum": LEVEL | {"min_ksi": [6]}}, "no_growth", None),
        ("crack-growth", {"geometry": {"kind": "transverse-fissure", "residual_scale": 0.2}}, "no_growth", None),
        ("crack-growth", {"geometry": "sen", "initial_size_in": 2.5}, "already_critical", 0),
        ("crack-growth", {"toughness_ksi_sqrt_in": 5}, "already_critical", 0),
        ("foot-crack", {"initial_depth_mm": 1}, "no_growth", None),
        ("foot-crack", {"initial_depth_mm": 15}, "already_critical", 0),
    ],
)
def test_a_crack_with_no_life_says_why(name, request_, ending, life):
    result = ask(name, **request_)
    assert (result["ended_by"], result["life_mgt"], result["curve"], codes(result)[0]) == (ending, life, None, ending)


@pytest.mark.parametrize(
    ("spectrum", "pointer", "cause"),
    [
        ({"max_ksi": [], "min_ksi": [], "cycles_per_mgt": []}, "/spectrum/max_ksi", "at least 1"),
        (LEVEL | {"cycles_per_mgt": [0]}, "/spectrum/cycles_per_mgt", "empty"),
        (LEVEL | {"min_ksi": [7]}, "/spectrum/min_ksi/0", "above its maximum"),
        (LEVEL | {"min_ksi": [0, 1]}, "/spectrum/min_ksi", "one for each"),
        (LEVEL | {"max_mpa": [40]}, "/spectrum/max_mpa", "not both"),
        ({"kind": "history", "stresses_mpa": [3, 3, 3], "tonnage_mgt": 1}, "/spectrum/stresses_mpa", "empty"),
    ],
)
def test_an_invalid_spectrum_is_refused(spectrum, pointer, cause):
    fault = refusal("crack-growth", spectrum=spectrum)
    assert fault.pointer == pointer
    assert cause in fault.message
