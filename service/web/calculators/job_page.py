"""A job's page: its progress and estimates while it runs, then its result. The job can be cancelled or run again."""

import secrets
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated, Any

from anyio import to_thread
from fastapi import Depends, FastAPI, Form, HTTPException, Request, Response
from fastapi.sse import EventSourceResponse

from scenarios.registry import SIMULATIONS, no_such_scenario
from service.access.grants import Granted
from service.access.job_access import cancel_job, find_job, submit_network_job, submit_simulation
from service.access.rules import needs
from service.context import Context
from service.http.job_following import progress_of
from service.web.calculators.answer_view import (
    AnswerView,
    comparison_address,
    form_address,
    inputs_table,
    job_address,
)
from service.web.calculators.answers import of_job, without_defaults
from service.web.calculators.job_rows import JobRow, job_rows
from service.web.calculators.live_estimates import LiveEstimates
from service.web.calculators.network_results import network_result_view
from service.web.case_links import packed
from service.web.rendering import TEMPLATES, render, see_other
from workers.network_runs import request_without_date
from workers.submission import NetworkOrigin


def add_job_pages(app: FastAPI, context: Context) -> None:
    def find(grant: Granted, id: str) -> JobRow:
        return job_rows(context, [find_job(context, grant, id)])[0]

    @app.get("/jobs/{id}")
    def job_page(request: Request, row: Annotated[JobRow, Depends(find)], beside: str = "") -> Response:
        simulation = SIMULATIONS.get(row.job.name)
        if beside and row.has_result:
            return see_other(str(comparison_address(beside, row.job.id)))
        answer = of_job(context, row.job) if row.has_result else None
        asked = answer.request if answer else simulation and without_defaults(simulation, row.inputs)
        declared, succeeded = row.network_job, row.job.status == "succeeded"
        values = {
            "row": row,
            "so_far": LiveEstimates(row.job.name, row.inputs),
            "simulation": simulation,
            "result": answer and AnswerView(answer, request),
            "network_result": network_result_view(context, declared, row.job) if declared and succeeded else None,
            "inputs": inputs_table(
                row.inputs.get("request", {}) if declared else row.inputs, of_a_network_job=bool(declared)
            ),
            "form": asked and form_address(row.job.name, packed(asked), beside),
            "beside": beside,
            "once": secrets.token_hex(16),
        }
        return render(request, "calculators/job.html", values)

    @app.get("/jobs/{id}/progress", response_class=EventSourceResponse)
    async def job_progress(row: Annotated[JobRow, Depends(find)]) -> AsyncIterator[dict[str, Any]]:
        """Server-sent events: the page's live part whenever it changes, then a last event once the job ends or is
        deleted.
        """
        template, so_far, last = (
            TEMPLATES.get_template("calculators/progress.html"),
            LiveEstimates(row.job.name, row.inputs),
            None,
        )
        async for job, estimates in progress_of(context, row.job):
            if job is None or job.ended:
                yield {"ended": True}
                continue
            if estimates is not None:
                so_far.add(job.progress, estimates)
            html = await to_thread.run_sync(partial(template.render, row=row._replace(job=job), so_far=so_far))
            if html != last:
                yield {"html": (last := html)}

    @app.post("/jobs/{id}/cancel")
    @needs("run")
    def cancel(grant: Granted, row: Annotated[JobRow, Depends(find)], beside: Annotated[str, Form()] = "") -> Response:
        cancel_job(context, grant, row.job)
        return see_other(str(job_address(row.job.id, beside)))

    @app.post("/jobs/{id}/again")
    @needs("run")
    def run_again(
        grant: Granted,
        row: Annotated[JobRow, Depends(find)],
        new_seed: Annotated[bool, Form()] = False,
        beside: Annotated[str, Form()] = "",
        once: Annotated[str, Form(pattern="^[0-9a-f]{0,64}$")] = "",
    ) -> Response:
        """Submit the same request again. A network job runs as of today, on today's records.

        `once` is drawn for each showing of the page, so that both clicks of a double click lead to one job.
        """
        key = f"again {row.job.id} {once} {new_seed}" if once else None
        if (declared := row.network_job) and row.job.network:
            asked = request_without_date(declared, row.inputs)
            return see_other(f"/jobs/{submit_network_job(context, grant, declared, row.job.network, asked, key).id}")
        if (simulation := SIMULATIONS.get(row.job.name)) is None:
            raise HTTPException(404, no_such_scenario(row.job.name))
        inputs, _ = simulation.admit(row.inputs | ({"seed": None} if new_seed else {}), context.settings)
        origin = NetworkOrigin(row.job.network, row.job.request_digest) if row.job.network else None
        job = submit_simulation(context, grant, simulation, inputs, key, origin)
        return see_other(str(job_address(job.id, beside)))
