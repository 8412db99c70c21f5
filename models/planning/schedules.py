"""The four schedules. The three by risk differ only in the stake that they give each segment. They are our own.

See `models.planning.interval_table` for stakes and their ranks. A rank of NaN leaves a segment to the scheduling chart.
"""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from models.inspection.chart import ORRINGER_1990
from models.numerics import DAYS_PER_YEAR, Floats, Mask
from models.planning.interval_table import STAKES, IntervalLimits, IntervalTable, rank_of
from models.planning.segment_prices import SegmentPrices
from models.risk.flow import LEAST_ANNUAL_MGT, AfterTest, DefectFlow
from models.risk.hidden_defects import HiddenDefects
from models.risk.interpolation import read_table
from models.risk.outlook import ForecastCounts
from models.risk.season import SOLAR_DAYS, WinterCold
from models.risk.special_functions import betaincinv

ScheduleKind = Literal["chart", "cheapest", "budget", "target"]
SCHEDULE_KINDS: tuple[ScheduleKind, ...] = get_args(ScheduleKind)

USUAL_CHANCE = 0.05
LONGEST_YEARS = 5  # with the chart's longest interval, this limits track that no rule limits more

_SEASONS = np.arange(6)[:, None] * SOLAR_DAYS / 6
_MARGIN = 0.03  # the value of a mile is measured over this share of the budget on each side


class ScheduleChoice(NamedTuple):
    """A choice of schedule. The figures also serve to compare it with the others."""

    kind: ScheduleKind = "chart"
    test_miles_per_year: float | None = None  # if None, a budget gets as many as this schedule uses
    chance: float = USUAL_CHANCE


class SegmentRisks(NamedTuple):
    """What the schedules need to know of each segment. None of it may be NaN, except where that is said."""

    track_miles: Floats
    annual_mgt: Floats
    life_mgt: Floats
    break_variance: Floats  # of its expected breaks, over their square
    legal_tests_per_year: Floats
    chart_tests_per_year: Floats
    allowed_failures: Floats  # in a year; NaN with no target
    keeps_to_chart: Mask


class SteadyYear(NamedTuple):
    """A year on each segment, averaged over many."""

    tests: Floats
    defects: Floats  # detected or broken
    breaks: Floats
    test_usd: Floats
    total_usd: Floats
    chance_of_missing_target: Floats  # NaN with no target


