"""The life of any crack: chooses the solver for its number of tips, and estimates how long that solver takes."""

import numpy as np

from models.fracture.cracks import ENDINGS, EXACT, FOR_TRIALS, Accuracy, Ending, Grown, OneTip, TwoTips


def grow(crack: OneTip | TwoTips, accuracy: Accuracy = EXACT) -> Grown:
    """Grow a crack under its traffic, and return its size in metres against tonnage in MGT, and what ended its life.

    The growth law is summed over the cycles of one MGT and integrated, as in Broek and Rice 1981, section 8.3, and
    INNOTRACK D4.2.2, section 3.1. The order of the cycles has no effect: retardation after an overload is not modelled.
    """
    from models.fracture import one_tip, two_tips  # these load Numba, which most commands never need

    if isinstance(crack, OneTip):
        mgt, sizes, ending = one_tip.curve(crack, accuracy.points)
    else:
        mgt, sizes, ending = two_tips.curve(crack, accuracy.step_error, accuracy.spacing)
    return Grown(mgt, sizes, ENDINGS[ending])


def one_tip_seconds(levels: int, table_rows: int, accuracy: Accuracy) -> float:
    """The estimated processor time in seconds to grow a crack with one tip. The constant comes from our own timings.

    It is quadratic in the number of stress levels, because each level can split the integral and each piece sums over
    every level.
    """
    return 3e-7 * (accuracy.points + table_rows + 4 * levels) * (levels + 1) / 2


def two_tips_seconds(levels: int, accuracy: Accuracy) -> float:
    """The estimated processor time in seconds to grow a crack with two tips, from our own timings."""
    return float(5e-7 * (levels + 10) * accuracy.step_error ** (-1 / 3))


def smallest_growing_m(crack: OneTip | TwoTips) -> float | None:
    """For a crack too small to grow, the smallest size in metres at which a crack of the same proportions would.

    With two tips it is the size of the first. It is found by bisection, and is None if no size below the limit would
    grow without being critical already.
    """

    def ending_from(scale: float) -> Ending:
        if isinstance(crack, OneTip):
            return grow(crack._replace(initial_m=start * scale, limit_m=start * scale * (1 + 1e-6)), FOR_TRIALS).ending
        sizes = crack.initial_m[0] * scale, crack.initial_m[1] * scale
        return grow(crack._replace(initial_m=sizes, sum_limit_m=sum(sizes) * (1 + 1e-6)), FOR_TRIALS).ending

    if isinstance(crack, OneTip):
        start, room = crack.initial_m, crack.limit_m / crack.initial_m
    else:
        start = crack.initial_m[0]
        room = min(crack.first_limit_m / start, crack.sum_limit_m / sum(crack.initial_m)) * (1 - 1e-6)
    low = 1.0
    for high in np.geomspace(1.0, room, 30)[1:].tolist():
        if ending_from(high) != "no_growth":
            while high - low > 1e-5 * high:
                middle = (low + high) / 2
                low, high = (middle, high) if ending_from(middle) == "no_growth" else (low, middle)
            return None if ending_from(high) == "already_critical" else start * high
        low = high
    return None
