"""`growth-fit`, on synthetic specimens whose constants are known and on Virkler's measured ones."""

import math
from pathlib import Path

import numpy as np
import pytest

from tests.asking import ask, codes, refusal
from tests.oracles import fracture as plain

# Virkler, Hillberry and Goel's aluminium panels, as digitised in WarrRich/Virkler-Data on GitHub (CC0).
VIRKLER = Path(__file__).parents[3] / "shared" / "data" / "measured" / "virkler.csv"


def paris_specimen(random, coefficient, exponent, noise):
    """From 5 to 25 mm under 100 MPa, by the closed form, with noise on the sizes."""
    sizes, power = np.geomspace(0.005, 0.025, 40), 1 - exponent / 2
    cycles = (sizes**power - sizes[0] ** power) / (power * coefficient * (100 * math.sqrt(math.pi)) ** exponent)
    return {"cycles": cycles.tolist(), "sizes_mm": (1000 * sizes * random.lognormal(0, noise, 40)).tolist()}


def test_exact_sizes_give_the_constants_exactly():
    result = ask("growth-fit", specimens=[paris_specimen(np.random.default_rng(), 1e-11, 3.2, 0)], stress_range_mpa=100)
    assert (result["material"]["coefficient_m"], result["material"]["exponent"]) == pytest.approx(
        (1e-11, 3.2), rel=1e-5, abs=0
    )
    assert (result["fitted_law"], codes(result)) == (None, ["few_specimens"])


def test_noisy_sizes_give_the_constants_with_their_scatter_and_correlation():
    random = np.random.default_rng(5)
    exponents = random.normal(3.2, 0.25, 60)
    logs = math.log(1e-11) - 2.8 * (exponents - 3.2) + random.normal(0, 0.3, 60)
    specimens = [paris_specimen(random, math.exp(log), each, 0.005) for log, each in zip(logs, exponents, strict=True)]
    result = ask("growth-fit", specimens=specimens, stress_range_mpa=100)

    fitted = result["fitted_law"]
    assert [each["exponent"] for each in result["specimens"]] == pytest.approx(exponents, abs=0.1)
    assert fitted["median"]["exponent"] == pytest.approx(exponents.mean(), abs=0.015)
    assert math.log(fitted["median"]["coefficient_m"]) == pytest.approx(logs.mean(), abs=0.04)
    spread = logs.std(ddof=1), exponents.std(ddof=1), np.corrcoef(logs, exponents)[0, 1]
    assert (fitted["ln_coefficient_sd"], fitted["exponent_sd"], fitted["correlation"]) == pytest.approx(
        spread, rel=0.03
    )
    assert np.mean([each["residual_pct"] for each in result["specimens"]]) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize(
    ("law", "rate", "k_ranges", "constants"),
    [
        ("threshold", plain.innotrack(1e-12, 4, 9, 0.777), (7.9, 40), {"exponent": 4, "threshold_mpa_sqrt_m": 9}),
        (
            "broek-rice",
            plain.broek_rice(1e-10, 2.1, 15, 60),
            (12.3, 46),
            {"exponent": 2.1, "threshold_mpa_sqrt_m": 15, "kc_mpa_sqrt_m": 60},
        ),
    ],
)
def test_noisy_rates_give_a_threshold_and_a_kc_too(law, rate, k_ranges, constants):
    random, ranges = np.random.default_rng(6), np.geomspace(*k_ranges, 60)
    rates = np.array([rate(each / 0.8, each / 4) for each in ranges])
    specimens = [
        {"k_ranges_mpa_sqrt_m": ranges.tolist(), "cycle_growths_m": (rates * random.lognormal(0, 0.05, 60)).tolist()}
        for _ in range(5)
    ]
    material = ask("growth-fit", specimens=specimens, law=law, stress_ratio=0.2)["material"]
    assert {name: material[name] for name in constants} == pytest.approx(constants, rel=0.02)
    assert material["coefficient_m"] == pytest.approx(1e-12 if law == "threshold" else 1e-10, rel=0.15, abs=0)


@pytest.mark.skipif(not VIRKLER.exists(), reason="Virkler's measurements are not beside the repository")
def test_a_fit_to_virklers_odd_specimens_predicts_the_even_ones():
    table = np.loadtxt(VIRKLER, delimiter=",", skiprows=1)
    curves = {
        int(number): (np.append(0, 1000 * rows[:, 1]), np.append(9, rows[:, 2]))
        for number in np.unique(table[:, 0])
        for rows in [table[table[:, 0] == number]]
    }
    odd = [{"cycles": n.tolist(), "sizes_mm": sizes.tolist()} for number, (n, sizes) in curves.items() if number % 2]
    even = [np.interp(25, sizes, n, right=np.inf) for number, (n, sizes) in curves.items() if number % 2 == 0]
    assert np.median(even) == pytest.approx(188_200, abs=50)

    predicted = ask(
        "crack-growth",
        material=ask("growth-fit", specimens=odd, stress_range_mpa=1)["material"],
        spectrum={"max_mpa": [1], "min_mpa": [0], "cycles_per_mgt": [1]},
        geometry={"kind": "factor", "factor": 1},
        initial_size_mm=9,
        final_size_mm=25,
    )
    assert predicted["life_cycles"] == pytest.approx(188_200, rel=0.05)


@pytest.mark.parametrize(
    ("specimen", "pointer", "cause"),
    [
        ({"cycles": [0, 1, 2], "sizes_mm": [5, 5, 5]}, "/specimens/0/sizes_mm", "does not grow"),
        ({"cycles": [0, 2, 1], "sizes_mm": [5, 6, 7]}, "/specimens/0/cycles/2", "increasing"),
        ({"cycles": [0, 1, 2], "sizes_mm": [5, 6, 7, 8]}, "/specimens/0/sizes_mm", "one for each"),
        ({"k_ranges_mpa_sqrt_m": [9] * 3, "cycle_growths_m": [1e-8] * 3}, "/specimens/0/k_ranges_mpa_sqrt_m", "same"),
    ],
)
def test_measurements_that_cannot_determine_a_law_are_refused(specimen, pointer, cause):
    fault = refusal("growth-fit", specimens=[specimen], stress_range_mpa=100)
    assert fault.pointer == pointer
    assert cause in fault.message
