"""A segment's charts, and the calculators filled in from it."""

from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from models.network import budget
from models.network.days import day_of
from models.network.frequency import YearCosts
from models.network.history import History
from models.numerics import DAYS_PER_YEAR
from scenarios import next_interval
from scenarios.core.charts import Chart, Mark, Series
from scenarios.core.faults import InputError, parse
from scenarios.inputs.prices import Prices
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan
from scenarios.plan.settings import HEAVIEST_ANNUAL_MGT
from service.networks.budget import fitted_miss_model
from service.web.case_links import calculator_link

_PAST_YEARS = 5


def scheduling_chart(entry: SegmentPlan) -> Chart | None:
    try:
        result = next_interval.calculate(parse(next_interval.NextIntervalInputs, _counts(entry)))
    except InputError:  # there is no window, or it carried nothing
        return None
    return next_interval.present(result).charts[0]._replace(title="Its place on the scheduling chart")


def history_chart(entry: SegmentPlan, history: History, today: date) -> Chart:
    """In spans of 12 months back from today, so that each compares with the forecast."""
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
    return Chart("Defects a year, and the forecast with its 90% interval", "12 months to", "Defects", series)


def cost_chart(entry: SegmentPlan, plan: Plan) -> Chart | None:
    """By the sums that gave the plan its cheapest frequency. The entry is the plan's own."""
    if entry.optimal_tests_per_year is None:
        return None
    figures = (entry.track_miles, min(entry.annual_mgt or 0, HEAVIEST_ANNUAL_MGT), entry.formed_per_mile)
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
    return Chart("Cost against tests a year", "Tests a year", "Dollars a year", series, marks)


def what_ifs(entry: SegmentPlan, plan: Plan, cap_mgt: float | None) -> dict[str, str]:
    """Links by their questions."""
    links = {}
    if scheduling_chart(entry):
        dates = {
            "annual_mgt": entry.annual_mgt,
            "last_test_date": str(entry.last_test_start),
            "max_interval_mgt": cap_mgt,
        }
        links["the tests had found more, or fewer?"] = calculator_link("next-interval", _counts(entry) | _given(dates))
    if not (entry.rail_age_mgt is not None and entry.annual_mgt and entry.formed_per_mile):
        return links
    settings, ages, mgt = plan.settings, np.array([entry.rail_age_mgt]), np.array([entry.annual_mgt])
    by_the_curve = float(budget.formed_per_mile(settings.formation.as_model(), ages, mgt, 4)[0, -1])
    if by_the_curve <= 0:
        return links
    # Defects form in proportion to the rails in a mile, so this gives the curve the segment's own fitted rate.
    rails = _rounded(settings.formation.rails_per_mile * entry.formed_per_mile / by_the_curve)
    rail = {
        "rail_age_mgt": _rounded(entry.rail_age_mgt),
        "formation": settings.formation.model_dump() | {"rails_per_mile": rails},
        "miss_model": fitted_miss_model(settings.model_dump(mode="json"), _rounded(plan.calibration.life_mgt)),
    }
    year = rail | {"annual_mgt": _rounded(entry.annual_mgt), "min_interval_mgt": 0}
    year["max_interval_mgt"] = cap_mgt or _rounded(entry.annual_mgt + 1)
    prices = settings.model_dump(mode="json", include=set(Prices.model_fields), exclude_defaults=True)
    route = {"track_miles": entry.track_miles, "spacing": "constant"}
    tests = {"tests_per_year": entry.optimal_tests_per_year}
    return links | {
        "traffic or prices changed?": calculator_link("annual-cost", year | route | prices),
        "the tests were spaced unevenly?": calculator_link("inspection-schedule", year | tests),
        "the rail stays five more years?": calculator_link(
            "defect-forecast", rail | {"tonnage_mgt": _rounded(5 * entry.annual_mgt)}
        ),
    }


def remedy_link(defect: OpenDefect, fields: dict[str, Any], entry: SegmentPlan, plan: Plan) -> str:
    request = {
        "defect_type": defect.type,
        **{name: fields.get(name) for name in ("depth_in", "breakout", "found_by")},
        "size_pct": defect.size_pct,
        "length_in": defect.length_in,
        "track_class": entry.track_class,
        "found_on": str(defect.found_on),
        "annual_mgt": entry.annual_mgt,
        "rules": plan.settings.rules,
    }
    return calculator_link("remedial-action", _given(request))


def _counts(entry: SegmentPlan) -> dict[str, Any]:
    names = {"track_miles", "tests", "tonnage_mgt", "detected_defects", "service_defects"}
    return _given(entry.window.model_dump(include=names)) if entry.window else {}


def _given(request: dict[str, Any]) -> dict[str, Any]:
    """Without the blanks, and without the long tails of sums."""
    return {
        name: round(value, 6) if isinstance(value, float) else value
        for name, value in request.items()
        if value is not None
    }


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
