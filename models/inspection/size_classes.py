"""The 1990 report's estimates of detection by size class, which it set beside railroads' experience."""

import numpy as np

from models.inspection.detection import DetectionCurve, chance_after, detection_chance
from models.inspection.formation import FormationCurve, defects_per_mile_mgt
from models.inspection.growth import GrowthCurve
from models.numerics import Floats


def class_mean_chance(detection: DetectionCurve, smallest: float, largest: float) -> float:
    """Unweighted mean chance over a range of sizes where the curve is smooth. Orringer 1990, Table 6."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    sizes = smallest + (largest - smallest) * (1 + nodes) / 2
    return float(np.average(detection_chance(detection, sizes), weights=weights))


def range_chances(growth: GrowthCurve, detection: DetectionCurve, ranges: int = 10) -> Floats:
    """Mean chance in each of `ranges` equal-tonnage parts of the life. Orringer 1990, eq. 10b."""
    chances = chance_after(growth, detection, np.linspace(0, growth.life_mgt, ranges + 1))
    return (chances[:-1] + chances[1:]) / 2


def two_test_efficiency(
    growth: GrowthCurve, detection: DetectionCurve, formation: FormationCurve, rail_age_mgt: float, m: int = 5
) -> float:
    """Net efficiency of two tests a life, on rail older than one life. Orringer 1990, eq. 11.

    Each of the 2m ranges is weighted by the rate of formation when its defects formed (eqs. 8 and 9).
    """
    missed = 1 - range_chances(growth, detection, 2 * m)
    formed = defects_per_mile_mgt(formation, rail_age_mgt - np.arange(2 * m) * growth.life_mgt / (2 * m))
    return float(np.average(1 - missed[:m] * missed[m:], weights=formed[:m] + formed[m:]))
