"""Reading between points, inside kernels."""

from models.fracture.compiled import inner
from models.numerics import Floats


@inner
def place(sizes: Floats, size: float, extend: bool) -> tuple[int, float]:
    """The row that starts this size's span of a table, and the share of that span."""
    row, last = 0, len(sizes) - 1
    while last - row > 1:
        middle = (row + last) // 2
        row, last = (middle, last) if sizes[middle] <= size else (row, middle)
    share = (size - sizes[row]) / (sizes[last] - sizes[row])
    return row, share if extend else min(max(share, 0.0), 1.0)


@inner
def on_cubic(at: float, first: float, first_rise: float, second: float, second_rise: float) -> float:
    """The cubic through two values and their slopes, at a share of the way from one to the other."""
    gain = second - first
    bend, twist = 3 * gain - 2 * first_rise - second_rise, first_rise + second_rise - 2 * gain
    return first + at * (first_rise + at * (bend + at * twist))
