"""Growth curves: a defect's size against the tonnage carried since it formed.

A curve can be a preset from the reports, the user's own points, or the result of a model in `models.fracture`.
"""

from bisect import bisect_right
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from models.numerics import Floats

SizeUnit = Literal["pct", "mm"]


class CurveWarning(NamedTuple):
    """A caveat about a growth curve, which is reported with every result that uses the curve."""

    code: str
    message: str
    within: str = ""  # a JSON Pointer, relative to the input that gave the curve


@dataclass(frozen=True)
class GrowthCurve:
    """Defect size, in `size_unit`, against tonnage in MGT. It is linear between points.

    `mgt` rises from 0, the sizes never fall, and the rail breaks at the last point.
    """

    sizes: tuple[float, ...]
    mgt: tuple[float, ...]
    size_unit: SizeUnit = "pct"
    caveats: tuple[CurveWarning, ...] = field(default=(), compare=False)

    @property
    def life_mgt(self) -> float:
        """The tonnage in MGT from the start of the curve until the rail breaks."""
        return self.mgt[-1]


# Orringer 1990, Table 7.
FAST_1990 = GrowthCurve(
    sizes=(10, 11.8, 13.6, 15.4, 17.1, 18.9, 22, 27, 33.3, 45, 80), mgt=(0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50)
)

# Orringer et al. 1999 do not tabulate their curve. We fitted this one, for summer, to their Table 2.
RFD_1999 = GrowthCurve(sizes=(0.5, 3, 5, 10, 15, 25, 40, 60, 80), mgt=(0, 12, 16, 23.5, 29, 36.5, 44, 50, 54))


def stretched(curve: GrowthCurve, life_mgt: float) -> GrowthCurve:
    """The same curve with its tonnages scaled so that the rail breaks after `life_mgt` MGT."""
    return replace(curve, mgt=tuple(mgt / curve.life_mgt * life_mgt for mgt in curve.mgt))


def between(curve: GrowthCurve, first_size: float, last_size: float, life_mgt: float) -> GrowthCurve:
    """The part of a strictly rising curve between two sizes, scaled so that it takes `life_mgt` MGT."""
    sizes = np.array([first_size, *(size for size in curve.sizes if first_size < size < last_size), last_size])
    mgt = np.interp(sizes, curve.sizes, curve.mgt)
    return stretched(replace(curve, sizes=tuple(sizes.tolist()), mgt=tuple((mgt - mgt[0]).tolist())), life_mgt)


def size_after(curve: GrowthCurve, mgt: Floats) -> Floats:
    """The defect's size, in the curve's unit, after each tonnage in MGT. It is constant beyond the curve's ends."""
    return np.interp(mgt, curve.mgt, curve.sizes)


def mgt_to_exceed(curve: GrowthCurve, size: float) -> float:
    """The tonnage in MGT after which the defect is larger than `size`, given in the curve's unit.

    It is -inf if the defect is larger from the start, and inf if it never is.
    """
    above = bisect_right(curve.sizes, size)
    if above == 0:
        return -np.inf
    if above == len(curve.sizes):
        return np.inf
    span = slice(above - 1, above + 1)
    return float(np.interp(size, curve.sizes[span], curve.mgt[span]))
