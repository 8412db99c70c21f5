"""The list of jobs, newest first."""

from functools import partial
from typing import Annotated, Literal

from fastapi import FastAPI, Query, Request, Response

from scenarios.registry import SIMULATIONS
from service.access.grants import Granted
from service.access.job_access import list_jobs
from service.context import Context
from service.http.paging import paged
from service.web.calculators.addresses import Address
from service.web.calculators.job_rows import STATUSES, job_rows
from service.web.forms.labels import title
from service.web.rendering import render
from store import jobs
from workers.registry import NETWORK_JOBS

_PAGE = 25


def add_job_list(app: FastAPI, context: Context) -> None:
    @app.get("/jobs")
    def job_list(
        request: Request,
        grant: Granted,
        status: jobs.Status | Literal[""] = "",
        name: Annotated[str, Query(pattern="^[a-z-]{0,100}$")] = "",
        before: Annotated[int | None, Query(ge=0, lt=10**9)] = None,
    ) -> Response:
        fetch = partial(list_jobs, context, grant, status=status or None, name=name or None, before=before)
        found, older = paged(fetch, _PAGE, lambda job: job.number)
        filters = [(key, text) for key, text in (("status", status), ("name", name)) if text]
        simulations = {key: title(key) for key in sorted(SIMULATIONS)}
        values = {
            "rows": job_rows(context, found),
            "status": status,
            "statuses": {key: words for key, (words, _) in STATUSES.items()},
            "name": name,
            "simulations": simulations,
            "names": simulations | {key: declared.title for key, declared in NETWORK_JOBS.items()},
            "newest": before is not None and Address("/jobs", filters),
            "older": older and Address("/jobs", [*filters, ("before", older)]),
        }
        return render(request, "calculators/jobs.html", values)
