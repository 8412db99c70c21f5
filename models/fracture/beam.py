"""Bending stress in the rail foot as a whole train passes, with the rail as a beam on an elastic foundation.

Source: INNOTRACK D4.2.2, annexe B. A wheel causes its peak stress times exp(-u) (cos u - sin u), where u is the
wavenumber times the distance from the wheel.

The fast summation is ours. That expression is the real part of (1 + i) exp((i - 1) u). So between two axles, all the
wheels on one side that share a wavenumber can be summed as one complex number, and the time taken grows only in
proportion to the length of the train.
"""

import cmath

import numpy as np

from models.fracture.interpolation import on_cubic
from models.fracture.rainflow import rainflow
from models.numerics import Floats
from models.sampling.compiled import kernel

_DECAY, _PHASE = complex(-1, 1), complex(1, 1)
_REACH = 12.0  # at this u, a wheel's stress has fallen to 1e-5 of its peak
_STEP = 0.2  # in u; cubic interpolation between such steps errs by under 2e-5 of the peak
_SAME_MPA = 1e-4


@kernel
def stress_history(axles_m: Floats, peaks_mpa: Floats, wavenumbers: Floats) -> Floats:
    """The stress in MPa at one point of the foot as a train passes, starting and ending with empty track.

    For each axle, give its position along the train in metres (ascending), the peak stress that its wheel alone causes,
    and the wavenumber (k / 4EI)^(1/4) in 1/m. The result has the stress under each axle and at each turning point
    between axles. INNOTRACK D4.2.2, annexe B. The foundation is linear, so the wheels' stresses add.
    """
    axles = len(axles_m)
    rates, group = np.empty(axles, np.complex128), np.empty(axles, np.int64)
    groups, slowest, fastest = 0, np.inf, 0.0
    for axle in range(axles):
        rates[groups], group[axle] = _DECAY * wavenumbers[axle], 0
        while rates[group[axle]] != rates[groups]:
            group[axle] += 1
        groups = max(groups, group[axle] + 1)
        slowest, fastest = min(slowest, wavenumbers[axle]), max(fastest, wavenumbers[axle])

    # Span k ends at axle k. `ahead` is the contribution of that axle and all later ones at the start of the span.
    spans, ahead = np.full(axles + 1, _REACH / slowest), np.zeros((axles + 1, groups), np.complex128)
    for span in range(axles - 1, -1, -1):
        if span > 0:  # wheels more than twice the reach apart do not interact
            spans[span] = min(axles_m[span] - axles_m[span - 1], 2 * _REACH / slowest)
        for each in range(groups):
            wheel = _PHASE * peaks_mpa[span] * (each == group[span])
            ahead[span, each] = (ahead[span + 1, each] + wheel) * cmath.exp(rates[each] * spans[span])

    history, points = np.zeros(int(spans.sum() * fastest / _STEP) + 2 * axles + 6), 1
    behind, away, towards = np.zeros((3, groups), np.complex128)
    for span in range(axles + 1):
        steps = int(spans[span] * fastest / _STEP) + 1
        step_m = spans[span] / steps
        for each in range(groups):
            away[each] = cmath.exp(rates[each] * step_m)
            towards[each] = 1 / away[each]
        stress = rise = 0.0
        for step in range(steps + 1):
            before, rise_before, stress, rise = stress, rise, 0.0, 0.0
            for each in range(groups):
                if step > 0:
                    behind[each] *= away[each]
                    ahead[span, each] *= towards[each]
                stress += (behind[each] + ahead[span, each]).real
                rise += (rates[each] * (behind[each] - ahead[span, each])).real * step_m
            if rise * rise_before < 0:
                history[points] = on_cubic(rise_before / (rise_before - rise), before, rise_before, stress, rise)
                points += 1
        if span < axles:
            history[points] = stress
            points += 1
            behind[group[span]] += _PHASE * peaks_mpa[span]
    return history[: points + 1]


@kernel
def repeating_cycles(history: Floats, smallest_range: float) -> Floats:
    """The rainflow cycles of a stress history that repeats, as rows of (max MPa, min MPa, count).

    The history is rotated to start and end at its highest peak, so that every cycle closes. Equal cycles are merged,
    and those with a range under `smallest_range` MPa are dropped.
    """
    top, turned = history.argmax(), np.empty(len(history) + 1)
    for point in range(len(turned)):
        turned[point] = history[(top + point) % len(history)]
    cycles, distinct = rainflow(turned), 0
    for row in range(len(cycles)):
        high, low, count = cycles[row, 0], cycles[row, 1], cycles[row, 2]
        if high - low < smallest_range:
            continue
        same = 0
        while same < distinct and max(abs(cycles[same, 0] - high), abs(cycles[same, 1] - low)) > _SAME_MPA:
            same += 1
        if same < distinct:
            cycles[same, 2] += count
        else:
            cycles[same, 0], cycles[same, 1], cycles[same, 2] = high, low, count
            distinct += 1
    return cycles[:distinct]
