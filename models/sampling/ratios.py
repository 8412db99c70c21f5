"""95% confidence intervals for a mean, for a ratio of sums, and for comparisons between paired ratios.

The intervals for ratios use the delta method with Student's t. They are approximate, and need enough independent
replicates for the means to be nearly normal.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from models.numerics import Floats
from models.sampling.moments import Moments

LEVEL = 0.95

# The upper confidence limit on a Poisson mean when no event has been seen.
UNSEEN_EVENTS = -math.log((1 - LEVEL) / 2)


class Interval(NamedTuple):
    """An estimate, with the ends of its confidence interval at the level LEVEL."""

    mean: float
    low: float
    high: float


def mean_interval(moments: Moments) -> Interval:
    """The mean and its confidence interval, from the moments of one number over two or more replicates."""
    return _interval(moments, float(moments.means[0]), np.ones(1))


def ratio_interval(moments: Moments, weights: Mapping[int, float]) -> Interval | None:
    """A weighted sum of ratios of means, with its confidence interval. None if a denominator is zero.

    `moments` describes one group of numbers, laid out as numerator, denominator, numerator, denominator and so on, over
    two or more replicates. `weights` maps the index of a ratio to its weight. For example, {0: 1} is the first ratio,
    and {1: 1, 0: -1} is the second minus the first.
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
    """The ratio with index `ratio` divided by the one with index `over`, with its confidence interval.

    `moments` is laid out as for `ratio_interval`. The result is None if any of the four means involved is zero.
    """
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
