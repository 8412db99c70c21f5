"""Error in the measured size of a defect, and the resulting probability that it breaks the rail while it waits.

Source: Orringer et al. 1999, sections 5.1 and 5.3, whose equation numbers are used here. The defect is an ellipse with
an aspect ratio of 0.7, and the measurement misplaces its edge by a normally distributed error. Sizes are in percent of
the rail head's area (%HA).
"""

import math
from dataclasses import dataclass

import numpy as np

from models.inspection.growth import GrowthCurve, mgt_to_exceed, size_after
from models.numerics import Floats

FLAW_ASPECT = 0.7  # the minor axis of the ellipse divided by its major axis (Fig. 9)

_NO_SPREAD_PCT = 1e-300  # dividing by less would overflow
_erfc = np.vectorize(math.erfc, otypes=[float])  # every plan imports this module, and SciPy is slow to import


@dataclass(frozen=True)
class SizingError:
    """The normal distribution of the error in locating a defect's edge, in inches, and the head's area in square
    inches.

    A positive error means that the defect is larger than measured. The defaults are eq. 13, for 132RE rail.
    """

    mean_in: float = -0.013
    sd_in: float = 0.103
    head_area_in2: float = 4.42


def semi_major_in(size_pct: float, head_area_in2: float) -> float:
    """The semi-major axis in inches of an elliptical defect of `size_pct` %HA. Eq. 6."""
    return math.sqrt(size_pct / 100 * head_area_in2 / (FLAW_ASPECT * math.pi))


def pct_per_inch(measured_pct: float, head_area_in2: float) -> float:
    """The %HA by which a defect is larger than measured, for each inch of error in locating its edge.

    Eq. 8, which is linearised and so holds for errors that are small compared with the defect.
    """
    return (1 + FLAW_ASPECT) * math.pi * semi_major_in(measured_pct, head_area_in2) * 100 / head_area_in2


def chance_passes_as_small(true_pct: Floats, *, limit_pct: float, error: SizingError) -> Floats:
    """The probability that a defect of each true size is measured at or below `limit_pct`. Eqs. 19 and 21.

    The true size may be on either side of the limit.
    """
    rate = pct_per_inch(limit_pct, error.head_area_in2)
    excess, spread = true_pct - limit_pct - rate * error.mean_in, rate * error.sd_in
    if spread < _NO_SPREAD_PCT:
        return np.asarray(excess <= 0, dtype=float)
    return np.asarray(_erfc(excess / spread / math.sqrt(2)) / 2)


def chance_larger_than(true_pct: float, *, measured_pct: float, error: SizingError) -> float:
    """The probability that a defect measured at `measured_pct` is really at least `true_pct`.

    By eq. 19, this needs the same edge error as for a defect of `true_pct` to be measured at `measured_pct` or less.
    """
    return float(chance_passes_as_small(np.array(true_pct), limit_pct=measured_pct, error=error))


def fitted_error(measured_pct: Floats, true_pct: Floats, head_area_in2: float) -> SizingError:
    """Estimate the sizing error from defects that were measured and then broken open. Eqs. 10 and 12."""
    rates = np.array([pct_per_inch(size, head_area_in2) for size in measured_pct.tolist()])
    errors_in = (true_pct - measured_pct) / rates
    return SizingError(float(errors_in.mean()), float(errors_in.std()), head_area_in2)


def mgt_left(growth: GrowthCurve, size_pct: float) -> float:
    """The tonnage in MGT until a defect of `size_pct` %HA breaks the rail, read from its growth curve.

    A defect smaller than the curve's first size is taken to be at the start of the curve.
    """
    return growth.life_mgt - min(max(mgt_to_exceed(growth, size_pct), 0.0), growth.life_mgt)


def chance_of_break(growth: GrowthCurve, *, measured_pct: float, within_mgt: float, error: SizingError) -> float:
    """The probability that a defect measured at `measured_pct` %HA breaks the rail within `within_mgt` MGT.

    This is our combination of the report's sizing error with a growth curve. Only the size is uncertain: the growth is
    taken as known.
    """
    if within_mgt >= growth.life_mgt:
        return 1.0
    critical_pct = float(size_after(growth, np.array(growth.life_mgt - within_mgt)))
    return chance_larger_than(critical_pct, measured_pct=measured_pct, error=error)
