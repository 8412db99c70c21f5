"""The network today, its lists, and its plan as a report."""

from contextlib import suppress
from typing import Annotated

from fastapi import FastAPI, Form, HTTPException, Request, Response

from scenarios.network_budget.schema import BudgetRequest
from service.access.grants import Granted
from service.access.job_access import submit_plan
from service.access.rules import needs
from service.access.sessions import local_path
from service.context import Context
from service.networks.decisions import budget_of
from service.networks.errors import ConflictError
from service.networks.segment_preview import SegmentPreview, read_for_preview
from service.networks.status import PlanSummary
from service.web.network.listing import Selection
from service.web.network.plan_lists import LISTS
from service.web.network.shared_downloads import shares_downloads
from service.web.network.track_diagram import USUAL_YEARS, YEARS, strips_of, track_diagram
from service.web.network.visit import Visit
from service.web.rendering import see_other
from store import plans

_REPORT_ROWS = 300  # of each list, unless all are asked for
_EARLIER_PLANS = 30


def add_today_pages(app: FastAPI, context: Context) -> None:
    @app.get("/networks/{name}")
    @shares_downloads(context)
    def network_today(name: str, request: Request) -> Response:
        visit = Visit(context, request, name)
        if not visit.has_plan:
            return visit.render("unplanned.html", {"section": "Network"})
        lists = {key: make(visit) for key, make in LISTS.items() if key != "violations"}  # that list is only counted
        selection = Selection(lists["segments"], request.query_params)
        return visit.export(selection, f"segments-{visit.plan.as_of}", visit.about_the_plan) or visit.render(
            "today.html", {"lists": lists, "selection": selection, **_plot_of(visit, selection)}
        )

    @app.get("/networks/{name}/lists/{which}")
    @shares_downloads(context)
    def network_list(name: str, which: str, request: Request) -> Response:
        if which not in LISTS:
            raise HTTPException(404)
        visit = Visit(context, request, name)
        selection = Selection(LISTS[which](visit), request.query_params)
        return visit.export(selection, f"{which}-{visit.plan.as_of}", visit.about_the_plan) or visit.render(
            "list.html", {"selection": selection}
        )

    @app.get("/networks/{name}/report")
    def network_report(name: str, request: Request, rows: str = "") -> Response:
        visit = Visit(context, request, name)
        lists = {key: make(visit) for key, make in LISTS.items()}
        with context.database.read() as connection:
            earlier = plans.page(connection, visit.network.number, before=None, limit=_EARLIER_PLANS)
        if visit.past and not visit.past.plan:  # the date control chooses among days
            earlier = []
        most = None if rows == "all" else _REPORT_ROWS
        values: dict[str, object] = {"lists": lists, "most": most, "earlier": earlier, "budget": None}
        with suppress(ConflictError):  # the plan has no forecast, or is of another release
            values["budget"] = budget_of(context.database, visit.plan, BudgetRequest())
        return visit.render("report.html", values | {"about": PlanSummary.of(visit.plan)})

    @app.post("/networks/{name}/plans")
    @needs("run")
    def plan_now(name: str, grant: Granted, back: Annotated[str, Form()] = "") -> Response:
        address, job = local_path(back or f"/networks/{name}"), submit_plan(context, grant, name)
        return see_other(f"{address}{'&' if '?' in address else '?'}job={job.id}")


def _plot_of(visit: Visit, selection: Selection) -> dict[str, object]:
    """The track diagram of the track that the query string names by one of its segments, or of the most urgent."""
    reading, query = visit.reading, visit.request.query_params
    if not reading.rows:
        return {"figure": None}
    wanted = reading.rows[reading.position_of(query["track"])] if query.get("track") else selection.listing.rows[0]
    strips = strips_of(reading.rows)
    strip = next(strip for strip in strips if any(row is wanted for row in strip.segments))
    years = next((years for years in YEARS if str(years) == query.get("years")), USUAL_YEARS)
    with visit.context.database.read() as connection:
        _, stored = read_for_preview(
            connection,
            visit.network.number,
            strip.segments,
            proposed=reading.warns("segments_proposed"),
            tables=("tests", "defects", "relays"),
        )
    locality = SegmentPreview(
        stored, visit.today, visit.settings.policy(), repairs_recorded=False
    )  # no remedy is drawn
    entries = [reading.entry(row.segment_id) for row in strip.segments]
    figure = track_diagram(strip.label, entries, locality, visit.today, years, is_past=bool(visit.past))
    return {"figure": figure, "strips": strips, "strip": strip, "years": years, "all_years": YEARS}
