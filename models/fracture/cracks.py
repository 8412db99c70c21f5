"""Cracks, and how they grew. One tip is integrated over its size, and two tips over the sum of theirs."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from models.fracture.steel import Law
from models.inspection.sizing import FLAW_ASPECT
from models.numerics import Floats

FACTOR, SEN, CT = range(3)
FLAW, FOOT = range(2)

Ending = Literal["fracture", "size_limit", "already_critical", "no_growth", "arrested"]
ENDINGS: tuple[Ending, ...] = ("fracture", "size_limit", "already_critical", "no_growth", "arrested")
FRACTURE, SIZE_LIMIT, ALREADY_CRITICAL, NO_GROWTH, ARRESTED = range(5)

PENNY_FACTOR = 2 / math.pi
SPECIMEN_WIDTH_IN = 3.0
SPECIMEN_LIMIT = 0.95  # of the width

# Broek and Rice 1981, the sample run: a transverse fissure on a hard roadbed, under a wheel of 19 kip. Each tip
# has its K at the top and the bottom of the wheel's cycle, and its residual K, in ksi sqrt(in).
FISSURE_SIZES_IN = (0.15, 0.4, 0.6)
FISSURE_TIPS = (((1, 1, 1), (-8, -13, -17), (13, 22.8, 19.5)), ((1, 2, 1), (-6, -8, -8), (13, 13, 13)))
FISSURE_WHEEL_KIP, FISSURE_START_IN, FISSURE_STOP_IN = 19.0, 0.15, 1.5


class Accuracy(NamedTuple):
    """A curve is read along its chords, which overstate the size and so the chance of a find: keep them short."""

    step_error: float  # for two tips. One tip is always integrated to about 1e-9
    spacing: float  # for two tips: their sum at one point of the curve, over that at the one before
    points: int  # of one tip's curve


EXACT = Accuracy(1e-7, 1.01, 200)
FOR_TRIALS = Accuracy(1e-3, 1.025, 64)


class Shape(NamedTuple):
    """K = stress x `scale` x a function of the size, which for FACTOR is Y sqrt(pi a)."""

    form: int
    scale: float
    width_m: float
    sizes_m: Floats  # rising, and K runs one way between two of them; Y is level beyond the ends
    factors: Floats


def tabulated_shape(sizes_m: Floats, factors: Floats) -> Shape:
    """Y linear between points. Where Y falls, K may peak between two of them: that size becomes a point too."""
    slopes = np.diff(factors) / np.diff(sizes_m)
    falling = slopes < 0
    peaks = (sizes_m[:-1][falling] - factors[:-1][falling] / slopes[falling]) / 3
    sizes = np.union1d(sizes_m, peaks[(peaks > sizes_m[:-1][falling]) & (peaks < sizes_m[1:][falling])])
    return Shape(FACTOR, 1.0, math.inf, sizes, np.interp(sizes, sizes_m, factors))


def constant_shape(factor: float) -> Shape:
    return Shape(FACTOR, 1.0, math.inf, np.zeros(1), np.full(1, factor))


def specimen_shape(form: int, width_m: float, scale: float = 1.0) -> Shape:
    return Shape(form, scale, width_m, np.zeros(1), np.ones(1))


class Front(NamedTuple):
    """What gives K at two tips. A FLAW has the table, and a FOOT crack the rest."""

    form: int
    table: Floats  # rows of a size, then for each tip its residual K and its high and low K for each kip
    extend: bool = False  # past the table's ends, or hold it level
    height_m: float = 0.0
    foot_depth_m: float = 0.0
    residual_mpa: float = 0.0
    bending_mpa: float = 0.0


def flaw_front(tips: Sequence[tuple[Floats, Sequence[Floats]]], *, extend: bool) -> Front:
    """From each tip's sizes and its three columns. The tips need not be tabulated at the same sizes."""
    sizes = np.union1d(tips[0][0], tips[1][0])
    columns = [sizes]
    for own_sizes, own_columns in tips:
        row = np.clip(np.searchsorted(own_sizes, sizes, side="right") - 1, 0, len(own_sizes) - 2)
        share = (sizes - own_sizes[row]) / (own_sizes[row + 1] - own_sizes[row])
        share = share if extend else share.clip(0, 1)
        columns += [column[row] + share * (column[row + 1] - column[row]) for column in own_columns]
    return Front(FLAW, np.column_stack(columns), extend)


def foot_front(height_m: float, foot_depth_m: float, residual_mpa: float, bending_mpa: float) -> Front:
    return Front(FOOT, np.zeros((0, 7)), False, height_m, foot_depth_m, residual_mpa, bending_mpa)


class OneTip(NamedTuple):
    law: Law
    levels: Floats
    shape: Shape
    toughness: float
    initial_m: float
    limit_m: float


class TwoTips(NamedTuple):
    """The tips of a foot crack are its depth and its half-length."""

    law: Law
    levels: Floats
    front: Front
    toughness: float
    impact: float  # multiplies the wheels' part of K, in the fracture check only
    initial_m: tuple[float, float]
    first_limit_m: float
    sum_limit_m: float


class Grown(NamedTuple):
    """`mgt` rises from 0. A crack that stops has its curve up to near there; one that never starts, one point."""

    mgt: Floats
    sizes_m: Floats  # a column for each tip
    ending: Ending

    @property
    def life_mgt(self) -> float:
        return math.inf if self.ending in ("no_growth", "arrested") else float(self.mgt[-1])


def share_of_head_pct(sizes_m: Floats, head_area_m2: float) -> Floats:
    """One tip is a circle's radius. Two are assumed to make up an ellipse's major axis."""
    aspect = FLAW_ASPECT if sizes_m.shape[1] == 2 else 1.0
    return np.asarray(np.minimum(100 * aspect * math.pi * sizes_m.mean(axis=1) ** 2 / head_area_m2, 100.0))
