"""The constants of a crack growth law, the rail steels of the two sources, and thermal stress.

The laws themselves are in `rates`.
"""

import math
from typing import NamedTuple

from models.fracture.units import INCH, KSI_SQRT_IN

BROEK_RICE, THRESHOLD = range(2)


class Law(NamedTuple):
    """The form and constants of a crack growth law. See `rates.cycle_growth` for the formulas and their sources.

    `threshold` and `kc` are in MPa sqrt(m), and `gamma` sets how the threshold falls as R rises. Paris's law is the
    form THRESHOLD with a threshold of zero.
    """

    form: int
    coefficient: float  # metres a cycle, with K in MPa sqrt(m)
    exponent: float
    threshold: float = 0.0
    kc: float = math.inf
    gamma: float = 0.0


def coefficient_from_inches(coefficient: float, exponent: float) -> float:
    """Convert a law's coefficient from inches a cycle with K in ksi sqrt(in), to metres with K in MPa sqrt(m).

    One conversion serves every law here, because in each the rate has the dimension of K to the power `exponent`.
    """
    return float(coefficient * INCH / KSI_SQRT_IN**exponent)


def _sample(coefficient: float, exponent: float, threshold: float, kc: float) -> Law:
    metric = coefficient_from_inches(coefficient, exponent)
    return Law(BROEK_RICE, metric, exponent, threshold * KSI_SQRT_IN, kc * KSI_SQRT_IN)


# Broek and Rice 1981, Table 13.
STEELS = {
    "average": _sample(4.27e-9, 2.13, 13.5, 55),
    "014": _sample(2.6e-7, 0.96, 13.5, 50),
    "010": _sample(2.22e-7, 1.0, 12, 55),
    "032": _sample(1.25e-8, 1.79, 13.5, 50),
    "038": _sample(1.35e-7, 0.8, 10, 70),
    "051": _sample(1.8e-11, 3.64, 13.5, 55),
    "020": _sample(4.61e-11, 3.3, 14.5, 60),
}
TOUGHNESS_KSI_SQRT_IN, TOUGHNESS_SD_KSI_SQRT_IN = 43.5, 8.85  # the nine fracture tests of its appendix A

# INNOTRACK D4.2.2, A.2.6, gives gamma. The coefficient, the exponent and the threshold are our assumptions.
FOOT_LAW = Law(THRESHOLD, 1e-12, 4.0, 9.0, gamma=0.777)

YOUNGS_MODULUS_GPA, EXPANSION_PER_C = 210.0, 12e-6


def thermal_stress_mpa(
    below_stress_free_c: float, modulus_gpa: float = YOUNGS_MODULUS_GPA, expansion_per_c: float = EXPANSION_PER_C
) -> float:
    """The longitudinal stress in MPa in rail that is `below_stress_free_c` degrees C below its stress-free temperature.

    Tension is positive. INNOTRACK D4.2.2, A.2.2. It holds for continuous welded rail, which cannot contract.
    """
    return 1000 * modulus_gpa * expansion_per_c * below_stress_free_c
