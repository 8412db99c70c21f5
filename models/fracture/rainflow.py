"""Rainflow counting, by ASTM E1049 section 5.4.4. Compiled, because `breakage` counts a train for every trial."""

import numpy as np

from models.fracture.compiled import inner
from models.numerics import Floats
from models.sampling.compiled import kernel


@kernel
def rainflow(history: Floats) -> Floats:
    """Rows of (max, min, count), where a count is 1 or a half."""
    cycles, found = np.empty((len(history), 3)), 0
    stack, bottom, top = np.empty(len(history)), 0, 0
    for stress in history:
        if top > bottom and stress == stack[top - 1]:
            continue
        if top - bottom >= 2 and (stress > stack[top - 1]) == (stack[top - 1] > stack[top - 2]):
            top -= 1  # the last point was no reversal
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


@inner
def _record(cycles: Floats, row: int, one: float, other: float, count: float) -> None:
    cycles[row, 0], cycles[row, 1], cycles[row, 2] = max(one, other), min(one, other), count
