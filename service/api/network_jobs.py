"""A route for each registered network job, which queues it."""

from typing import Annotated, Any

from fastapi import Depends, FastAPI, Response

from scenarios.core.faults import parse
from service.access.grants import Granted
from service.access.job_access import submit_network_job
from service.access.rules import needs
from service.api.job_views import ACCEPTED, Job, accepted
from service.api.networks import WRITE_ERRORS, Name
from service.api.requests import IdempotencyKey, documented_body, inline_schema, json_body, only_query
from service.context import Context
from service.http.problems import documented
from workers.declarations import AnyNetworkJob
from workers.registry import NETWORK_JOBS


def add_network_job_routes(app: FastAPI, context: Context) -> None:
    for declared in NETWORK_JOBS.values():
        _add_route(app, context, declared)


def _add_route(app: FastAPI, context: Context, declared: AnyNetworkJob) -> None:
    body = Depends(json_body(context.settings))

    @app.post(
        declared.path,
        tags=["plans"],
        name=declared.operation_id,
        summary=declared.summary,
        description="Queues a job. It uses the records and settings as they are now, whatever is written later.",
        status_code=202,
        response_model=Job,
        responses=ACCEPTED | WRITE_ERRORS | documented(429),
        openapi_extra=documented_body(inline_schema(declared.inputs), declared.example),
        dependencies=[Depends(only_query())],
    )
    @needs("run")
    def start(name: Name, grant: Granted, given: Annotated[Any, body], key: IdempotencyKey = None) -> Response:
        return accepted(submit_network_job(context, grant, declared, name, parse(declared.inputs, given), key))
