"""The trend in each segment's defect rate, beyond what the formation curve predicts. The method is our own.

Real rail does not follow the curve exactly, and rail of unknown age has no curve at all. So the logarithm of a
segment's rate gets a slope against tonnage. That slope starts as the network's, and moves toward the segment's own as
far as the segment's counts justify.
"""

from typing import NamedTuple

import numpy as np

from models.numerics import Floats, Ints

_NETWORK_SLOPE_SPREAD = 0.003  # of the prior slope, per MGT: a change of about a third in 100 MGT
_MOST_DRIFT = np.log(2)  # a trend never changes a rate by more than this factor


class Drift(NamedTuple):
    """For each segment, the factor by which its trend changes its rate."""

    factor: Floats
    variance: Floats  # of its logarithm


def drift(segment: Ints, at_mgt: Floats, seen: Floats, expected: Floats, to_mgt: Floats, groups: Ints) -> Drift:
    """Extrapolate each segment's trend to the tonnage `to_mgt`.

    The first four arrays have one value per test interval: its segment, its tonnage in MGT, and its defects seen and
    expected. `groups` has one value per segment, and each group gets its own network slope.
    """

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
