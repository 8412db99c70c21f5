"""Independent, simple crack lives: the sources' equations written out and passed to SciPy's adaptive integrators.

It shares no code with `models`. Lengths are in metres and stresses in MPa. A level is (max, min, cycles).
"""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq


def broek_rice(c, m, threshold, kc):
    def rate(k_max, k_min):
        if k_max <= threshold:
            return 0.0
        ratio = max(k_min / k_max, 0)
        return c * (1 - ratio) ** 2 * (k_max**2 - threshold**2) * k_max ** (m - 1) / (kc - k_max)

    return rate


def threshold_at(threshold, gamma, ratio):
    return threshold * (1 - ratio) ** (gamma if ratio >= 0 else -0.14)


def innotrack(c, n, threshold, gamma):
    def rate(k_max, k_min):
        k_range = max(k_max, 0) - max(k_min, 0)
        if k_range <= 0 or k_range <= (here := threshold_at(threshold, gamma, k_min / k_max)):
            return 0.0
        if k_range >= 1.5 * here:
            return c * k_range**n
        return c * (1.5 * here) ** n * ((k_range - here) / (0.5 * here)) ** (n / 3)

    return rate


def one_tip_life(rate, levels, per_mpa, start, end, bends=()):
    """The life in MGT. `bends` are sizes at which the integrand has a kink. More breakpoints go near the start."""

    def slowness(size):
        return 1 / sum(cycles * rate(per_mpa(size) * high, per_mpa(size) * low) for high, low, cycles in levels)

    crowded = start + (end - start) * np.geomspace(1e-7, 1, 15)[:-1]
    edges = sorted({start, end, *crowded, *(bend for bend in bends if start < bend < end)})
    return sum(quad(slowness, low, high, epsabs=0, epsrel=1e-9, limit=200)[0] for low, high in pairwise(edges))


def size_where(per_mpa, intensity, largest):
    return brentq(lambda size: per_mpa(size) - intensity, 1e-9, largest, xtol=1e-18, rtol=1e-15)


def newman_raju(a, c, thickness, *, deep, bending):
    t = a / thickness
    if a <= c:
        r = a / c
        m = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * t**2 + (0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24) * t**4
        g = 1 if deep else (1.1 + 0.35 * t**2) * math.sqrt(r)
        h = 1 - (1.22 + 0.12 * r) * t + (0.55 - 1.05 * r**0.75 + 0.47 * r**1.5) * t**2
        h = h if deep else 1 - (0.34 + 0.11 * r) * t
    else:
        r = c / a
        m = math.sqrt(r) * (1 + 0.04 * r) + 0.2 * r**4 * t**2 - 0.11 * r**4 * t**4
        g = math.sqrt(r) if deep else 1.1 + 0.35 * r * t**2
        h = 1 + (0.77 * r - 2.11) * t + (0.55 - 0.72 * r**0.75 + 0.14 * r**1.5) * t**2
        h = h if deep else 1 - (0.04 + 0.41 * r) * t + (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * t**2
    return m * g * (h if bending else 1) * math.sqrt(math.pi * a / (1 + 1.464 * r**1.65))


def foot_intensities(a, c, stresses, *, thermal, residual):
    """For 60E1 rail: K at the deepest point and at the surface, for each bending stress."""
    return [
        stresses * newman_raju(a, c, 0.172, deep=deep, bending=True)
        + residual * newman_raju(a, c, 0.063, deep=deep, bending=True)
        + thermal * newman_raju(a, c, 0.172, deep=deep, bending=False)
        for deep in (True, False)
    ]


def foot_growth(rate, levels, start, toughness, **steady):
    """SciPy's dense solution for a foot crack's depth and half-length against tonnage, up to fracture."""
    stresses, cycles = np.array(levels)[:, :2], np.array(levels)[:, 2]

    def growth(_, sizes):
        tips = foot_intensities(*np.abs(sizes), stresses, **steady)
        return [sum(n * rate(*pair) for n, pair in zip(cycles, tip.tolist(), strict=True)) for tip in tips]

    def fracture(_, sizes):
        return np.max(foot_intensities(*np.abs(sizes), stresses, **steady)) - toughness

    fracture.terminal = True
    return solve_ivp(growth, (0, 1e15), start, events=fracture, rtol=1e-9, atol=1e-15, dense_output=True)


def beam_stress(positions, axles, tonnes, support=60e6):
    """In the foot of 60E1 rail, by adding every axle at every position."""
    beta = (support / (4 * 210e9 * 3038e-8)) ** 0.25
    u = beta * np.abs(np.subtract.outer(positions, axles))
    return np.exp(-u) * (np.cos(u) - np.sin(u)) @ (np.array(tonnes) * 9810 / 2) / (4 * beta * 375.5e-6) / 1e6


def four_point_rainflow(history):
    """Cycle counts by range, from the four-point algorithm. It is known to give the same counts as ASTM E1049."""
    points = [value for value, before in zip(history, [None, *history], strict=False) if value != before]
    inner = [b for a, b, c in zip(points, points[1:], points[2:], strict=False) if (b - a) * (c - b) < 0]
    stack, counts = [], {}
    for point in [points[0], *inner, points[-1]] if len(points) > 1 else []:
        stack.append(point)
        while len(stack) >= 4 and (size := abs(stack[-2] - stack[-3])) <= min(
            abs(stack[-1] - stack[-2]), abs(stack[-3] - stack[-4])
        ):
            counts[size] = counts.get(size, 0) + 1
            del stack[-3:-1]
    for size in np.abs(np.diff(stack)).tolist():
        counts[size] = counts.get(size, 0) + 0.5
    return counts
