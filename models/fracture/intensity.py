"""The stress intensity factor K at the tips of a crack, for each geometry in `cracks`.

Sizes are in metres and K is in MPa sqrt(m). Only `each_per_unit_stress` can be called from Python.
"""

import math

import numpy as np

from models.fracture.compiled import inner_kernel
from models.fracture.cracks import CT, FLAW, SEN, Front, Shape
from models.fracture.interpolation import locate
from models.fracture.rates import Response
from models.numerics import Floats
from models.sampling.compiled import kernel


@inner_kernel
def per_unit_stress(shape: Shape, size: float) -> float:
    """K under a stress of 1 MPa, for a crack with one tip of `size` metres.

    Broek and Rice 1981, eq. 3.7 (single-edge-notched specimen), eq. 3.6 (compact specimen) and eq. 3.2 (geometry
    factor). A specimen's stress is load / (thickness x width). Its formula is poor beyond about 70% of the width.
    """
    if shape.form == SEN:
        x = size / shape.width_m
        return shape.scale * math.sqrt(size) * (1.99 + x * (-0.41 + x * (18.7 + x * (-38.48 + x * 53.85))))
    if shape.form == CT:
        x = size / shape.width_m
        bending = (1 + x) / ((1 - x) * math.sqrt(1 - x))
        return shape.scale * math.sqrt(shape.width_m) / 2 * bending * (7.0 + x * (-7.05 + x * 4.275))
    factor = shape.factors[0]
    if len(shape.factors) > 1:
        row, share = locate(shape.sizes_m, size, False)
        factor = shape.factors[row] + share * (shape.factors[row + 1] - shape.factors[row])
    return float(factor * math.sqrt(math.pi * size))


@kernel
def each_per_unit_stress(shape: Shape, sizes_m: Floats) -> Floats:
    """`per_unit_stress` for an array of sizes in metres."""
    intensities = np.empty(len(sizes_m))
    for each in range(len(intensities)):
        intensities[each] = per_unit_stress(shape, sizes_m[each])
    return intensities


@inner_kernel
def at_tips(front: Front, first: float, second: float) -> tuple[Response, Response]:
    """How K at each of two tips depends on the load, when their sizes are `first` and `second` metres.

    A flaw in the head is read from its table (Broek and Rice 1981, section 8.5). For a foot crack, the stresses are
    combined as in INNOTRACK D4.2.2, Table 1: wheel loads bend a plate as thick as the rail is high, residual stress
    bends one twice as thick as the foot is deep, and steady stress is uniform.
    """
    if front.form == FLAW:
        return _flaw_tip(front, 1, first), _flaw_tip(front, 4, second)
    deep, deep_bent, surface, surface_bent = semi_ellipse(first, second, front.height_m)
    _, deep_residual, _, surface_residual = semi_ellipse(first, second, 2 * front.foot_depth_m)
    return (
        Response(front.residual_mpa * deep_residual + front.bending_mpa * deep_bent, deep, deep_bent, deep_bent),
        Response(
            front.residual_mpa * surface_residual + front.bending_mpa * surface_bent,
            surface,
            surface_bent,
            surface_bent,
        ),
    )


@inner_kernel
def semi_ellipse(depth: float, half_length: float, thickness: float) -> tuple[float, float, float, float]:
    """K for a semi-elliptical surface crack in a wide plate, under 1 MPa. All three lengths are in metres.

    The four results are for tension and for bending at the deepest point, then for tension and for bending at the
    surface. This is the solution of Newman and Raju (NASA TM-85793, 1984), which is fitted for depths of up to twice
    the half-length. The choice of it is ours.
    """
    t, r = depth / thickness, min(depth / half_length, half_length / depth)
    root = math.sqrt(r)
    r_075, r_15, t2 = root * math.sqrt(root), r * root, t * t
    if depth <= half_length:
        m = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * t2 + (0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24) * t2 * t2
        deep, deep_bending = 1.0, 1 - (1.22 + 0.12 * r) * t + (0.55 - 1.05 * r_075 + 0.47 * r_15) * t2
        surface, surface_bending = (1.1 + 0.35 * t2) * root, 1 - (0.34 + 0.11 * r) * t
    else:
        m = root * (1 + 0.04 * r) + r**4 * t2 * (0.2 - 0.11 * t2)
        deep, deep_bending = root, 1 + (0.77 * r - 2.11) * t + (0.55 - 0.72 * r_075 + 0.14 * r_15) * t2
        surface = 1.1 + 0.35 * r * t2
        surface_bending = 1 - (0.04 + 0.41 * r) * t + (0.55 - 1.93 * r_075 + 1.38 * r_15) * t2
    k = m * math.sqrt(math.pi * depth / (1 + 1.464 * r**1.65))
    return k * deep, k * deep * deep_bending, k * surface, k * surface * surface_bending


@inner_kernel
def _flaw_tip(front: Front, column: int, size: float) -> Response:
    """Interpolate one tip's columns of the table. We assume that steady stress acts as on a penny-shaped crack."""
    table = front.table
    row, share = locate(table[:, 0], size, front.extend)
    residual = table[row, column] + share * (table[row + 1, column] - table[row, column])
    high = table[row, column + 1] + share * (table[row + 1, column + 1] - table[row, column + 1])
    low = table[row, column + 2] + share * (table[row + 1, column + 2] - table[row, column + 2])
    return Response(residual, 2 * math.sqrt(size / math.pi), high, low)
