"""`fatigue-initiation` against Miner's sum written out plainly. The hand-worked lives are validation cases."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.fatigue_initiation import SCENARIO
from tests.asking import ask, codes, refusal

KSI = 6.894757293168361  # MPa
LINE = {"amplitudes_ksi": [90, 30], "cycles": [1e4, 1e7]}  # a decade in 20 ksi


def levels(*rows):
    return dict(zip(("max_ksi", "min_ksi", "cycles_per_mgt"), map(list, zip(*rows, strict=True)), strict=True))


STEEL = {"sn_line": LINE, "ultimate_strength_ksi": 120, "spectrum": levels((50, -50, 1000))}


def initiation(**changes):
    return ask("fatigue-initiation", **STEEL | changes)


@given(
    st.lists(st.tuples(st.floats(-40, 40), st.floats(1, 60), st.floats(1, 1e5)), min_size=1, max_size=6),
    st.floats(0, 1),
)
def test_the_life_is_one_over_miners_sum(cycles, benefit):
    damage = 0
    for mean, amplitude, count in cycles:
        at_zero_mean = amplitude * 120 / (120 - max(mean, -120 * benefit))
        damage += count / 10 ** (7 - (at_zero_mean - 30) / 20)
    spectrum = levels(*((mean + amplitude, mean - amplitude, count) for mean, amplitude, count in cycles))
    result = initiation(spectrum=spectrum, compression_benefit_fraction=benefit, annual_mgt=40)
    assert (result["life_mgt"], result["life_years"]) == pytest.approx((1 / damage, 1 / damage / 40))
    assert sum(level["damage_per_mgt"] for level in result["levels"]) == pytest.approx(damage)


def test_a_log_log_line_is_basquins_power_law():
    cubic = {"amplitudes_ksi": [100, 10], "cycles": [1e4, 1e7], "axes": "log-log"}
    assert initiation(sn_line=cubic)["life_mgt"] == pytest.approx(1e10 / 50**3 / 1000)


def test_test_results_are_fitted_by_least_squares_on_the_life():
    amplitudes, cycles = [80, 80, 60, 45, 45, 35], [2e4, 6e4, 4e5, 9e5, 3e6, 7e6]
    decades = np.polyval(np.polyfit(amplitudes, np.log10(cycles), 1), 50)
    fitted = initiation(sn_line={"amplitudes_ksi": amplitudes, "cycles": cycles})
    assert fitted["life_mgt"] == pytest.approx(10**decades / 1000)


def test_either_unit_gives_the_same_life():
    in_mpa = ask(
        "fatigue-initiation",
        sn_line={"amplitudes_mpa": [90 * KSI, 30 * KSI], "cycles": [1e4, 1e7]},
        ultimate_strength_mpa=120 * KSI,
        spectrum={"max_mpa": [70 * KSI], "min_mpa": [-10 * KSI], "cycles_per_mgt": [500]},
    )
    assert in_mpa["life_mgt"] == pytest.approx(initiation(spectrum=levels((70, -10, 500)))["life_mgt"])


@pytest.mark.parametrize(("limit", "damage"), [(30, 1000 / 1e6 + 1e5 / 1e7), (30.01, 1000 / 1e6)])
def test_only_amplitudes_below_an_endurance_limit_are_harmless(limit, damage):
    spectrum = levels((50, -50, 1000), (30, -30, 1e5))
    result = initiation(sn_line=LINE | {"endurance_limit_ksi": limit}, spectrum=spectrum)
    assert result["damage_per_mgt"] == pytest.approx(damage)


def test_a_stress_history_is_counted_into_the_same_levels():
    history = {"kind": "history", "stresses_ksi": [-50, 50] * 100 + [-50], "tonnage_mgt": 0.1}
    assert initiation(spectrum=history)["life_mgt"] == pytest.approx(initiation()["life_mgt"])


@pytest.mark.parametrize(
    "spectrum", ["I+II_11", {"kind": "exceedances"}, {"kind": "train-mix"}, {"kind": "trains-on-track"}]
)
def test_it_takes_the_fracture_models_spectra(spectrum):
    table = ask("stress-spectrum", spectrum=spectrum)["spectrum"]
    assert initiation(spectrum=spectrum)["life_mgt"] == pytest.approx(initiation(spectrum=table)["life_mgt"])


@pytest.mark.parametrize(
    ("changes", "code", "damage"),
    [
        ({"sn_line": LINE | {"endurance_limit_ksi": 60}}, "no_damage", 0),
        ({"spectrum": levels((40, 40, 1000))}, "no_damage", 0),
        ({"spectrum": levels((120, 100, 1))}, "stress_reaches_strength", None),
    ],
)
def test_where_there_is_no_life_it_is_null_and_explained(changes, code, damage):
    result = initiation(**changes, annual_mgt=40)
    assert (result["life_mgt"], result["life_years"], result["damage_per_mgt"]) == (None, None, damage)
    assert codes(result) == [code]


def test_a_level_with_no_cycles_does_not_overload_the_steel():
    assert initiation(spectrum=levels((50, -50, 1000), (200, 0, 0)))["levels"] == initiation()["levels"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"spectrum": levels((90, -90, 1), (30, -30, 1))}, []),
        ({"spectrum": levels((29, -29, 1))}, ["sn_line_extrapolated"]),
        ({"spectrum": levels((20, -80, 1)), "compression_benefit_fraction": 0.15}, []),
        ({"spectrum": levels((20, -80, 1)), "compression_benefit_fraction": 0.16}, ["benefit_beyond_report"]),
        ({"compression_benefit_fraction": 1}, []),
        ({"spectrum": levels((0, -119, 1))}, []),
        ({"spectrum": levels((0, -120, 1))}, ["compression_reaches_strength"]),
    ],
)
def test_warnings(changes, expected):
    assert codes(initiation(**changes)) == expected


@pytest.mark.parametrize("preset", SCENARIO.presets)
def test_each_preset_has_a_life(preset):
    assert 1 < ask("fatigue-initiation", **SCENARIO.presets[preset])["life_mgt"] < math.inf


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"ultimate_strength_ksi": None}, "/ultimate_strength_ksi", "Give"),
        ({"ultimate_strength_mpa": 800}, "/ultimate_strength_mpa", "not both"),
        ({"sn_line": LINE | {"cycles": [1e7, 1e4]}}, "/sn_line/cycles", "must fall"),
        ({"sn_line": LINE | {"cycles": [1e4, 1e5, 1e7]}}, "/sn_line/cycles", "one for each"),
        ({"sn_line": LINE | {"amplitudes_ksi": [50, 50]}}, "/sn_line/amplitudes_ksi", "two different"),
        ({"sn_line": {"cycles": [1e4, 1e7]}}, "/sn_line/amplitudes_ksi", "Give"),
        ({"spectrum": levels((-50, 50, 1))}, "/spectrum/min_ksi/0", "above its maximum"),
    ],
)
def test_refusals(changes, pointer, cause):
    fault = refusal("fatigue-initiation", **STEEL | changes)
    assert fault.pointer == pointer
    assert cause in fault.message
