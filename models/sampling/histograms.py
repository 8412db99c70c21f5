"""Histograms with fixed logarithmic bins, which give percentiles of any number of positive values in fixed memory.

All histograms have the same bins, so two can be merged by adding them.
"""

import numpy as np

from models.numerics import Floats

_PER_DECADE, _FIRST_DECADE, _DECADES = 100, -4, 16
BINS = _PER_DECADE * _DECADES
RESOLVED = 10.0 ** (_FIRST_DECADE + 1 / _PER_DECADE)  # smaller values share the first bin with zero


def bin_counts(values: Floats) -> Floats:
    """The number of values in each bin. Bins are 2.3% wide, and values outside 1e-4 to 1e12 go into the end bins."""
    place = (np.log10(np.maximum(values, 10.0**_FIRST_DECADE)) - _FIRST_DECADE) * _PER_DECADE
    return np.bincount(np.minimum(place, BINS - 1).astype(np.int64), minlength=BINS).astype(float)


def value_at(counts: Floats, rank: float) -> float:
    """The value below which `rank` of the counted values lie, interpolated within its bin.

    `rank` is a count, not a fraction. The histogram must not be empty.
    """
    filled = np.flatnonzero(counts)
    totals = counts[filled].cumsum()
    row = min(int(np.searchsorted(totals, rank)), len(filled) - 1)
    share = 1 - max(totals[row] - rank, 0.0) / counts[filled[row]]
    return float(10.0 ** (_FIRST_DECADE + (filled[row] + share) / _PER_DECADE))
