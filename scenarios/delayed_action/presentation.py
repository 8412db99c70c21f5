"""The headline, tables and plots of `delayed-action`."""

from models.inspection.benefit import BASELINE_MILES
from models.sampling.ratios import LEVEL
from scenarios.core.declarations import Presentation, Table
from scenarios.core.estimate_display import series_of, with_margin
from scenarios.core.plots import Mark, Plot, Series
from scenarios.delayed_action.balance import Benefit
from scenarios.delayed_action.schema import DelayedActionResult, PeriodFigures, RepairPolicyOutcome

_LABELS = {
    "detected_per_mile_year": ("Detected a mile a year", 4),
    "service_per_mile_year": ("Service a mile a year", 4),
    "service_pct": ("Service, % of detected", 2),
    "car_miles_per_day": ("Car miles a day", 2),
    "car_days": ("Car days", 1),
    "over_15_pct": ("Over 15 %HA, %", 2),
    "over_25_pct": ("Over 25 %HA, %", 2),
    "mean_backlog_defects": ("Mean backlog", 2),
    "peak_backlog_defects": ("Peak backlog", 1),
    "late_passes": ("Late passes", 2),
    "misclassified_pct": ("Misclassified, %", 2),
    "backlog_breaks_per_mile_year": ("Backlog breaks a mile a year", 6),
}
_YEARLY = ("detected_per_mile_year", "service_pct", "car_miles_per_day")
_RATE = "Defects detected a mile a year"


def present(result: DelayedActionResult) -> Presentation:
    outcomes = {name.capitalize(): outcome for name, outcome in result.policies.items()}
    headline = " ".join(
        f"{name} repair: {_mean(outcome.total, 'service_per_mile_year')} service defects a mile a year, "
        f"{_mean(outcome.total, 'car_miles_per_day')} car miles a day."
        for name, outcome in outcomes.items()
    )
    years = [
        (f"{name} {year.year}", *(_shown(year, figure) for figure in _YEARLY))
        for name, outcome in outcomes.items()
        for year in outcome.by_year
    ]
    columns = outcomes | ({"Difference": result.difference} if result.difference else {})
    totals = [
        (label, *(_shown(outcome.total, figure) for outcome in columns.values()))
        for figure, (label, _) in _LABELS.items()
        if any(getattr(outcome.total, figure) for outcome in columns.values())
    ]
    title = f"All years, with {LEVEL:.0%} intervals ({result.replicates:,} replicates, seed {result.inputs.seed})"
    tables = [
        Table(title, ("Figure", *columns), totals),
        Table("By year", ("Year", *(_LABELS[figure][0] for figure in _YEARLY)), years),
    ]
    plots = [
        _by_rate("Service defects", "service_pct", outcomes),
        _by_rate("The car's progress", "car_miles_per_day", outcomes),
    ]
    if "Delayed" in outcomes:
        plots.append(_by_rate("The follow-up gang's backlog", "peak_backlog_defects", {"Delayed": outcomes["Delayed"]}))
    if result.benefit and result.difference:
        tables.append(_balance_table(result.benefit))
        plots.append(_balance_plot(result.benefit, result.difference))
    return Presentation(headline, tables, plots)


def _mean(period: PeriodFigures, figure: str) -> str:
    return _shown(period, figure).partition(" ")[0]


def _shown(period: PeriodFigures, figure: str) -> str:
    return with_margin(getattr(period, figure), _LABELS[figure][1])


def _by_rate(title: str, figure: str, outcomes: dict[str, RepairPolicyOutcome]) -> Plot:
    """Plot a figure against the defect rate, with one point for each year, as the report does."""
    series = [
        series_of(
            name,
            [year.detected_per_mile_year.mean for year in outcome.by_year],
            [getattr(year, figure) for year in outcome.by_year],
        )
        for name, outcome in outcomes.items()
    ]
    return Plot(f"{title}, year by year", _RATE, _LABELS[figure][0], series)


def _balance_table(benefit: Benefit) -> Table:
    rows = [
        (str(year.year), with_margin(year.car_miles_ratio, 3), *(with_margin(part, 2) for part in parts))
        for year in benefit.by_year
        for parts in [(year.prevented, year.caused, year.net)]
    ]
    columns = ("Year", "Car miles ratio", "Prevented", "Caused", "Net, divided by the ratio")
    return Table("The report's closed-form balance, in broken rails for 1000 miles", columns, rows)


def _balance_plot(benefit: Benefit, difference: RepairPolicyOutcome) -> Plot:
    rates = [year.detected_per_mile_year.mean for year in benefit.by_year]
    series: list[Series] = [
        series_of("Closed form, for 1000 miles tested", rates, [year.net for year in benefit.by_year]),
        series_of(
            "Simulated, for 1000 miles a year",
            rates,
            [year.service_per_mile_year for year in difference.by_year],
            times=-BASELINE_MILES,
        ),
    ]
    even = benefit.break_even_detected_per_mile_year
    marks = [] if even is None else [Mark("Closed form breaks even", even, 0)]
    return Plot("Net benefit of delayed repair, year by year", _RATE, "Broken rails prevented", series, marks)
