"""What each segment's year costs at any number of tests, for all segments at once. Liu et al. 2014, eq. 12."""

from dataclasses import replace

import numpy as np

from models.inspection.growth import stretched
from models.inspection.misses import missed_fraction
from models.numerics import Floats, Ints
from models.planning.budget import price_of_one
from models.planning.policy import PlanPolicy

_LIVES = np.geomspace(0.01, 1, 300)  # intervals at which the miss model is tabulated


class YearCosts:
    """At constant spacing, under the physical miss model with the network's own life."""

    def __init__(self, miles: Floats, annual_mgt: Floats, formed_per_mile: Floats, life_mgt: float, policy: PlanPolicy):
        self._miles, self._annual_mgt, self._formed, self._life_mgt = miles, annual_mgt, formed_per_mile, life_mgt
        misses = replace(policy.misses, growth=stretched(policy.misses.growth, 1.0))
        self._log_missed = np.log(np.maximum(missed_fraction(misses, _LIVES), 1e-300))
        self._unit_usd = price_of_one(np.maximum(np.nan_to_num(annual_mgt), 1e-6), policy.prices)

    def total_usd(self, tests_per_year: Floats | Ints) -> Floats:
        """The last axis is the segment. NaN where there is no forecast."""
        lives = self._annual_mgt / np.maximum(tests_per_year, 1e-9) / self._life_mgt
        # A defect meets one test at most once the interval is longer than its life.
        missed = 1 - (1 - np.exp(np.interp(lives, _LIVES, self._log_missed))) / np.maximum(lives, 1)
        test_mile, defect, repair, derailments = self._unit_usd
        per_defect = defect * (1 - missed) + (repair + derailments) * missed
        return np.asarray(self._miles * (test_mile * tests_per_year + self._formed * per_defect))

    def cheapest(self, least_tests: Ints, most_tests: int) -> Ints:
        """Never below `least_tests`, even where that is above `most_tests`."""
        tests = np.maximum(np.arange(1, most_tests + 1)[:, None], least_tests)
        best = np.nan_to_num(self.total_usd(tests)).argmin(axis=0)
        return np.asarray(tests[best, np.arange(len(least_tests))])


def tests_by_quarter(first_day: Floats, days_apart: Floats, quarter_ends: list[int], as_of: int) -> Floats:
    """How many tests each segment has in each quarter. One that is overdue is made at once; NaN is never."""
    first = np.maximum(first_day, as_of + 1)
    so_far = np.floor((np.array(quarter_ends)[:, None] - first) / np.clip(days_apart, 1, 1e9)) + 1
    return np.asarray(np.diff(np.maximum(np.nan_to_num(so_far), 0), axis=0, prepend=0))
