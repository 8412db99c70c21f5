"""Validation against Liu et al. 2014: the best spacing of a year's tests, the annual cost, and the sensitivities."""

import math
from collections.abc import Iterator

from models.inspection import cost
from scenarios.sensitivity import TABLE_1
from scenarios.validation.cases import LIU_2014 as SOURCE
from scenarios.validation.cases import Case, Caveat
from scenarios.validation.figures import Citation, Ours, output

_LINE = {"annual_mgt": 80, "rail_age_mgt": 300}
_ROUTE = _LINE | {"track_miles": 200}
_SOLVER_MGT = 0.03  # the paper's solver stopped sooner than ours


def _elasticity(path: str) -> Ours:
    return lambda ask: float(
        next(row["elasticity"] for row in ask("sensitivity", **TABLE_1)["elasticities"] if row["input"] == path)
    )


def _sensitivity() -> Iterator[Case]:
    for name, path, elasticity in (
        ("Weibull scale", "formation.scale_mgt", "-6.77"),
        ("rail's age", "rail_age_mgt", "3.26"),
        ("Weibull shape", "formation.shape", "-1.62"),
        ("rails per mile", "formation.rails_per_mile", "1.00"),
        ("slope of S/D", "miss_model.slope", "0.86"),
        ("offset of S/D", "miss_model.offset_mgt", "-0.44"),
    ):
        what = f"Elasticity of the breaks in 20 MGT to the {name}"
        yield Citation(SOURCE, "Table 1, Fig. 4").recomputed(what, elasticity, _elasticity(path))


def _table_2() -> Iterator[Case]:
    at = Citation(SOURCE, "Table 2")
    for printed, recomputed, breaks in (
        ("29.96 26.31", "29.96 26.31 23.73", ".12303"),
        ("22.64 20.60 19.02", "22.64 20.59 19.02 17.75", ".07967"),
        ("18.17 16.88 15.82 14.94", "18.17 16.88 15.82 14.94 14.19", ".05007"),
        ("15.17 14.28 13.53 12.88 12.32", "15.17 14.28 13.53 12.88 12.32 11.83", ".02859"),
        ("13.02 12.37 11.80 11.31 10.88 10.49", "13.02 12.37 11.80 11.31 10.88 10.49 10.14", ".01228"),
    ):
        theirs, tests = printed.split(), len(recomputed.split())
        request = _LINE | {"tests_per_year": tests}
        for index, interval in enumerate(recomputed.split()):
            what = f"Interval {index + 1} of {tests}, MGT"
            ours = output("inspection-schedule", request, f"intervals_mgt.{index}")
            if index < len(theirs):  # the table leaves out the last
                yield at.printed(what, theirs[index], ours, tolerance=_SOLVER_MGT)
            yield at.recomputed(what, interval, ours)
        ours = output("inspection-schedule", request, "breaks_per_mile")
        yield at.recomputed(f"Breaks per mile with {tests} tests", breaks, ours)


def _table_4() -> Iterator[Case]:
    def ours(path: str) -> Ours:
        return output("inspection-schedule", {"annual_mgt": 90, "rail_age_mgt": 300, "tests_per_year": 4}, path)

    # the table's breaks are accurate to one unit in their last digit
    at, last_digit = Citation(SOURCE, "Table 4"), 0.00015
    for index, (printed, recomputed, breaks, if_constant) in enumerate(
        (
            ("25.93", "25.93", ".0325", ".0227"),
            ("23.20", "23.22", ".0291", ".0263"),
            ("21.20", "21.21", ".0264", ".0302"),
            ("19.67", "19.64", ".0242", ".0343"),
        )
    ):
        what, interval = f"Interval {index + 1}", ours(f"intervals_mgt.{index}")
        yield at.printed(f"{what}, MGT", printed, interval, tolerance=_SOLVER_MGT)
        yield at.recomputed(f"{what}, MGT", recomputed, interval)
        yield at.printed(f"{what}: breaks per mile", breaks, ours(f"breaks_by_interval.{index}"), tolerance=last_digit)
        constant = ours(f"constant.breaks_by_interval.{index}")
        yield at.printed(f"{what}: the same at constant spacing", if_constant, constant, tolerance=last_digit)
    for spacing, prefix, printed, recomputed in (
        ("optimal", "", ".1121", ".11206"),
        ("constant", "constant.", ".1135", ".11343"),
    ):
        what, total = f"Breaks per mile in the year, {spacing} spacing", ours(f"{prefix}breaks_per_mile")
        yield at.printed(what, printed, total, tolerance=last_digit)
        yield at.recomputed(what, recomputed, total)


