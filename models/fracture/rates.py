"""The fatigue crack growth laws, for one stress cycle and for a whole spectrum. Every crack model uses these.

K is in MPa sqrt(m) and growth is in metres. `steel` holds the laws' constants. Only `cycle_growths` and `thresholds`
can be called from Python.
"""

from typing import NamedTuple

import numpy as np

from models.fracture.compiled import inner_kernel
from models.fracture.spectrum import CYCLES, HIGH, LOW, STEADY
from models.fracture.steel import BROEK_RICE, Law
from models.numerics import Floats
from models.sampling.compiled import kernel

KNEE = 1.5  # from this multiple of the threshold upward, the threshold law is the same as Paris's law
_COMPRESSIVE_GAMMA = -0.14


class Response(NamedTuple):
    """How K at one tip depends on a level of the spectrum.

    At the top of the cycle, K = fixed + steady x level[STEADY] + high x level[HIGH]. At the bottom, `low` and
    level[LOW] take the place of the last term.
    """

    fixed: float
    steady: float
    high: float
    low: float


@inner_kernel
def power(base: float, exponent: float) -> float:
    """`base ** exponent`. The usual exponents, 3 and 4, are multiplied out, which is ten times as fast."""
    if exponent == 3.0:
        return base * base * base
    if exponent == 4.0:
        return (base * base) * (base * base)
    return float(base**exponent)


@inner_kernel
def threshold_range(law: Law, ratio: float) -> float:
    """The range of K in MPa sqrt(m) below which a crack does not grow, at the stress ratio R = `ratio`.

    INNOTRACK D4.2.2, eq. A.3 for R >= 0 and eq. A.4 for R < 0. The tests behind eq. A.3 went up to R = 0.73.
    """
    return float(law.threshold * (1 - ratio) ** (law.gamma if ratio >= 0 else _COMPRESSIVE_GAMMA))


@inner_kernel
def cycle_growth(law: Law, k_max: float, k_min: float) -> float:
    """The growth in metres during one cycle between `k_min` and `k_max`, in MPa sqrt(m).

    The form BROEK_RICE is eq. 3.5 of Broek and Rice 1981, but with Kmax raised to m - 1, as in their program (appendix
    B). Only that version reproduces their lives. It holds for Kmax below Kc. The form THRESHOLD is eqs. A.1 and A.2 of
    INNOTRACK D4.2.2.
    """
    k_range = k_max - max(k_min, 0.0)  # compression closes the crack, so that part of the cycle does not count
    if k_range <= 0:
        return 0.0
    if law.form == BROEK_RICE:
        if k_max <= law.threshold:
            return 0.0
        above = (k_max - law.threshold) * (k_max + law.threshold)
        short_of_fracture = max(law.kc - k_max, 1e-12 * law.kc)
        return law.coefficient * (k_range / k_max) ** 2 * above * power(k_max, law.exponent - 1) / short_of_fracture
    if k_range < KNEE * law.threshold:  # the threshold is highest at R = 0, so a larger range is always past the knee
        threshold = threshold_range(law, k_min / k_max)
        if k_range <= threshold:
            return 0.0
        if k_range < KNEE * threshold:
            towards_knee = (k_range - threshold) / ((KNEE - 1) * threshold)
            return law.coefficient * power(KNEE * threshold, law.exponent) * power(towards_knee, law.exponent / 3)
    return law.coefficient * power(k_range, law.exponent)


@inner_kernel
def tip_growth(law: Law, levels: Floats, tip: Response) -> float:
    """The growth of one tip in metres per MGT at its present size: `cycle_growth` summed over the spectrum."""
    growth = 0.0
    for level in range(len(levels)):
        still = tip.fixed + tip.steady * levels[level, STEADY]
        one, other = still + tip.high * levels[level, HIGH], still + tip.low * levels[level, LOW]
        growth += levels[level, CYCLES] * cycle_growth(law, max(one, other), min(one, other))
    return growth


@inner_kernel
def peak_intensity(levels: Floats, tip: Response, impact: float) -> float:
    """The highest K in MPa sqrt(m) at one tip over all the levels, with the wheels' part multiplied by `impact`."""
    peak = -np.inf
    for level in range(len(levels)):
        wheels = max(tip.high * levels[level, HIGH], tip.low * levels[level, LOW])
        peak = max(peak, tip.fixed + tip.steady * levels[level, STEADY] + impact * wheels)
    return peak


@kernel
def cycle_growths(law: Law, k_max: Floats, k_min: Floats) -> Floats:
    """`cycle_growth` for arrays: the growth in metres in each cycle, from its maximum and minimum K in MPa sqrt(m)."""
    growths = np.empty(len(k_max))
    for cycle in range(len(growths)):
        growths[cycle] = cycle_growth(law, k_max[cycle], k_min[cycle])
    return growths


@kernel
def thresholds(law: Law, ratios: Floats) -> Floats:
    """`threshold_range` for an array of stress ratios, in MPa sqrt(m)."""
    ranges = np.empty(len(ratios))
    for cycle in range(len(ranges)):
        ranges[cycle] = threshold_range(law, ratios[cycle])
    return ranges
