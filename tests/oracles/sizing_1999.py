"""Sizing error and the balance of risks, from Orringer et al. 1999, section 5. It shares no code with the product."""

import math
from statistics import NormalDist, fmean, pstdev

from scipy.integrate import quad

IN2_PER_PCT = 4.42 / 100
C = 1.7 * math.sqrt(math.pi / 0.7)  # eq. 9


def edge_error(pairs):  # eqs. 10 and 12
    """The distribution of the edge error in inches, from pairs of measured and true sizes in %HA."""
    errors = [(true - measured) * IN2_PER_PCT / (C * math.sqrt(measured * IN2_PER_PCT)) for measured, true in pairs]
    return NormalDist(fmean(errors), pstdev(errors))


def passes_as_small(size, error, limit=20):  # eq. 22
    def hiding(true):
        return (true - limit) * IN2_PER_PCT / (C * math.sqrt(limit * IN2_PER_PCT))

    return error.cdf(hiding(80)) - error.cdf(hiding(size))


def misclassified(from_size, error):  # eq. 23, with 55% of detected defects over 15 %HA and 31% over 25
    shape = math.log(math.log(0.31) / math.log(0.55)) / math.log(25 / 15)
    scale = 15 / (-math.log(0.55)) ** (1 / shape)

    def density(size):
        return shape / size * (size / scale) ** shape * math.exp(-((size / scale) ** shape))

    return quad(lambda size: passes_as_small(size, error) * density(size), from_size, 80)[0]


def net_benefit(detected_per_mile, miles_ratio, misclassified_fraction):  # section 5.4, in 1,000 miles
    prevented = detected_per_mile * 0.05 * 1000 * (miles_ratio - 1)
    caused = detected_per_mile * misclassified_fraction * 1000 * miles_ratio
    return (prevented - caused) / miles_ratio
