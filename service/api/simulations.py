"""A route for each registered simulation, which queues it as a job."""

from typing import Annotated, Any

from anyio import to_thread
from fastapi import Depends, FastAPI, Query, Request, Response
from pydantic import BaseModel, Field, create_model

from scenarios.core.declarations import Simulation, seeded
from scenarios.core.limits import MEGABYTE
from scenarios.registry import SIMULATIONS
from service.access.grants import Grant, Granted
from service.access.job_access import submit_simulation
from service.access.rules import needs
from service.api.job_views import ACCEPTED, Job, accepted
from service.api.requests import BODY_ERRORS, JSON, IdempotencyKey, documented_body, only_query, read_body, reference_to
from service.context import Context
from service.http.problems import documented
from service.json_request import read_json
from workers.submission import first_round

DryRunFlag = Annotated[bool, Query(description="Check the request and estimate its work, but run nothing")]


class DryRun(BaseModel):
    estimated_seconds: float = Field(description="Time on one core, estimated from the inputs")
    estimated_memory_mb: float = Field(description="Memory for each running shard")
    shards: int = Field(description="The number of shards in the first round")


def add_simulation_routes(app: FastAPI, context: Context) -> None:
    for simulation in SIMULATIONS.values():
        _add_route(app, context, simulation)


def _add_route(app: FastAPI, context: Context, simulation: Simulation[Any, Any]) -> None:
    limits = context.settings
    dry_run_model = create_model(f"{simulation.inputs.__name__}DryRun", __base__=DryRun, inputs=simulation.inputs)

    def accept(grant: Grant, body: bytes, dry_run: bool, idempotency_key: str | None) -> Response:
        inputs, work = simulation.admit(read_json(body, most_levels=limits.max_json_levels), limits)
        if dry_run:
            estimate = dry_run_model(
                estimated_seconds=work.seconds,
                estimated_memory_mb=work.memory_bytes / MEGABYTE,
                shards=len(first_round(simulation, seeded(inputs))),
                inputs=inputs,
            )
            return Response(estimate.model_dump_json(), media_type=JSON)
        return accepted(submit_simulation(context, grant, simulation, inputs, idempotency_key))

    @app.post(
        f"/v1/simulations/{simulation.name}",
        tags=["simulations"],
        operation_id=simulation.name.replace("-", "_"),
        summary=simulation.summary,
        description=f"Queues a job, and answers once it is safely stored. Source: {simulation.source}.",
        status_code=202,
        response_model=Job,
        responses={
            200: {"description": "A dry run's estimate", "model": dry_run_model},
            **ACCEPTED,
            **documented(*BODY_ERRORS, 429, 503),
        },
        openapi_extra=documented_body(reference_to(simulation.inputs), simulation.example),
        dependencies=[Depends(only_query("dry_run"))],
    )
    @needs("run")
    async def simulate(
        request: Request, grant: Granted, dry_run: DryRunFlag = False, key: IdempotencyKey = None
    ) -> Response:
        return await to_thread.run_sync(accept, grant, await read_body(request), dry_run, key)
