"""The share of detected defects that are over a size limit but measure as within it.

Orringer et al. 1999, sections 5.2 and 5.3. Sizes are in percent of the rail head's area.
"""

import math
from dataclasses import dataclass

import numpy as np

from models.inspection.sizing import SizingError, chance_passes_as_small, pct_per_inch
from models.numerics import Floats

LARGEST_PCT = 80.0  # that a defect reaches without breaking the rail

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_HAZARDS = np.append(np.geomspace(1e-14, 1, 30), np.arange(2, 41, 2))
_DEVIATIONS = np.arange(-9, 10)


@dataclass(frozen=True)
class SizeDistribution:
    """The share of detected defects larger than A is exp(-(A / scale) ** shape). Eq. 15."""

    shape: float
    scale_pct: float


def shape_through(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Of the Weibull curve through two points, each a size and the share that are larger. Eq. 16."""
    return math.log(math.log(second[1]) / math.log(first[1])) / math.log(second[0] / first[0])


def sizes_through(first: tuple[float, float], second: tuple[float, float]) -> SizeDistribution:
    """Eqs. 16 and 17."""
    shape = shape_through(first, second)
    return SizeDistribution(shape, second[0] / (-math.log(second[1])) ** (1 / shape))


def share_larger_than(sizes: SizeDistribution, size_pct: float) -> float:
    return math.exp(-((size_pct / sizes.scale_pct) ** sizes.shape))


def chance_misclassified(true_pct: Floats, *, limit_pct: float, largest_pct: float, error: SizingError) -> Floats:
    """Eq. 22, which leaves out errors so great that even the largest defect would pass."""
    beyond = chance_passes_as_small(np.array(largest_pct), limit_pct=limit_pct, error=error)
    return np.maximum(chance_passes_as_small(true_pct, limit_pct=limit_pct, error=error) - beyond, 0.0)


def misclassified_fraction(
    sizes: SizeDistribution, *, from_pct: float, limit_pct: float, largest_pct: float, error: SizingError
) -> float:
    """Eq. 23, by Gauss-Legendre quadrature on panels that crowd wherever either curve is steep."""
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
