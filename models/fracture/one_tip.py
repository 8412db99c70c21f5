"""The life of a crack with one tip, as the integral over its size of 1 / (growth in one MGT).

The integral is that of INNOTRACK D4.2.2, section 3.1, and the numerical method is ours. The integrand is singular at
the threshold size, below which the crack does not grow, and has a kink (a "bend") wherever another stress level starts
to contribute. So the integral is split at each bend and taken in u = ln(size - threshold size). It uses Gauss-Legendre
panels, which are halved until the integrand is smooth on each.
"""

import math

import numpy as np

from models.fracture.compiled import inner_kernel
from models.fracture.cracks import ALREADY_CRITICAL, ARRESTED, FACTOR, FRACTURE, NO_GROWTH, SIZE_LIMIT, OneTip, Shape
from models.fracture.intensity import per_unit_stress
from models.fracture.rates import KNEE, Response, peak_intensity, power, threshold_range, tip_growth
from models.fracture.spectrum import CYCLES, HIGH, LOW, STEADY
from models.fracture.steel import BROEK_RICE, Law
from models.numerics import Floats
from models.sampling.compiled import kernel

_NODES, _WEIGHTS = (half[4:].copy() for half in np.polynomial.legendre.leggauss(8))  # the others are symmetric
# A panel's terms in the Legendre polynomials of degree 6 and 7 tell how smooth the integrand is on it.
_SIXTH, _SEVENTH = ((2 * n + 1) * _WEIGHTS * np.polynomial.Legendre.basis(n)(_NODES) for n in (6, 7))
_SMOOTH = 1e-4
_NARROWEST = 1e-9  # the narrowest panel, as a fraction of the piece being integrated
_AT_THRESHOLD = 1e-11  # within this relative distance of the threshold, rounding decides whether the crack grows


@kernel
def lives(crack: OneTip, starts_m: Floats, stops_m: Floats, speeds: Floats) -> Floats:
    """The lives in MGT of many cracks that differ only in their starting size, stopping size and speed.

    Each grows from its entry of `starts_m` until it reaches its entry of `stops_m` (both in metres), fractures, or
    reaches the crack's size limit. Its entry of `speeds` multiplies the law's coefficient. A life is infinite if the
    crack does not grow or stops growing, and zero if it is critical at the start.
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
    """A crack's growth curve: tonnages in MGT, a column of sizes in metres, and the index of its ending in ENDINGS.

    The curve has up to `points` points, whose sizes are in geometric progression.
    """
    levels, bends, onset, critical = _prepared(crack)
    start = crack.initial_m
    end, ending = _end(crack.shape, start, crack.limit_m, onset, critical)
    steps = points - 1
    # An arrested crack approaches its final size but never reaches it, so that point is left out.
    kept = 1 if end <= start else steps if ending == ARRESTED else points
    mgt, sizes = np.zeros(kept), np.full((kept, 1), start)
    for point in range(1, kept):
        size = sizes[point, 0] = end if point == steps else start * (end / start) ** (point / steps)
        mgt[point] = mgt[point - 1] + _life(crack.law, levels, crack.shape, bends, onset, sizes[point - 1, 0], size)
    return mgt, sizes, ending


@kernel
def _prepared(crack: OneTip) -> tuple[Floats, Floats, float, float]:
    """Reduce the spectrum to the fewest levels that give the same growth, and find where the integrand changes.

    It returns those levels, then the values of K per MPa at the bends, at the onset of growth and at fracture. A
    level's stress ratio does not change with the size, so Paris's law needs only one level, and Broek and Rice's law
    needs one for each maximum stress.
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


@inner_kernel
def _end(shape: Shape, start: float, limit: float, onset: float, critical: float) -> tuple[float, int]:
    """The size at which growth from `start` ends, and the index of that ending."""
    if start >= shape.width_m or per_unit_stress(shape, start) >= critical:
        return start, ALREADY_CRITICAL
    stalled = onset * (1 + _AT_THRESHOLD)
    if per_unit_stress(shape, start) <= stalled:
        return start, NO_GROWTH
    while start < limit:
        stop = _next_table_size(shape, start, limit)
        intensity = per_unit_stress(shape, stop)
        if intensity >= critical:
            return _size_at(shape, critical, start, stop), FRACTURE
        if intensity <= stalled:
            return _size_at(shape, stalled, start, stop), ARRESTED
        start = stop
    return start, SIZE_LIMIT


@inner_kernel
def _next_table_size(shape: Shape, size: float, limit: float) -> float:
    for row in range(len(shape.sizes_m)):
        if shape.sizes_m[row] > size:
            return float(min(shape.sizes_m[row], limit))
    return limit


@inner_kernel
def _size_at(shape: Shape, intensity: float, low: float, high: float) -> float:
    """The size at which K per MPa equals `intensity`, between two sizes over which K is monotonic."""
    if shape.form == FACTOR and len(shape.factors) == 1:
        return float(min(max((intensity / shape.factors[0]) ** 2 / math.pi, low), high))
    rising = per_unit_stress(shape, high) > per_unit_stress(shape, low)
    while high - low > 1e-14 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if (per_unit_stress(shape, middle) < intensity) == rising else (low, middle)
    return high


@inner_kernel
def _life(law: Law, levels: Floats, shape: Shape, bends: Floats, onset: float, start: float, end: float) -> float:
    """The MGT to grow from `start` to `end`, summed over the pieces between bends and table sizes."""
    mgt = 0.0
    while start < end:
        stop, at_start = _next_table_size(shape, start, end), per_unit_stress(shape, start)
        if onset > 0:
            at_stop = nearest = per_unit_stress(shape, stop)
            for bend in bends:
                if (bend - at_start) * (nearest - bend) > 0 and abs(bend - at_start) > _AT_THRESHOLD * bend:
                    nearest = bend
            if nearest != at_stop:
                stop = max(_size_at(shape, nearest, start, stop), start * (1 + 1e-14))
        # This is the threshold size if the geometry factor is constant. Otherwise it is only approximate, and the
        # panels are halved further to compensate.
        origin = start * (onset / at_start) ** 2
        mgt += _piece(law, levels, shape, origin, start - origin, math.log1p((stop - start) / (start - origin)))
        start = stop
    return mgt


@inner_kernel
def _piece(law: Law, levels: Floats, shape: Shape, origin: float, offset: float, length: float) -> float:
    """Integrate over the sizes origin + offset x exp(u), for u from 0 to `length`."""
    mgt, done, width = 0.0, 0.0, length
    while done < length:
        half = min(width, length - done) / 2
        middle = offset * math.exp(done + half)
        whole = sixth = seventh = 0.0
        for node in range(len(_NODES)):
            spread = math.exp(half * _NODES[node])
            right = _integrand(law, levels, shape, origin, middle * spread)
            left = _integrand(law, levels, shape, origin, middle / spread)
            whole += _WEIGHTS[node] * (right + left)
            sixth += _SIXTH[node] * (right + left)
            seventh += _SEVENTH[node] * (right - left)
        if (abs(sixth) + abs(seventh)) * half > _SMOOTH * (whole * half + 1e-3 * mgt) and half > _NARROWEST * length:
            width = half
        else:
            mgt += whole * half
            done, width = length if 2 * half >= length - done else done + 2 * half, 4 * half
    return mgt


@inner_kernel
def _integrand(law: Law, levels: Floats, shape: Shape, origin: float, beyond: float) -> float:
    intensity = per_unit_stress(shape, origin + beyond)
    return beyond / tip_growth(law, levels, Response(0.0, 0.0, intensity, intensity))
