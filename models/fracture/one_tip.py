"""The life of a crack with one tip: the integral over its size of 1 / (growth in an MGT).

The integrand is singular at the threshold size, and bends wherever a level starts to count. So the integral is
split at each bend, and taken in u = ln(size - threshold size) by Gauss-Legendre panels, halved until smooth.
"""

import math

import numpy as np

from models.fracture.compiled import inner
from models.fracture.cracks import ALREADY_CRITICAL, ARRESTED, FACTOR, FRACTURE, NO_GROWTH, SIZE_LIMIT, OneTip, Shape
from models.fracture.intensity import per_unit_stress
from models.fracture.rates import KNEE, Response, peak_intensity, power, threshold_range, tip_growth
from models.fracture.spectrum import CYCLES, HIGH, LOW, STEADY
from models.fracture.steel import BROEK_RICE, Law
from models.numerics import Floats
from models.sampling.compiled import kernel

_NODES, _WEIGHTS = (half[4:].copy() for half in np.polynomial.legendre.leggauss(8))  # the rest mirror these
# A panel's terms in the Legendre polynomials of degree 6 and 7 tell how smooth the integrand is on it.
_SIXTH, _SEVENTH = ((2 * n + 1) * _WEIGHTS * np.polynomial.Legendre.basis(n)(_NODES) for n in (6, 7))
_SMOOTH = 1e-4
_NARROWEST = 1e-9  # of a piece
_AT_THRESHOLD = 1e-11  # this near, rounding decides whether the crack grows


@kernel
def lives(crack: OneTip, starts_m: Floats, stops_m: Floats, speeds: Floats) -> Floats:
    """MGT from each start to its stop or to the crack's end, with the law's coefficient multiplied by each speed.

    Infinite where the crack does not start or stops on the way, and zero where it is critical already.
    """
    levels, bends, onset, critical = _prepared(crack)
    result = np.empty(len(starts_m))
    for each in range(len(result)):
        start = starts_m[each]
        end, ending = _end(crack.shape, start, min(stops_m[each], crack.limit_m), onset, critical)
        if ending in (NO_GROWTH, ARRESTED):
            result[each] = np.inf
        else:
            result[each] = _life(crack.law, levels, crack.shape, bends, onset, start, end) / speeds[each]
    return result


@kernel
def curve(crack: OneTip, points: int) -> tuple[Floats, Floats, int]:
    """Tonnage and size at sizes in geometric steps, and what ended the life."""
    levels, bends, onset, critical = _prepared(crack)
    start = crack.initial_m
    end, ending = _end(crack.shape, start, crack.limit_m, onset, critical)
    steps = points - 1
    kept = 1 if end <= start else steps if ending == ARRESTED else points  # it never quite gets to where it stops
    mgt, sizes = np.zeros(kept), np.full((kept, 1), start)
    for point in range(1, kept):
        size = sizes[point, 0] = end if point == steps else start * (end / start) ** (point / steps)
        mgt[point] = mgt[point - 1] + _life(crack.law, levels, crack.shape, bends, onset, sizes[point - 1, 0], size)
    return mgt, sizes, ending


@kernel
def _prepared(crack: OneTip) -> tuple[Floats, Floats, float, float]:
    """The fewest levels that grow the crack alike; then, as K for 1 MPa, the bends, the onset and fracture.

    A level's stress ratio does not change with the size. So Paris's law needs one level, and Broek and Rice's
    one for each maximum.
    """
    law, given = crack.law, crack.levels
    levels, bends, count, onset = np.zeros((len(given), 4)), np.zeros(2 * len(given)), 0, np.inf
    for level in range(len(given)):
        high, low = given[level, STEADY] + given[level, HIGH], given[level, STEADY] + given[level, LOW]
        high, low = max(high, low), min(high, low)
        swing, cycles, row = high - max(low, 0.0), given[level, CYCLES], count
        if swing <= 0 or cycles <= 0:
            continue
        if law.form == BROEK_RICE:
            cycles, low, row = cycles * (swing / high) ** 2, 0.0, 0
            while row < count and levels[row, HIGH] != high:
                row += 1
            bends[2 * row] = law.threshold / high
        elif law.threshold == 0:
            cycles, high, low, row = cycles * power(swing, law.exponent), 1.0, 0.0, 0
        else:
            bends[2 * row] = threshold_range(law, low / high) / swing
            bends[2 * row + 1] = KNEE * bends[2 * row]
        levels[row, HIGH], levels[row, LOW] = high, low
        levels[row, CYCLES] += cycles
        count, onset = max(count, row + 1), min(onset, bends[2 * row])
    peak = peak_intensity(given, Response(0.0, 1.0, 1.0, 1.0), 1.0)
    return levels[:count], bends[: 2 * count], onset, min(crack.toughness, law.kc) / peak if peak > 0 else np.inf


