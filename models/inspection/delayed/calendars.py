"""Ways to place a year's passes."""

import numpy as np

from models.inspection.delayed.line import Line, growth_clock_mgt
from models.numerics import DAYS_PER_YEAR, TOLERANCE


def spaced_days(line: Line, tests_per_year: int, first_fraction: float, *, by_growth: bool) -> tuple[int, ...]:
    """The first pass is due that share of an interval into the year. Passes that fall on one day are one.

    Intervals are equal in days, or else in growth, which puts the passes closer together in the cold.
    """
    clock = growth_clock_mgt(line)[: DAYS_PER_YEAR + 1] if by_growth else np.arange(DAYS_PER_YEAR + 1.0)
    shares = (np.arange(tests_per_year) + first_fraction) / tests_per_year
    days = np.searchsorted(clock[1:-1] / clock[-1], shares + TOLERANCE)
    return tuple(np.unique(days).tolist())


def least_days_a_pass(track_miles: float, miles_per_day: float) -> int:
    """With nothing found."""
    return int(np.ceil((track_miles - TOLERANCE) / miles_per_day))
