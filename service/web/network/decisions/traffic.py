"""The traffic page: what new tonnage, axle loads or classes would change, and keeping the tonnage as a forecast."""

import json
from collections.abc import Mapping
from operator import attrgetter
from typing import Annotated, Any

from anyio import to_thread
from fastapi import Depends, FastAPI, Request, Response

from scenarios.core.faults import InputError
from scenarios.what_if.axles import usual_axle_tons
from scenarios.what_if.make import make_what_if
from scenarios.what_if.moved_dates import LATER_TEST_CODES
from scenarios.what_if.schema import SegmentOutcome, WhatIf
from service.access.rules import needs
from service.context import Context
from service.networks.status import plan_named
from service.records.forecasts import keep_as_forecast
from service.web.network.decisions import traffic_form
from service.web.network.decisions.showing import Decide, Values, add_slow_decision_page, estimate_columns
from service.web.network.listing import Column, Listing, Selection, Subset
from service.web.network.record_forms import posted_text
from service.web.network.verdict_lists import segment_column
from service.web.network.visit import Visit, caller_of
from service.web.rendering import see_other


def add_traffic_page(app: FastAPI, context: Context) -> None:
    add_slow_decision_page(app, context, "what-if", "Traffic", _values)

    @app.post("/networks/{name}/what-if")
    @needs("write")
    def keep_the_traffic(
        name: str, request: Request, posted: Annotated[dict[str, str], Depends(posted_text)]
    ) -> Response:
        visit = Visit(context, request, name)
        values, caller = _form(visit, posted), caller_of(request, posted.get("person", ""))
        with context.database.read() as connection:
            plan = plan_named(connection, visit.network, posted.get("of_plan", ""))
        try:
            answer = keep_as_forecast(
                context.database, name, plan, traffic_form.asked_for(visit, values["changes"]), caller
            )
        except InputError as error:
            faults = traffic_form.faults_by_change(error)
            return visit.render("decisions/what-if.html", values | {"answer": None, "faults": faults}, status=409)
        return see_other(f"{visit.url}?imported={json.loads(answer)['import_id']}")


async def _values(visit: Visit, decide: Decide) -> Values:
    values = await to_thread.run_sync(_form, visit, visit.request.query_params)
    try:
        asked = traffic_form.asked_for(visit, values["changes"])
        answer = await decide(make_what_if, asked)
        values |= {"answer": answer, "selection": Selection(_segment_list(visit, answer), visit.request.query_params)}
    except InputError as error:
        values["faults"] = traffic_form.faults_by_change(error)
    return values


def _form(visit: Visit, typed: Mapping[str, str]) -> dict[str, Any]:
    lines = traffic_form.traffic_by_line(visit.reading.rows)
    return {
        "lines": lines,
        "changes": traffic_form.typed_changes(visit, typed, lines),
        "is_example": not any(name.startswith("where_") for name in typed),
        "blank": traffic_form.blank_change(visit),
        "leading_warnings": LATER_TEST_CODES,
        "kinds": traffic_form.TONNAGE_KINDS,
        "usual_axle_tons": usual_axle_tons(visit.reading.whole.settings),
    }


def _days_moved(row: SegmentOutcome) -> int | None:
    return (row.after.due_date - row.before.due_date).days if row.after.due_date and row.before.due_date else None


def _segment_list(visit: Visit, answer: WhatIf) -> Listing:
    def both(name: str, label: str, kind: Any, spec: str = "") -> list[Column]:
        return [
            Column(f"{name}_{side}", f"{label}, {side}", kind, spec, attrgetter(f"{side}.{name}"))
            for side in ("before", "after")
        ]

    columns = [
        segment_column(visit),
        *both("annual_mgt", "MGT a year", "number", ",.1f"),
        *both("due_date", "Due", "date"),
        Column("moved", "Days moved", "number", "+d", _days_moved),
        *both("rule_due_date", "Lawful until", "date"),
        *both("tests_per_year", "Tests a year", "number", ".1f"),
        *estimate_columns("breaks_before", "Breaks, before", ",.2f", attrgetter("before.breaks_per_year")),
        *estimate_columns("breaks_after", "Breaks, after", ",.2f", attrgetter("after.breaks_per_year")),
    ]
    subsets = {
        "named": Subset("With new traffic", attrgetter("is_named")),
        "sooner": Subset("Due sooner", lambda row: (_days_moved(row) or 0) < 0),
        "later": Subset("Due later", lambda row: (_days_moved(row) or 0) > 0),
    }
    note = (
        "Those with new traffic, and then any others whose date moves. Tonnage, tests and breaks are for a full year."
    )
    return Listing("segments", "Segments that change", "No segment changes.", columns, answer.segments, subsets, note)