@inner
def _end(shape: Shape, start: float, limit: float, onset: float, critical: float) -> tuple[float, int]:
    if start >= shape.width_m or per_unit_stress(shape, start) >= critical:
        return start, ALREADY_CRITICAL
    stalled = onset * (1 + _AT_THRESHOLD)
    if per_unit_stress(shape, start) <= stalled:
        return start, NO_GROWTH
    while start < limit:
        stop = _next_turn(shape, start, limit)
        intensity = per_unit_stress(shape, stop)
        if intensity >= critical:
            return _size_at(shape, critical, start, stop), FRACTURE
        if intensity <= stalled:
            return _size_at(shape, stalled, start, stop), ARRESTED
        start = stop
    return start, SIZE_LIMIT


@inner
def _next_turn(shape: Shape, size: float, limit: float) -> float:
    for row in range(len(shape.sizes_m)):
        if shape.sizes_m[row] > size:
            return float(min(shape.sizes_m[row], limit))
    return limit


@inner
def _size_at(shape: Shape, intensity: float, low: float, high: float) -> float:
    """Between two sizes where K runs one way."""
    if shape.form == FACTOR and len(shape.factors) == 1:
        return float(min(max((intensity / shape.factors[0]) ** 2 / math.pi, low), high))
    rising = per_unit_stress(shape, high) > per_unit_stress(shape, low)
    while high - low > 1e-14 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if (per_unit_stress(shape, middle) < intensity) == rising else (low, middle)
    return high


@inner
def _life(law: Law, levels: Floats, shape: Shape, bends: Floats, onset: float, start: float, end: float) -> float:
    mgt = 0.0
    while start < end:
        stop, at_start = _next_turn(shape, start, end), per_unit_stress(shape, start)
        if onset > 0:
            at_stop = nearest = per_unit_stress(shape, stop)
            for bend in bends:
                if (bend - at_start) * (nearest - bend) > 0 and abs(bend - at_start) > _AT_THRESHOLD * bend:
                    nearest = bend
            if nearest != at_stop:
                stop = max(_size_at(shape, nearest, start, stop), start * (1 + 1e-14))
        # The threshold size, were Y constant. Where it is not, the panels make up the difference.
        origin = start * (onset / at_start) ** 2
        mgt += _piece(law, levels, shape, origin, start - origin, math.log1p((stop - start) / (start - origin)))
        start = stop
    return mgt


@inner
def _piece(law: Law, levels: Floats, shape: Shape, origin: float, offset: float, length: float) -> float:
    """Over sizes origin + offset x exp(u), for u from 0 to `length`."""
    mgt, done, width = 0.0, 0.0, length
    while done < length:
        half = min(width, length - done) / 2
        middle = offset * math.exp(done + half)
        whole = sixth = seventh = 0.0
        for node in range(len(_NODES)):
            spread = math.exp(half * _NODES[node])
            right = _slowness(law, levels, shape, origin, middle * spread)
            left = _slowness(law, levels, shape, origin, middle / spread)
            whole += _WEIGHTS[node] * (right + left)
            sixth += _SIXTH[node] * (right + left)
            seventh += _SEVENTH[node] * (right - left)
        if (abs(sixth) + abs(seventh)) * half > _SMOOTH * (whole * half + 1e-3 * mgt) and half > _NARROWEST * length:
            width = half
        else:
            mgt += whole * half
            done, width = length if 2 * half >= length - done else done + 2 * half, 4 * half
    return mgt


@inner
def _slowness(law: Law, levels: Floats, shape: Shape, origin: float, beyond: float) -> float:
    intensity = per_unit_stress(shape, origin + beyond)
    return beyond / tip_growth(law, levels, Response(0.0, 0.0, intensity, intensity))
