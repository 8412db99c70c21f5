"""The routes that read a network's plans, status and work list, and that allocate a test budget.

The route that makes a plan is in `network_jobs`, with those of the other network jobs.
"""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Annotated, Any, Literal, TypeVar

from anyio import to_thread
from fastapi import Depends, FastAPI, Path, Query, Request, Response
from pydantic import BaseModel, Field

from models.planning.verdict import Verdict
from scenarios.core.faults import parse
from scenarios.core.schemas import Notice
from scenarios.inputs.quantities import Day
from scenarios.plan.schema import Plan
from scenarios.plan.work_items import WorkItem, WorkKind
from scenarios.schedule_comparison.request import ComparisonChoices
from scenarios.test_budget.schema import BudgetResult
from service.access.grants import Granted
from service.access.job_access import submit_comparison
from service.access.rules import needs
from service.api.job_views import ACCEPTED, Job, accepted
from service.api.networks import NETWORK, READ_ERRORS, WRITE_ERRORS, Name, example
from service.api.plan_downloads import plan_changes, plan_file, plan_json
from service.api.requests import JSON, IdempotencyKey, documented_body, inline_schema, json_body, only_query
from service.context import Context
from service.exports.plan_formats import MEDIA_TYPES, Format
from service.http.paging import Limit, NextCursor, paged
from service.http.problems import documented
from service.networks.budget import NetworkBudget, budget_for
from service.networks.errors import network_named
from service.networks.plan_reading import read_plan
from service.networks.status import (
    LAST_NIGHT,
    LATEST,
    NetworkStatus,
    PlanChanges,
    PlanSummary,
    compared_with,
    plan_named,
    status_of,
)
from service.networks.work_ids import salted
from store import networks, plans
from workers.network_jobs.plan import is_outdated

_CONDITIONAL = READ_ERRORS | {304: {"description": "It has not changed, by `If-None-Match` or `If-Modified-Since`"}}
_AS_FILES: dict[int | str, dict[str, Any]] = {
    200: {"content": {kind: {} for kind in MEDIA_TYPES.values() if kind != JSON}}
}
_AS_CALENDAR: dict[int | str, dict[str, Any]] = {200: {"content": {MEDIA_TYPES["ics"]: {}}}}

Route = TypeVar("Route", bound=Callable[..., Any])
PlanId = Annotated[
    str, Path(max_length=64, description=f"A plan's id, or `{LATEST}`", openapi_examples=example(LATEST))
]


class StoredPlan(Plan):
    id: str
    created_at: str
    records_revision: int
    data_through: dict[str, str | None] = Field(description="For each dated table, the latest date that the plan used")


class PlanPage(BaseModel):
    plans: list[PlanSummary] = Field(description="Latest `as_of` first; for the same date, newest first")
    next_cursor: NextCursor


class WorkPage(BaseModel):
    verdict: Verdict = Field(description="The network's, as in its status. It may be worse than that of any work")
    plan: str = Field(description="The latest plan's id")
    work: list[WorkItem] = Field(description="Soonest first")
    next_cursor: NextCursor


