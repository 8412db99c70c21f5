"""How far a defect's true size may be from its measured one, and so how soon it may break.

Orringer et al. 1999, section 5.1: the defect is an ellipse of aspect 0.7 whose edge is misplaced by a normal error.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from models.inspection.growth import GrowthCurve, mgt_to_exceed, size_after
from models.numerics import Floats

FLAW_ASPECT = 0.7  # the minor axis of the ellipse divided by its major axis (Fig. 9)

_NO_SPREAD_PCT = 1e-300  # dividing by less would overflow


@dataclass(frozen=True)
class SizingError:
    """A positive error undersizes. The defaults are eq. 13, for 132RE rail."""

    mean_in: float = -0.013
    sd_in: float = 0.103
    head_area_in2: float = 4.42


def semi_major_in(size_pct: float, head_area_in2: float) -> float:
    """Eq. 6."""
    return math.sqrt(size_pct / 100 * head_area_in2 / (FLAW_ASPECT * math.pi))


def pct_per_inch(measured_pct: float, head_area_in2: float) -> float:
    """How much larger than measured a defect is, for each inch of edge error. Eq. 8."""
    return (1 + FLAW_ASPECT) * math.pi * semi_major_in(measured_pct, head_area_in2) * 100 / head_area_in2


def chance_passes_as_small(true_pct: Floats, *, limit_pct: float, error: SizingError) -> Floats:
    """That a defect of each true size, over the limit or under it, measures at or below the limit. Eqs. 19 and 21."""
    rate = pct_per_inch(limit_pct, error.head_area_in2)
    excess, spread = true_pct - limit_pct - rate * error.mean_in, rate * error.sd_in
    if spread < _NO_SPREAD_PCT:
        return np.asarray(excess <= 0, dtype=float)
    return np.asarray(ndtr(-excess / spread))


def chance_larger_than(true_pct: float, *, measured_pct: float, error: SizingError) -> float:
    """That the defect is at least `true_pct`: it takes the same edge error as for that size to pass as this one."""
    return float(chance_passes_as_small(np.array(true_pct), limit_pct=measured_pct, error=error))


def fitted_error(measured_pct: Floats, true_pct: Floats, head_area_in2: float) -> SizingError:
    """From defects that were measured and then broken open. Eqs. 10 and 12."""
    rates = np.array([pct_per_inch(size, head_area_in2) for size in measured_pct.tolist()])
    errors_in = (true_pct - measured_pct) / rates
    return SizingError(float(errors_in.mean()), float(errors_in.std()), head_area_in2)


def mgt_left(growth: GrowthCurve, size_pct: float) -> float:
    """Until the curve ends. A defect smaller than the curve's first size is taken to be at its start."""
    return growth.life_mgt - min(max(mgt_to_exceed(growth, size_pct), 0.0), growth.life_mgt)


def chance_of_break(growth: GrowthCurve, *, measured_pct: float, within_mgt: float, error: SizingError) -> float:
    if within_mgt >= growth.life_mgt:
        return 1.0
    critical_pct = float(size_after(growth, np.array(growth.life_mgt - within_mgt)))
    return chance_larger_than(critical_pct, measured_pct=measured_pct, error=error)
