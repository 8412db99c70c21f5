"""Defect growth: size against the tonnage carried since the defect formed."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from models.numerics import Floats

SizeUnit = Literal["pct", "mm"]


class CurveWarning(NamedTuple):
    """What anyone who uses a curve should be told of it."""

    code: str
    message: str
    within: str = ""  # JSON Pointer, from the curve's own input


@dataclass(frozen=True)
class GrowthCurve:
    """Linear between points. `mgt` rises from 0, sizes never fall, and the rail breaks at the last point."""

    sizes: tuple[float, ...]
    mgt: tuple[float, ...]
    size_unit: SizeUnit = "pct"
    caveats: tuple[CurveWarning, ...] = field(default=(), compare=False)

    @property
    def life_mgt(self) -> float:
        return self.mgt[-1]


# Orringer 1990, Table 7.
FAST_1990 = GrowthCurve(
    sizes=(10, 11.8, 13.6, 15.4, 17.1, 18.9, 22, 27, 33.3, 45, 80), mgt=(0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50)
)

# Orringer et al. 1999 do not print their curve. This one, for summer, is fitted to their Table 2.
RFD_1999 = GrowthCurve(sizes=(0.5, 3, 5, 10, 15, 25, 40, 60, 80), mgt=(0, 12, 16, 23.5, 29, 36.5, 44, 50, 54))


def stretched(curve: GrowthCurve, life_mgt: float) -> GrowthCurve:
    """The same sizes, reached over another life."""
    return replace(curve, mgt=tuple(mgt / curve.life_mgt * life_mgt for mgt in curve.mgt))


def between(curve: GrowthCurve, first_size: float, last_size: float, life_mgt: float) -> GrowthCurve:
    """The part of a rising curve from one size to another, over a life of its own."""
    sizes = np.array([first_size, *(size for size in curve.sizes if first_size < size < last_size), last_size])
    mgt = np.interp(sizes, curve.sizes, curve.mgt)
    return stretched(replace(curve, sizes=tuple(sizes.tolist()), mgt=tuple((mgt - mgt[0]).tolist())), life_mgt)


def size_after(curve: GrowthCurve, mgt: Floats) -> Floats:
    return np.interp(mgt, curve.mgt, curve.sizes)


def mgt_to_exceed(curve: GrowthCurve, size: float) -> float:
    """Tonnage past which a defect is larger than `size`: -inf if it starts so, inf if it never is."""
    above = bisect_right(curve.sizes, size)
    if above == 0:
        return -np.inf
    if above == len(curve.sizes):
        return np.inf
    span = slice(above - 1, above + 1)
    return float(np.interp(size, curve.sizes[span], curve.mgt[span]))
