"""The route that lists the speed restrictions in force."""

from typing import Annotated, Literal

from anyio import to_thread
from fastapi import Depends, FastAPI, Query, Request, Response

from scenarios.inputs.quantities import Day
from scenarios.restrictions.schema import RestrictionList, day_asked_for
from service.api.networks import NETWORK, READ_ERRORS, Name
from service.api.requests import JSON, only_query
from service.context import Context
from service.exports.plan_formats import MEDIA_TYPES
from service.exports.readable_sheets import readable
from service.exports.restriction_sheets import restrictions_sheet
from service.http.attachments import attached_sheets
from service.http.reports import NOT_KEPT, reports_of


def add_restrictions_route(app: FastAPI, context: Context) -> None:
    reports = reports_of(context.database)

    @app.get(
        f"{NETWORK}/restrictions",
        tags=["reports"],
        dependencies=[Depends(only_query("line", "as_of", "format"))],
        response_model=RestrictionList,
        responses=READ_ERRORS | {200: {"content": {MEDIA_TYPES["csv"]: {}, MEDIA_TYPES["xlsx"]: {}}}},
    )
    async def get_restrictions(
        request: Request,
        name: Name,
        line: Annotated[str | None, Query(description="By default, every line")] = None,
        as_of: Annotated[Day | None, Query(description="A past day, for the list as it stood at its end")] = None,
        format: Literal["json", "csv", "xlsx"] = "json",
    ) -> Response:
        """The speed restrictions in force, by line and milepost. They follow the records and the clock."""
        network, today = await reports.network_and_today(name)
        found = await reports.restrictions(request, network, day_asked_for(as_of, today), (line or "").strip())

        def respond() -> Response:
            if format == "json":
                return Response(found.model_dump_json(), media_type=JSON)
            sheets, stem = [restrictions_sheet(found)], f"{network.name}-restrictions-{found.as_of}"
            return attached_sheets(readable(sheets) if format == "xlsx" else sheets, stem, format)

        response = await to_thread.run_sync(respond)
        response.headers.update(NOT_KEPT)
        return response
