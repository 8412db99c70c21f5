"""Detection curves: the probability that one test finds a defect of a given size.

Sizes are in the curve's `size_unit`, which is %HA or millimetres. The two presets are the reports' curves for
ultrasonic testing of detail fractures.
"""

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
    """The probability of detection against defect size. Make one with `weibull`, `log_logistic` or `table`.

    All three forms share the same fields, so that a compiled kernel can take any of them.
    """

    form: int
    sizes: tuple[float, ...]  # a formula's (threshold, scale), or a table's sizes
    values: tuple[float, ...]  # a formula's (shape,), or a table's probabilities
    ceiling: float
    size_unit: SizeUnit


def weibull(
    *, threshold: float, scale: float, shape: float, ceiling: float = 1.0, size_unit: SizeUnit = "pct"
) -> DetectionCurve:
    """The curve ceiling x (1 - exp(-((size - threshold) / scale) ** shape)), which is zero below the threshold.

    `threshold` and `scale` are in `size_unit`. This is the form of Orringer et al. 1999, eqs. 4 and 5. The ceiling is
    our addition, for defects that a test cannot see at any size.
    """
    return DetectionCurve(WEIBULL, (threshold, scale), (shape,), ceiling, size_unit)


def log_logistic(*, median: float, shape: float, ceiling: float = 1.0, size_unit: SizeUnit = "pct") -> DetectionCurve:
    """The curve ceiling / (1 + (median / size) ** shape), with `median` in `size_unit`.

    This is a usual form in non-destructive testing, and is not from the reports.
    """
    return DetectionCurve(LOG_LOGISTIC, (0.0, median), (shape,), ceiling, size_unit)


def table(
    *, sizes: tuple[float, ...], chances: tuple[float, ...], ceiling: float = 1.0, size_unit: SizeUnit = "pct"
) -> DetectionCurve:
    """A curve through the user's own points, which are ascending sizes in `size_unit` and their probabilities.

    It is linear between points, zero below the first, constant after the last, and never above the ceiling.
    """
    return DetectionCurve(TABLE, sizes, chances, ceiling, size_unit)


ULTRASONIC_1990 = weibull(threshold=5.0, scale=14.0, shape=1.0)  # Orringer 1990, eq. 12
ULTRASONIC_1999 = weibull(threshold=3.0, scale=0.636, shape=0.35)  # Orringer et al. 1999, eq. 5


def chance_from_parts(form: int, sizes: Floats, values: Floats, ceiling: float, size: Size) -> Size:
    """`detection_chance` on the fields of a curve, written so that Numba can also compile it for a single size."""
    if form == TABLE:
        chance = np.minimum(np.interp(size, sizes, values), ceiling) * (size >= sizes[0])
    else:
        power = (np.maximum(size - sizes[0], 0.0) / sizes[1]) ** values[0]
        chance = ceiling * (-np.expm1(-power) if form == WEIBULL else power / (1 + power))
    return chance  # type: ignore[no-any-return]


def detection_chance(curve: DetectionCurve, sizes: Floats) -> Floats:
    """The probability that one test finds a defect of each size, given in the curve's size unit."""
    return chance_from_parts(curve.form, np.array(curve.sizes), np.array(curve.values), curve.ceiling, sizes)


def chance_after(growth: GrowthCurve, detection: DetectionCurve, mgt: Floats) -> Floats:
    """The probability that one test finds a defect that has grown for each tonnage in `mgt`.

    It raises ValueError if the two curves have different size units.
    """
    if growth.size_unit != detection.size_unit:
        raise ValueError(f"growth is sized in {growth.size_unit} but detection in {detection.size_unit}")
    return detection_chance(detection, size_after(growth, mgt))


def _landmark_sizes(curve: DetectionCurve) -> Floats:
    sizes, values = np.array(curve.sizes), np.array(curve.values)
    if curve.form == TABLE:
        crosses = np.flatnonzero((values[:-1] - curve.ceiling) * (values[1:] - curve.ceiling) < 0)
        share = (curve.ceiling - values[crosses]) / np.diff(values)[crosses]
        return np.concatenate([sizes, sizes[crosses] + share * np.diff(sizes)[crosses]])
    # Sizes at fixed heights of the curve lie close together where it is steep, which is where they are needed.
    heights = np.array([0, 1e-4, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.9999, 0.999999])
    powers = -np.log1p(-heights) if curve.form == WEIBULL else heights / (1 - heights)
    return np.asarray(sizes[0] + sizes[1] * powers ** (1 / values[0]))


@lru_cache(maxsize=64)
def landmarks_mgt(growth: GrowthCurve, detection: DetectionCurve) -> Floats:
    """Ascending tonnages in MGT, from 0 to the defect's life, between which `chance_after` is smooth and monotonic.

    Numerical integration and table look-ups split their ranges at these points.
    """
    reached = np.array([mgt_to_exceed(growth, size) for size in _landmark_sizes(detection)])
    landmarks = np.union1d(growth.mgt, reached[np.isfinite(reached)])
    landmarks.flags.writeable = False  # the cache gives every caller the same array
    return landmarks
