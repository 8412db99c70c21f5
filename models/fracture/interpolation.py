"""Linear and cubic interpolation for use inside kernels."""

from models.fracture.compiled import inner_kernel
from models.numerics import Floats


@inner_kernel
def locate(sizes: Floats, size: float, extend: bool) -> tuple[int, float]:
    """Find `size` in an ascending table: the row at or before it, and the fraction of the way to the next row.

    Beyond the ends of the table the fraction is clipped to 0 or 1, unless `extend` asks for extrapolation.
    """
    row, last = 0, len(sizes) - 1
    while last - row > 1:
        middle = (row + last) // 2
        row, last = (middle, last) if sizes[middle] <= size else (row, middle)
    share = (size - sizes[row]) / (sizes[last] - sizes[row])
    return row, share if extend else min(max(share, 0.0), 1.0)


@inner_kernel
def on_cubic(at: float, first: float, first_rise: float, second: float, second_rise: float) -> float:
    """Cubic Hermite interpolation, at the fraction `at` of the way from the value `first` to the value `second`.

    Each rise is the slope at that end, multiplied by the distance between the two ends.
    """
    gain = second - first
    bend, twist = 3 * gain - 2 * first_rise - second_rise, first_rise + second_rise - 2 * gain
    return first + at * (first_rise + at * (bend + at * twist))
