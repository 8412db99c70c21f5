"""The constants of a network's risk model, their priors, and the scale on which they are fitted. All are our own.

On that scale each constant is unbounded and its prior is normal, so that a fit and its uncertainty are a vector and a
covariance.
"""

import math
from typing import NamedTuple

import numpy as np

from models.numerics import Floats
from models.risk.season import SOLAR_DAYS, WinterCold
from models.risk.special_functions import expit, logit

LIFE, SCATTER, MISS, WINTER_COS, WINTER_SIN, CURVE_POWER = range(6)
DRAWN_CONSTANTS = WINTER_SIN + 1  # a simulation draws this many, since the curves are already in each segment's life
MOST_SCATTER, DEEPEST_WINTER = 0.7, 0.7

PRIOR_SCATTER, PRIOR_MISS = 0.3, 0.08
# The FRA's main-line derailments from rail, 2001 to 2016, peak on 18 December at about twice their summer rate.
PRIOR_WINTER = WinterCold(depth=0.1, peak_day=351.0)
PRIOR_SPREADS = np.array([0.5, 0.7, 1.0, 0.15, 0.15, 0.5, 0.5, 0.25])


class RiskConstants(NamedTuple):
    """What holds for the whole network."""

    life_mgt: float  # the median on tangent track, averaged over the year
    scatter: float = PRIOR_SCATTER  # the standard deviation of the logarithm of a defect's life
    miss: float = PRIOR_MISS  # the chance that a test misses a defect that the detection curve says it would find
    winter: WinterCold = PRIOR_WINTER
    curve_power: float = 1.0  # a curve's effect on the life is the prior's, raised to this
    # These shift and scale the log odds that a defect is recorded as large, so that crude sizes distort nothing else.
    size_bias: float = 0.0
    size_sharpness: float = 0.8

    def as_vector(self) -> Floats:
        """The constants on the scale of the fit."""
        angle, depth = math.tau * self.winter.peak_day / SOLAR_DAYS, self.winter.depth
        reach = DEEPEST_WINTER * math.atanh(min(depth / DEEPEST_WINTER, 1 - 1e-9))
        shares = logit(np.clip([self.scatter / MOST_SCATTER, self.miss], 1e-9, 1 - 1e-9))
        winter = reach * math.cos(angle), reach * math.sin(angle)
        return np.array(
            [math.log(self.life_mgt), *shares, *winter, self.curve_power, self.size_bias, self.size_sharpness]
        )


def depth_at(reach: float) -> float:
    """The depth of a winter whose two coordinates are `reach` from zero."""
    return DEEPEST_WINTER * math.tanh(reach / DEEPEST_WINTER)


def constants_at(vector: Floats) -> RiskConstants:
    """The inverse of `RiskConstants.as_vector`."""
    log_life, scatter, miss, cosine, sine, *rest = vector.tolist()
    winter = WinterCold(depth_at(math.hypot(cosine, sine)), math.atan2(sine, cosine) % math.tau / math.tau * SOLAR_DAYS)
    shares = MOST_SCATTER * float(expit(scatter)), float(expit(miss))
    return RiskConstants(math.exp(log_life), shares[0], shares[1], winter, *rest)
