"""The breaks and the finds that follow a test, on tracks of given traffic and growth life. The method is our own.

Results are in MGT: multiply one by the defects that form in each MGT to get a count. Arrays broadcast together.
"""

from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.risk.hidden_defects import HiddenDefects
from models.risk.season import WinterCold, WinterLead

LEAST_ANNUAL_MGT = 1e-3


class AfterTest(NamedTuple):
    """The state that a test leaves: its day, and the spacing in MGT that sums up it and the tests before it."""

    day: Floats
    spacing_mgt: Floats


class DefectFlow:
    """`life_mgt` is the median growth life, averaged over the year. Traffic is taken to be steady."""

    def __init__(self, hidden: HiddenDefects, winter: WinterCold, life_mgt: Floats, annual_mgt: Floats) -> None:
        annual_mgt = np.maximum(annual_mgt, LEAST_ANNUAL_MGT)
        self._hidden, self._life, self._days_a_mgt = hidden, winter.warm_life_mgt(life_mgt), DAYS_PER_YEAR / annual_mgt
        self._lead = WinterLead(winter, annual_mgt / self._life)

    def broken_mgt(self, last: AfterTest, since_mgt: Floats) -> Floats:
        """The defects that break in the first `since_mgt` after a test."""
        first, final = self._lead.on(last.day), self._lead.on(self._day(last, since_mgt)) + since_mgt / self._life
        unseen = self._hidden.unseen_between(first, final, last.spacing_mgt / self._life)
        return np.asarray(self._life * np.maximum(unseen, 0))

    def breaking(self, last: AfterTest, since_mgt: Floats) -> Floats:
        """The slope of `broken_mgt`: the breaks in one MGT at that point, over the defects that form in one."""
        day = self._day(last, since_mgt)
        unseen = self._hidden.unseen(self._lead.on(day) + since_mgt / self._life, last.spacing_mgt / self._life)
        return self._lead.swell(day) * unseen

    def found_mgt(self, last: AfterTest, interval_mgt: Floats) -> Floats:
        """The defects that the next test finds, if it comes after `interval_mgt`."""
        return self._life * self._hidden.found(*self._at_next_test(last, interval_mgt))

    def found_and_large_mgt(self, last: AfterTest, interval_mgt: Floats) -> tuple[Floats, Floats]:
        """`found_mgt`, and the part of it that is large."""
        found, large = self._hidden.found_and_large(*self._at_next_test(last, interval_mgt))
        return self._life * found, self._life * large

    def tested_after(self, last: AfterTest, interval_mgt: Floats) -> AfterTest:
        """The state that the next test leaves."""
        spacing = self._hidden.spacing_after(interval_mgt / self._life, last.spacing_mgt / self._life)
        return AfterTest(self._day(last, interval_mgt), self._life * spacing)

    def _at_next_test(self, last: AfterTest, interval_mgt: Floats) -> tuple[Floats, Floats, Floats]:
        """The lead, the interval and the spacing, in warm lives."""
        return self._lead.on(self._day(last, interval_mgt)), interval_mgt / self._life, last.spacing_mgt / self._life

    def _day(self, last: AfterTest, since_mgt: Floats) -> Floats:
        return last.day + since_mgt * self._days_a_mgt
