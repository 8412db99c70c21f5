"""The special functions that every plan needs, with the names and arguments that they have in `scipy.special`.

Importing that package takes longer than making a small plan. The counts in a plan are whole and mostly small, so its
distributions are short sums. SciPy is still loaded for any value that those do not suit.
"""

from statistics import NormalDist

import numpy as np

from models.numerics import Floats, Ints, Mask

MOST_TERMS = 1000  # in a sum
_LEAST_FIRST_TERM = 1e-280  # a smaller one would lose digits to underflow
_MOST_NEWTON_STEPS, _SETTLED = 40, 1e-9


def expit(log_odds: Floats | float) -> Floats:
    """The probability that has these log odds."""
    return np.asarray(np.exp(log_expit(log_odds)))


def log_expit(log_odds: Floats | float) -> Floats:
    """The logarithm of `expit`, which does not overflow."""
    return np.asarray(np.minimum(log_odds, 0) - np.log1p(np.exp(-np.abs(log_odds))))


def logit(chance: Floats) -> Floats:
    """The log odds of probabilities between 0 and 1."""
    return np.asarray(np.log(chance / (1 - chance)))


def ndtri(chance: float) -> float:
    """The quantile of the standard normal distribution, at a probability between 0 and 1."""
    return NormalDist().inv_cdf(chance)


def rel_entr(count: Floats | Ints, expected: Floats | Ints) -> Floats:
    """`count` times the logarithm of `count` over `expected`, or 0 where `count` is. Neither may be negative."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(count == 0, 0.0, count * np.log(count / expected))


def bdtrc(count: Ints, trials: Ints, chance: Floats) -> Floats:
    """The probability of more than `count` successes in so many trials. `count` must be from 0 to `trials` - 1."""
    return betainc(count + 1, trials - count, chance)


def betainc(a: Floats | Ints, b: Floats | Ints, x: Floats) -> Floats:
    """The regularised incomplete beta function. A NaN in any argument gives NaN.

    For a whole `b`, it is the chance of fewer than `b` failures before success number `a`, if each trial succeeds with
    probability `x`.
    """
    a, b, x = np.broadcast_arrays(a, b, x)
    chance, known = np.full(x.shape, np.nan), ~np.isnan(a + b + x)
    summed = _suits_a_sum(a, b, x)
    chance[summed], _ = _sum_and_last_term(a[summed], b[summed], x[summed])
    if (rest := known & ~summed).any():
        from scipy import special

        chance[rest] = special.betainc(a[rest], b[rest], x[rest])
    return chance


def betaincinv(a: Floats, b: Floats, chance: float) -> Floats:
    """The `x` at which `betainc` has this value. A NaN in any argument gives NaN."""
    a, b = np.broadcast_arrays(a, b)
    x, known = np.full(a.shape, np.nan), ~np.isnan(a + b)
    if 0 < chance < 1:
        x[known] = _inverse_by_newton(a[known], b[known], chance)
    if (rest := known & np.isnan(x)).any():
        from scipy import special

        x[rest] = special.betaincinv(a[rest], b[rest], chance)
    return x


def _suits_a_sum(a: Floats | Ints, b: Floats | Ints, x: Floats) -> Mask:
    with np.errstate(all="ignore"):
        in_range = (a > 0) & (a < np.inf) & (x > 0) & (x <= 1) & (x**a > _LEAST_FIRST_TERM)
    return np.asarray(in_range & (b >= 1) & (b <= MOST_TERMS) & (b == np.floor(b)))


def _sum_and_last_term(a: Floats | Ints, b: Floats | Ints, x: Floats) -> tuple[Floats, Floats]:
    """Add up the first `b` probabilities of the negative binomial distribution. The arrays have one axis."""
    # With the longest sums first, those that are still unfinished are always a slice.
    order = np.argsort(-b.astype(np.int16), kind="stable")
    a, b, x = a[order], b[order], x[order]
    term, failing = x**a, 1 - x
    total = term.copy()
    for failures, rows in enumerate(np.searchsorted(-b, -np.arange(1, b.max(initial=0))).tolist()):
        term[:rows] *= (a[:rows] + failures) * failing[:rows] / (failures + 1)
        total[:rows] += term[:rows]
    unsorted = np.empty((2, len(order)))
    unsorted[:, order] = np.minimum(total, 1), term
    return unsorted[0], unsorted[1]


def _inverse_by_newton(a: Floats, b: Floats, chance: float) -> Floats:
    """NaN where the sums do not suit, or the steps do not settle.

    The logarithm of `betainc` is concave in that of `x`. So after the first step, every step rises toward the answer.
    """
    with np.errstate(all="ignore"):
        x, rows = a / (a + b), np.arange(len(a))
        found = np.full(len(a), np.nan)
        for _ in range(_MOST_NEWTON_STEPS):
            rows = rows[_suits_a_sum(a[rows], b[rows], x[rows])]
            if not len(rows):
                break
            total, last_term = _sum_and_last_term(a[rows], b[rows], x[rows])
            step = np.log(chance / total) * total / ((a[rows] + b[rows] - 1) * last_term)
            x[rows] *= np.exp(step)
            settled = np.abs(step) <= _SETTLED * (1 - x[rows])
            found[rows[settled]], rows = x[rows[settled]], rows[~settled]
    return found
