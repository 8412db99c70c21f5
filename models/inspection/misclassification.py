"""The fraction of detected defects that are larger than a size limit but are measured as within it.

Such a defect is wrongly allowed to wait for repair. Source: Orringer et al. 1999, sections 5.2 and 5.3, whose equation
numbers are used here. Sizes are in percent of the rail head's area (%HA).
"""

import math
from dataclasses import dataclass

import numpy as np

from models.inspection.sizing import SizingError, chance_passes_as_small, pct_per_inch
from models.numerics import Floats

LARGEST_PCT = 80.0  # the largest size that a defect reaches without breaking the rail

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_HAZARDS = np.append(np.geomspace(1e-14, 1, 30), np.arange(2, 41, 2))
_DEVIATIONS = np.arange(-9, 10)


@dataclass(frozen=True)
class SizeDistribution:
    """The Weibull distribution of the sizes of detected defects. Eq. 15.

    The fraction larger than A %HA is exp(-(A / scale) ** shape).
    """

    shape: float
    scale_pct: float


def shape_through(first: tuple[float, float], second: tuple[float, float]) -> float:
    """The shape of the Weibull distribution through two points. Eq. 16.

    Each point is a size in %HA and the fraction of detected defects that are larger, strictly between 0 and 1.
    """
    return math.log(math.log(second[1]) / math.log(first[1])) / math.log(second[0] / first[0])


def sizes_through(first: tuple[float, float], second: tuple[float, float]) -> SizeDistribution:
    """The Weibull size distribution through two points, given as for `shape_through`. Eqs. 16 and 17."""
    shape = shape_through(first, second)
    return SizeDistribution(shape, second[0] / (-math.log(second[1])) ** (1 / shape))


def share_larger_than(sizes: SizeDistribution, size_pct: float) -> float:
    """The fraction of detected defects that are larger than `size_pct` %HA. It is the complement of eq. 15."""
    return math.exp(-((size_pct / sizes.scale_pct) ** sizes.shape))


def chance_misclassified(true_pct: Floats, *, limit_pct: float, largest_pct: float, error: SizingError) -> Floats:
    """The probability that a defect of each true size is measured as no larger than `limit_pct`. Eq. 22.

    Like the report, it leaves out errors so large that even a defect of `largest_pct` would be measured as within the
    limit.
    """
    beyond = chance_passes_as_small(np.array(largest_pct), limit_pct=limit_pct, error=error)
    return np.maximum(chance_passes_as_small(true_pct, limit_pct=limit_pct, error=error) - beyond, 0.0)


def misclassified_fraction(
    sizes: SizeDistribution, *, from_pct: float, limit_pct: float, largest_pct: float, error: SizingError
) -> float:
    """The fraction of all detected defects that are from `from_pct` to `largest_pct` but measure within `limit_pct`.

    Eq. 23. It is integrated by Gauss-Legendre quadrature, with narrower panels wherever either curve is steep.
    """
    errors_in = error.mean_in + error.sd_in * _DEVIATIONS
    landmarks = [
        limit_pct + pct_per_inch(limit_pct, error.head_area_in2) * errors_in,
        sizes.scale_pct * _HAZARDS ** (1 / sizes.shape),
        np.geomspace(from_pct, largest_pct, 12),
    ]
    edges = np.unique(np.clip(np.concatenate(landmarks), from_pct, largest_pct))
    half_widths = np.diff(edges)[:, None] / 2
    true_pct = edges[:-1, None] + half_widths * (1 + _NODES)
    hazard = (true_pct / sizes.scale_pct) ** sizes.shape
    density = sizes.shape * hazard * np.exp(-hazard) / true_pct
    chance = chance_misclassified(true_pct, limit_pct=limit_pct, largest_pct=largest_pct, error=error)
    return float((half_widths * _WEIGHTS * density * chance).sum())
