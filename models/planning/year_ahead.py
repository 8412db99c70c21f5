"""The next twelve months on all segments at once: the cheapest test frequency, and the test miles and their cost.

Every array has one value per segment, with NaN for what is unknown. Days are whole numbers, as in `models.days`. The
costs are those of Liu et al. 2014, eq. 12; the comparison of schedules is our own.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.days import months_later
from models.numerics import DAYS_PER_YEAR, TOLERANCE, Floats, Ints, Mask
from models.planning.frequency import YearCosts
from models.planning.policy import PlanPolicy
from models.risk.outlook import ForecastCounts, Outlook

Frequency = Literal["too_few", "right", "too_many"]

_AS_CHEAP = 1.01  # a frequency that costs within 1% of the cheapest is as good


class Schedules(NamedTuple):
    """What the plan has already worked out for each segment."""

    track_miles: Floats
    annual_mgt: Floats
    legal_tests_per_year: Floats  # the least frequency that the rules allow; 0 where none is known to apply
    current_tests_per_year: Floats
    due_tests_per_year: Floats  # if every test is made on its due date
    last_test_start: Floats  # NaN if it has never been tested
    due_day: Floats
    lawful_day: Floats


class QuarterOfTests(NamedTuple):
    """The testing in three months: its track miles, and the dollars for running the test cars."""

    first_day: int
    last_day: int
    test_miles: float
    test_usd: float


class ForecastYear(NamedTuple):
    """The next twelve months under one way of scheduling."""

    test_miles: float
    test_usd: float  # for running the test cars
    total_usd: float  # for a steady year at this frequency, with repairs and derailments
    quarters: list[QuarterOfTests]


class YearAhead:
    """The cheapest lawful frequency for each segment, and three ways of scheduling the year after `as_of`."""

    def __init__(self, segments: Schedules, outlook: Outlook, as_of: int, policy: PlanPolicy) -> None:
        self._segments, self._as_of = segments, as_of
        self._costs = YearCosts(
            segments.track_miles, segments.annual_mgt, outlook.formed_per_mile, outlook.calibration.life_mgt, policy
        )
        self._by_due_dates = np.fmax(segments.due_tests_per_year, segments.legal_tests_per_year)
        self.least_tests: Ints = np.ceil(segments.legal_tests_per_year - TOLERANCE).astype(np.int64)
        self.cheapest_tests = self._costs.cheapest(self.least_tests, policy.max_tests_per_year)
        self.cheapest_usd = self._costs.total_usd(self.cheapest_tests)
        self.current_usd = self._costs.total_usd(segments.current_tests_per_year)

    def frequencies(self) -> NDArray[np.str_]:
        """Each segment's `Frequency`: whether it is lawful and near the cheapest. It needs a forecast and two tests."""
        current, cheapest = self._segments.current_tests_per_year, self.cheapest_tests
        lawful = np.round(current, 1) >= np.round(self._segments.legal_tests_per_year, 1)
        near = (np.round(current) == cheapest) | (self.current_usd <= _AS_CHEAP * self.cheapest_usd)
        return np.select([lawful & near, ~lawful | (current < cheapest)], ["right", "too_few"], "too_many")

    def at_legal_minimum(self) -> ForecastYear:
        """The year if every test is made on its last lawful day."""
        legal = self._segments.legal_tests_per_year
        return self._year(self._segments.lawful_day, legal, first_test_needed=legal > 0)

    def by_due_dates(self, test_days: Floats) -> ForecastYear:
        """The year if every test is made on its due date.

        `test_days` has the days of the tests, by test and segment. Where it is NaN they are even.
        """
        return self._year(self._segments.due_day, self._by_due_dates, test_days=test_days)

    def at_cheapest(self) -> ForecastYear:
        """The year at each segment's cheapest frequency. A segment with no forecast keeps its due dates."""
        segments, priced = self._segments, ~np.isnan(self.cheapest_usd)
        first_day = np.fmin(segments.last_test_start + DAYS_PER_YEAR / self.cheapest_tests, segments.lawful_day)
        return self._year(
            np.where(priced, first_day, segments.due_day), np.where(priced, self.cheapest_tests, self._by_due_dates)
        )

    def _year(
        self,
        first_day: Floats,
        tests_per_year: Floats,
        first_test_needed: Mask | bool = True,
        test_days: Floats | None = None,
    ) -> ForecastYear:
        as_of = self._as_of
        first_day = np.where(np.isnan(self._segments.last_test_start) & first_test_needed, as_of, first_day)
        ends = [months_later(as_of + 1, 3 * quarter) - 1 for quarter in range(5)]
        tests = _tests_by_quarter(first_day, DAYS_PER_YEAR / np.maximum(tests_per_year, 1e-9), ends[1:], as_of)
        if test_days is not None:
            so_far = (test_days <= np.array(ends[1:])[:, None, None]).sum(axis=1)
            tests = np.where(np.isnan(test_days[0]), tests, np.diff(so_far, axis=0, prepend=0))
        miles, usd = (
            (tests * each).sum(axis=1).tolist() for each in (self._segments.track_miles, self._costs.test_usd)
        )
        return ForecastYear(
            test_miles=sum(miles),
            test_usd=sum(usd),
            total_usd=float(np.nansum(self._costs.total_usd(tests_per_year))),
            quarters=[
                QuarterOfTests(after + 1, *rest) for after, *rest in zip(ends, ends[1:], miles, usd, strict=False)
            ],
        )


def chance_of_missing_target(breaks: ForecastCounts, share: float, days_left: Floats, spare_failures: Floats) -> Floats:
    """The chance of more service failures than `spare_failures` in the `days_left` of the period under way.

    `breaks` is the forecast for twelve months, of which `share` count against the target. NaN with no target.
    """
    to_come = ForecastCounts(breaks.mean * share * (days_left / DAYS_PER_YEAR), breaks.shape)
    return np.asarray(np.where(spare_failures < 0, 1.0, 1 - to_come.chance_at_most(spare_failures)))


def _tests_by_quarter(first_day: Floats, days_apart: Floats, quarter_ends: list[int], as_of: int) -> Floats:
    """The tests of each segment in each quarter. An overdue test is made at once, and a NaN day never comes."""
    first = np.maximum(first_day, as_of + 1)
    so_far = np.floor((np.array(quarter_ends)[:, None] - first) / np.clip(days_apart, 1, 1e9)) + 1
    return np.asarray(np.diff(np.maximum(np.nan_to_num(so_far), 0), axis=0, prepend=0))
