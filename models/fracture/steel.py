"""The constants of a growth law, and the steels of the two sources. `rates` holds the laws themselves."""

import math
from typing import NamedTuple

from models.fracture.units import INCH, KSI_SQRT_IN

BROEK_RICE, THRESHOLD = range(2)


class Law(NamedTuple):
    """Paris's law is the THRESHOLD law with a threshold of zero."""

    form: int
    coefficient: float  # metres a cycle, with K in MPa sqrt(m)
    exponent: float
    threshold: float = 0.0
    kc: float = math.inf
    gamma: float = 0.0


def coefficient_from_inches(coefficient: float, exponent: float) -> float:
    """From inches a cycle with K in ksi sqrt(in). In every law here the rate has the dimension of K^exponent."""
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
TOUGHNESS_KSI_SQRT_IN, TOUGHNESS_SD_KSI_SQRT_IN = 43.5, 8.85  # its nine fracture tests

# INNOTRACK D4.2.2 gives the exponent and gamma. The coefficient and the threshold are assumed.
FOOT_LAW = Law(THRESHOLD, 1e-12, 4.0, 9.0, gamma=0.777)

YOUNGS_MODULUS_GPA, EXPANSION_PER_C = 210.0, 12e-6


def thermal_stress_mpa(
    below_stress_free_c: float, modulus_gpa: float = YOUNGS_MODULUS_GPA, expansion_per_c: float = EXPANSION_PER_C
) -> float:
    """In welded rail, tension positive. INNOTRACK D4.2.2, A.2.2."""
    return 1000 * modulus_gpa * expansion_per_c * below_stress_free_c
