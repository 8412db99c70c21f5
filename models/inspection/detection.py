"""Detection: the chance that one test finds a defect of a given size."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np

from models.inspection.growth import GrowthCurve, SizeUnit, mgt_to_exceed, size_after
from models.numerics import Floats

WEIBULL, LOG_LOGISTIC, TABLE = range(3)

Size = TypeVar("Size", float, Floats)


@dataclass(frozen=True)
class DetectionCurve:
    """Made by `weibull`, `log_logistic` or `table`. Flat, so that compiled kernels can take its parts."""

    form: int
    sizes: tuple[float, ...]  # a formula's (threshold, scale), or a table's sizes
    values: tuple[float, ...]  # a formula's (shape,), or a table's chances
    ceiling: float
    size_unit: SizeUnit


def weibull(
    *, threshold: float, scale: float, shape: float, ceiling: float = 1.0, size_unit: SizeUnit = "pct"
) -> DetectionCurve:
    """ceiling x (1 - exp(-((size - threshold) / scale) ** shape)), from the threshold up."""
    return DetectionCurve(WEIBULL, (threshold, scale), (shape,), ceiling, size_unit)


def log_logistic(*, median: float, shape: float, ceiling: float = 1.0, size_unit: SizeUnit = "pct") -> DetectionCurve:
    """ceiling / (1 + (median / size) ** shape)."""
    return DetectionCurve(LOG_LOGISTIC, (0.0, median), (shape,), ceiling, size_unit)


def table(
    *, sizes: tuple[float, ...], chances: tuple[float, ...], ceiling: float = 1.0, size_unit: SizeUnit = "pct"
) -> DetectionCurve:
    """Linear between points, zero below the first, level after the last, and cut off at the ceiling."""
    return DetectionCurve(TABLE, sizes, chances, ceiling, size_unit)


ULTRASONIC_1990 = weibull(threshold=5.0, scale=14.0, shape=1.0)  # Orringer 1990, eq. 12
ULTRASONIC_1999 = weibull(threshold=3.0, scale=0.636, shape=0.35)  # Orringer et al. 1999, eq. 5


def chance_from_parts(form: int, sizes: Floats, values: Floats, ceiling: float, size: Size) -> Size:
    """`detection_chance`, written so that Numba can also compile it for a single size."""
    if form == TABLE:
        chance = np.minimum(np.interp(size, sizes, values), ceiling) * (size >= sizes[0])
    else:
        power = (np.maximum(size - sizes[0], 0.0) / sizes[1]) ** values[0]
        chance = ceiling * (-np.expm1(-power) if form == WEIBULL else power / (1 + power))
    return chance  # type: ignore[no-any-return]


def detection_chance(curve: DetectionCurve, sizes: Floats) -> Floats:
    return chance_from_parts(curve.form, np.array(curve.sizes), np.array(curve.values), curve.ceiling, sizes)


def chance_after(growth: GrowthCurve, detection: DetectionCurve, mgt: Floats) -> Floats:
    """Chance that a test finds a defect which has grown for `mgt`."""
    if growth.size_unit != detection.size_unit:
        raise ValueError(f"growth is sized in {growth.size_unit} but detection in {detection.size_unit}")
    return detection_chance(detection, size_after(growth, mgt))


def _landmark_sizes(curve: DetectionCurve) -> Floats:
    sizes, values = np.array(curve.sizes), np.array(curve.values)
    if curve.form == TABLE:
        crosses = np.flatnonzero((values[:-1] - curve.ceiling) * (values[1:] - curve.ceiling) < 0)
        share = (curve.ceiling - values[crosses]) / np.diff(values)[crosses]
        return np.concatenate([sizes, sizes[crosses] + share * np.diff(sizes)[crosses]])
    # Sizes at set heights of the curve crowd wherever it is steep.
    heights = np.array([0, 1e-4, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.9999, 0.999999])
    powers = -np.log1p(-heights) if curve.form == WEIBULL else heights / (1 - heights)
    return np.asarray(sizes[0] + sizes[1] * powers ** (1 / values[0]))


@lru_cache(maxsize=64)
def landmarks_mgt(growth: GrowthCurve, detection: DetectionCurve) -> Floats:
    """Tonnages from 0 to the life, between which `chance_after` is smooth and runs one way."""
    reached = np.array([mgt_to_exceed(growth, size) for size in _landmark_sizes(detection)])
    landmarks = np.union1d(growth.mgt, reached[np.isfinite(reached)])
    landmarks.flags.writeable = False  # shared through the cache
    return landmarks
