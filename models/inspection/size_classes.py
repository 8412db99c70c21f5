"""The approximations by size class with which Orringer 1990, section 2.2, checked its detection curve.

They are here to reproduce the report's figures. For a real calculation, use `misses.PhysicalMisses`.
"""

import numpy as np

from models.inspection.detection import DetectionCurve, chance_after, detection_chance
from models.inspection.formation import FormationCurve, defects_per_mile_mgt
from models.inspection.growth import GrowthCurve
from models.numerics import Floats


def class_mean_chance(detection: DetectionCurve, smallest: float, largest: float) -> float:
    """The unweighted mean probability of detection between two sizes, in the curve's unit. Orringer 1990, Table 6.

    The curve must be smooth over that range.
    """
    nodes, weights = np.polynomial.legendre.leggauss(32)
    sizes = smallest + (largest - smallest) * (1 + nodes) / 2
    return float(np.average(detection_chance(detection, sizes), weights=weights))


def range_chances(growth: GrowthCurve, detection: DetectionCurve, ranges: int = 10) -> Floats:
    """The mean probability of detection in each of `ranges` equal parts of a defect's life in tonnage.

    Orringer 1990, eq. 10b and Table 7.
    """
    chances = chance_after(growth, detection, np.linspace(0, growth.life_mgt, ranges + 1))
    return (chances[:-1] + chances[1:]) / 2


def two_test_efficiency(
    growth: GrowthCurve, detection: DetectionCurve, formation: FormationCurve, rail_age_mgt: float, m: int = 5
) -> float:
    """The fraction of defects that are detected if each meets two tests during its life. Orringer 1990, eq. 11.

    The life is divided into 2m ranges, and each is weighted by the rate of formation at the time when its defects
    formed (eqs. 8 and 9). `rail_age_mgt` must be greater than the life of a defect.
    """
    missed = 1 - range_chances(growth, detection, 2 * m)
    formed = defects_per_mile_mgt(formation, rail_age_mgt - np.arange(2 * m) * growth.life_mgt / (2 * m))
    return float(np.average(1 - missed[:m] * missed[m:], weights=formed[:m] + formed[m:]))
