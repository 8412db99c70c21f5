"""A segment's plots: its position on the scheduling chart, its defects by year, and its costs."""

from collections import Counter
from datetime import date

import numpy as np

from models.days import day_of
from models.numerics import DAYS_PER_YEAR
from models.planning.frequency import YearCosts
from models.track.history import History
from scenarios import next_interval
from scenarios.core.faults import InputError, parse
from scenarios.core.plots import Mark, Plot, Series
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan
from service.web.network.what_ifs import window_counts

_PAST_YEARS = 5


def scheduling_chart(entry: SegmentPlan) -> Plot | None:
    try:
        result = next_interval.calculate(parse(next_interval.NextIntervalInputs, window_counts(entry)))
    except InputError:  # there is no window, or it carried nothing
        return None
    return next_interval.present(result).plots[0]._replace(title="Its place on the scheduling chart")


def history_plot(entry: SegmentPlan, history: History, today: date) -> Plot:
    """Defects by 12-month periods counted back from today, so that each can be compared with the forecast."""
    now = day_of(today)
    counts = Counter(((now - defect.day) // DAYS_PER_YEAR, defect.service) for defect in history.now.defects)
    first = min([now, *(day.day for day in history.now.run_days), *(defect.day for defect in history.now.defects)])
    back = range(min(int((now - first) // DAYS_PER_YEAR), _PAST_YEARS - 1), -1, -1)
    names = [f"{today:%b} {today.year - years}" for years in back]
    series = [
        Series(name, names, [counts[years, service] for years in back], "stacked")
        for name, service in (("Found by tests", False), ("Service defects", True))
    ]
    for name, forecast in (("Forecast: all", entry.forecast_defects), ("Forecast: service", entry.forecast_breaks)):
        if forecast:
            ahead = [f"{today:%b} {today.year + 1}"]
            series.append(Series(name, ahead, [forecast.mean], "points", [forecast.low], [forecast.high]))
    return Plot("Defects a year, and the forecast with its 90% interval", "End of the 12 months", "Defects", series)


def cost_plot(entry: SegmentPlan, plan: Plan) -> Plot | None:
    """Cost against tests a year, computed as the plan computes it. `entry` must come from that plan."""
    if entry.optimal_tests_per_year is None:
        return None
    figures = (entry.track_miles, entry.annual_mgt or 0, entry.formed_per_mile)
    miles, mgt, formed = (np.array([figure]) for figure in figures)
    costs = YearCosts(miles, mgt, formed, plan.calibration.life_mgt, plan.settings.policy())
    today, best = entry.current_tests_per_year, entry.optimal_tests_per_year
    tests = np.arange(1, max(6, 2 * best, round(today or 0) + 1) + 1)
    marks = [Mark(f"Cheapest: {best}", best, entry.optimal_cost_usd)]
    if today is not None and entry.current_cost_usd is not None:
        marks.append(Mark(f"Today: {today:.1f}", today, entry.current_cost_usd))
    if entry.least_tests_per_year:
        marks.append(Mark("Legal minimum", x=entry.least_tests_per_year))
    series = [Series("All costs", tests.tolist(), costs.total_usd(tests[:, None])[:, 0].tolist())]
    return Plot("Cost against tests a year", "Tests a year", "Dollars a year", series, marks)
