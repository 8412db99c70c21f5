"""Validation of foot cracks and minimum actions, which follow the method of INNOTRACK D4.2.2.

The source has no worked example of a crack's life, so nearly all of the expected values come from an independent
implementation of its equations.
"""

import math
from statistics import NormalDist
from typing import Any

from scenarios.validation.cases import INNOTRACK, Ask, Case, Caveat
from scenarios.validation.figures import Citation, output

_METHOD, _GROWTH, _BEAM, _INDEX = (
    Citation(INNOTRACK, where) for where in ("Section 3", "Annexe A", "Annexe B", "Annexe D")
)
# tolerances; the first two are relative, and the last is in percentage points
_STRESS, _LIFE, _PERCENT = 0.001, 0.005, 0.002

_ONE_AXLE = {"vehicle": {"length_m": 1, "axles_m": [0.5]}, "axle_load_tonnes": 22.5}
_AXLE = {"kind": "trains-on-track", "traffic": [{"trains_per_day": 1, "vehicles": [_ONE_AXLE]}]}
_FREIGHT = [{"vehicle": "locomotive"}, {"vehicle": "wagon", "count": 20}]
_TRAIN = {"kind": "trains-on-track", "traffic": [{"trains_per_day": 1, "vehicles": _FREIGHT}]}

_LIVES: list[tuple[str, dict[str, Any], float, float]] = [
    ("the defaults", {}, 1094.7, 9.06),
    ("from 2 mm", {"initial_depth_mm": 2}, 4387.5, 9.05),
    ("from 2 mm, no threshold", {"initial_depth_mm": 2, "law": {"threshold_mpa_sqrt_m": 0}}, 4222.2, 9.05),
    ("rail at -10 C", {"rail_temp_c": -10}, 574.7, 6.44),
    ("support of 30 MN/m2", {"support_mn_m2": 30}, 659.6, 8.65),
    ("wheel-flat factor 2", {"wheel_flat_factor": 2}, 577.1, 6.45),
]

_BY_TONNAGE = {"interval": [10, 20, 25, 40], "action_time": [0, 1, 5], "target_break_fraction": 0.1}
_BY_TONNAGE_PCT = ((0.176, 0.274, 0.894), (5.765, 6.592, 10.466), (9.957, 11.449, 17.694), (27.154, 28.517, 34.215))
_BY_SIZE = {"interval": 10, "action_time": {"below_sizes_pct": [20], "times": [30, 1]}}

LAWS = [
    {"kind": "threshold", "coefficient_m": 1e-12 * 2 ** (j / 4), "threshold_mpa_sqrt_m": 9 - j / 2}
    for j in range(-2, 3)
]
TOUGHNESSES = [NormalDist(35, 3).inv_cdf(chance) for chance in (0.1, 0.3, 0.5, 0.7, 0.9)]
BY_DAY = {
    "interval": [182, 365, 730],
    "action_time": [0, 28, 182, 365],
    "unit": "days",
    "detection": {"kind": "weibull", "threshold_mm": 3, "scale_mm": 2, "ceiling": 0.95},
}
BY_DAY_PCT = ((0.052, 0.068, 0.264, 0.999), (1.429, 1.648, 3.376, 6.924), (10.393, 11.167, 16.083, 23.284))

# Annexe D, Table 2: the upper ten of its twenty equally likely bands, in standard deviations.
_BANDS = [sign * sd for sign in (-1, 1) for sd in (0.065, 0.19, 0.32, 0.46, 0.6, 0.755, 0.94, 1.16, 1.465, 2.325)]
_BAND_TRIALS = 100_000


def _library(**crack: float) -> list[dict[str, Any]]:
    """Twenty-five foot cracks: every combination of five growth laws and five toughnesses."""
    shared = {"kind": "foot-crack", "initial_depth_mm": 2} | crack
    return [{"growth": shared | {"law": law, "toughness_mpa_sqrt_m": each}} for law in LAWS for each in TOUGHNESSES]


