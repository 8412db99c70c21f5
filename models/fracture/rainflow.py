"""Rainflow counting of stress cycles. It is compiled because `breakage` can count a whole train in every trial."""

import numpy as np

from models.fracture.compiled import inner_kernel
from models.numerics import Floats
from models.sampling.compiled import kernel


@kernel
def rainflow(history: Floats) -> Floats:
    """The cycles in a stress history, as rows of (max, min, count) in the history's own unit.

    A count is 1 for a closed cycle and 0.5 for a half cycle. ASTM E1049, section 5.4.4.
    """
    cycles, found = np.empty((len(history), 3)), 0
    stack, bottom, top = np.empty(len(history)), 0, 0
    for stress in history:
        if top > bottom and stress == stack[top - 1]:
            continue
        if top - bottom >= 2 and (stress > stack[top - 1]) == (stack[top - 1] > stack[top - 2]):
            top -= 1  # the previous point was not a reversal
        stack[top] = stress
        top += 1
        while top - bottom >= 3 and abs(stress - stack[top - 2]) >= abs(stack[top - 2] - stack[top - 3]):
            holds_start = top - bottom == 3
            _record(cycles, found, stack[top - 3], stack[top - 2], 0.5 if holds_start else 1.0)
            found += 1
            if holds_start:
                bottom += 1
            else:
                top -= 2
                stack[top - 1] = stress
    for point in range(bottom, top - 1):
        _record(cycles, found, stack[point], stack[point + 1], 0.5)
        found += 1
    return cycles[:found]


@inner_kernel
def _record(cycles: Floats, row: int, one: float, other: float, count: float) -> None:
    cycles[row, 0], cycles[row, 1], cycles[row, 2] = max(one, other), min(one, other), count
