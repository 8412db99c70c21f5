"""Distributions as quantile functions, so that one uniform number makes one draw and a range of them truncates it."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtri

from models.numerics import Floats, Ints

Quantile = Callable[[Floats], Floats]

TAIL = 1e-9  # nothing rarer than this is drawn


def normal(mean: float, sd: float) -> Quantile:
    return lambda chances: mean + sd * ndtri(chances)


def lognormal(median: float, factor: float) -> Quantile:
    """`factor` is what one standard deviation multiplies by."""
    return lambda chances: median * factor ** ndtri(chances)


def weibull(shape: float, scale: float, offset: float) -> Quantile:
    return lambda chances: offset + scale * (-np.log1p(-chances)) ** (1 / shape)


def uniform(low: float, high: float) -> Quantile:
    return lambda chances: low + (high - low) * chances


def equally_likely(values: Sequence[float]) -> Quantile:
    ordered = np.sort(values)
    return lambda chances: ordered[chosen(chances, np.ones(len(ordered)))]


def chosen(chances: Floats, weights: Floats) -> Ints:
    """Which of several weighted options each uniform number picks."""
    return np.asarray(np.searchsorted(weights.cumsum()[:-1] / weights.sum(), chances, side="right"))


def allowed_range(
    quantile: Quantile, allowed: Callable[[float], bool], inside: float, within: tuple[float, float] = (TAIL, 1 - TAIL)
) -> tuple[float, float]:
    """The chances between which the values are allowed, found from one, `inside`, whose value is."""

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
