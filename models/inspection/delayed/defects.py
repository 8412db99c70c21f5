"""Kernels that generate all the defects of one replicate, in order of their position along the line.

Orringer et al. 1999, section 3, places each day's new defects at uniformly random positions. With Poisson daily counts,
that is a single Poisson process in position and time. So the gaps between defects along the line are exponential, the
day on which each forms (its "birth") is an independent draw, and nothing needs to be sorted.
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
from models.sampling.streams import normal, stream_key, uniform

POSITION_STREAM, BIRTH_STREAM, DETECTION_STREAM, SIZING_STREAM, SPEED_STREAM = range(5)

Bits = NDArray[np.uint64]  # defect i is bit i % 64 of word i // 64


class SimulatedDefects(NamedTuple):
    """The defects of one replicate. The arrays are longer than the number of defects, and are reused."""

    mile: Floats  # ascending, and infinite past the last defect
    birth_day: NDArray[np.uint16]
    findable: Bits  # for each epoch (see `work.EPOCHS`), a column with the defects that a test then might detect
    # These are empty unless the line has sizing error or scatter in growth:
    error_in: Floats  # the sizing error; a defect is detected at most once, so one value serves every pass and policy
    speed: Floats
    break_day: NDArray[np.uint16]  # filled only if `speed` is


@kernel
def room_for_defects(line: LineTables) -> SimulatedDefects:
    """Allocate arrays that are large enough for the defects of any replicate of this line."""
    # The probability that a Poisson count exceeds this is below 1e-30.
    most = int(line.expected_defects + 12 * math.sqrt(line.expected_defects)) + 64
    words = most // 64 + 2
    sized, scattered = 64 * words * line.options.sized_with_error, 64 * words * (line.options.growth_log_sd > 0)
    return SimulatedDefects(
        np.empty(64 * words),
        np.zeros(64 * words, np.uint16),
        np.empty((words, EPOCHS + 1), np.uint64),
        np.empty(sized),
        np.empty(scattered),
        np.zeros(scattered, np.uint16),
    )


@kernel
def form_defects(line: LineTables, seed: int, replicate: int, defects: SimulatedDefects) -> int:
    """Fill `defects` with those of one replicate, and return how many there are.

    They depend only on the line, the seed and the number of the replicate.
    """
    mile, birth_day, findable, error_in, speed, _ = defects
    options = line.options
    count = _place(line.track_miles, line.expected_defects, stream_key(seed, replicate, POSITION_STREAM), mile)
    fill_with_draws(line.birth_table, stream_key(seed, replicate, BIRTH_STREAM), birth_day[:count])
    if len(options.ends_mile):
        _cluster(options.even_ends_mile, options.ends_mile, mile, count)
    if len(error_in):
        key = stream_key(seed, replicate, SIZING_STREAM)
        for defect in range(count):
            error_in[defect] = options.error_mean_in + options.error_sd_in * normal(key, defect)
    # Flip a defect's bit in the epoch in which it becomes detectable, and again in the epoch after it breaks. The
    # running XOR below then leaves the bit set in between.
    findable[:] = 0
    if len(speed):
        _scatter(line, stream_key(seed, replicate, SPEED_STREAM), count, defects)
    else:
        first_epoch, gone_epoch = line.first_epoch, line.gone_epoch
        for word in range((count + 63) // 64):
            bit = np.uint64(1)
            for defect in range(64 * word, min(64 * word + 64, count)):
                day = birth_day[np.uint64(defect)]
                findable[word, first_epoch[day]] ^= bit
                findable[word, gone_epoch[day]] ^= bit
                bit += bit
    for word in range(len(findable)):
        so_far = np.uint64(0)
        for epoch in range(EPOCHS):
            so_far ^= findable[word, epoch]
            findable[word, epoch] = so_far
    return count


@kernel
def _place(track_miles: float, expected: float, key: np.uint64, mile: Floats) -> int:
    count, here = 0, 0.0
    if expected > 0:
        mean_gap = track_miles / expected
        while here <= track_miles and count < len(mile) - 128:
            word = mile[count : count + 64]
            # The draws have their own loop so that the compiler can vectorise it, which the logarithm would prevent.
            for place in range(64):
                word[place] = 1.0 - uniform(key, count + place)
            for place in range(64):
                here -= mean_gap * math.log(word[place])
                word[place] = here
            count += 64
        while count > 0 and not mile[count - 1] <= track_miles:
            count -= 1
    mile[count:] = np.inf
    return count


@kernel
def _cluster(even_ends: Floats, ends: Floats, mile: Floats, count: int) -> None:
    """Move uniformly spread defects into their weighted stretches. The mapping is monotonic, so they stay in order."""
    stretch = 0
    for defect in range(count):
        while mile[defect] > even_ends[stretch + 1] or even_ends[stretch + 1] == 0:
            stretch += 1
        share = (mile[defect] - even_ends[stretch]) / (even_ends[stretch + 1] - even_ends[stretch])
        mile[defect] = ends[stretch + 1] - (1 - share) * (ends[stretch + 1] - ends[stretch])


@kernel
def _scatter(line: LineTables, key: np.uint64, count: int, defects: SimulatedDefects) -> None:
    """Give each defect a lognormal growth speed, and so its own days of becoming detectable and of breaking."""
    clock, days = line.clock_mgt, len(line.clock_mgt) - 1
    for defect in range(count):
        born, speed = np.int64(defects.birth_day[defect]), math.exp(line.options.growth_log_sd * normal(key, defect))
        word, bit = defect >> 6, np.uint64(1) << np.uint64(defect & 63)
        for breaks in (False, True):
            reading = clock[born] + (line.life_mgt if breaks else line.onset_mgt) / speed
            tick = min(max(reading * line.ticks_per_mgt - 1, 0.0), float(days))  # one earlier, to allow for rounding
            day = max(line.day_of_tick[np.int64(tick)], born)
            while day < days and clock[day + 1] < reading:
                day += 1
            defects.findable[word, min(line.epoch_of_day[day] + breaks, EPOCHS)] ^= bit
        defects.speed[defect], defects.break_day[defect] = speed, day
