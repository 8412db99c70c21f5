"""What each segment's year costs at any number of evenly spaced tests, for all segments at once."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from models.inspection.growth import stretched
from models.inspection.misses import PhysicalMisses, missed_fraction
from models.numerics import Floats, Ints
from models.planning.budget import segment_rates
from models.planning.policy import PlanPolicy
from models.planning.segment_prices import HEAVIEST_ANNUAL_MGT

_LIVES = np.geomspace(0.01, 1, 300)  # the intervals at which the miss model is tabulated, as shares of the growth life


@lru_cache(maxsize=8)
def log_missed_fractions(misses: PhysicalMisses) -> Floats:
    """The logarithm of the fraction of defects that break, at each interval in `_LIVES`."""
    of_unit_life = replace(misses, growth=stretched(misses.growth, 1.0))
    return np.asarray(np.log(np.maximum(missed_fraction(of_unit_life, _LIVES), 1e-300)))


class YearCosts:
    """Liu et al. 2014, eq. 12, with breaks from the physical miss model at the network's fitted growth life.

    The arrays have one value per segment: its miles, its MGT a year, and the defects per mile that form in the year.
    """

    def __init__(self, miles: Floats, annual_mgt: Floats, formed_per_mile: Floats, life_mgt: float, policy: PlanPolicy):
        annual_mgt = np.minimum(annual_mgt, HEAVIEST_ANNUAL_MGT)
        self._miles, self._annual_mgt, self._formed, self._life_mgt = miles, annual_mgt, formed_per_mile, life_mgt
        self._log_missed = log_missed_fractions(policy.misses)
        self._rates = segment_rates(np.maximum(np.nan_to_num(annual_mgt), 1e-6), policy.prices)
        self.test_usd = policy.risk_prices.one_test_usd(miles, policy.prices)

    def total_usd(self, tests_per_year: Floats | Ints) -> Floats:
        """Dollars a year for tests, repairs and derailments, or NaN with no forecast. The last axis is the segment."""
        lives = self._annual_mgt / np.maximum(tests_per_year, 1e-9) / self._life_mgt
        # Once the interval is longer than a defect's life, the defect meets one test at most.
        missed = 1 - (1 - np.exp(np.interp(lives, _LIVES, self._log_missed))) / np.maximum(lives, 1)
        one_defect = self._rates.cost_of(detected=1 - missed, breaks=missed).total_usd
        return np.asarray(tests_per_year * self.test_usd + self._miles * self._formed * one_defect)

    def cheapest(self, least_tests: Ints, most_tests: int) -> Ints:
        """The tests a year that cost least. It is never below `least_tests`, even if that is above `most_tests`."""
        tests = np.maximum(np.arange(1, most_tests + 1)[:, None], least_tests)
        best = np.nan_to_num(self.total_usd(tests)).argmin(axis=0)
        return np.asarray(tests[best, np.arange(len(least_tests))])
