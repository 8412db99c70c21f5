"""The budget page: what a year's test miles buy, and which segments gain or lose tests."""

from fastapi import FastAPI, Request, Response

from scenarios.core.faults import InputError, parse
from scenarios.core.plots import Mark, Plot, Series
from scenarios.network_budget.schema import BudgetAnswer, BudgetRequest, SegmentShare
from scenarios.plan.posts import ends_of
from service.context import Context
from service.networks.decisions import budget_of
from service.web.network.decisions.showing import decision_page, estimate_columns, faults_by_box, typed_numbers
from service.web.network.listing import Column, Listing, Selection, Subset
from service.web.network.shared_downloads import shares_downloads
from service.web.network.verdict_lists import reason_column, segment_column, verdict_column
from service.web.network.visit import Visit
from service.web.plots import drawn

_SAME = 0.05  # a smaller change in tests a year is shown as none


def add_budget_page(app: FastAPI, context: Context) -> None:
    @app.get("/networks/{name}/budget")
    @shares_downloads(context)
    def budget_page(name: str, request: Request, miles: str = "") -> Response:
        visit, box = Visit(context, request, name), "test_miles_per_year"
        if not visit.has_plan:
            return visit.render("unplanned.html", {"section": "Budget"})
        try:
            answer = budget_of(context.database, visit.plan, parse(BudgetRequest, typed_numbers({box: miles}, [box])))
        except InputError as error:
            return decision_page(visit, "budget", {"miles": miles, "faults": faults_by_box(error, {box: "Test miles"})})
        values = {"miles": f"{answer.inputs.test_miles_per_year:.15g}", "answer": answer}
        values |= {"selection": Selection(_share_list(visit, answer), request.query_params)}
        return decision_page(visit, "budget", values | {"figures": [drawn(plot) for plot in _plots(answer)]})


def _change(row: SegmentShare) -> float | None:
    if row.tests_per_year is None or row.practice_tests_per_year is None:
        return None
    change = row.tests_per_year - row.practice_tests_per_year
    return change if abs(change) >= _SAME else 0.0


def _direction(row: SegmentShare) -> str | None:
    change = _change(row)
    return None if change is None else "gains" if change > 0 else "loses" if change < 0 else "same"


def _share_list(visit: Visit, answer: BudgetAnswer) -> Listing:
    practice = "today" if answer.practice_miles_at_todays_traffic is None else "at today's intervals"
    columns = [
        verdict_column(visit),
        segment_column(visit),
        Column("direction", "Tests", "code", value=_direction),
        Column("change", "Change", "number", "+.1f", _change),
        Column("practice_tests_per_year", f"Tests {practice}", "number", ".1f"),
        Column("tests_per_year", "Tests with this budget", "number", ".1f"),
        Column("legal_tests_per_year", "Fewest allowed", "number", ".1f"),
        *estimate_columns("practice_breaks", f"Breaks {practice}", ",.2f"),
        *estimate_columns("breaks", "Breaks with this budget", ",.2f"),
        Column("track_miles", "Miles", "number", ",.1f"),
        Column("annual_mgt", "MGT a year", "number", ",.1f"),
        reason_column(visit),
    ]
    return Listing(
        "shares",
        "Segments that gain or lose tests",
        "",
        columns,
        sorted(answer.segments, key=lambda row: -abs(_change(row) or 0)),
        {
            "gain": Subset("Gaining tests", lambda row: _direction(row) == "gains"),
            "lose": Subset("Losing tests", lambda row: _direction(row) == "loses"),
        },
        "Tests and expected breaks in a steady year. 2.4 tests means twelve in five years.",
        lambda row: ends_of(on) if (on := visit.reading.row(row.segment_id)) else None,
    )


def _plots(answer: BudgetAnswer) -> list[Plot]:
    years = {"This budget": answer.budget, "Today's practice": answer.practice, "Cheapest": answer.cheapest}
    miles, plots = [year.test_miles for year in answer.curve], []
    for name, title, unit in (
        ("breaks", "Breaks", "Expected breaks a year"),
        ("total_usd", "All costs", "Dollars a year"),
    ):
        mean, low, high = (
            [getattr(getattr(year, name), end) for year in answer.curve] for end in ("mean", "low", "high")
        )
        points = [
            Series(label, [year.test_miles], [getattr(year, name).mean], "points") for label, year in years.items()
        ]
        series = [Series("Placed by risk", miles, mean, low=low, high=high), *points]
        least = [Mark("The rule", x=answer.legal_test_miles)]
        plots.append(Plot(f"{title} against test miles", "Test miles a year", unit, series, least))
    return plots
