"""Kernels for the Monte Carlo crack trials: their random numbers, and the test that first detects each crack."""

import math

import numpy as np

from models.inspection.detection import chance_from_parts
from models.numerics import Floats, Ints
from models.sampling.compiled import kernel
from models.sampling.streams import stream_key, uniform

_chance = kernel(chance_from_parts)

# A crack near its threshold can meet millions of tests between two points of its curve. Its size hardly changes from
# one test to the next, so the tests are taken in this many batches. Each batch uses the probability of detection at its
# middle test.
_BATCHES = 16


@kernel
def uniforms(seed: int, numbers: Ints, stream: int) -> Floats:
    """One uniform number in [0, 1) for each trial number. It depends only on the seed, that number and the stream."""
    draws = np.empty(len(numbers))
    for each in range(len(draws)):
        draws[each] = uniform(stream_key(seed, numbers[each], stream), 0)
    return draws


@kernel
def first_detections(
    clock: Floats,
    sizes: Floats,
    spans: Ints,
    detection: tuple[int, Floats, Floats, float],
    intervals: Floats,
    phases: Floats,
    hazards: Floats,
) -> tuple[Floats, Floats]:
    """The time and the crack size at the first detection, each shaped (trial, interval). Infinite if there is none.

    `clock` and `sizes` hold all the growth curves end to end, and a trial's row of `spans` is the start and stop of its
    own. Times are in the unit of `intervals`. `detection` is the parts of a `DetectionCurve`. A trial's first test
    comes after the fraction of an interval given by its phase.

    Tests detect a crack independently. Instead of a
    draw for each test, a trial has one standard exponential draw in `hazards`. The crack is detected by the test at
    which the running sum of -ln(1 - probability of detection) exceeds it, which gives the same distribution.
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
