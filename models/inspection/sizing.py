"""How far a defect's true size may be from its measured one, and so how soon it may break.

Orringer et al. 1999, section 5.1: the defect is an ellipse of aspect 0.7 whose edge is misplaced by a normal error.
"""

import math
from dataclasses import dataclass

import numpy as np

from models.inspection.growth import GrowthCurve, mgt_to_exceed, size_after

_ASPECT = 0.7


@dataclass(frozen=True)
class SizingError:
    """A positive error undersizes. The defaults are eq. 13, for 132RE rail."""

    mean_in: float = -0.013
    sd_in: float = 0.103
    head_area_in2: float = 4.42


def chance_larger_than(true_pct: float, *, measured_pct: float, error: SizingError) -> float:
    """That the defect is at least `true_pct`. Eqs. 8 and 19."""
    in2_per_pct = error.head_area_in2 / 100
    semi_major_in = math.sqrt(measured_pct * in2_per_pct / (_ASPECT * math.pi))
    excess = (true_pct - measured_pct) * in2_per_pct - (1 + _ASPECT) * math.pi * semi_major_in * error.mean_in
    spread = (1 + _ASPECT) * math.pi * semi_major_in * error.sd_in
    return 0.5 * math.erfc(excess / spread / math.sqrt(2)) if spread > 0 else float(excess <= 0)


def mgt_left(growth: GrowthCurve, size_pct: float) -> float:
    """Until the curve ends. A defect smaller than the curve's first size is taken to be at its start."""
    return growth.life_mgt - min(max(mgt_to_exceed(growth, size_pct), 0.0), growth.life_mgt)


def chance_of_break(growth: GrowthCurve, *, measured_pct: float, within_mgt: float, error: SizingError) -> float:
    if within_mgt >= growth.life_mgt:
        return 1.0
    critical_pct = float(size_after(growth, np.array(growth.life_mgt - within_mgt)))
    return chance_larger_than(critical_pct, measured_pct=measured_pct, error=error)
