"""A `test-budget` result for people."""

from scenarios.core.declarations import Presentation, Table
from scenarios.core.faults import quoted
from scenarios.core.plots import Mark, Plot, Series
from scenarios.test_budget.schema import BudgetResult, NetworkYear

_MOST_ROWS_SHOWN = 50


def present(result: BudgetResult) -> Presentation:
    headline = (
        f"{result.test_miles:,.0f} test miles give {result.total_breaks:,.2f} expected breaks a year, "
        f"against {result.equal_frequency.total_breaks:,.2f} at equal frequency"
        + (f" and {result.today.total_breaks:,.2f} today." if result.today else ".")
    )
    rivals = {"This allocation": result, "Equal frequency": result.equal_frequency, "Today": result.today}
    segments = [
        (
            row.segment_id if row.segment_id.isprintable() else quoted(row.segment_id),
            f"{row.min_tests_per_year}",
            f"{given.tests_per_year:.3g}" if given.tests_per_year else "",
            f"{row.tests_per_year:g}",
            f"{row.breaks:.3f}",
        )
        for row, given in zip(result.allocation[:_MOST_ROWS_SHOWN], result.inputs.segments, strict=False)
    ]
    shown = f", the first {len(segments)} of {len(result.allocation):,}" * (len(result.allocation) > len(segments))
    figures = ("Test miles", "Breaks", "Weighted", "Dollars")
    return Presentation(
        headline,
        [
            Table(f"Tests a year{shown}", ("Segment", "Minimum", "Today", "Best", "Breaks"), segments),
            Table(
                f"The year (proven within {result.optimality_gap:.3%} of the best)",
                ("", *figures),
                [(name, *_figures(year)) for name, year in rivals.items() if year],
            ),
            Table("Other budgets", figures, [_figures(year) for year in result.curve]),
        ],
        [
            _by_budget(result, {name: year for name, year in rivals.items() if year}),
            _by_segment(result, [row[0] for row in segments], f"Tests a year{shown}"),
        ],
    )


def _by_budget(result: BudgetResult, rivals: dict[str, NetworkYear]) -> Plot:
    by_cost = result.inputs.objective == "cost"
    figure, unit = ("total_usd", "Dollars a year") if by_cost else ("weighted_breaks", "Weighted breaks a year")
    miles, harm = [year.test_miles for year in result.curve], [getattr(year, figure) for year in result.curve]
    series = [Series(name, [year.test_miles], [getattr(year, figure)], "points") for name, year in rivals.items()]
    budget_line = Mark("Budget", x=result.inputs.budget_test_miles)
    return Plot("What a budget buys", "Test miles a year", unit, [Series("Best", miles, harm), *series], [budget_line])


def _by_segment(result: BudgetResult, names: list[str], title: str) -> Plot:
    years = {"Today": result.today, "Best": result}
    series = [
        Series(name, names, [row.tests_per_year for row in year.allocation[: len(names)]], "bars")
        for name, year in years.items()
        if year
    ]
    return Plot(title, "Segment", "Tests a year", series)


def _figures(year: NetworkYear) -> tuple[str, ...]:
    return (
        f"{year.test_miles:,.0f}",
        f"{year.total_breaks:,.2f}",
        f"{year.weighted_breaks:,.2f}",
        f"{year.total_usd:,.0f}",
    )
