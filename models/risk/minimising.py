"""Minimising a function of one variable. SciPy's minimisers take longer to import than a small plan takes to make."""

import math
from collections.abc import Callable
from typing import NamedTuple

_GOLDEN_SHARE = (3 - math.sqrt(5)) / 2
_RELATIVE_TOLERANCE = math.sqrt(2.2e-16)  # about the square root of a float's precision
_MOST_TRIALS = 500


class _Trial(NamedTuple):
    at: float
    value: float


def least_between(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where `function` has a minimum between `low` and `high`, to within `tolerance`, by Brent's method.

    It steps to the bottom of the parabola through the best three points, or by a golden section if that is not making
    headway. It tries the same points as SciPy's bounded `minimize_scalar`, and a test holds the two together.
    """
    start = low + _GOLDEN_SHARE * (high - low)
    best = second = third = _Trial(start, function(start))
    step = earlier_step = 0.0
    for _ in range(_MOST_TRIALS):
        middle, finest = (low + high) / 2, _RELATIVE_TOLERANCE * abs(best.at) + tolerance / 3
        if abs(best.at - middle) <= 2 * finest - (high - low) / 2:
            break
        to_bottom = _step_to_bottom(best, second, third) if abs(earlier_step) > finest else math.inf
        if abs(to_bottom) < abs(earlier_step) / 2 and low < best.at + to_bottom < high:
            is_near_an_end = min(best.at + to_bottom - low, high - best.at - to_bottom) < 2 * finest
            earlier_step, step = step, math.copysign(finest, middle - best.at) if is_near_an_end else to_bottom
        else:
            earlier_step = (low if best.at >= middle else high) - best.at
            step = _GOLDEN_SHARE * earlier_step
        at = best.at + (max(step, finest) if step >= 0 else min(step, -finest))
        trial = _Trial(at, function(at))
        if trial.value <= best.value:
            low, high = (best.at, high) if at >= best.at else (low, best.at)
            best, second, third = trial, best, second
            continue
        low, high = (at, high) if at < best.at else (low, at)
        if trial.value <= second.value or second.at == best.at:
            second, third = trial, second
        elif trial.value <= third.value or third.at in (best.at, second.at):
            third = trial
    return best.at


def _step_to_bottom(best: _Trial, second: _Trial, third: _Trial) -> float:
    """From the best point to the vertex of the parabola through all three. It is infinite if they lie on a line."""
    by_second = (best.at - second.at) * (best.value - third.value)
    by_third = (best.at - third.at) * (best.value - second.value)
    if by_second == by_third:
        return math.inf
    return ((best.at - third.at) * by_third - (best.at - second.at) * by_second) / (2 * (by_second - by_third))
