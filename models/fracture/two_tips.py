"""The life of a crack with two tips, either of which may stand still while the other grows.

Each tip grows by its own K, as in Broek and Rice 1981, section 8.5, and INNOTRACK D4.2.2, annexe A. The numerical
method is ours. The sum of the two sizes always rises, so it is the independent variable. The first tip's size and the
tonnage are integrated over it with the adaptive Runge-Kutta pair of Bogacki and Shampine (1989).
"""

import numpy as np

from models.fracture.compiled import inner_kernel
from models.fracture.cracks import ALREADY_CRITICAL, ARRESTED, FRACTURE, NO_GROWTH, SIZE_LIMIT, TwoTips
from models.fracture.intensity import at_tips
from models.fracture.interpolation import on_cubic
from models.fracture.rates import peak_intensity, tip_growth
from models.numerics import Floats
from models.sampling.compiled import kernel

_LONGEST_STEP, _SHORTEST_STEP = 0.15, 1e-12  # as fractions of the sum of the sizes
_MOST_POINTS = 1500  # enough for sizes from a micrometre to metres
_MOST_STEPS = 200_000
_AT_END = 1e-9


@kernel
def curve(crack: TwoTips, tolerance: float, spacing: float) -> tuple[Floats, Floats, int]:
    """A crack's growth curve: tonnages in MGT, two columns of sizes in metres, and the index of its ending in ENDINGS.

    `tolerance` is the relative error allowed in each step. From one point to the next, the sum of the sizes grows by
    the factor `spacing`.
    """
    mgts, sizes, points = np.zeros(_MOST_POINTS), np.empty((_MOST_POINTS, 2)), 1
    first, total, mgt = crack.initial_m[0], crack.initial_m[0] + crack.initial_m[1], 0.0
    sizes[0, 0], sizes[0, 1] = crack.initial_m
    share_1, slow_1 = _slopes(crack, first, total)
    progress, ending = _progress_to_end(crack, first, total)
    if progress >= 1 - _AT_END:
        return mgts[:1], sizes[:1], ALREADY_CRITICAL if ending == FRACTURE else ending
    if slow_1 == np.inf:
        return mgts[:1], sizes[:1], NO_GROWTH

    step, next_point = _LONGEST_STEP / 3 * total, total * spacing
    for _ in range(_MOST_STEPS):
        if step < _SHORTEST_STEP * total:
            break
        share_2, slow_2 = _slopes(crack, first + step / 2 * share_1, total + step / 2)
        share_3, slow_3 = _slopes(crack, first + step * 0.75 * share_2, total + step * 0.75)
        next_first = first + step * (2 * share_1 + 3 * share_2 + 4 * share_3) / 9
        share_4, slow_4 = _slopes(crack, next_first, total + step)
        if max(slow_2, slow_3, slow_4) == np.inf:
            step /= 4
            continue
        next_progress, ending = _progress_to_end(crack, next_first, total + step)
        if next_progress > 1 + _AT_END:
            step *= (1 - progress) / (next_progress - progress)
            continue
        gained = step * (2 * slow_1 + 3 * slow_2 + 4 * slow_3) / 9
        error = max(
            abs(-5 * share_1 + 6 * share_2 + 8 * share_3 - 9 * share_4) * step / (72 * total),
            abs(-5 * slow_1 + 6 * slow_2 + 8 * slow_3 - 9 * slow_4) * step / (72 * (mgt + gained)),
        )
        if error <= tolerance:
            while next_point < (total + step) * (1 - 1e-6) and points < _MOST_POINTS - 1:
                at = (next_point - total) / step
                mgts[points] = on_cubic(at, mgt, step * slow_1, mgt + gained, step * slow_4)
                sizes[points, 0] = on_cubic(at, first, step * share_1, next_first, step * share_4)
                sizes[points, 1] = next_point - sizes[points, 0]
                points, next_point = points + 1, next_point * spacing
            first, total, mgt = next_first, total + step, mgt + gained
            share_1, slow_1, progress = share_4, slow_4, next_progress
            if progress >= 1 - _AT_END:
                mgts[points], sizes[points, 0], sizes[points, 1] = mgt, first, total - first
                return mgts[: points + 1], sizes[: points + 1], ending
        step = min(step * min(max(0.85 * (tolerance / (error + 1e-300)) ** (1 / 3), 0.2), 4.0), _LONGEST_STEP * total)
    return mgts[:points], sizes[:points], ARRESTED


@inner_kernel
def _slopes(crack: TwoTips, first: float, total: float) -> tuple[float, float]:
    """The first tip's share of the growth, and the MGT per metre of growth, which is infinite if neither tip moves."""
    one, other = at_tips(crack.front, first, total - first)
    growth = tip_growth(crack.law, crack.levels, one)
    both = growth + tip_growth(crack.law, crack.levels, other)
    return (growth / both, 1 / both) if both > 1e-200 else (0.0, np.inf)


@inner_kernel
def _progress_to_end(crack: TwoTips, first: float, total: float) -> tuple[float, int]:
    """How close the crack is to fracture or its size limit, on a scale that reaches 1 there, and which is closer."""
    one, other = at_tips(crack.front, first, total - first)
    peak = max(peak_intensity(crack.levels, one, crack.impact), peak_intensity(crack.levels, other, crack.impact))
    to_fracture = peak / min(crack.toughness, crack.law.kc)
    to_limit = max(first / crack.first_limit_m, total / crack.sum_limit_m)
    return (to_fracture, FRACTURE) if to_fracture >= min(to_limit, 1.0) else (to_limit, SIZE_LIMIT)
