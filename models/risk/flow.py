"""The breaks and the finds that follow a test, on tracks of given traffic and growth life. The method is our own.

Results are in MGT: multiply one by the defects that form in each MGT to get a count. Arrays broadcast together.
"""

from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.risk.hidden_defects import HiddenDefects, Reading, found_and_large, unseen, unseen_between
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
        return self.broken_for_any(last, since_mgt)(self._hidden)

    def breaking(self, last: AfterTest, since_mgt: Floats) -> Floats:
        """The slope of `broken_mgt`: the breaks in one MGT at that point, over the defects that form in one."""
        return self.breaking_for_any(last, since_mgt)(self._hidden)

    def found_mgt(self, last: AfterTest, interval_mgt: Floats) -> Floats:
        """The defects that the next test finds, if it comes after `interval_mgt`."""
        return self.found_for_any(last, interval_mgt)[0](self._hidden)

    def broken_for_any(self, last: AfterTest, since_mgt: Floats) -> Reading:
        """`broken_mgt`, for any hidden defects."""
        first, final = self._lead.on(last.day), self._lead.on(self._day(last, since_mgt)) + since_mgt / self._life
        broken = unseen_between(first, final, last.spacing_mgt / self._life)
        return lambda hidden: np.asarray(self._life * np.maximum(broken(hidden), 0))

    def breaking_for_any(self, last: AfterTest, since_mgt: Floats) -> Reading:
        """`breaking`, for any hidden defects."""
        day = self._day(last, since_mgt)
        share = unseen(self._lead.on(day) + since_mgt / self._life, last.spacing_mgt / self._life)
        swell = self._lead.swell(day)
        return lambda hidden: swell * share(hidden)

    def found_for_any(self, last: AfterTest, interval_mgt: Floats) -> tuple[Reading, Reading]:
        """`found_mgt` and the part of it that is large, for any hidden defects."""
        lead = self._lead.on(self._day(last, interval_mgt))
        found, large = found_and_large(lead, interval_mgt / self._life, last.spacing_mgt / self._life)
        return lambda hidden: self._life * found(hidden), lambda hidden: self._life * large(hidden)

    def tested_after(self, last: AfterTest, interval_mgt: Floats) -> AfterTest:
        """The state that the next test leaves."""
        spacing = self._hidden.spacing_after(interval_mgt / self._life, last.spacing_mgt / self._life)
        return AfterTest(self._day(last, interval_mgt), self._life * spacing)

    def _day(self, last: AfterTest, since_mgt: Floats) -> Floats:
        return last.day + since_mgt * self._days_a_mgt
