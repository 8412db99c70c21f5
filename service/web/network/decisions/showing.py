"""What the decisions' pages share: their route, their boxes and errors, their estimates, and their lists' files."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from functools import partial
from typing import Any, Protocol

from anyio import to_thread
from fastapi import FastAPI, Request, Response

from scenarios.core.faults import InputError
from scenarios.core.schemas import Estimate
from scenarios.plan.decisions import PlanSource
from service.context import Context
from service.http.reports import Asked, reports_of
from service.networks.decisions import Answer
from service.web.forms.page_text import page_text
from service.web.forms.shapes import Text
from service.web.forms.typed_values import typed_value
from service.web.network.listing import Column, Selection
from service.web.network.visit import Visit
from service.web.wording import MISSING

Values = dict[str, Any]


class Decide(Protocol):
    """Answers one question about the plan on the page."""

    async def __call__(self, make: Callable[[Asked, PlanSource], Answer], asked: Asked) -> Answer: ...


def add_slow_decision_page(
    app: FastAPI, context: Context, path: str, section: str, values_of: Callable[[Visit, Decide], Awaitable[Values]]
) -> None:
    """Add the page of a decision that fits the network again, and so is waited for on the event loop.

    `values_of` gives its template's values. It is called only if the network has a plan.
    """
    reports = reports_of(context.database)

    @app.get(f"/networks/{{name}}/{path}", name=f"{section.lower()}_page")
    async def page(name: str, request: Request) -> Response:
        visit = await to_thread.run_sync(Visit, context, request, name)
        if not visit.has_plan:
            return visit.render("unplanned.html", {"section": section})
        plan = await to_thread.run_sync(lambda: visit.plan)
        values = await values_of(visit, partial(reports.decision, request, visit.network, plan))
        return await to_thread.run_sync(decision_page, visit, path, values)


def typed_numbers(typed: Mapping[str, str], names: Iterable[str]) -> dict[str, Any]:
    """The boxes that are not blank. Text that is no number is passed on, for the request to refuse."""
    return {name: typed_value(text, Text("number"), name) for name in names if (text := typed.get(name, "").strip())}


def faults_by_box(error: InputError, labels: Mapping[str, str]) -> dict[str, str]:
    """A fault that is no box's has the key ""."""
    found = ((pointer.rpartition("/")[2], message) for pointer, message in error.faults)
    return {name if name in labels else "": page_text(message, labels) for name, message in found}


def estimate_columns(
    key: str, label: str, spec: str, get: Callable[[Any], Estimate | None] | None = None
) -> tuple[Column, Column]:
    """One column for an estimate's mean, which sorts as a number, and one for its interval."""
    get = get or (lambda row: getattr(row, key))

    def interval(row: Any) -> str | None:
        return f"{found.low:{spec}} to {found.high:{spec}}" if (found := get(row)) else None

    return (
        Column(key, label, "number", spec, lambda row: found.mean if (found := get(row)) else None),
        Column(f"{key}_interval", "Interval", "interval", value=interval, heading=f"{label}, interval"),
    )


def with_interval(estimate: Estimate | None, shown: Callable[[float], str]) -> str:
    return f"{shown(estimate.mean)} ({shown(estimate.low)} to {shown(estimate.high)})" if estimate else MISSING


def decision_page(visit: Visit, name: str, values: Values) -> Response:
    """The page, or its list as a file. A page whose form is at fault has no `answer` and no `selection`."""
    selection: Selection | None = values.get("selection")
    if selection and (file := visit.export(selection, f"{name}-{visit.plan.as_of}", visit.about_the_plan)):
        return file
    status = 422 if values.get("faults") and visit.lasting_query else 200
    return visit.render(f"decisions/{name}.html", {"answer": None, "faults": {}} | values, status=status)