def _unit_costs() -> Iterator[Case]:
    def ours(name: str, annual_mgt: float = 80) -> Ours:
        return output("annual-cost", _ROUTE | {"annual_mgt": annual_mgt}, f"unit_costs.{name}_usd")

    for where, what, name, printed, recomputed in (
        ("eq. 8", "Repair of a defect", "defect_repair", "859", "859.17"),
        ("eq. 9", "Repair of a break", "break_repair", "1127", "1127.07"),
        ("eq. 10", "Train delay for a defect at 80 MGT a year", "defect_delay", None, "5827.36"),
        ("eq. 11", "Train delay for a break at 80 MGT a year", "break_delay", None, "13514.27"),
        ("eq. 6", "Train delay for a derailment at 80 MGT a year", "derailment_delay", None, "99408"),
    ):
        if printed:
            yield Citation(SOURCE, where).printed(f"{what}, $", printed, ours(name))
        yield Citation(SOURCE, where).recomputed(f"{what}, $", recomputed, ours(name))
    what = "Train delay for a defect at 160 MGT a year, $"
    yield Citation(SOURCE, "eq. 10").recomputed(what, "97000", ours("defect_delay", 160), tolerance=500)


def _from_the_papers_fit(tests: int, column: str) -> Ours:
    """Our cost model applied to the fitted curve of breaks that the paper used in place of its eq. 1."""
    breaks = 0.755 * math.exp(-0.567 * tests)
    counts = {"breaks_per_mile": breaks, "detected_per_mile": breaks / (0.014 * (80 / tests - 10))}
    return lambda ask: float(
        getattr(cost.annual_cost(cost.unit_costs(80), track_miles=200, tests=tests, **counts), column) / 1e6
    )


def _table_3() -> Iterator[Case]:
    for name, column, figures in (
        ("Testing", "inspection_usd", ".004 .008 .012 .016 .020 .024 .028"),
        ("Defect repairs", "defect_repair_usd", ".584 .773 .789 .746 .705 .720 .953"),
        ("Break repairs", "break_repair_usd", "1.254 .711 .403 .229 .130 .074 .042"),
    ):
        for tests, figure in enumerate(figures.split(), 1):
            what = f"{name} at K = {tests}, from the paper's fitted breaks, $ million"
            yield Citation(SOURCE, "Table 3").printed(
                what, figure, _from_the_papers_fit(tests, column), tolerance=0.001
            )


def _totals() -> Iterator[Case]:
    at = Citation(SOURCE, "eqs. 1 and 12")
    for index, total in enumerate(("1.997", "1.556", "1.315", "1.169", "1.071", "1.000", "0.948", "0.909")):
        ours = output("annual-cost", _ROUTE, f"options.{index}.total_usd", times=1e-6)
        yield at.recomputed(f"Total for 200 miles at K = {index + 1}, $ million", total, ours)
    physical = _ROUTE | {"miss_model": {"kind": "physical"}, "min_interval_mgt": 0, "spacing": "constant"}
    for tests, total in {8: "925143", 9: "922548", 10: "921377", 11: "923681"}.items():
        ours = output("annual-cost", physical, f"options.{tests - 1}.total_usd")
        yield at.recomputed(f"Total at K = {tests} under the physical miss model, $", total, ours)
    ours = output("annual-cost", physical, "optimal_tests_per_year")
    yield at.recomputed("Cheapest K under the physical miss model", "10", ours, tolerance=0)


CASES = [*_sensitivity(), *_table_2(), *_table_4(), *_unit_costs(), *_table_3(), *_totals()]

CAVEATS = [
    Caveat(
        SOURCE,
        "erratum",
        "Table 3's repair columns come from a curve of breaks, 0.755 exp(-0.567 K), that disagrees with eq. 1: 0.0143 "
        "against 0.0123 at K = 7, where it is then divided by an S/D of nearly zero. We use eq. 1.",
    ),
    Caveat(SOURCE, "erratum", "Table 3's derailment column falls as the square of the breaks, which eq. 12 does not."),
    Caveat(
        SOURCE,
        "erratum",
        "Eq. 6 lets the last train wait a negative time, and so gives $99,360 at 80 MGT a year. We count that wait as "
        "zero.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "We do not reproduce Table 3's totals, its derailment column, or its best frequency of 6 tests a year. By the "
        "paper's own equations, the cost keeps falling until 8 tests a year. The interval is then 10 MGT, at which the "
        "linear miss model predicts no breaks.",
    ),
    Caveat(
        SOURCE,
        "not reproduced",
        "Figs. 4 and 7 are plots with no printed values. The paper does not give Fig. 4's interval; we take 20 MGT.",
    ),
    Caveat(
        SOURCE,
        "fitted",
        "We use these as the paper prints them: the Weibull curve (shape 3.1, scale 2,150 MGT), the 0.84% of broken "
        "rails that derail a train, and the two exponential fits of train delay. All prices are in 2011 dollars.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        f"The delay fits are trusted up to {cost.DELAY_FITS_HOLD_TO_MGT:g} MGT a year, and a cost within 1% of the "
        "least counts as near optimal. Both limits are ours.",
    ),
]
