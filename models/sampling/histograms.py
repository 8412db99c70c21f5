"""Histograms on a logarithmic scale: the spread of a positive figure, in memory that does not grow."""

import numpy as np

from models.numerics import Floats

_PER_DECADE, _FIRST_DECADE, _DECADES = 100, -4, 16
BINS = _PER_DECADE * _DECADES
RESOLVED = 10.0 ** (_FIRST_DECADE + 1 / _PER_DECADE)  # anything less shares the first bin with zero


def counted(values: Floats) -> Floats:
    """Bins are 2.3% wide. Values beyond 1e-4 to 1e12 go to the end bins."""
    place = (np.log10(np.maximum(values, 10.0**_FIRST_DECADE)) - _FIRST_DECADE) * _PER_DECADE
    return np.bincount(np.minimum(place, BINS - 1).astype(np.int64), minlength=BINS).astype(float)


def value_at(counts: Floats, rank: float) -> float:
    """The value that `rank` of those counted are below, taking each bin as evenly filled. Needs one counted."""
    filled = np.flatnonzero(counts)
    totals = counts[filled].cumsum()
    row = min(int(np.searchsorted(totals, rank)), len(filled) - 1)
    share = 1 - max(totals[row] - rank, 0.0) / counts[filled[row]]
    return float(10.0 ** (_FIRST_DECADE + (filled[row] + share) / _PER_DECADE))
