"""Confidence intervals for a mean, for a ratio of sums, and for two paired ratios compared (the delta method)."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from models.numerics import Floats
from models.sampling.moments import Moments

LEVEL = 0.95

# The Poisson mean that gives no event at all with chance (1 - LEVEL) / 2.
UNSEEN_EVENTS = -math.log((1 - LEVEL) / 2)


class Interval(NamedTuple):
    mean: float
    low: float
    high: float


def mean_interval(moments: Moments) -> Interval:
    """Of a group of one number."""
    return _interval(moments, float(moments.means[0]), np.ones(1))


def ratio_interval(moments: Moments, weights: Mapping[int, float]) -> Interval | None:
    """A weighted sum of ratios, from one group laid out as numerator, denominator, numerator, ...

    `weights` maps a ratio's number to its weight: {0: 1} is the first ratio, {1: 1, 0: -1} the second less
    the first. None where a denominator is zero. Needs two replicates or more.
    """
    mean, gradient = 0.0, np.zeros(len(moments.means))
    for ratio, weight in weights.items():
        numerator, denominator = moments.means[2 * ratio : 2 * ratio + 2].tolist()
        if denominator == 0:
            return None
        mean += weight * numerator / denominator
        gradient[2 * ratio : 2 * ratio + 2] = weight / denominator, -weight * numerator / denominator**2
    return _interval(moments, mean, gradient)


def quotient_interval(moments: Moments, ratio: int, *, over: int) -> Interval | None:
    """One ratio of such a group divided by another. None where any of their four sums is zero."""
    terms = [2 * ratio, 2 * ratio + 1, 2 * over, 2 * over + 1]
    means, powers = moments.means[terms], np.array([1, -1, -1, 1])
    if not means.all():
        return None
    mean, gradient = float(means[0] / means[1] / (means[2] / means[3])), np.zeros(len(moments.means))
    gradient[terms] = mean * powers / means
    return _interval(moments, mean, gradient)


def _interval(moments: Moments, mean: float, gradient: Floats) -> Interval:
    count = moments.replicates
    variance = float((np.outer(gradient, gradient) * moments.products).sum()) / (count * (count - 1))
    margin = float(stdtrit(count - 1, (1 + LEVEL) / 2)) * math.sqrt(max(variance, 0.0))
    return Interval(mean, mean - margin, mean + margin)
