"""Our values for INNOTRACK D4.2.2, recomputed by the oracles. Each function yields (section, what, value)."""

from itertools import product
from statistics import NormalDist, fmean

import numpy as np
from scipy.optimize import brentq

from tests.oracles import foot_crack as plain
from tests.oracles.chart_1990 import found, share_broken, table_7_curve
from tests.oracles.fracture import beam_stress


def stresses():
    axle, train = beam_stress(np.arange(5000) / 1000, [0], [22.5]), np.array(plain.train_cycles(plain.FREIGHT))
    yield "Annexe B", "Stress under one axle of 22.5 t, MPa", axle.max()
    yield "Annexe B", "Stress in the reverse bending beside that axle, MPa", axle.min()
    yield "Annexe B", "Highest stress under the freight train, MPa", train.max()
    yield "Annexe B", "Lowest stress under it, MPa", train.min()
    yield "Annexe B", "Number of stress cycles under it", len(train)
    yield "Annexe B", "Sum of range^4 over those cycles", (np.diff(train) ** 4).sum()


def lives():
    yield "Annexe A", "Million tonnes a day", plain.TONNES_A_DAY / 1e6
    for what, inputs in {
        "the defaults": {},
        "from 2 mm": {"depth": 0.002},
        "from 2 mm, no threshold": {"depth": 0.002, "threshold": 0},
        "rail at -10 C": {"rail_c": -10},
        "support of 30 MN/m2": {"support": 30e6},
        "wheel-flat factor 2": {"flat": 2},
    }.items():
        ((days, depths),) = plain.curves(**inputs)
        yield "Annexe A", f"Life in days: {what}", days[-1]
        yield "Annexe A", f"Life in million tonnes: {what}", days[-1] * plain.TONNES_A_DAY / 1e6
        yield "Annexe A", f"Critical depth, mm: {what}", 1000 * depths[-1]
    yield "Annexe A", "Smallest depth at which a crack grows, mm", 1000 * plain.smallest_growing_depth()


def actions_by_tonnage():
    def percent(interval, action):
        return 100 * share_broken(table_7_curve(), found, interval, lambda size: action)

    for interval, action in product((10, 20, 25, 40), (0, 1, 5)):
        what = f"Percent that break: fast-1990, interval {interval}, action {action}"
        yield "Section 3", what, percent(interval, action)
    yield "Section 3", "Longest action time for 10% at interval 20, MGT", brentq(lambda a: percent(20, a) - 10, 0, 20)
    yield "Section 3", "Longest interval for 10% at action 1, MGT", brentq(lambda x: percent(x, 1) - 10, 10, 40)
    by_size = share_broken(table_7_curve(), found, 10, lambda size: np.where(size < 20, 30, 1))
    yield "Section 3", "Percent that break: fast-1990, interval 10, action 30 below 20 %HA and else 1", 100 * by_size


def actions_by_day():
    def library(**climate):
        toughnesses = [NormalDist(35, 3).inv_cdf(tenths / 10) for tenths in (1, 3, 5, 7, 9)]
        laws = [{"coefficient": 1e-12 * 2 ** (j / 4), "threshold": 9 - j / 2} for j in range(-2, 3)]
        return [curve for law in laws for curve in plain.curves(toughnesses, depth=0.002, **law, **climate)]

    def percent(curves, interval, action):
        return 100 * fmean(share_broken(curve, plain.found, interval, lambda depth: action) for curve in curves)

    what, usual = "Percent that break: 25 foot cracks, interval", library()
    for interval, action in product((182, 365, 730), (0, 28, 182, 365)):
        yield "Section 3", f"{what} {interval}, action {action}", percent(usual, interval, action)
    yield "Section 3", f"{what} 365, action 28, stress-free at 22 C", percent(library(stress_free_c=22), 365, 28)
    yield "Section 3", f"{what} 365, action 28, rail at -10 C", percent(library(rail_c=-10), 365, 28)


def reliability():
    yield "Annexe D", "Reliability of 35 +- 3 against 30 +- 5", (NormalDist(30, 5) - NormalDist(35, 3)).cdf(0)
    upper = (0.065, 0.19, 0.32, 0.46, 0.6, 0.755, 0.94, 1.16, 1.465, 2.325)  # Table 2, in standard deviations
    pairs = product([*upper, *(-band for band in upper)], repeat=2)
    what = "Share broken when Table 2's 20 bands are sampled, within four standard errors"
    yield "Annexe D", what, fmean(30 + 5 * load >= 35 + 3 * strength for load, strength in pairs)