def _stress(what: str, mpa: float, spectrum: dict[str, Any], figure: str) -> Case:
    ours = output("stress-spectrum", {"spectrum": spectrum}, f"trains.0.{figure}")
    return _BEAM.recomputed(what, str(mpa), ours, tolerance=abs(mpa) * _STRESS)


def _fourth_powers(ask: Ask) -> float:
    result = ask("stress-spectrum", spectrum=_TRAIN)
    levels = list(zip(result["ranges_mpa"], result["spectrum"]["cycles_per_mgt"], strict=True))
    return float(
        sum(n * size**4 for size, n in levels) / result["total_cycles_per_mgt"] * result["trains"][0]["cycles"]
    )


def _foot(what: str, expected: float, request: dict[str, Any], figure: str) -> Case:
    return _GROWTH.recomputed(what, str(expected), output("foot-crack", request, figure), tolerance=expected * _LIFE)


def _breaking(what: str, pct: float, request: dict[str, Any], row: int, column: int, within: float = _PERCENT) -> Case:
    ours = output("minimum-action", request, f"break_fraction.{row}.{column}", times=100)
    return _METHOD.recomputed(f"Percent that break: {what}", str(pct), ours, tolerance=within)


def _longest(what: str, figure: str, path: str) -> Case:
    return _METHOD.recomputed(what, figure, output("minimum-action", _BY_TONNAGE, path), tolerance=_PERCENT)


def _grid(label: str, request: dict[str, Any], table: tuple[tuple[float, ...], ...]) -> list[Case]:
    return [
        _breaking(f"{label}, interval {interval}, action {action}", table[row][column], request, row, column)
        for row, interval in enumerate(request["interval"])
        for column, action in enumerate(request["action_time"])
    ]


def _in_another_climate(what: str, pct: float, **crack: float) -> Case:
    request = BY_DAY | {"interval": 365, "action_time": 28, "growth": _library(**crack)}
    return _breaking(f"25 foot cracks, interval 365, action 28, {what}", pct, request, 0, 0, 0.005)


def _sampled_bands(ask: Ask) -> float:
    """The fraction of trials in which the load reaches the toughness.

    For a crack of 1 / pi metres, K equals the stress. So those trials are the ones whose crack is critical at the
    start.
    """
    crack = {
        "kind": "crack-growth",
        "material": {"kind": "paris", "coefficient_m": 1e-11, "exponent": 3},
        "spectrum": {"max_mpa": [30], "min_mpa": [0], "cycles_per_mgt": [1000]},
        "geometry": {"kind": "factor", "factor": 1},
        "initial_size_mm": 1000 / math.pi,
        "toughness_mpa_sqrt_m": 35,
    }
    scatter = [
        {"input": name, "kind": "table", "values": [mean + sd * band for band in _BANDS]}
        for name, mean, sd in (("toughness_mpa_sqrt_m", 35, 3), ("spectrum.max_mpa.0", 30, 5))
    ]
    inspections = {"interval": 1e6, "detection": BY_DAY["detection"], "replicates": _BAND_TRIALS, "seed": 1}
    return float(ask("breakage", crack=crack, scatter=scatter, **inspections)["ended_by"]["already_critical"])


