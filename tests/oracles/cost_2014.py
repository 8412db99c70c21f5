"""A year's breaks and their cost, from the equations of Liu et al. 2014. It shares no code with the product.

The best spacing is left to SciPy's general optimiser. Prices are the paper's, in 2011 dollars.
"""

import math

import numpy as np
from scipy.optimize import minimize

from tests.oracles.chart_1990 import density


def year(intervals, *, age=300, rails=273, shape=3.1, scale=2150, slope=0.014, offset=10, ratio=None):  # eq. 1
    """Breaks and detected defects per mile. `ratio` gives S/D for an interval, in place of the straight line."""
    breaks = detected = 0
    for length in intervals:
        formed = rails * density(age + length / 2, shape, scale) * length
        per_detected = ratio(length) if ratio else max(0, slope * (length - offset))
        breaks += formed * per_detected / (1 + per_detected)
        detected += formed / (1 + per_detected)
        age += length
    return breaks, detected


def best_intervals(annual_mgt, tests):
    """The intervals of 10 to 30 MGT with the fewest breaks. They are equal if those bounds leave no choice."""
    equal = np.full(tests, annual_mgt / tests)
    if not 10 < equal[0] < 30:
        return equal
    best = minimize(
        lambda intervals: 1e4 * year(intervals)[0],
        equal,
        method="SLSQP",
        bounds=[(10, 30)] * tests,
        constraints={"type": "eq", "fun": lambda intervals: intervals.sum() - annual_mgt},
        options={"ftol": 1e-10},
    )
    assert best.success, best.message
    return best.x


def elasticity(name, base, least, most):
    """The arc elasticity of the breaks in one interval of 20 MGT to one argument of `year`."""
    low, middle, high = (year([20], **{name: value})[0] for value in (least, base, most))
    return (high - low) / (most - least) * base / middle


def unit_costs(annual_mgt):
    plug = 141 * 6 * (800 - 0.95 * 200) / 2000
    trains_a_day, headway_hours = annual_mgt / 0.006312 / 365, 55.33 / annual_mgt
    waits = [max(0, 24 - train * headway_hours) for train in range(round(24 / headway_hours) + 1)]
    return {
        "defect_repair": (plug + 1570) * (1 - 0.53),  # eq. 8
        "break_repair": (plug + 2140) * (1 - 0.53),  # eq. 9
        "defect_delay": 232 * 1.503 * math.exp(0.0811 * trains_a_day),  # eq. 10
        "break_delay": 232 * 3.559 * math.exp(0.0805 * trains_a_day),  # eq. 11
        "derailment_delay": 232 * sum(waits),  # eq. 6, in which no train waits a negative time
    }


def total_cost(miles, intervals, ratio=None):  # eq. 12
    usd = unit_costs(sum(intervals))
    breaks, detected = year(intervals, ratio=ratio)
    a_break = usd["break_repair"] + usd["break_delay"] + 0.0084 * (1.65 * 616_263 + usd["derailment_delay"])
    a_defect = usd["defect_repair"] + usd["defect_delay"]
    return miles * (len(intervals) * 300 / 15 + detected * a_defect + breaks * a_break)
