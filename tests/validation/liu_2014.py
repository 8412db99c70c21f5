"""Our values for Liu et al. 2014, recomputed by the oracles. Each function yields (table or figure, what, value)."""

from tests.oracles import cost_2014 as plain
from tests.oracles.chart_1990 import service_per_detected


def elasticities():
    for name, *argument in (  # Table 1: the base value, the least and the most
        ("Weibull scale", "scale", 2150, 1200, 3000),
        ("rail's age", "age", 300, 0, 1000),
        ("Weibull shape", "shape", 3.1, 2.9, 5.5),
        ("rails per mile", "rails", 273, 1, 5280),
        ("slope of S/D", "slope", 0.014, 0.01, 0.021),
        ("offset of S/D", "offset", 10, 1, 40),
    ):
        yield "Table 1, Fig. 4", f"Elasticity of the breaks in 20 MGT to the {name}", plain.elasticity(*argument)


def spacings():
    for tests in range(3, 8):
        intervals = plain.best_intervals(80, tests)
        for number, interval in enumerate(intervals, 1):
            yield "Table 2", f"Interval {number} of {tests}, MGT", interval
        yield "Table 2", f"Breaks per mile with {tests} tests", plain.year(intervals)[0]
    intervals = plain.best_intervals(90, 4)
    for number, interval in enumerate(intervals, 1):
        yield "Table 4", f"Interval {number}, MGT", interval
    yield "Table 4", "Breaks per mile in the year, optimal spacing", plain.year(intervals)[0]
    yield "Table 4", "Breaks per mile in the year, constant spacing", plain.year([90 / 4] * 4)[0]


def costs():
    usd = plain.unit_costs(80)
    yield "eq. 8", "Repair of a defect, $", usd["defect_repair"]
    yield "eq. 9", "Repair of a break, $", usd["break_repair"]
    yield "eq. 10", "Train delay for a defect at 80 MGT a year, $", usd["defect_delay"]
    yield "eq. 11", "Train delay for a break at 80 MGT a year, $", usd["break_delay"]
    yield "eq. 6", "Train delay for a derailment at 80 MGT a year, $", usd["derailment_delay"]
    yield "eq. 10", "Train delay for a defect at 160 MGT a year, $", plain.unit_costs(160)["defect_delay"]
    where, physical = "eqs. 1 and 12", {}
    for tests in range(1, 9):
        total = plain.total_cost(200, plain.best_intervals(80, tests))
        yield where, f"Total for 200 miles at K = {tests}, $ million", total / 1e6
    for tests in range(1, 25):
        ratio = service_per_detected(80 / tests, 40)
        physical[tests] = plain.total_cost(200, [80 / tests] * tests, lambda _, ratio=ratio: ratio)
        yield where, f"Total at K = {tests} under the physical miss model, $", physical[tests]
    yield where, "Cheapest K under the physical miss model", min(physical, key=physical.get)