class RiskSchedules:
    """`failure_share` of the breaks count against the target. No interval is below `least_interval_mgt`."""

    def __init__(
        self,
        segments: SegmentRisks,
        prices: SegmentPrices,
        defects: tuple[HiddenDefects, WinterCold],
        *,
        least_interval_mgt: float,
        failure_share: float,
    ) -> None:
        self.segments, self.prices, self._failure_share = segments, prices, failure_share
        self._defects, self._least_interval_mgt = defects, least_interval_mgt
        annual_mgt = np.maximum(segments.annual_mgt, LEAST_ANNUAL_MGT)
        lawful_mgt = annual_mgt / np.maximum(segments.legal_tests_per_year, 1 / LONGEST_YEARS)
        longest_mgt = np.minimum(lawful_mgt, ORRINGER_1990.cap_mgt)
        shortest_mgt = np.full(len(annual_mgt), least_interval_mgt)
        self.table = IntervalTable(*defects, IntervalLimits(annual_mgt, segments.life_mgt, shortest_mgt, longest_mgt))
        self.flow = DefectFlow(*defects, segments.life_mgt, annual_mgt)
        self._broken_by_chart, self._rows = (
            self._broken_share(segments.chart_tests_per_year),
            np.arange(len(annual_mgt)),
        )

    def with_lives(self, life_mgt: Floats) -> "RiskSchedules":
        """The same segments, if their defects had these growth lives."""
        return RiskSchedules(
            self.segments._replace(life_mgt=life_mgt),
            self.prices,
            self._defects,
            least_interval_mgt=self._least_interval_mgt,
            failure_share=self._failure_share,
        )

    def ranks(self, schedule: ScheduleChoice, defects_per_mgt: Floats) -> Floats:
        """Each segment's rank under a schedule, at these rates of formation. A budget needs its miles."""
        segments = self.segments
        if schedule.kind == "chart":
            return np.full(len(self._rows), np.nan)
        if schedule.kind == "budget":
            return self._ranks_for_miles(schedule.test_miles_per_year or 0, defects_per_mgt)
        if schedule.kind == "cheapest":
            ranks = rank_of(self.cheapest_stakes() * defects_per_mgt)
        else:
            allowed = self.allowed_breaks(schedule.chance) / np.maximum(self._formed(defects_per_mgt), 1e-300)
            ranks = _rank_reaching(self.table.log_broken, np.log(np.maximum(allowed, 1e-300)))
        return np.where(segments.keeps_to_chart, np.nan, ranks)

    def cheapest_stakes(self) -> Floats:
        """The stakes of `cheapest` at one defect for each MGT. A defect that does not break is still repaired."""
        prices = self.prices
        return self.table.longest_mgt * (prices.break_usd - prices.detected_usd) / np.maximum(prices.test_usd, 1e-6)

    def budget_stakes(self) -> Floats:
        """The stakes of `budget` at one defect for each MGT, up to a factor that is the same for every segment."""
        weights = self.prices.derailment_usd if self.prices.derailment_usd.all() else 1.0
        return self.table.longest_mgt * weights / np.maximum(self.segments.track_miles, 1e-9)

    def budget_factor(self, test_miles: float, defects_per_mgt: Floats) -> float:
        """The factor, common to all the stakes, with which they spend these miles. It is found by bisection."""
        stakes = self._scaled_stakes(1.0, defects_per_mgt)
        if np.isnan(stakes).all():
            return 1.0
        low, high = math.log(STAKES[0] / np.nanmax(stakes)), math.log(STAKES[-1] / np.nanmin(stakes))
        while high - low > 1e-4:
            middle = (low + high) / 2
            is_within = self.test_miles(rank_of(stakes * math.exp(middle))) <= test_miles
            low, high = (middle, high) if is_within else (low, middle)
        return math.exp(low)

    def ranks_at(self, budget_factor: float, defects_per_mgt: Floats) -> Floats:
        """Each segment's rank under the budget that has this factor."""
        return rank_of(self._scaled_stakes(budget_factor, defects_per_mgt))

    def allowed_breaks(self, chance: float) -> Floats:
        """The expected breaks a year at which each segment has this chance of missing its target. NaN with none."""
        shape = 1 / self.segments.break_variance
        return np.asarray(shape * (1 / betaincinv(shape, self.segments.allowed_failures + 1, 1 - chance) - 1)) / (
            self._failure_share
        )

    def tests_per_year(self, ranks: Floats) -> Floats:
        """Each segment's mean tests a year."""
        by_risk = read_table(self.table.tests_per_year, self._rows, np.nan_to_num(ranks))
        return np.where(np.isnan(ranks), self.segments.chart_tests_per_year, by_risk)

    def test_miles(self, ranks: Floats) -> float:
        """The network's mean test miles a year."""
        return float((self.segments.track_miles * self.tests_per_year(ranks)).sum())

    def budget_range(self) -> tuple[float, float]:
        """The fewest and the most test miles a year that a budget can use."""
        fewest, most = (np.where(self.segments.keeps_to_chart, np.nan, rank) for rank in (0, len(STAKES) - 1))
        return self.test_miles(fewest), self.test_miles(most)

    def year(self, ranks: Floats, defects_per_mgt: Floats) -> SteadyYear:
        """A steady year at these rates of formation."""
        by_risk = np.exp(read_table(self.table.log_broken, self._rows, np.nan_to_num(ranks)))
        broken_share = np.where(np.isnan(ranks), self._broken_by_chart, by_risk)
        return self._year(self.tests_per_year(ranks), broken_share, defects_per_mgt)

    def even_year(self, tests_per_year: Floats, defects_per_mgt: Floats) -> SteadyYear:
        """A steady year of evenly spaced tests, which need not be a whole number."""
        return self._year(tests_per_year, self._broken_share(tests_per_year), defects_per_mgt)

    def ranks_with_tests(self, tests_per_year: Floats) -> Floats:
        """The least ranks that give each segment so many tests a year."""
        return _rank_reaching(-self.table.tests_per_year, -tests_per_year)

    def next_mile(self, test_miles: float, defects_per_mgt: Floats) -> tuple[float, float] | None:
        """The breaks, and the dollars of breaks, that one more mile of budget saves. None if it cannot be used."""
        fewest, most = self.budget_range()
        if test_miles >= most or most <= fewest:
            return None
        ranks = [
            self._ranks_for_miles(max(test_miles, fewest) * (1 + side * _MARGIN), defects_per_mgt) for side in (-1, 1)
        ]
        saved = np.subtract(*(self.year(each, defects_per_mgt).breaks for each in ranks))
        saved /= max(self.test_miles(ranks[1]) - self.test_miles(ranks[0]), 1e-9)
        return float(saved.sum()), float((saved * (self.prices.break_usd - self.prices.detected_usd)).sum())

    def later_test_days(self, ranks: Floats, last: AfterTest, due_day: Floats, until_day: int) -> Floats:
        """By test and segment, the days of the tests after the one on `due_day`, up to or beyond `until_day`."""
        since_mgt = np.nan_to_num(due_day - last.day) * self.segments.annual_mgt / DAYS_PER_YEAR
        days, last = [], self.flow.tested_after(last, np.maximum(since_mgt, 0))
        while (last.day[~np.isnan(ranks)] <= until_day).any():
            last = self.flow.tested_after(last, self.table.interval_mgt(np.nan_to_num(ranks), last))
            days.append(last.day)
        return np.reshape(days, (len(days), len(ranks)))

    def _formed(self, defects_per_mgt: Floats) -> Floats:
        return defects_per_mgt * self.segments.annual_mgt

    def _broken_share(self, tests_per_year: Floats) -> Floats:
        mgt = np.maximum(self.segments.annual_mgt, LEAST_ANNUAL_MGT) / np.maximum(tests_per_year, 1e-6)
        return np.asarray(self.flow.broken_mgt(AfterTest(_SEASONS, mgt), mgt).mean(axis=0) / mgt)

    def _year(self, tests: Floats, broken_share: Floats, defects_per_mgt: Floats) -> SteadyYear:
        formed, prices = self._formed(defects_per_mgt), self.prices
        breaks, test_usd = formed * broken_share, tests * prices.test_usd
        failures = ForecastCounts(breaks * self._failure_share, 1 / self.segments.break_variance)
        total_usd = test_usd + (formed - breaks) * prices.detected_usd + breaks * prices.break_usd
        missing = 1 - failures.chance_at_most(self.segments.allowed_failures)
        return SteadyYear(tests, formed, breaks, test_usd, total_usd, missing)

    def _scaled_stakes(self, factor: float, defects_per_mgt: Floats) -> Floats:
        stakes = factor * np.maximum(self.budget_stakes() * defects_per_mgt, 1e-30)
        return np.where(self.segments.keeps_to_chart, np.nan, stakes)

    def _ranks_for_miles(self, test_miles: float, defects_per_mgt: Floats) -> Floats:
        return self.ranks_at(self.budget_factor(test_miles, defects_per_mgt), defects_per_mgt)


def _rank_reaching(falling: Floats, wanted: Floats) -> Floats:
    """For each row, the first rank at which it has fallen to the wanted value, or the last. NaN for NaN."""
    rows, after = np.arange(len(wanted)), np.clip((falling > wanted[:, None]).sum(axis=1), 1, len(STAKES) - 1)
    above, below = falling[rows, after - 1], falling[rows, after]
    return np.asarray(after - 1 + np.clip((above - wanted) / np.maximum(above - below, 1e-12), 0, 1))
