"""The headline, tables and plots of `adaptive-schedule`. The plots follow Orringer 1990, Figs. 27 to 35."""

from models.sampling.ratios import LEVEL
from scenarios.adaptive_schedule.outcomes import AdaptiveOutcomes, ExpectedTest
from scenarios.core.declarations import Presentation, Table
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Estimate
from scenarios.inputs.adaptive_line import AdaptiveLine
from scenarios.plan.naming import counted

_AGE = "Rail age, MGT"
_LABELS = {
    "service_per_mile_test": ("Service defects a mile a test", 4),
    "service_sd_per_mile_test": ("Their standard deviation", 4),
    "peak_service_per_mile_test": ("In the worst interval", 3),
    "mean_interval_mgt": ("Mean interval, MGT", 2),
    "interval_change_mgt": ("Mean change of interval, MGT", 2),
    "tests": ("Tests", 1),
    "tests_per_year": ("Tests a year", 2),
    "service_per_mile": ("Service defects a mile in all", 3),
    "detected_per_mile": ("Detected defects a mile in all", 3),
}


def present_outcomes(
    outcomes: AdaptiveOutcomes, line: AdaptiveLine, expected: list[ExpectedTest], constant: list[ExpectedTest]
) -> Presentation:
    ours, fixed = outcomes.adaptive.total, outcomes.constant.total
    headline = (
        f"The scheduling chart makes {counted(round(ours.tests.mean), 'test')}, "
        f"{ours.mean_interval_mgt.mean:.1f} MGT apart on average, and "
        f"leaves {ours.service_per_mile.mean:.3g} service defects a mile; a constant {line.constant_interval_mgt:g} "
        f"MGT makes {fixed.tests.mean:.0f} and leaves {fixed.service_per_mile.mean:.3g}."
    )
    tests = {"Chart, expected counts": expected, f"Constant {line.constant_interval_mgt:g} MGT": constant}
    plots = [_intervals(outcomes, line, tests), _service(line, tests), _on_the_master_curve(line, expected)]
    if line.track_miles:
        plots.insert(2, _service_by_year(outcomes))
    return Presentation(headline, _tables(outcomes, line), plots)


def _tables(outcomes: AdaptiveOutcomes, line: AdaptiveLine) -> list[Table]:
    def shown(estimate: Estimate, digits: int) -> str:
        margin = estimate.high - estimate.mean
        return f"{estimate.mean:.{digits}f}" + f" ±{margin:.{digits}f}" * (margin > 0)

    schedules = {"Chart": outcomes.adaptive, "Constant": outcomes.constant, "Difference": outcomes.difference}
    totals = [
        (label, *(shown(getattr(outcome.total, figure), digits) for outcome in schedules.values()))
        for figure, (label, digits) in _LABELS.items()
    ]
    title = "From the first test on, " + (
        f"with {LEVEL:.0%} intervals ({outcomes.replicates:,} lives of {line.track_miles:g} miles)"
        if line.track_miles
        else "with expected counts"
    )
    years = [
        (
            f"{year.year}",
            f"{year.interval_mgt.mean:.1f}",
            *([f"{spread.p5_mgt:g} to {spread.p95_mgt:g}"] if line.track_miles else []),
            f"{year.tests.mean:.1f}",
            f"{year.service_per_mile.mean:.3f}",
            f"{fixed.service_per_mile.mean:.3f}",
        )
        for year, fixed, spread in zip(
            outcomes.adaptive.by_year, outcomes.constant.by_year, outcomes.interval_spread, strict=True
        )
    ]
    spread_column = ["In 9 lives of 10"] if line.track_miles else []
    columns = ("Year", "Interval, MGT", *spread_column, "Tests", "Service a mile", "If constant")
    return [Table(title, ("Figure", *schedules), totals), Table("By year", columns, years)]


def _by_age(tests: dict[str, list[ExpectedTest]], figure: str) -> list[Series]:
    return [
        Series(name, [test.rail_age_mgt for test in rows], [getattr(test, figure) for test in rows])
        for name, rows in tests.items()
    ]


def _intervals(outcomes: AdaptiveOutcomes, line: AdaptiveLine, tests: dict[str, list[ExpectedTest]]) -> Plot:
    series, spread = _by_age(tests, "interval_mgt"), outcomes.interval_spread
    if line.track_miles:
        with_chance = Series(
            f"On {line.track_miles:g} miles: median, and 9 lives of 10",
            [at.year * line.annual_mgt for at in spread],
            [at.median_mgt for at in spread],
            low=[at.p5_mgt for at in spread],
            high=[at.p95_mgt for at in spread],
        )
        series.append(with_chance)
    return Plot("Test interval", _AGE, "MGT", series)


def _service(line: AdaptiveLine, tests: dict[str, list[ExpectedTest]]) -> Plot:
    target = Mark("Target", y=line.target_per_mile)
    return Plot("Service defects between two tests", _AGE, "A mile", _by_age(tests, "service_per_mile"), [target])


def _service_by_year(outcomes: AdaptiveOutcomes) -> Plot:
    series = [
        Series(name, [at.year for at in outcome.by_year], [at.service_per_mile.mean for at in outcome.by_year])
        for name, outcome in (("Chart, with chance", outcomes.adaptive), ("Constant", outcomes.constant))
    ]
    return Plot("Service defects in each year", "Year", "A mile", series)


def _on_the_master_curve(line: AdaptiveLine, expected: list[ExpectedTest]) -> Plot:
    rates = [test.service_per_mile + test.detected_per_mile for test in expected]
    chosen = Series("Next interval", rates[:-1], [test.interval_mgt for test in expected[1:]], "points")
    series = [line.master_curve(max(rates)), chosen]
    return Plot("The tests on the scheduling chart", "All defects a mile, for one test", "Interval, MGT", series)
