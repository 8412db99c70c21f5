"""Confidence intervals for a share of trials, and for the mean of a figure between 0 and 1."""

import math

from scipy.special import betaincinv, stdtrit

from models.sampling.ratios import LEVEL, Interval

_TAIL = (1 - LEVEL) / 2


def proportion_interval(events: float, trials: int) -> Interval:
    """Clopper and Pearson's: it never claims too much, and its upper end is above zero even with no event."""
    low = betaincinv(events, trials - events + 1, _TAIL) if events else 0.0
    high = betaincinv(events + 1, trials - events, 1 - _TAIL) if events < trials else 1.0
    return Interval(events / trials, float(low), float(high))


def bounded_mean_interval(total: float, squares: float, trials: int, most: float) -> Interval:
    """Of values from 0 to `most`. Where all were 0, the interval allows for those not seen."""
    if total == 0:
        return Interval(0.0, 0.0, most * proportion_interval(0, trials).high)
    mean = total / trials
    variance = max(squares / trials - mean**2, 0.0) / (trials - 1)
    margin = float(stdtrit(trials - 1, 1 - _TAIL)) * math.sqrt(variance)
    return Interval(mean, max(mean - margin, 0.0), max(min(mean + margin, most), mean))
