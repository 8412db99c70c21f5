"""Kernel: all the defects that one replicate will ever have, laid along the line in order of position.

Daily Poisson counts at uniform positions are one Poisson process in position and time. So the gaps along the
line are exponential, each defect's day of birth is an independent draw, and nothing needs sorting.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.inspection.delayed.tables import LineTables
from models.inspection.delayed.work import EPOCHS
from models.numerics import Floats
from models.sampling.alias import fill_with_draws
from models.sampling.compiled import kernel
from models.sampling.streams import stream_key, uniform

POSITION_STREAM, BIRTH_STREAM, DETECTION_STREAM = range(3)

Bits = NDArray[np.uint64]  # defect i is bit i % 64 of word i // 64


class Defects(NamedTuple):
    mile: Floats  # ascending, and infinite past the last defect
    birth_day: NDArray[np.uint16]
    findable: Bits  # a row per epoch: the defects that a test in that epoch might find


@kernel
def room_for_defects(line: LineTables) -> Defects:
    # A Poisson count passes this with a chance below 1e-30.
    most = int(line.expected_defects + 12 * math.sqrt(line.expected_defects)) + 64
    words = most // 64 + 2
    return Defects(np.empty(64 * words), np.zeros(64 * words, np.uint16), np.empty((EPOCHS + 1, words), np.uint64))


@kernel
def form_defects(line: LineTables, seed: int, replicate: int, defects: Defects) -> int:
    """Fills `defects`, and gives their number."""
    mile, birth_day, findable = defects
    count = _place(line.track_miles, line.expected_defects, stream_key(seed, replicate, POSITION_STREAM), mile)
    fill_with_draws(line.birth_table, stream_key(seed, replicate, BIRTH_STREAM), birth_day[:count])
    # A defect's bit is flipped where it becomes findable and again once it has broken.
    findable[:] = 0
    for defect in range(count):
        day = birth_day[defect]
        word, bit = defect >> 6, np.uint64(1) << np.uint64(defect & 63)
        findable[line.first_epoch[day], word] ^= bit
        findable[line.gone_epoch[day], word] ^= bit
    for epoch in range(1, EPOCHS):
        for word in range(findable.shape[1]):
            findable[epoch, word] ^= findable[epoch - 1, word]
    return count


@kernel
def _place(track_miles: float, expected: float, key: np.uint64, mile: Floats) -> int:
    count, here = 0, 0.0
    if expected > 0:
        mean_gap = track_miles / expected
        while count < len(mile) - 128:
            here -= mean_gap * math.log(1.0 - uniform(key, count))
            if not here <= track_miles:
                break
            mile[count] = here
            count += 1
    mile[count:] = np.inf
    return count
