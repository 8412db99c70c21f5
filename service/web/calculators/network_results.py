"""The result of a network job, prepared for the job's page."""

import json
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote

from pydantic import ValidationError

from scenarios.core.stored_warnings import with_marks
from service.context import Context
from service.web.calculators.answer_view import ShownTable, shown_table
from service.web.forms.page_text import page_text
from service.web.plots import Figure, drawn
from store import jobs
from workers.declarations import AnyNetworkJob
from workers.network_runs import stored_result


class NetworkResultView(NamedTuple):
    page: str | None  # the address of the result's own page, if it has one
    headline: str | None = None
    warnings: Sequence[str] = ()
    tables: Sequence[ShownTable] = ()
    plots: Sequence[Figure] = ()


def network_result_view(context: Context, declared: AnyNetworkJob, job: jobs.StoredJob) -> NetworkResultView:
    """What to show of a job that has succeeded."""
    page = declared.result_page and declared.result_page.format(network=quote(job.network or ""), job_id=job.id)
    if declared.present is None:
        return NetworkResultView(page)
    with context.database.read() as connection:
        text, parts = stored_result(connection, job) or "", jobs.warning_parts(connection, job.number)
    try:
        result = declared.result.model_validate_json(text)
    except ValidationError:
        return NetworkResultView(page, "Another release made this result, so it can be read only as JSON.")
    shown = declared.present(result)
    return NetworkResultView(
        page,
        page_text(shown.headline),
        [page_text(warning["message"]) for warning in with_marks(json.loads(text), parts)["warnings"]],
        [shown_table(table) for table in shown.tables],
        [drawn(plot) for plot in shown.plots],
    )
