"""When each trial's crack is first found, and the uniform numbers that trials are drawn from."""

import math

import numpy as np

from models.inspection.detection import chance_from_parts
from models.numerics import Floats, Ints
from models.sampling.compiled import kernel
from models.sampling.streams import stream_key, uniform

_chance = kernel(chance_from_parts)

# A crack near its threshold can meet millions of tests between two points of its curve. Its size then hardly
# changes from one to the next, so they are taken in this many batches, each at its middle test's chance.
_BATCHES = 16


@kernel
def uniforms(seed: int, numbers: Ints, stream: int) -> Floats:
    draws = np.empty(len(numbers))
    for each in range(len(draws)):
        draws[each] = uniform(stream_key(seed, numbers[each], stream), 0)
    return draws


@kernel
def first_finds(
    clock: Floats,
    sizes: Floats,
    spans: Ints,
    detection: tuple[int, Floats, Floats, float],
    intervals: Floats,
    phases: Floats,
    hazards: Floats,
) -> tuple[Floats, Floats]:
    """The time and the size of each trial's first find, at each interval; infinite if it is never found.

    A trial's curve is its row of `spans` in `clock` and `sizes`. Its first test comes at its phase of an interval.
    Tests find it independently, which is to say when their sum of -ln(1 - chance) passes its exponential hazard.
    """
    times, found = np.empty((len(phases), len(intervals))), np.empty((len(phases), len(intervals)))
    for trial in range(len(phases)):
        for column in range(len(intervals)):
            interval, phase, hazard, test = intervals[column], phases[trial], hazards[trial], 0.0
            times[trial, column] = found[trial, column] = np.inf
            for point in range(spans[trial, 0] + 1, spans[trial, 1]):
                if hazard < 0 or (test + phase) * interval >= clock[point]:
                    continue
                stop = np.ceil(clock[point] / interval - phase)
                batch = np.ceil((stop - test) / _BATCHES)
                slope = (sizes[point] - sizes[point - 1]) / (clock[point] - clock[point - 1])
                for _ in range(_BATCHES):
                    tests = min(batch, stop - test)
                    if tests <= 0 or hazard < 0:
                        break
                    size = sizes[point - 1] + slope * ((test + (tests - 1) / 2 + phase) * interval - clock[point - 1])
                    each = -math.log1p(-_chance(detection[0], detection[1], detection[2], detection[3], size))
                    if tests * each > hazard:
                        time = times[trial, column] = (test + np.floor(hazard / each) + phase) * interval
                        found[trial, column] = sizes[point - 1] + slope * (time - clock[point - 1])
                    test, hazard = test + tests, hazard - tests * each
    return times, found
