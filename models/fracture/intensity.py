"""Stress intensity: K at a crack's tips, for each geometry."""

import math

import numpy as np

from models.fracture.compiled import inner
from models.fracture.cracks import CT, FLAW, SEN, Front, Shape
from models.fracture.interpolation import place
from models.fracture.rates import Response
from models.numerics import Floats
from models.sampling.compiled import kernel


@inner
def per_unit_stress(shape: Shape, size: float) -> float:
    """K for 1 MPa. The specimens are those of Broek and Rice 1981, under a stress of load / (thickness x width)."""
    if shape.form == SEN:
        x = size / shape.width_m
        return shape.scale * math.sqrt(size) * (1.99 + x * (-0.41 + x * (18.7 + x * (-38.48 + x * 53.85))))
    if shape.form == CT:  # eq. 3.6
        x = size / shape.width_m
        bending = (1 + x) / ((1 - x) * math.sqrt(1 - x))
        return shape.scale * math.sqrt(shape.width_m) / 2 * bending * (7.0 + x * (-7.05 + x * 4.275))
    factor = shape.factors[0]
    if len(shape.factors) > 1:
        row, share = place(shape.sizes_m, size, False)
        factor = shape.factors[row] + share * (shape.factors[row + 1] - shape.factors[row])
    return float(factor * math.sqrt(math.pi * size))


@kernel
def each_per_unit_stress(shape: Shape, sizes_m: Floats) -> Floats:
    intensities = np.empty(len(sizes_m))
    for each in range(len(intensities)):
        intensities[each] = per_unit_stress(shape, sizes_m[each])
    return intensities


@inner
def at_tips(front: Front, first: float, second: float) -> tuple[Response, Response]:
    if front.form == FLAW:
        return _flaw_tip(front, 1, first), _flaw_tip(front, 4, second)
    deep, deep_bent, surface, surface_bent = semi_ellipse(first, second, front.height_m)
    _, deep_residual, _, surface_residual = semi_ellipse(first, second, 2 * front.foot_depth_m)
    # INNOTRACK D4.2.2, Table 1.
    return (
        Response(front.residual_mpa * deep_residual + front.bending_mpa * deep_bent, deep, deep_bent, deep_bent),
        Response(
            front.residual_mpa * surface_residual + front.bending_mpa * surface_bent,
            surface,
            surface_bent,
            surface_bent,
        ),
    )


@inner
def semi_ellipse(depth: float, half_length: float, thickness: float) -> tuple[float, float, float, float]:
    """K for 1 MPa of tension and of bending, at the deepest point and then at the surface.

    Newman and Raju's solution for a wide plate (NASA TM-85793, 1984).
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


@inner
def _flaw_tip(front: Front, column: int, size: float) -> Response:
    """A steady stress acts on the tip as on a penny crack of its size, which is our assumption."""
    table = front.table
    row, share = place(table[:, 0], size, front.extend)
    residual = table[row, column] + share * (table[row + 1, column] - table[row, column])
    high = table[row, column + 1] + share * (table[row + 1, column + 1] - table[row, column + 1])
    low = table[row, column + 2] + share * (table[row + 1, column + 2] - table[row, column + 2])
    return Response(residual, 2 * math.sqrt(size / math.pi), high, low)
