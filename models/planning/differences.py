"""The interval of a change that raises a figure on some segments and lowers it on others. The method is our own."""

import math
from statistics import NormalDist

import numpy as np

from models.numerics import Floats
from models.risk.outlook import LEVEL
from models.risk.totals import total_interval

_SHARES = (np.arange(200) + 0.5) / 200
_NORMAL = np.array([NormalDist().inv_cdf(share) for share in _SHARES.tolist()])


def difference_interval(parts: Floats, own_variance: Floats, shared_variance: float) -> tuple[float, float, float]:
    """The sum of parts of either sign, with its lower and upper limits. Variances are over the square of each part.

    Each error is a factor on its part, and cannot change that part's sign. So the rises and the falls are each taken as
    lognormal, and the interval reaches past zero only if the smaller of the two can outweigh the larger.
    """
    if (parts >= 0).all():
        return total_interval(parts, own_variance, shared_variance)
    rises, falls = (_quantiles_of_sum(np.maximum(sign * parts, 0), own_variance) for sign in (1, -1))
    net = np.quantile(np.subtract.outer(rises, falls), _SHARES)
    low, high = np.quantile(np.outer(net, _factors(shared_variance)), [(1 - LEVEL) / 2, (1 + LEVEL) / 2]).tolist()
    total = float(parts.sum())
    return total, min(low, total), max(high, total)


def _quantiles_of_sum(parts: Floats, own_variance: Floats) -> Floats:
    total = float(parts.sum())
    return total * _factors(float(((parts / (total or 1)) ** 2 * own_variance).sum()))


def _factors(variance: float) -> Floats:
    """Evenly spaced quantiles of a lognormal factor whose mean is 1."""
    spread = math.sqrt(math.log1p(variance))
    return np.asarray(np.exp(spread * _NORMAL - spread**2 / 2))
