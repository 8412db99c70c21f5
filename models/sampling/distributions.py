"""Probability distributions, each given as its quantile function (the inverse of its cumulative distribution).

A quantile function turns one uniform random number into one draw. To truncate a distribution, restrict the range of the
uniform numbers.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtri

from models.numerics import Floats, Ints

Quantile = Callable[[Floats], Floats]

TAIL = 1e-9  # this much probability is cut off each tail, so that no draw is infinite


def normal(mean: float, sd: float) -> Quantile:
    """The quantile function of a normal distribution with this mean and standard deviation."""
    return lambda chances: mean + sd * ndtri(chances)


def lognormal(median: float, factor: float) -> Quantile:
    """The quantile function of a lognormal distribution. One standard deviation multiplies the value by `factor`."""
    return lambda chances: median * factor ** ndtri(chances)


def weibull(shape: float, scale: float, offset: float) -> Quantile:
    """The quantile function of a three-parameter Weibull distribution, whose least value is `offset`."""
    return lambda chances: offset + scale * (-np.log1p(-chances)) ** (1 / shape)


def uniform(low: float, high: float) -> Quantile:
    """The quantile function of a uniform distribution from `low` to `high`."""
    return lambda chances: low + (high - low) * chances


def equally_likely(values: Sequence[float]) -> Quantile:
    """The quantile function of a discrete distribution in which each of `values` is equally likely."""
    ordered = np.sort(values)
    return lambda chances: ordered[chosen(chances, np.ones(len(ordered)))]


def chosen(chances: Floats, weights: Floats) -> Ints:
    """The index of the option that each uniform number picks, with probabilities in proportion to `weights`."""
    return np.asarray(np.searchsorted(weights.cumsum()[:-1] / weights.sum(), chances, side="right"))


def allowed_range(
    quantile: Quantile, allowed: Callable[[float], bool], inside: float, within: tuple[float, float] = (TAIL, 1 - TAIL)
) -> tuple[float, float]:
    """The range of cumulative probabilities, inside `within`, over which a distribution's values are `allowed`.

    `inside` must be a probability whose value is allowed, and the allowed values must form one unbroken range. Each end
    is found by bisection.
    """

    def edge(outside: float) -> float:
        good, tried = inside, outside
        while True:
            if allowed(float(quantile(np.array([tried]))[0])):
                good = tried
            else:
                outside = tried
            if abs(outside - good) <= TAIL:
                return good
            tried = (good + outside) / 2

    return edge(within[0]), edge(within[1])
