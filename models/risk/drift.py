"""How each segment's defect rate is moving, beyond what the formation curve expects of it.

Real rail does not follow the curve's shape, and rail of unknown age has no curve at all. So the logarithm of a
segment's rate gets a slope against tonnage: the network's, moved toward the segment's own as far as its counts bear.
"""

from typing import NamedTuple

import numpy as np

from models.numerics import Floats, Ints

_NETWORK_SLOPE_SPREAD = 0.003  # the prior, per MGT: a third in 100 MGT
_MOST_DRIFT = np.log(2)  # a trend is carried no further than this factor


class Drift(NamedTuple):
    factor: Floats
    variance: Floats  # of its logarithm


def drift(segment: Ints, at_mgt: Floats, seen: Floats, expected: Floats, to_mgt: Floats, groups: Ints) -> Drift:
    """From each interval's counts at its tonnage, to each segment's `to_mgt`. Each group has its own network slope."""

    def total(values: Floats) -> Floats:
        return np.bincount(segment, values, len(to_mgt)).astype(float)

    weight = total(expected)
    centre = np.divide(total(expected * at_mgt), weight, out=to_mgt.copy(), where=weight > 0)
    offset = at_mgt - centre[segment]
    # The score and information of a Poisson slope at zero, given the segment's total count.
    score = total(seen * offset) * (weight > 0)
    information = total(seen) * total(expected * offset**2) / np.maximum(weight, 1e-300)

    slope, variance = np.zeros(len(to_mgt)), np.zeros(len(to_mgt))
    for group in np.unique(groups):
        these = groups == group
        slope[these], variance[these] = _shrunk_slopes(score[these], information[these])
    reach = to_mgt - centre
    return Drift(np.exp(np.clip(slope * reach, -_MOST_DRIFT, _MOST_DRIFT)), np.minimum(variance * reach**2, 1))


def _shrunk_slopes(score: Floats, information: Floats) -> tuple[Floats, Floats]:
    """Normal random effects, with the variance between segments found by the method of moments."""
    between = 0.0
    for _ in range(20):
        trust = 1 / (1 + between * information)
        precision = (trust * information).sum() + _NETWORK_SLOPE_SPREAD**-2
        common = (trust * score).sum() / precision
        left = score - common * information
        excess = (trust**2 * (left**2 - information)).sum()
        between = max(0.0, excess / max(((trust * information) ** 2).sum(), 1e-300))
    trust = 1 / (1 + between * information)
    return common + between * trust * left, between * trust + trust**2 / precision
