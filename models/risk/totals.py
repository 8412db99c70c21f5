"""The interval of a total over segments, whose errors are partly their own and partly shared. The method is our own."""

import math

import numpy as np

from models.numerics import Floats
from models.risk.outlook import LEVEL
from models.risk.special_functions import ndtri

_Z = ndtri((1 + LEVEL) / 2)


def total_interval(parts: Floats, own_variance: Floats, shared_variance: float) -> tuple[float, float, float]:
    """The sum of the parts, with its lower and upper limits. Variances are over the square of each part.

    A sum of parts that are all positive is taken as lognormal, and any other as normal.
    """
    total = float(parts.sum())
    variance = float((parts**2 * own_variance).sum()) + total**2 * shared_variance
    if total <= 0 or (parts < 0).any():
        return total, total - _Z * math.sqrt(variance), total + _Z * math.sqrt(variance)
    low, high = lognormal_limits(np.array(total), np.array(variance / total**2))
    return total, float(low), float(high)


def lognormal_limits(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The limits of positive figures with these means. `variance` is over the square of the mean."""
    spread = np.sqrt(np.log1p(variance))
    return mean * np.exp(-_Z * spread - spread**2 / 2), mean * np.exp(np.maximum(_Z * spread - spread**2 / 2, 0))
