"""Scatter in a growth law's constants, with ln C and the exponent taken as a bivariate normal."""

import math


def law_deviation(
    ln_coefficient_sd: float, exponent_sd: float, correlation: float, first: float, second: float
) -> tuple[float, float]:
    """The factor by which to multiply the median law's C, and the amount to add to its exponent. Neither has a unit.

    `first` and `second` are independent standard normal values. The Cholesky factor of the correlation matrix makes
    them into a correlated pair.
    """
    correlated = correlation * first + math.sqrt(1 - correlation**2) * second
    return math.exp(ln_coefficient_sd * first), exponent_sd * correlated
