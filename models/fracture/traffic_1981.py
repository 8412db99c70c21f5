"""The wheel loads, stress spectra and trains of Broek and Rice 1981, section 6, as its tables give them.

A spectrum's name is the report's traffic type (I+II, III or IV), then its number of levels or "unit" for a unit train.
"""

from dataclasses import replace

import numpy as np

from models.fracture.spectrum import Spectrum
from models.fracture.units import KSI

RESIDUAL_KSI = 6.0

# Table 5: how often a wheel load is exceeded in one MGT of traffic I and II. The total at 16 kip is as printed,
# though its two parts add up to 30,150.
WHEEL_LOADS_KIP = (5, 6, 7.5, 11, 13.5, 16, 21.5, 25, 31.5, 36.5, 44, 51, 58)
EXCEEDANCES_PER_MGT = (62645, 60300, 54270, 41875, 36850, 28150, 19765, 13400, 6030, 2546, 409, 37, 3)
STAIRCASE = (2, 10, 50, 200, 1000, 2000, 5000, 10000, 20000, 30000, 50000, 67520)

_RANGES_KSI = (8.44, 7.92, 7.34, 6.76, 6.03, 5.53, 4.95, 4.22, 3.38, 2.53, 1.74, 0.97)
_CYCLES = (2, 8, 40, 150, 800, 1000, 3000, 5000, 10000, 10000, 20000, 17520)
_MERGED_RANGES_KSI = (8.44, 7.92, 7.05, 5.93, 4.59, 2.96, 1.84, 0.97)
_MERGED_CYCLES = (2, 8, 190, 1800, 8000, 20000, 20000, 17520)
_UNIT_TRAIN_CYCLES = (170, 850, 1020, 3060, 5100, 10200, 10200, 20400)

# The sample run of the report's program lists the wheel loads of I+II_11 separately from its stresses.
_SAMPLE_RUN_KIP = 1.724 * np.array((35, 32.8, 30.4, 28, 25, 22.9, 20.5, 17.5, 14, 10.5, 7.2))


def _spectrum(ranges_ksi: tuple[float, ...], cycles: tuple[float, ...]) -> Spectrum:
    top = np.full(len(cycles), RESIDUAL_KSI * KSI)
    return Spectrum(top, top - np.array(ranges_ksi) * KSI, np.array(cycles, dtype=float), RESIDUAL_KSI * KSI)


# Tables 6 to 9.
SPECTRA = {
    "I+II_12": _spectrum(_RANGES_KSI, _CYCLES),
    "I+II_11": replace(_spectrum(_RANGES_KSI[:11], _CYCLES[:11]), wheel_loads_kip=_SAMPLE_RUN_KIP),
    "I+II_8": _spectrum(_MERGED_RANGES_KSI, _MERGED_CYCLES),
    "I+II_7": _spectrum(_MERGED_RANGES_KSI[:7], _MERGED_CYCLES[:7]),
    "I+II_unit": _spectrum((7.24, 6.03, 5.55, 4.95, 4.22, 3.5, 2.53, 1.69), _UNIT_TRAIN_CYCLES),
    "III_11": _spectrum((9.05, 8.69, 7.96, 7.24, 6.52, 5.79, 5.19, 4.59, 3.86, 3.26, 2.41), _CYCLES[:11]),
    "III_unit": _spectrum((7.84, 6.52, 5.79, 5.19, 4.59, 3.86, 3.26, 2.41), _UNIT_TRAIN_CYCLES),
    "IV_11": _spectrum((7.12, 6.88, 6.56, 6.15, 5.67, 5.07, 4.47, 3.74, 3.02, 2.17, 1.33), _CYCLES[:11]),
    "IV_unit": _spectrum((6.03, 5.67, 5.03, 4.46, 3.74, 3.02, 2.17, 1.33), _UNIT_TRAIN_CYCLES),
}

# Table 6: each train's cycles at the twelve levels of I+II_12, and how many such trains make up one MGT.
TRAIN_RANGES_KSI = _RANGES_KSI
TRAINS = {
    "A1": (1, 1, 5, 15, 40, 40, 100, 100, 50, 27, 21, 0),
    "A2": (0, 1, 3, 10, 30, 20, 50, 50, 25, 6, 5, 0),
    "A3": (0, 0, 1, 5, 20, 25, 50, 100, 100, 50, 49, 0),
    "B": (0, 0, 0, 0, 2, 3, 13, 23, 50, 50, 127, 132),
    "C": (0, 0, 0, 0, 3, 7, 16, 25, 110, 150, 169, 56),
    "D": (0, 0, 0, 0, 0, 0, 2, 4, 35, 31, 72, 56),
}
TRAINS_PER_MGT = {"A1": 2, "A2": 6, "A3": 12, "B": 120, "C": 20, "D": 10}
