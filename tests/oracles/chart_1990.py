"""The formulas of Orringer 1990 for formation, detection, misses and the chart. It shares no code with the product.

Tonnages are in MGT and sizes in %HA. A growth curve is a pair of arrays: the tonnages, and the size at each.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

RAILS_PER_MILE = 273
TABLE_7_SIZES = (10, 11.8, 13.6, 15.4, 17.1, 18.9, 22, 27, 33.3, 45, 80)


def table_7_curve(life=50):
    return np.linspace(0, life, len(TABLE_7_SIZES)), np.array(TABLE_7_SIZES)


def percentile_life(percent, shape, scale):  # eq. 1
    return brentq(lambda age: 1 - math.exp(-((age / scale) ** shape)) - percent / 100, 0, 10 * scale)


def density(age, shape, scale):  # eq. 7
    return shape * age ** (shape - 1) / scale**shape * math.exp(-((age / scale) ** shape))


def miner_life(levels, *, sn_line, ultimate, benefit):  # eq. 2, with Goodman's line for the mean stress
    """`levels` lists (max, min, cycles an MGT). A compressive mean counts down to `benefit` of the strength."""
    (high, few), (low, many) = sn_line
    damage = 0
    for top, bottom, cycles in levels:
        amplitude = (top - bottom) / 2 / (1 - max((top + bottom) / 2 / ultimate, -benefit))
        damage += cycles / (few * (many / few) ** ((high - amplitude) / (high - low)))
    return 1 / damage


def found(size):  # eq. 12
    return 1 - np.exp(-5 * np.maximum(size - 5, 0) / (75 - 5))


def range_chances():  # eq. 10b
    return [(found(smaller) + found(larger)) / 2 for smaller, larger in pairwise(TABLE_7_SIZES)]


def net_efficiency(age):  # eqs. 8, 9 and 11 for mixed freight, with the weights scaled to add up to 1
    p, weights = range_chances(), [density(age - 5 * older, 3, 2000) for older in range(10)]
    return sum((weights[i] + weights[i + 5]) * (1 - (1 - p[i]) * (1 - p[i + 5])) for i in range(5)) / sum(weights)


def share_broken(curve, chance, interval, action=lambda size: 0):
    """The share of defects that reach the end of their curve, with the first test anywhere in the first interval.

    A defect is saved if the first test to find it leaves `action(size)` for the repair. The mean over the first test's
    time is a midpoint sum, on cells that end wherever a test meets the end of the curve or the last time for a repair.
    """
    times, sizes = curve
    life = times[-1]

    def in_time(at):
        return at + action(np.interp(at, times, sizes)) < life

    grid = np.linspace(0, life * (1 + 1e-9), 501)
    flips = np.flatnonzero(np.diff(in_time(grid)))
    jumps = [brentq(lambda at: in_time(at) - 0.5, grid[flip], grid[flip + 1]) for flip in flips]
    edges = np.unique([*np.linspace(0, interval, 1001), *np.mod(jumps, interval)])
    at = (edges[:-1] + edges[1:]) / 2
    unseen, saved = np.ones_like(at), np.zeros_like(at)
    while at[0] < life:
        first_found = unseen * chance(np.interp(at, times, sizes))
        unseen, saved, at = unseen - first_found, saved + first_found * in_time(at), at + interval
    return 1 - saved @ np.diff(edges) / interval


def service_per_detected(interval, life):  # eq. 13
    missed = share_broken(table_7_curve(life), found, interval)
    return missed / (1 - missed)


def service_per_test(interval, age, scale):  # eqs. 14 and 16
    ratio = 0.014 * (interval - 10)
    return RAILS_PER_MILE * density(age, 3, scale) * interval * ratio / (1 + ratio)


def ideal_interval(age, scale):
    return brentq(lambda interval: service_per_test(interval, age, scale) - 0.1, 10, 40)


def master_and_adjusted(miles, tonnage, tests, detected, service):  # section 3.1
    service, total = service / miles / tests, (service + detected) / miles / tests
    master = min(40, 10 + 0.1 / (total - 0.1) / 0.014) if total > 0.1 else 40
    return master, max(0, tonnage / tests - max(0, service - 0.1) / 0.014)
