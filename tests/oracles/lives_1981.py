"""The specimen and the rail flaw of Broek and Rice 1981, in its own inches, kips and ksi.

It shares no code with the product, and has its own copy of the report's tables.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import quad, solve_ivp

from tests.oracles.fracture import broek_rice, size_where

STEELS = {  # Table 13: C, m, the threshold and Kc
    "average": (4.27e-9, 2.13, 13.5, 55),
    "014": (2.6e-7, 0.96, 13.5, 50),
    "010": (2.22e-7, 1.0, 12, 55),
    "032": (1.25e-8, 1.79, 13.5, 50),
    "038": (1.35e-7, 0.8, 10, 70),
    "051": (1.8e-11, 3.64, 13.5, 55),
    "020": (4.61e-11, 3.3, 14.5, 60),
}
_MIXED = (2, 8, 40, 150, 800, 1000, 3000, 5000, 10000, 10000, 20000)
_UNIT = (170, 850, 1020, 3060, 5100, 10200, 10200, 20400)
SPECTRA = {  # Tables 7 and 9: the stress ranges, and the cycles of each in an MGT
    "I+II_11": ((8.44, 7.92, 7.34, 6.76, 6.03, 5.53, 4.95, 4.22, 3.38, 2.53, 1.74), _MIXED),
    "I+II_unit": ((7.24, 6.03, 5.55, 4.95, 4.22, 3.5, 2.53, 1.69), _UNIT),
    "III_11": ((9.05, 8.69, 7.96, 7.24, 6.52, 5.79, 5.19, 4.59, 3.86, 3.26, 2.41), _MIXED),
    "III_unit": ((7.84, 6.52, 5.79, 5.19, 4.59, 3.86, 3.26, 2.41), _UNIT),
    "IV_11": ((7.12, 6.88, 6.56, 6.15, 5.67, 5.07, 4.47, 3.74, 3.02, 2.17, 1.33), _MIXED),
}

# The program's sample run. For each tip it gives the residual K, and the highest and lowest K under a 19 kip wheel.
_FLAW_SIZES = (0.15, 0.4, 0.6)
_FLAW_TIPS = (((13, 22.8, 19.5), (1, 1, 1), (-8, -13, -17)), ((13, 13, 13), (1, 2, 1), (-6, -8, -8)))
_FLAW_WHEELS_KIP = [1.724 * level for level in (35, 32.8, 30.4, 28, 25, 22.9, 20.5, 17.5, 14, 10.5, 7.2)]


def exceedance_spectrum():
    """Table 5 cut into steps. Each step has the load at the geometric mean of its ends, and a kip gives 0.14 ksi."""
    kips = (58, 51, 44, 36.5, 31.5, 25, 21.5, 16, 13.5, 11, 7.5, 6, 5)
    exceeded = (3, 37, 409, 2546, 6030, 13400, 19765, 28150, 36850, 41875, 54270, 60300, 62645)
    cuts = (2, 10, 50, 200, 1000, 2000, 5000, 10000, 20000, 30000, 50000, 67520)
    middles = [math.sqrt(fewer * more) for fewer, more in pairwise((1, *cuts))]
    return 0.14 * np.interp(np.log(middles), np.log(exceeded), kips), np.diff((0, *cuts))


def specimen_life(steel, spectrum):
    """The MGT to fracture of the edge-notched specimen, 3 in wide, from 1.07 in. Each cycle falls from 6 ksi."""

    def per_ksi(size):
        x = size / 3
        return math.sqrt(size) * (1.99 - 0.41 * x + 18.7 * x**2 - 38.48 * x**3 + 53.85 * x**4)

    def slowness(size):
        k = per_ksi(size)
        return 1 / sum(cycles * rate(6 * k, (6 - fall) * k) for fall, cycles in zip(*spectrum, strict=True))

    rate = broek_rice(*steel)
    return quad(slowness, 1.07, size_where(per_ksi, steel[-1] / 6, 3))[0]


def flaw_life(*, extend=True, thermal_ksi=0):
    """The MGT for the sample run's two tips to grow from 0.15 in each to 1.5 in together, and their sizes then."""
    rate = broek_rice(*STEELS["average"])

    def read(column, size):
        beyond = (column[2] - column[1]) / (_FLAW_SIZES[2] - _FLAW_SIZES[1]) * max(0, size - _FLAW_SIZES[2])
        return float(np.interp(size, _FLAW_SIZES, column)) + extend * beyond

    def speed(tip, size):
        steady, high, low = (read(column, size) for column in tip)
        steady += 2 * thermal_ksi * math.sqrt(max(size, 0) / math.pi)
        wheels = zip(_FLAW_WHEELS_KIP, _MIXED, strict=True)
        return sum(cycles * rate(steady + high * kip / 19, steady + low * kip / 19) for kip, cycles in wheels)

    def per_inch(total, state):
        first, second = speed(_FLAW_TIPS[0], state[1]), speed(_FLAW_TIPS[1], total - state[1])
        return 1 / (first + second), first / (first + second)

    life, first = solve_ivp(per_inch, (0.3, 1.5), (0, 0.15), rtol=1e-9, atol=1e-11, max_step=0.02).y[:, -1]
    return life, first, 1.5 - first


def penny_cycles(coefficient, exponent, stress_range, start, end):  # eq. 3.4
    return quad(
        lambda size: 1 / (coefficient * (2 * stress_range * math.sqrt(size / math.pi)) ** exponent), start, end
    )[0]
