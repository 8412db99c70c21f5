"""The routes of the year's decisions. Each answers from the latest plan. Only keeping a forecast writes."""

from collections.abc import Callable
from typing import Annotated, Any

from anyio import to_thread
from fastapi import Depends, FastAPI, Query, Request, Response
from pydantic import BaseModel

from scenarios.core.faults import parse
from scenarios.network_budget.schema import BudgetAnswer, BudgetRequest
from scenarios.plan.decisions import PlanSource, YearDecision
from scenarios.renewal.make import make_renewal
from scenarios.renewal.schema import Renewal, RenewalRequest
from scenarios.scorecard.make import make_scorecard
from scenarios.scorecard.schema import Scorecard, ScorecardRequest, TesterKind
from scenarios.what_if.make import make_what_if
from scenarios.what_if.schema import WhatIf, WhatIfRequest
from service.access.rules import needs
from service.api.networks import NETWORK, WRITE_ERRORS, Name, Writer, asking
from service.api.plans import Route
from service.api.requests import JSON, documented_body, inline_schema, json_body, only_query
from service.context import Context
from service.http.reports import reports_of
from service.networks.decisions import budget_of, with_its_plan
from service.networks.errors import network_named
from service.networks.status import LATEST, plan_named
from service.records.forecasts import keep_as_forecast
from service.records.pending_write import WriteAnswer
from store.networks import StoredNetwork
from store.plans import PlanHeader

_NEW_TRAFFIC = {"changes": [{"lines": ["L1"], "tonnage_factor": 2}]}
_OF_SCORECARD = ScorecardRequest.model_fields


def add_decision_routes(app: FastAPI, context: Context) -> None:
    database, body, reports = context.database, Depends(json_body(context.settings)), reports_of(context.database)

    def post(
        path: str, inputs: type[BaseModel], example: object, result: type[BaseModel], *query: str
    ) -> Callable[[Route], Route]:
        return app.post(
            NETWORK + path,
            tags=["decisions"],
            response_model=result,
            responses=WRITE_ERRORS,
            openapi_extra=documented_body(inline_schema(inputs), example),
            dependencies=[Depends(only_query(*query))],
        )

    def latest(name: str) -> tuple[StoredNetwork, PlanHeader]:
        with database.read() as connection:
            network = network_named(connection, name)
            return network, plan_named(connection, network, LATEST)

    def respond(answer: YearDecision, network: StoredNetwork, plan: PlanHeader) -> Response:
        return Response(with_its_plan(answer, network, plan).model_dump_json(), media_type=JSON)

    async def decide(
        request: Request, name: str, make: Callable[[Any, PlanSource], YearDecision], asked: Any
    ) -> Response:
        network, plan = await to_thread.run_sync(latest, name)
        answer = await reports.decision(request, network, plan, make, asked)
        return await to_thread.run_sync(respond, answer, network, plan)

    @post("/budget", BudgetRequest, {"test_miles_per_year": 100}, BudgetAnswer)
    @needs("read")
    def try_a_budget(name: Name, given: Annotated[Any, body]) -> Response:
        """What a year's test miles would buy under the `budget` schedule, beside today's practice."""
        asked, (network, plan) = parse(BudgetRequest, given), latest(name)
        return respond(budget_of(database, plan, asked), network, plan)

    @post("/renewal", RenewalRequest, {"miles": 5}, Renewal)
    @needs("read")
    async def choose_rail_to_renew(request: Request, name: Name, given: Annotated[Any, body]) -> Response:
        """Which rail to replace, and what the same money would buy in tests."""
        return await decide(request, name, make_renewal, parse(RenewalRequest, given))

    @post("/what-if", WhatIfRequest, _NEW_TRAFFIC, WhatIf)
    @needs("read")
    async def try_new_traffic(request: Request, name: Name, given: Annotated[Any, body]) -> Response:
        """What other tonnage, axle loads or classes would do to the dates, miles and breaks. It stores nothing."""
        return await decide(request, name, make_what_if, parse(WhatIfRequest, given))

    @post("/what-if/keep", WhatIfRequest, _NEW_TRAFFIC, WriteAnswer, "person")
    @needs("write")
    def keep_new_traffic(request: Request, name: Name, caller: Writer, given: Annotated[Any, body]) -> Response:
        """Stores a what-if's tonnage as forecast rows, in one write that can be undone. 409 if records have changed."""
        asked, (_, plan) = parse(WhatIfRequest, given), latest(name)
        return Response(keep_as_forecast(database, name, plan, asked, asking(caller, request, given)), media_type=JSON)

    @app.get(
        f"{NETWORK}/scorecard",
        tags=["decisions"],
        response_model=Scorecard,
        responses=WRITE_ERRORS,
        dependencies=[Depends(only_query("by", "years"))],
    )
    async def get_scorecard(
        request: Request,
        name: Name,
        by: Annotated[TesterKind, Query(description=_OF_SCORECARD["by"].description)] = "vendor",
        years: Annotated[int, Query(ge=1, le=30, description=_OF_SCORECARD["years"].description)] = 5,
    ) -> Response:
        """How the vendors, cars, operators or methods compare, and which of them the records can tell apart."""
        return await decide(request, name, make_scorecard, ScorecardRequest(by=by, years=years))
