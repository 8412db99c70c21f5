"""The growth laws, for one cycle and for a whole spectrum. Every crack model grows by these."""

from typing import NamedTuple

import numpy as np

from models.fracture.compiled import inner
from models.fracture.spectrum import CYCLES, HIGH, LOW, STEADY
from models.fracture.steel import BROEK_RICE, Law
from models.numerics import Floats
from models.sampling.compiled import kernel

KNEE = 1.5  # in thresholds: from here up, the threshold law is Paris's
_COMPRESSIVE_GAMMA = -0.14


class Response(NamedTuple):
    """K at one tip: `fixed`, plus each of the others times that column of a level."""

    fixed: float
    steady: float
    high: float
    low: float


@inner
def power(base: float, exponent: float) -> float:
    """The usual whole exponents cost a tenth as much multiplied out."""
    if exponent == 3.0:
        return base * base * base
    if exponent == 4.0:
        return (base * base) * (base * base)
    return float(base**exponent)


@inner
def threshold_range(law: Law, ratio: float) -> float:
    """INNOTRACK D4.2.2, A.2.6, at a stress ratio R."""
    return float(law.threshold * (1 - ratio) ** (law.gamma if ratio >= 0 else _COMPRESSIVE_GAMMA))


@inner
def cycle_growth(law: Law, k_max: float, k_min: float) -> float:
    """Metres in one cycle. Broek and Rice 1981 as their program has it, or INNOTRACK D4.2.2, eqs. A.1 and A.2."""
    k_range = k_max - max(k_min, 0.0)  # a closed crack feels nothing
    if k_range <= 0:
        return 0.0
    if law.form == BROEK_RICE:
        if k_max <= law.threshold:
            return 0.0
        above = (k_max - law.threshold) * (k_max + law.threshold)
        short_of_fracture = max(law.kc - k_max, 1e-12 * law.kc)
        return law.coefficient * (k_range / k_max) ** 2 * above * power(k_max, law.exponent - 1) / short_of_fracture
    if k_range < KNEE * law.threshold:  # no ratio raises the threshold
        threshold = threshold_range(law, k_min / k_max)
        if k_range <= threshold:
            return 0.0
        if k_range < KNEE * threshold:
            towards_knee = (k_range - threshold) / ((KNEE - 1) * threshold)
            return law.coefficient * power(KNEE * threshold, law.exponent) * power(towards_knee, law.exponent / 3)
    return law.coefficient * power(k_range, law.exponent)


@inner
def tip_growth(law: Law, levels: Floats, tip: Response) -> float:
    """Metres in one MGT."""
    growth = 0.0
    for level in range(len(levels)):
        still = tip.fixed + tip.steady * levels[level, STEADY]
        one, other = still + tip.high * levels[level, HIGH], still + tip.low * levels[level, LOW]
        growth += levels[level, CYCLES] * cycle_growth(law, max(one, other), min(one, other))
    return growth


@inner
def peak_intensity(levels: Floats, tip: Response, impact: float) -> float:
    """The highest K, with what the wheels add multiplied by `impact`."""
    peak = -np.inf
    for level in range(len(levels)):
        wheels = max(tip.high * levels[level, HIGH], tip.low * levels[level, LOW])
        peak = max(peak, tip.fixed + tip.steady * levels[level, STEADY] + impact * wheels)
    return peak


@kernel
def cycle_growths(law: Law, k_max: Floats, k_min: Floats) -> Floats:
    growths = np.empty(len(k_max))
    for cycle in range(len(growths)):
        growths[cycle] = cycle_growth(law, k_max[cycle], k_min[cycle])
    return growths


@kernel
def thresholds(law: Law, ratios: Floats) -> Floats:
    ranges = np.empty(len(ratios))
    for cycle in range(len(ranges)):
        ranges[cycle] = threshold_range(law, ratios[cycle])
    return ranges