def add_plan_routes(app: FastAPI, context: Context) -> None:
    database, body = context.database, Depends(json_body(context.settings))

    def get(path: str, *query: str, **more: Any) -> Callable[[Route], Route]:
        more.setdefault("responses", READ_ERRORS)
        return app.get(NETWORK + path, tags=["plans"], dependencies=[Depends(only_query(*query))], **more)

    def find(name: str, plan_id: str) -> tuple[networks.StoredNetwork, plans.PlanHeader]:
        with database.read() as connection:
            network = network_named(connection, name)
            return network, plan_named(connection, network, plan_id)

    @get("/plans", "limit", "cursor")
    def list_plans(
        name: Name, limit: Limit = 100, cursor: Annotated[str | None, Query(max_length=64)] = None
    ) -> PlanPage:
        with database.read() as connection:
            network = network_named(connection, name)
            before = plan_named(connection, network, cursor) if cursor else None
            found, more = paged(
                partial(plans.page, connection, network.number, before=before), limit, lambda plan: plan.id
            )
        return PlanPage(plans=[PlanSummary.of(plan) for plan in found], next_cursor=more)

    @get("/plans/{id}", "format", "report", response_model=StoredPlan, responses=_CONDITIONAL | _AS_FILES)
    async def get_plan(
        request: Request,
        name: Name,
        id: PlanId,
        format: Format = "json",
        report: Annotated[
            Literal["annual"] | None, Query(description="The report of 49 CFR 213.240(g), as CSV or xlsx")
        ] = None,
    ) -> Response:
        """`latest` is the plan with the latest `as_of` that is not after today; of several, the one made last."""
        network, plan = await to_thread.run_sync(find, name, id)
        if format == "json" and not report:
            return await plan_json(database, request, plan)
        format = "csv" if report and format != "xlsx" else format
        return await plan_file(database, request, network, plan, format, annual_report=bool(report))

    @get("/calendar.ics", "token", response_class=Response, responses=_CONDITIONAL | _AS_CALENDAR)
    @needs("read", feed=True)
    async def get_calendar(
        request: Request,
        name: Name,
        token: Annotated[str | None, Query(description="A feed's token, in place of a key")] = None,
    ) -> Response:
        """The latest plan's due dates, for a calendar program to subscribe to."""
        return await get_plan(request, name, LATEST, "ics")

    @get("/plans/{id}/changes", "since", response_model=PlanChanges, responses=_CONDITIONAL)
    async def get_changes(
        request: Request,
        name: Name,
        id: PlanId,
        since: Annotated[
            str | None,
            Query(
                max_length=64,
                description=f"A plan's id, or `{LAST_NIGHT}` for the last plan of an earlier date, "
                "as on the network's page. The default is the previous plan",
            ),
        ] = None,
    ) -> Response:
        def find_both() -> tuple[networks.StoredNetwork, plans.PlanHeader, str | None]:
            with database.read() as connection:
                network = network_named(connection, name)
                before = compared_with(connection, network, plan := plan_named(connection, network, id), since)
            return network, plan, before.id if before else None

        return await plan_changes(database, request, *await to_thread.run_sync(find_both))

    @get("/status")
    def get_status(name: Name) -> NetworkStatus:
        """The network's verdict with its reasons, and whether the latest plan is fresh."""
        with database.read() as connection:
            return status_of(connection, network_named(connection, name))

    @get("/work", "kind", "verdict", "overdue", "line", "due_from", "due_by", "limit", "cursor")
    def get_work(
        name: Name,
        kind: Annotated[WorkKind | None, Query(description="Reports are listed only if they are asked for")] = None,
        verdict: Verdict | None = None,
        overdue: bool | None = None,
        line: Annotated[str | None, Query(max_length=200)] = None,
        due_from: Day | None = None,
        due_by: Day | None = None,
        limit: Limit = 100,
        cursor: Annotated[
            str | None, Query(pattern=r"^[0-9a-f-]{36}\.[0-9]{1,9}$", description="A page's `next_cursor`")
        ] = None,
    ) -> WorkPage:
        """Lists the latest plan's work. A cursor keeps to its plan, even if a newer plan is made while you page."""
        plan_id, _, after = (cursor or f"{LATEST}.0").partition(".")

        def is_wanted(item: WorkItem) -> bool:
            of_kind = kind is not None or item.kind != "report"
            return of_kind and verdict in (None, item.verdict) and overdue in (None, item.overdue)

        with database.read() as connection:
            network = network_named(connection, name)
            plan, status = plan_named(connection, network, plan_id), status_of(connection, network)
            filters: dict[str, Any] = {"kind": kind, "line": line, "due_from": due_from, "due_by": due_by}
            stored = plans.work(connection, plan.number, **filters, after=int(after))
            items = ((position, WorkItem.model_validate_json(item)) for position, item in stored)
            wanted = ((position, salted(item, network.work_id_salt)) for position, item in items if is_wanted(item))
            found, more = paged(lambda limit: list(islice(wanted, limit)), limit, lambda each: f"{plan.id}.{each[0]}")
        return WorkPage(verdict=status.verdict, plan=plan.id, work=[item for _, item in found], next_cursor=more)

    @app.post(
        f"{NETWORK}/schedule-comparison",
        tags=["plans"],
        status_code=202,
        response_model=Job,
        responses=ACCEPTED | WRITE_ERRORS | documented(429),
        openapi_extra=documented_body(inline_schema(ComparisonChoices), {"years": 2, "replicates": 20, "seed": 1990}),
        dependencies=[Depends(only_query())],
    )
    @needs("run")
    def compare_schedules(
        name: Name, grant: Granted, given: Annotated[Any, body], key: IdempotencyKey = None
    ) -> Response:
        """Queues `schedule-comparison` on the segments of the latest plan, with that plan's fitted risk model."""
        return accepted(submit_comparison(context, grant, name, parse(ComparisonChoices, given), key))

    @app.post(
        f"{NETWORK}/test-budget",
        tags=["plans"],
        response_model=BudgetResult,
        responses=WRITE_ERRORS,
        openapi_extra=documented_body(NetworkBudget.model_json_schema(), {"budget_test_miles": 10_000}),
    )
    @needs("read")
    def share_a_budget(name: Name, given: Annotated[Any, body]) -> Response:
        """Runs `test-budget` on the segments of the latest plan, with that plan's fitted rates and growth life."""
        asked = parse(NetworkBudget, given)
        with database.read() as connection:
            plan = plan_named(connection, network_named(connection, name), LATEST)
        result = budget_for(asked, read_plan(database, plan), plan.settings, context.settings)
        if is_outdated(plan):
            message = "Another release made the latest plan, so its fewest lawful tests may be too low. Plan again."
            result.warnings.insert(0, Notice(code="plan_outdated", message=message, pointer="/segments"))
        return Response(result.model_dump_json(), media_type=JSON)
