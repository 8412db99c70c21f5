"""Copies the figures that are computed for all segments at once into each segment's entry and the plan's totals."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from models.days import date_of, day_of
from models.numerics import Floats
from models.planning.defect_log import number_or_none
from models.planning.network_schedules import TrafficYear
from models.planning.verdict import VERDICTS
from models.planning.year_ahead import ForecastYear, Schedules, YearAhead, chance_of_missing_target
from models.risk.outlook import Outlook
from scenarios.core.schemas import Notice
from scenarios.plan.risk_figures import estimate
from scenarios.plan.schema import Programme, Quarter, Totals
from scenarios.plan.segment_schema import SegmentPlan

_NO_FORECAST = (
    "There is no forecast or cost, because the age of this rail is unknown and no segment has two tests to learn "
    "from. Give its rail age, or import earlier tests."
)


def as_column(values: Iterable[float | date | None]) -> Floats:
    """The values as an array, with dates as day numbers and NaN for None."""
    return np.array([day_of(value) if isinstance(value, date) else value for value in values], dtype=float)


def schedules_of(entries: Sequence[SegmentPlan], coming: Sequence[TrafficYear]) -> Schedules:
    """The entries as the arrays that `YearAhead` takes."""
    return Schedules(
        track_miles=as_column(entry.track_miles for entry in entries),
        annual_mgt=as_column(year.annual_mgt for year in coming),
        legal_tests_per_year=as_column(year.legal_tests_per_year for year in coming),
        current_tests_per_year=as_column(entry.current_tests_per_year for entry in entries),
        due_tests_per_year=as_column(map(_due_tests_per_year, entries, coming)),
        last_test_start=as_column(entry.last_test_start for entry in entries),
        due_day=as_column(entry.due_date for entry in entries),
        lawful_day=as_column(entry.rule_due_date for entry in entries),
    )


def _due_tests_per_year(entry: SegmentPlan, year: TrafficYear) -> float | None:
    if entry.risk and entry.risk.schedule != "chart":
        return entry.risk.tests_per_year
    return year.annual_mgt and entry.next_interval_mgt and year.annual_mgt / entry.next_interval_mgt


def add_forecasts(entries: Sequence[SegmentPlan], outlook: Outlook, failure_share: float, as_of: int) -> None:
    """`failure_share` is the share of service defects that count against the target."""
    defects, breaks = (
        np.array([counts.mean, *counts.interval()]).T.tolist() for counts in (outlook.defects, outlook.breaks)
    )
    periods = [entry.year_so_far for entry in entries]
    days_left = as_column(period.to_date for period in periods) - as_of
    spare = as_column(each.allowed_failures for each in periods) - as_column(each.service_failures for each in periods)
    missing = chance_of_missing_target(outlook.breaks, failure_share, days_left, spare).tolist()
    figures = outlook.tests, outlook.interval_mgt, outlook.calibration.mean, outlook.formed_per_mile
    for entry, chance, of_defects, of_breaks, (tests, interval_mgt, rate, formed) in zip(
        entries, missing, defects, breaks, np.column_stack(figures).tolist(), strict=True
    ):
        entry.chance_of_missing_target = number_or_none(chance)
        if not math.isnan(of_defects[0]):
            entry.forecast_defects, entry.forecast_breaks = estimate(*of_defects), estimate(*of_breaks)
            entry.forecast_tests, entry.forecast_interval_mgt = int(tests), interval_mgt
            entry.rate_over_network, entry.formed_per_mile = rate, formed
        elif entry.annual_mgt is not None:
            entry.warnings.append(Notice(code="no_forecast", message=_NO_FORECAST, pointer="/forecast_defects"))


def add_frequencies(entries: Sequence[SegmentPlan], year: YearAhead) -> None:
    columns = year.least_tests, year.cheapest_tests, year.cheapest_usd, year.current_usd, year.frequencies()
    for entry, least, cheapest, cheapest_usd, current_usd, frequency in zip(
        entries, *(each.tolist() for each in columns), strict=True
    ):
        entry.least_tests_per_year = None if entry.rule_status == "unknown" else least
        if math.isnan(cheapest_usd):
            continue
        entry.optimal_tests_per_year, entry.optimal_cost_usd = cheapest, cheapest_usd
        if entry.current_tests_per_year is not None:
            entry.current_cost_usd, entry.frequency = current_usd, frequency


def totals_of(entries: Sequence[SegmentPlan], year: YearAhead, test_days: Floats) -> Totals:
    """The totals, except those of a steady year."""
    verdicts = Counter(entry.verdict for entry in entries)
    return Totals(
        segments=len(entries),
        track_miles=float(as_column(entry.track_miles for entry in entries).sum()),
        by_verdict={verdict: count for verdict in VERDICTS if (count := verdicts[verdict])},
        by_status=dict(sorted(Counter(entry.status for entry in entries).items())),
        by_rule_status=dict(sorted(Counter(entry.rule_status for entry in entries).items())),
        segments_with_forecast=sum(entry.forecast_defects is not None for entry in entries),
        forecast_defects=sum(entry.forecast_defects.mean for entry in entries if entry.forecast_defects),
        forecast_breaks=sum(entry.forecast_breaks.mean for entry in entries if entry.forecast_breaks),
        legal_minimum=_programme(year.at_legal_minimum()),
        due_dates=_programme(year.by_due_dates(test_days)),
        optimum=_programme(year.at_cheapest()),
    )


def _programme(year: ForecastYear) -> Programme:
    quarters = [
        Quarter(from_date=date_of(first), to_date=date_of(last), test_miles=miles, test_usd=usd)
        for first, last, miles, usd in year.quarters
    ]
    return Programme(test_miles=year.test_miles, test_usd=year.test_usd, total_usd=year.total_usd, quarters=quarters)
