"""How unevenly chance alone scatters defects, for comparison with a track's own counts. Orringer 1990, eqs. 3 and 4."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.numerics import TOLERANCE, Floats, Ints
from models.risk.clusters import TICKS_PER_MILE, as_ticks

SAMPLE_LEVEL = 0.9


@dataclass(frozen=True)
class Bins:
    """The track, cut at every multiple of the bins' length. The first and the last may be short."""

    edges_mp: Floats
    defects: Ints
    whole: slice  # the bins of full length


@dataclass(frozen=True)
class Dispersion:
    """The result of a test of whether counts are more uneven than chance explains."""

    index: float  # variance over mean; 1 by chance
    p_value: float  # of counts at least this uneven


@dataclass(frozen=True)
class SampleSpread:
    """The range of defect rates that a short sample of track can show by chance."""

    low_per_mile: float
    high_per_mile: float
    level: float
    chance_within_tenth: float
    chance_half_to_double: float


def binned(mileposts: Floats, from_mp: float, to_mp: float, bin_miles: float) -> Bins:
    """Count the defects in bins of `bin_miles`. A defect on the edge between two bins belongs to the higher one."""
    start, end, step = as_ticks(np.array([from_mp, to_mp, bin_miles])).tolist()
    inner = np.arange((start // step + 1) * step, end, step)
    defects = np.bincount(np.searchsorted(inner, as_ticks(mileposts), side="right"), minlength=len(inner) + 1)
    whole = slice(int(start % step != 0), len(defects) - (end % step != 0))
    return Bins(np.concatenate([[from_mp], inner / TICKS_PER_MILE, [to_mp]]), defects, whole)


def rounding_miles(mileposts: Floats) -> float:
    """The precision of the mileposts: the largest fraction of a mile of which they are all multiples."""
    return math.gcd(int(np.gcd.reduce(as_ticks(mileposts))), TICKS_PER_MILE) / TICKS_PER_MILE


def expected_bins(bins: Bins, from_defects: Ints) -> Floats:
    """How many bins chance would give each range of counts, from one of `from_defects` up to the next. Eq. 3."""
    from scipy.special import pdtrc  # slow to import

    miles = np.diff(bins.edges_mp)
    lengths, alike = np.unique(miles.round(9), return_counts=True)
    means = lengths * bins.defects.sum() / miles.sum()
    at_least = np.where(from_defects[:, None] > 0, pdtrc(np.maximum(from_defects[:, None] - 1, 0), means), 1.0) @ alike
    return np.asarray(np.maximum(at_least - np.append(at_least[1:], 0.0), 0.0))


def dispersion(counts: Ints) -> Dispersion | None:
    """The index of dispersion of equal bins; None with fewer than two bins or two defects.

    Its usual chi-square test raises false alarms where most bins are empty. The index rises with the number of pairs
    of defects that share a bin, so this fits a gamma curve to that number's first three moments, which are exact.
    """
    from scipy.special import gammaincc  # slow to import

    defects = int(counts.sum())
    if len(counts) < 2 or defects < 2:
        return None
    same, pairs = 1 / len(counts), math.comb(defects, 2)
    variance = pairs * same * (1 - same)
    scale = max((1 - 2 * same + 2 * (defects - 2) * same) / 2, 1e-3)  # third moment / (2 variance)
    shape = variance / scale**2
    excess = int((counts * (counts - 1)).sum()) / 2 - 0.5 - pairs * same  # the half is for continuity
    p_value = gammaincc(shape, max(0.0, shape + excess / scale))
    return Dispersion(float(counts.var(ddof=1) / counts.mean()), float(p_value))


def poisson_sample(defects_per_mile: float, sample_miles: int) -> SampleSpread:
    """The spread of the rate seen on a sample of so many miles, if its count is Poisson. Eq. 3."""
    from scipy.special import pdtr  # slow to import

    mean = defects_per_mile * sample_miles
    return _spread(lambda count: float(pdtr(count, mean)), mean, sample_miles)


def binomial_sample(defects_per_mile: float, sample_miles: int) -> SampleSpread | None:
    """The same by eq. 4, which allows one defect per mile at most and so understates it. None at 1 per mile or more."""
    from scipy.special import bdtr  # slow to import

    if defects_per_mile >= 1:
        return None
    return _spread(
        lambda count: float(bdtr(min(count, sample_miles), sample_miles, defects_per_mile)),
        defects_per_mile * sample_miles,
        sample_miles,
    )


def _spread(at_most: Callable[[int], float], mean: float, sample_miles: int) -> SampleSpread:
    def chance_between(low: float, high: float) -> float:
        below = math.ceil(low * mean - TOLERANCE) - 1
        return at_most(math.floor(high * mean + TOLERANCE)) - (at_most(below) if below >= 0 else 0.0)

    counts = range(math.ceil(2 * mean) + 20)
    low, high = (bisect_left(counts, (1 + side * SAMPLE_LEVEL) / 2, key=at_most) / sample_miles for side in (-1, 1))
    return SampleSpread(low, high, SAMPLE_LEVEL, chance_between(0.9, 1.1), chance_between(0.5, 2))
