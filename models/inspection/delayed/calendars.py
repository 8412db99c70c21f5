"""Chooses the days of the year on which the test car's passes are due. These calendars are our own."""

import numpy as np

from models.inspection.delayed.line import Line, growth_clock_mgt
from models.numerics import DAYS_PER_YEAR, TOLERANCE


def spaced_days(line: Line, tests_per_year: int, first_fraction: float, *, by_growth: bool) -> tuple[int, ...]:
    """The days of the year, counted from 0, on which evenly spaced passes are due.

    The first is due `first_fraction` of an interval into the year. The intervals are equal in days or, with
    `by_growth`, equal in defect growth, which puts the passes closer together in winter. Passes that fall on the same
    day are merged.
    """
    clock = growth_clock_mgt(line)[: DAYS_PER_YEAR + 1] if by_growth else np.arange(DAYS_PER_YEAR + 1.0)
    shares = (np.arange(tests_per_year) + first_fraction) / tests_per_year
    days = np.searchsorted(clock[1:-1] / clock[-1], shares + TOLERANCE)
    return tuple(np.unique(days).tolist())


def least_days_a_pass(track_miles: float, miles_per_day: float) -> int:
    """The number of days that one pass takes if defects never stop the car."""
    return int(np.ceil((track_miles - TOLERANCE) / miles_per_day))
