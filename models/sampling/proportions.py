"""95% confidence intervals for a proportion of trials, and for the mean of a bounded, non-negative value."""

import math

from scipy.special import betaincinv, stdtrit

from models.sampling.ratios import LEVEL, Interval

_TAIL = (1 - LEVEL) / 2


def proportion_interval(events: float, trials: int) -> Interval:
    """The proportion `events` / `trials` of independent trials, with its Clopper-Pearson confidence interval.

    The interval is conservative, and its upper end is above zero even if there were no events.
    """
    low = betaincinv(events, trials - events + 1, _TAIL) if events else 0.0
    high = betaincinv(events + 1, trials - events, 1 - _TAIL) if events < trials else 1.0
    return Interval(events / trials, float(low), float(high))


def bounded_mean_interval(total: float, squares: float, trials: int, most: float) -> Interval:
    """The mean of values between 0 and `most`, with its Student's t interval, from their sum and their sum of squares.

    It needs at least two trials. If every value was 0, the upper end is `most` times the Clopper-Pearson bound on the
    proportion of values that are not.
    """
    if total == 0:
        return Interval(0.0, 0.0, most * proportion_interval(0, trials).high)
    mean = total / trials
    variance = max(squares / trials - mean**2, 0.0) / (trials - 1)
    margin = float(stdtrit(trials - 1, 1 - _TAIL)) * math.sqrt(variance)
    return Interval(mean, max(mean - margin, 0.0), max(min(mean + margin, most), mean))
