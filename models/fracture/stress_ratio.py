"""The stress ratio R of a load cycle, which is by definition its minimum divided by its maximum."""

from typing import TypeVar

from models.numerics import Floats

_Amount = TypeVar("_Amount", float, Floats)


def cycle_extremes(cycle_range: _Amount, ratio: float) -> tuple[_Amount, _Amount]:
    """The maximum and minimum of a cycle with this range and stress ratio, in the range's unit (of stress or of K)."""
    maximum = cycle_range / (1 - ratio)
    return maximum, maximum * ratio
