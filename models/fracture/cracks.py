"""The data types that describe a crack, its geometry and its computed growth. `life.grow` does the computing.

A `OneTip` crack has a single size, as a test specimen or a circular crack does. A `TwoTips` crack has two sizes that
grow at different rates: the two ends of a flaw in the rail head, or the depth and half-length of a foot crack. The
types are named tuples so that Numba kernels can take them.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from models.fracture.steel import Law
from models.fracture.units import INCH, KIP_MN, KSI
from models.inspection.sizing import FLAW_ASPECT
from models.numerics import Floats

FACTOR, SEN, CT = range(3)  # forms of `Shape`: a geometry factor, a single-edge-notched specimen, a compact specimen
FLAW, FOOT = range(2)  # forms of `Front`: a flaw in the rail head, a crack in the rail foot

Ending = Literal["fracture", "size_limit", "already_critical", "no_growth", "arrested"]
ENDINGS: tuple[Ending, ...] = ("fracture", "size_limit", "already_critical", "no_growth", "arrested")
FRACTURE, SIZE_LIMIT, ALREADY_CRITICAL, NO_GROWTH, ARRESTED = range(5)

PENNY_FACTOR = 2 / math.pi
SPECIMEN_WIDTH_IN = 3.0
# A compact specimen's load / (thickness x width), divided by the spectrum's stress. Broek and Rice 1981 load theirs to
# 2.5 kip on 3 by 0.5 in, which we take to correspond to the 6 ksi of their spectra.
CT_STRESS_FACTOR = 2.5 * KIP_MN / (SPECIMEN_WIDTH_IN * 0.5 * INCH**2) / (6 * KSI)
SPECIMEN_LIMIT = 0.95  # a specimen's crack is followed up to this fraction of its width

# Broek and Rice 1981, the sample run of the program in appendix B: a transverse fissure on a hard roadbed, under a
# wheel of 19 kip. For each tip there are three rows, in ksi sqrt(in) at the sizes in FISSURE_SIZES_IN: K at the top of
# the wheel's cycle, K at the bottom, and K from residual stress.
FISSURE_SIZES_IN = (0.15, 0.4, 0.6)
FISSURE_TIPS = (((1, 1, 1), (-8, -13, -17), (13, 22.8, 19.5)), ((1, 2, 1), (-6, -8, -8), (13, 13, 13)))
FISSURE_WHEEL_KIP, FISSURE_START_IN, FISSURE_STOP_IN = 19.0, 0.15, 1.5


class Accuracy(NamedTuple):
    """How accurately a crack is integrated, and how closely the points of its growth curve are spaced.

    Users of the curve interpolate it linearly, which overstates the size and so the probability of detection. Close
    points keep that error small.
    """

    step_error: float  # the relative error allowed in a step with two tips; one tip is always within about 1e-9
    spacing: float  # with two tips, the factor by which the sum of the sizes grows from one point to the next
    points: int  # the number of points on the curve with one tip


EXACT = Accuracy(1e-7, 1.01, 200)
FOR_TRIALS = Accuracy(1e-3, 1.025, 64)


class Shape(NamedTuple):
    """The geometry of a crack with one tip: K = stress x `scale` x a function of the crack size a.

    For the form FACTOR that function is Y sqrt(pi a) (Broek and Rice 1981, eq. 3.2), with the geometry factor Y
    tabulated in `factors`. `intensity.per_unit_stress` has the functions of the two specimens.
    """

    form: int
    scale: float
    width_m: float
    sizes_m: Floats  # ascending; K is monotonic between consecutive sizes, and Y is constant beyond the ends
    factors: Floats


def tabulated_shape(sizes_m: Floats, factors: Floats) -> Shape:
    """A geometry whose dimensionless factor Y is linear between the given crack sizes, in metres.

    Where Y falls, K can peak between two sizes. That size is added to the table, because the integrator needs K to be
    monotonic between points.
    """
    slopes = np.diff(factors) / np.diff(sizes_m)
    falling = slopes < 0
    peaks = (sizes_m[:-1][falling] - factors[:-1][falling] / slopes[falling]) / 3
    sizes = np.union1d(sizes_m, peaks[(peaks > sizes_m[:-1][falling]) & (peaks < sizes_m[1:][falling])])
    return Shape(FACTOR, 1.0, math.inf, sizes, np.interp(sizes, sizes_m, factors))


def constant_shape(factor: float) -> Shape:
    """A geometry with K = factor x stress x sqrt(pi a) at every size a. Broek and Rice 1981, eq. 3.2."""
    return Shape(FACTOR, 1.0, math.inf, np.zeros(1), np.full(1, factor))


def specimen_shape(form: int, width_m: float, scale: float = 1.0) -> Shape:
    """A laboratory specimen of the form SEN or CT, `width_m` metres wide. `scale` multiplies its K.

    Broek and Rice 1981, section 3.2.
    """
    return Shape(form, scale, width_m, np.zeros(1), np.ones(1))


class Front(NamedTuple):
    """The geometry of a crack with two tips. The form FLAW uses `table` and `extend`, and FOOT uses the rest."""

    form: int
    table: Floats  # each row has a size in metres, then for each tip its residual K and its high and low K per kip
    extend: bool = False  # whether to extrapolate K linearly beyond the table, or else hold it constant
    height_m: float = 0.0
    foot_depth_m: float = 0.0
    residual_mpa: float = 0.0
    bending_mpa: float = 0.0


def flaw_front(tips: Sequence[tuple[Floats, Sequence[Floats]]], *, extend: bool) -> Front:
    """The geometry of a flaw in the rail head, from a table of K for each tip. Broek and Rice 1981, section 8.5.

    Each tip has its sizes in metres and three columns in MPa sqrt(m): the residual K, and the high and low K per kip of
    wheel load. The two tables may have different sizes, and are interpolated onto their union.
    """
    sizes = np.union1d(tips[0][0], tips[1][0])
    columns = [sizes]
    for own_sizes, own_columns in tips:
        row = np.clip(np.searchsorted(own_sizes, sizes, side="right") - 1, 0, len(own_sizes) - 2)
        share = (sizes - own_sizes[row]) / (own_sizes[row + 1] - own_sizes[row])
        share = share if extend else share.clip(0, 1)
        columns += [column[row] + share * (column[row + 1] - column[row]) for column in own_columns]
    return Front(FLAW, np.column_stack(columns), extend)


def foot_front(height_m: float, foot_depth_m: float, residual_mpa: float, bending_mpa: float) -> Front:
    """The geometry of a semi-elliptical crack in the underside of the foot. INNOTRACK D4.2.2, A.2.7 and Table 1.

    `height_m` is the height of the rail. `residual_mpa` is the residual stress at the underside, and `bending_mpa` is
    the steady bending stress there from the rolling out of the head.
    """
    return Front(FOOT, np.zeros((0, 7)), False, height_m, foot_depth_m, residual_mpa, bending_mpa)


class OneTip(NamedTuple):
    """A crack with one size, which grows from `initial_m` until it fractures or reaches `limit_m`.

    `levels` holds the stress cycles of one MGT, in the columns that `spectrum` defines. `toughness` is in MPa sqrt(m),
    and the crack fractures when K reaches the lesser of it and the law's Kc.
    """

    law: Law
    levels: Floats
    shape: Shape
    toughness: float
    initial_m: float
    limit_m: float


class TwoTips(NamedTuple):
    """A crack with two sizes. For a foot crack they are its depth and its half-length.

    It grows until either tip fractures, the first size reaches `first_limit_m`, or the sum of the sizes reaches
    `sum_limit_m`. `levels` and `toughness` are as for `OneTip`.
    """

    law: Law
    levels: Floats
    front: Front
    toughness: float
    impact: float  # multiplies the wheels' part of K, in the fracture check only
    initial_m: tuple[float, float]
    first_limit_m: float
    sum_limit_m: float


class Grown(NamedTuple):
    """A crack's computed growth curve, and what ended it. `mgt` rises from 0.

    The curve of a crack that stops growing ends just short of where it stops. A crack that never grows has one point.
    """

    mgt: Floats
    sizes_m: Floats  # a column for each tip
    ending: Ending

    @property
    def life_mgt(self) -> float:
        """The tonnage in MGT until fracture or the size limit. It is infinite if the crack reaches neither."""
        return math.inf if self.ending in ("no_growth", "arrested") else float(self.mgt[-1])


def share_of_head_pct(sizes_m: Floats, head_area_m2: float) -> Floats:
    """Convert crack sizes in metres, with a column for each tip, to percent of the rail head's area (%HA).

    One size is taken as the radius of a circle. We assume that two sizes add up to the major axis of an ellipse with
    the aspect ratio of Orringer et al. 1999, eq. 6.
    """
    aspect = FLAW_ASPECT if sizes_m.shape[1] == 2 else 1.0
    return np.asarray(np.minimum(100 * aspect * math.pi * sizes_m.mean(axis=1) ** 2 / head_area_m2, 100.0))


def whole_head_size_m(head_area_in2: float, *, two_tips: bool) -> float:
    """The size in metres at which a crack covers the whole rail head: the inverse of `share_of_head_pct` at 100%.

    With one tip it is the radius of a circle. With two it is their sum, which is the major axis of the ellipse.
    """
    radius = math.sqrt(head_area_in2 / math.pi) * INCH
    return 2 * radius / math.sqrt(FLAW_ASPECT) if two_tips else radius
