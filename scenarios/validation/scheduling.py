"""Validation against Orringer 1990: formation, clusters, detection, the ideal interval and the scheduling chart."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from models.inspection import size_classes
from models.inspection.detection import ULTRASONIC_1990
from models.inspection.formation import MIXED_FREIGHT
from models.inspection.growth import FAST_1990
from scenarios.validation.cases import ORRINGER_1990 as SOURCE
from scenarios.validation.cases import Case, Caveat
from scenarios.validation.figures import Citation, Ours, output

_HALF_A_DEFECT_A_MILE = {"mileposts": [0.37 + 2 * index for index in range(50)], "from_mp": 0, "to_mp": 100}


def _formation() -> Iterator[Case]:
    first_percentile = output("defect-forecast", {"tonnage_mgt": 1, "percentiles": [1]}, "percentile_lives.0.life_mgt")
    at, what = Citation(SOURCE, "eq. 1"), "First percentile life of mixed freight, MGT"
    yield at.printed(what, "432", first_percentile)
    yield at.recomputed(what, "431.6", first_percentile)


def _initiation() -> Iterator[Case]:
    """Closed-form lives for a synthetic steel with an ultimate strength of 120 ksi.

    Its S-N line gives 10^7 cycles at 30 ksi, and a tenth as many for each further 20 ksi.
    """
    steel = {"sn_line": {"amplitudes_ksi": [90, 30], "cycles": [1e4, 1e7]}, "ultimate_strength_ksi": 120}
    worked: list[tuple[str, list[float], list[float], list[float], float, float]] = [
        ("1,000 cycles of ±50 ksi", [50], [-50], [1000], 0, 1e6 / 1000),
        ("the same and 100 of ±70", [50, 70], [-50, -70], [1000, 100], 0, 1 / (1000 / 1e6 + 100 / 1e5)),
        ("1,000 of 60 ± 35, as ±70", [95], [25], [1000], 0, 1e5 / 1000),
        ("1,000 of -30 ± 50, with no benefit", [20], [-80], [1000], 0, 1e6 / 1000),
        ("1,000 of -30 ± 57.5, with benefit to 0.15, as ±50", [27.5], [-87.5], [1000], 0.15, 1e6 / 1000),
        ("1,000 of -30 ± 62.5, with unlimited benefit, as ±50", [32.5], [-92.5], [1000], 1, 1e6 / 1000),
    ]
    for what, highs, lows, cycles, benefit, life_mgt in worked:
        spectrum = {"max_ksi": highs, "min_ksi": lows, "cycles_per_mgt": cycles}
        request = steel | {"spectrum": spectrum, "compression_benefit_fraction": benefit}
        ours = output("fatigue-initiation", request, "life_mgt")
        yield Citation(SOURCE, "eq. 2, Fig. 5").closed_form(f"Life of a synthetic steel, MGT: {what}", life_mgt, ours)


def _share_of_bins_with_defects(bin_miles: float) -> Ours:
    empty = output("defect-clusters", _HALF_A_DEFECT_A_MILE | {"bin_miles": bin_miles}, "frequencies.0.expected_bins")
    return lambda ask: 1 - empty(ask) * bin_miles / 100


def _clusters() -> Iterator[Case]:
    at = Citation(SOURCE, "eq. 3")
    for row, (defects, miles) in enumerate({"0": "61", "1": "30", "2": "8", "3 or more": "1"}.items()):
        ours = output("defect-clusters", _HALF_A_DEFECT_A_MILE, f"frequencies.{row}.expected_bins")
        yield at.printed(f"Miles in 100 with {defects} defects, at 0.5 per mile", miles, ours)
    for bin_miles, share in ((0.5, "0.22"), (1, "0.39"), (2, "0.63")):
        what = f"Share of {bin_miles:g}-mile stretches that hold all the defects"
        yield at.printed(what, share, _share_of_bins_with_defects(bin_miles))
    near, far = (
        output("defect-clusters", _HALF_A_DEFECT_A_MILE, f"binomial_sample.chance_{name}")
        for name in ("within_tenth", "half_to_double")
    )
    at = Citation(SOURCE, "eq. 4, Fig. 6")
    yield at.printed("Chance that a 20-mile sample is within 10% of the rate", "0.50", near)
    what = "Chance that it is further out, but over half the rate and up to twice it"
    yield at.printed(what, "0.48", lambda ask: far(ask) - near(ask) - math.comb(20, 5) / 2**20)


def _class_mean(smallest: float, largest: float) -> Ours:
    return lambda ask: size_classes.class_mean_chance(ULTRASONIC_1990, smallest, largest)


def _range_chance(index: int) -> Ours:
    return lambda ask: float(size_classes.range_chances(FAST_1990, ULTRASONIC_1990)[index])


def _net_efficiency(age_mgt: float) -> Ours:
    return lambda ask: size_classes.two_test_efficiency(FAST_1990, ULTRASONIC_1990, MIXED_FREIGHT, age_mgt)


def _detection() -> Iterator[Case]:
    for smallest, largest, mean in ((10, 20, "0.50"), (20, 40, "0.82"), (40, 80, "0.97")):
        what = f"Mean chance of detection from {smallest} to {largest} %HA"
        yield Citation(SOURCE, "Table 6").printed(what, mean, _class_mean(smallest, largest))
    printed = (".34", ".42", ".49", ".55", ".60", ".67", ".75", ".83", ".91", ".97")
    recomputed = (".343", ".422", ".492", ".551", ".604", ".666", ".748", ".830", ".905", ".969")
    for index, (theirs, finer) in enumerate(zip(printed, recomputed, strict=True)):
        at, what = Citation(SOURCE, "Table 7"), f"Chance of detection in size range {index + 1}"
        yield at.printed(what, theirs, _range_chance(index))
        yield at.recomputed(what, finer, _range_chance(index))
    for age, theirs, finer in ((105, "0.88", "0.886"), (505, "0.90", "0.897")):
        at, what = Citation(SOURCE, "eq. 11"), f"Net efficiency at a rail age of {age} MGT"
        yield at.printed(what, theirs, _net_efficiency(age), tolerance=0.01)  # one in the last digit
        yield at.recomputed(what, finer, _net_efficiency(age))


def _misses() -> Iterator[Case]:
    intervals = [10, 15, 20, 25, 30, 40]
    by_life = {
        40: (".00699", ".0489", ".1106", ".2334", ".3350", ".5256"),
        50: (".00176", ".0190", ".0612", ".1106", ".2109", ".3728"),
    }
    for life, ratios in by_life.items():
        model = {"kind": "physical", "growth": {"preset": "fast-1990", "life_mgt": life}}
        request = {"interval_mgt": intervals, "miss_model": model}
        for index, (interval, ratio) in enumerate(zip(intervals, ratios, strict=True)):
            what = f"Service per detected defect every {interval} MGT, physical model, {life} MGT life"
            ours = output("detection-efficiency", request, f"service_per_detected.{index}")
            yield Citation(SOURCE, "Table 7, eqs. 12 and 13").recomputed(what, ratio, ours)


def _mean_service_rate(formation: str, tonnage_mgt: int, *, at_mgt: int) -> Ours:
    """The mean service defects per mile in intervals of 20 MGT, using the formation rate `at_mgt` into each."""
    request = {"formation": formation, "tonnage_mgt": tonnage_mgt, "steps": tonnage_mgt // 10}
    return lambda ask: fmean(
        row["service_per_mile_test"] for row in ask("defect-forecast", **request)["by_age"][at_mgt // 10 :: 2]
    )


def _ideal_schedule() -> Iterator[Case]:
    ideal = output("defect-forecast", {"rail_age_mgt": 400, "tonnage_mgt": 1}, "ideal_interval_mgt")
    yield Citation(SOURCE, "eq. 16, Fig. 17").recomputed("Ideal interval for mixed freight at 400 MGT", "29.1", ideal)
    at, every_20 = Citation(SOURCE, "Fig. 19"), "Service defects per mile per test, every 20 MGT"
    by_ends = _mean_service_rate("mixed-freight", 1080, at_mgt=20)
    yield at.printed(f"{every_20}: mixed freight, using the formation rate at the intervals' ends", "0.093", by_ends)
    for formation, tonnage, middles, ends in (
        ("mixed-freight", 1080, "0.0904", "0.0928"),
        ("heavy-haul", 400, "0.104", "0.112"),
    ):
        for part, at_mgt, figure in (("middles", 10, middles), ("ends", 20, ends)):
            what = f"{every_20}: {formation.replace('-', ' ')}, using the formation rate at the intervals' {part}"
            yield at.recomputed(what, figure, _mean_service_rate(formation, tonnage, at_mgt=at_mgt))


def _chart() -> Iterator[Case]:
    fields = ("track_miles", "tonnage_mgt", "tests", "detected_defects", "service_defects")
    examples: dict[int, tuple[tuple[int, ...], str, str, str, dict[str, str]]] = {
        23: ((35, 34, 1, 14, 5), "26.129", "30.939", "28", {"service": ".14", "detected": ".40", "total": ".54"}),
        24: ((30, 12, 1, 36, 15), "14.464", "0.000", "9", {}),
        25: ((10, 14, 1, 2, 0), "40.000", "14.000", "21", {}),
        26: ((60, 50, 2, 20, 19), "40.000", "20.833", "30", {"service": ".16", "detected": ".17", "total": ".33"}),
    }
    for figure, (counts, master, adjusted, interval, rates) in examples.items():
        at = Citation(SOURCE, f"Fig. {figure}")
        request: dict[str, Any] = dict(zip(fields, counts, strict=True))
        for kind, rate in rates.items():
            ours = output("next-interval", request, f"{kind}_per_mile")
            yield at.printed(f"{kind.capitalize()} defects per mile per test", rate, ours)
        yield at.recomputed("Master interval, MGT", master, output("next-interval", request, "master_interval_mgt"))
        ours = output("next-interval", request, "adjusted_interval_mgt")
        yield at.recomputed("Adjusted interval, MGT", adjusted, ours)
        ours = output("next-interval", request, "next_interval_mgt")
        yield at.printed("Next interval, MGT", interval, ours, tolerance=0)


CASES = [*_formation(), *_initiation(), *_clusters(), *_detection(), *_misses(), *_ideal_schedule(), *_chart()]

CAVEATS = [
    Caveat(
        SOURCE,
        "erratum",
        "Section 3.1 limits the next interval and then rounds it to 2 MGT, but Figs. 24 and 25 give 9 and 21 MGT, so "
        "they round first. We follow the figures.",
    ),
    Caveat(
        SOURCE,
        "erratum",
        "Section 3.1 averages the two intervals only when service defects are over the target. The chart of Fig. 22 "
        'always does. The chart is our default, and "method": "arithmetic" is the other.',
    ),
    Caveat(
        SOURCE,
        "erratum",
        "The 48% of eq. 4 for samples from half to twice the true rate leaves out those at exactly half. With them it "
        "is 49.8%.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "Fig. 19 gives a mean service defect rate of 0.117 for heavy haul, which no reading of eq. 16 reproduces. Its "
        "0.093 for mixed freight follows only from taking the rate of formation at the end of each interval, which "
        "overstates it by 3%.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "For eq. 11 at 105 MGT the report prints 0.88, and our value rounds to 0.89. We normalise the weights of "
        "eq. 9.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "Section 2.1.1 estimates 70 to 200 MGT to a first crack. That needs the S-N curves of Fig. 4, which have no "
        "printed values, and a triaxial contact model that the report only cites. `fatigue-initiation` is uniaxial, "
        "takes your own S-N line, and is checked only against closed-form cases. The steels in its examples are "
        "synthetic.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "The railroad trials of section 4.2 (Tables 9 and 10) cannot be repeated, because their defect counts are not "
        "printed.",
    ),
    Caveat(
        SOURCE,
        "fitted",
        "We use three of the report's fits as printed. The Weibull formation curves (shape 3, with a scale of 2,000 "
        "MGT for mixed freight and 1,000 for heavy haul) were fitted to a few sites. The detection curve of eq. 12 was "
        "fitted to operators' experience. The line S/D = 0.014 (X - 10) was fitted to the report's detection model, "
        "and predicts no breaks at intervals of 10 MGT or less.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "The physical miss model is ours. A defect starts at a uniformly random point of the test cycle, and each test "
        "misses it independently. Its default curve is Table 7 stretched evenly from 50 MGT to the 40 MGT that "
        "the scheduling chart assumes.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "The growth presets `volpe-*` and `observed-*` have only a printed life and two sizes. Between those they take "
        "the shape of Table 7.",
    ),
    Caveat(SOURCE, "assumed", "An interval midway between two steps of the chart is rounded down, to the safer one."),
    Caveat(
        SOURCE,
        "assumed",
        "The report has no method for locating clusters. Ours scans windows of 0.1 to 16 miles that hold three defects "
        "or more, at a false-discovery rate of 5%. The dispersion test is ours too.",
    ),
]
