"""The part of the plan that is worked on all segments at once: forecast, cheapest frequency and next year's totals."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from models.days import date_of, day_of, months_later
from models.inspection.cost import unit_costs
from models.numerics import DAYS_PER_YEAR, TOLERANCE, Floats
from models.planning.frequency import YearCosts, tests_by_quarter
from models.planning.policy import PlanPolicy
from models.risk.outlook import LEVEL, Counts, Outlook
from models.rules.fra213.book import SearchRule
from scenarios.core.schemas import Estimate, Notice
from scenarios.plan.schema import Programme, Quarter, Totals
from scenarios.plan.segment_schema import SegmentPlan
from scenarios.plan.settings import HEAVIEST_ANNUAL_MGT

_AS_CHEAP = 1.01


def _column(values: Iterable[float | date | None]) -> Floats:
    return np.array([day_of(value) if isinstance(value, date) else value for value in values], dtype=float)


def add_forecasts(entries: Sequence[SegmentPlan], outlook: Outlook, failure_share: float, as_of: int) -> None:
    """`failure_share` is the share of service defects that count against the target."""
    defects, breaks = (
        np.array([counts.mean, *counts.interval()]).T.tolist() for counts in (outlook.defects, outlook.breaks)
    )
    year_left = (_column(entry.year_so_far.to_date for entry in entries) - as_of) / DAYS_PER_YEAR
    to_come = Counts(outlook.breaks.mean * failure_share * year_left, outlook.breaks.shape)
    room = _column(entry.year_so_far.allowed_failures for entry in entries)
    room -= _column(entry.year_so_far.service_failures for entry in entries)
    missing = np.where(room < 0, 1.0, 1 - to_come.chance_at_most(room)).tolist()
    for index, entry in enumerate(entries):
        entry.chance_of_missing_target = None if math.isnan(missing[index]) else missing[index]
        if not math.isnan(defects[index][0]):
            entry.forecast_defects, entry.forecast_breaks = (
                Estimate(mean=mean, low=low, high=high, level=LEVEL)
                for mean, low, high in (defects[index], breaks[index])
            )
            entry.forecast_tests = int(outlook.tests[index])
            entry.forecast_interval_mgt = float(outlook.interval_mgt[index])
            entry.rate_over_network = float(outlook.calibration.mean[index])
            entry.formed_per_mile = float(outlook.formed_per_mile[index])
        elif entry.annual_mgt is not None:
            message = (
                "Its rail's age is unknown and the network has no test interval to learn from: no forecast or cost."
            )
            entry.warnings.append(Notice(code="no_forecast", message=message, pointer="/forecast_defects"))


class YearAhead:
    def __init__(
        self, entries: Sequence[SegmentPlan], rules: Sequence[SearchRule | None], outlook: Outlook, policy: PlanPolicy
    ) -> None:
        self._entries, self._policy = entries, policy
        self._miles, self._annual_mgt = _column(e.track_miles for e in entries), _column(e.annual_mgt for e in entries)
        priced_mgt = np.minimum(self._annual_mgt, HEAVIEST_ANNUAL_MGT)
        self._costs = YearCosts(self._miles, priced_mgt, outlook.formed_per_mile, outlook.calibration.life_mgt, policy)
        self._legal = _column(_legal_frequency(rule, entry) for rule, entry in zip(rules, entries, strict=True))
        self._least = np.ceil(self._legal - TOLERANCE).astype(np.int64)
        self._optimal = self._costs.cheapest(self._least, policy.max_tests_per_year)

    def add_frequencies(self) -> None:
        current = _column(entry.current_tests_per_year for entry in self._entries)
        best_usd, current_usd = self._costs.total_usd(self._optimal).tolist(), self._costs.total_usd(current).tolist()
        for index, entry in enumerate(self._entries):
            entry.least_tests_per_year = None if entry.rule_status == "unknown" else int(self._least[index])
            if math.isnan(best_usd[index]):
                continue
            entry.optimal_tests_per_year, entry.optimal_cost_usd = int(self._optimal[index]), best_usd[index]
            if (today := entry.current_tests_per_year) is not None:
                entry.current_cost_usd = current_usd[index]
                lawful = round(today, 1) >= round(self._legal[index], 1)
                near = round(today) == entry.optimal_tests_per_year or current_usd[index] <= _AS_CHEAP * best_usd[index]
                few = not lawful or today < entry.optimal_tests_per_year
                entry.frequency = "right" if lawful and near else "too_few" if few else "too_many"

    def totals(self, as_of: int) -> Totals:
        entries = self._entries
        untested = np.array([not entry.tests for entry in entries], dtype=bool)
        rule_days, due_days = _column(e.rule_due_date for e in entries), _column(e.due_date for e in entries)
        by_chart = np.fmax(self._annual_mgt / _column(entry.next_interval_mgt for entry in entries), self._legal)
        # A segment with no forecast keeps its due dates.
        priced = np.array([entry.optimal_tests_per_year is not None for entry in entries], dtype=bool)
        optimal_days = np.fmin(_column(e.last_test_start for e in entries) + DAYS_PER_YEAR / self._optimal, rule_days)

        def programme(first_day: Floats, frequency: Floats, *, everywhere: bool = True) -> Programme:
            at_once = untested & (everywhere | (frequency > 0))
            return self._programme(np.where(at_once, as_of, first_day), frequency, as_of)

        return Totals(
            segments=len(entries),
            track_miles=float(self._miles.sum()),
            by_status=dict(sorted(Counter(entry.status for entry in entries).items())),
            by_rule_status=dict(sorted(Counter(entry.rule_status for entry in entries).items())),
            forecast_defects=sum(entry.forecast_defects.mean for entry in entries if entry.forecast_defects),
            forecast_breaks=sum(entry.forecast_breaks.mean for entry in entries if entry.forecast_breaks),
            legal_minimum=programme(rule_days, self._legal, everywhere=False),
            due_dates=programme(due_days, by_chart),
            optimum=programme(np.where(priced, optimal_days, due_days), np.where(priced, self._optimal, by_chart)),
        )

    def _programme(self, first_day: Floats, frequency: Floats, as_of: int) -> Programme:
        ends = [months_later(as_of + 1, 3 * quarter) - 1 for quarter in range(5)]
        tests = tests_by_quarter(first_day, DAYS_PER_YEAR / np.maximum(frequency, 1e-9), ends[1:], as_of)
        miles, mile_usd = (tests * self._miles).sum(axis=1).tolist(), unit_costs(1, self._policy.prices).test_mile_usd
        return Programme(
            test_miles=sum(miles),
            test_usd=sum(miles) * mile_usd,
            total_usd=float(np.nansum(self._costs.total_usd(frequency))),
            quarters=[
                Quarter(
                    from_date=date_of(after + 1), to_date=date_of(last), test_miles=tested, test_usd=tested * mile_usd
                )
                for after, last, tested in zip(ends, ends[1:], miles, strict=False)
            ],
        )


def _legal_frequency(rule: SearchRule | None, entry: SegmentPlan) -> float:
    if rule is None or (entry.annual_mgt is None and rule.whichever_is == "longer"):
        return 0.0 if rule is None else rule.tests_per_year(math.inf)
    return rule.tests_per_year(entry.annual_mgt or 0.0)