CASES = [
    _stress("Stress under one axle of 22.5 t, MPa", 59.338, _AXLE, "max_mpa"),
    _stress("Stress in the reverse bending beside that axle, MPa", -12.335, _AXLE, "min_mpa"),
    _stress("Highest stress under the freight train, MPa", 51.03, _TRAIN, "max_mpa"),
    _stress("Lowest stress under it, MPa", -20.84, _TRAIN, "min_mpa"),
    _stress("Number of stress cycles under it", 108, _TRAIN, "cycles"),
    _BEAM.recomputed("Sum of range^4 over those cycles", "1.7996e9", _fourth_powers, tolerance=1.7996e9 * 4 * _STRESS),
    _GROWTH.recomputed("Million tonnes a day", "0.06354", output("foot-crack", {}, "million_tonnes_per_day")),
    _foot("Life in million tonnes: the defaults", 69.56, {}, "life_million_tonnes"),
    *(_foot(f"Life in days: {what}", days, request, "life_days") for what, request, days, _ in _LIVES),
    *(_foot(f"Critical depth, mm: {what}", mm, request, "critical_depth_mm") for what, request, _, mm in _LIVES),
    _GROWTH.recomputed(
        "Smallest depth at which a crack grows, mm",
        "1.064",
        output("foot-crack", {"initial_depth_mm": 1}, "grows_from_mm"),
    ),
    *_grid("fast-1990", _BY_TONNAGE, _BY_TONNAGE_PCT),
    _longest("Longest action time for 10% at interval 20, MGT", "4.562", "longest_action_time.1"),
    _longest("Longest interval for 10% at action 1, MGT", "23.892", "longest_interval.1"),
    _breaking("fast-1990, interval 10, action 30 below 20 %HA and else 1", 13.54, _BY_SIZE, 0, 0, 0.005),
    *_grid("25 foot cracks", BY_DAY | {"growth": _library()}, BY_DAY_PCT),
    _in_another_climate("stress-free at 22 C", 0.96, stress_free_temp_c=22),
    _in_another_climate("rail at -10 C", 10.40, rail_temp_c=-10),
    _INDEX.recomputed(
        "Reliability of 35 +- 3 against 30 +- 5", "0.80441", output("reliability-index", {}, "reliability")
    ),
    _INDEX.printed(
        "The same, from the index rounded to two places",
        "0.8051",
        lambda ask: NormalDist().cdf(round(ask("reliability-index")["index"], 2)),
    ),
    _INDEX.recomputed(
        "Share broken when Table 2's 20 bands are sampled, within four standard errors",
        "0.2025",
        _sampled_bands,
        tolerance=4 * math.sqrt(0.2025 * 0.7975 / _BAND_TRIALS),
    ),
]

CAVEATS = [
    Caveat(
        INNOTRACK,
        "erratum",
        "Annexe D's general formula for the reliability index subtracts the variances. They should be added.",
    ),
    Caveat(
        INNOTRACK,
        "erratum",
        "Sampling from annexe D's tables of 20 bands converges on a broken fraction of 0.2025. The normal "
        "distributions that the tables stand for give 0.1956.",
    ),
    Caveat(
        INNOTRACK,
        "not reproduced",
        "The source has no worked example of a crack's life, and its plots depend on constants that it does not give. "
        "The values here only check the arithmetic. They are not safety guidance.",
    ),
    Caveat(
        INNOTRACK,
        "assumed",
        "The foot's growth law has C = 1e-12 m a cycle, an exponent of 4 and a threshold of 9 MPa sqrt(m).",
    ),
    Caveat(INNOTRACK, "assumed", "The rail is at 10 C, with a residual stress of 200 MPa in its foot."),
    Caveat(INNOTRACK, "assumed", "A day brings 20 trains of a locomotive and 20 wagons, and 60 trains of 8 coaches."),
    Caveat(
        INNOTRACK, "assumed", "A test finds a foot crack of depth a with the chance 0.95 (1 - exp(-(a - 3 mm) / 2 mm))."
    ),
    Caveat(INNOTRACK, "assumed", "K in the foot is Newman and Raju's for a semi-ellipse in a wide plate."),
    Caveat(
        INNOTRACK, "assumed", "Toughness is 35 MPa sqrt(m), with a standard deviation of 3, as in annexe D's example."
    ),
    Caveat(
        INNOTRACK,
        "assumed",
        "Annexe C's support stiffness is the median of a lognormal, with ln(scatter factor) as its standard "
        "deviation, drawn once for a site. The source is ambiguous.",
    ),
]
