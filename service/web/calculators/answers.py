"""A result together with the request that gave it, and the short reference that a page uses for one.

A reference is either a job's id, or a calculation's name and its packed request joined by a dot. So a calculation's
result is never stored: it is recomputed from its reference.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fastapi import HTTPException
from pydantic import ValidationError

from scenarios.core.declarations import Calculation, Presentation, Scenario, Table
from scenarios.core.faults import InputError, parse
from scenarios.core.limits import Limits
from scenarios.core.stored_warnings import warning_parts, with_marks
from scenarios.registry import CALCULATIONS, SIMULATIONS, no_such_scenario
from service.access.grants import Grant
from service.access.job_access import find_job
from service.context import Context
from service.json_request import read_json
from service.web.case_links import packed, unpacked
from service.web.forms.listed_values import entries, own_names, stated
from service.web.forms.plain_names import figure_name
from store import jobs


@dataclass(frozen=True)
class Answer:
    scenario: Scenario[Any, Any]
    request: dict[str, Any]  # as it was given, with the seed of a simulation
    document: dict[str, Any]  # the result, as the API gives it
    presentation: Presentation
    job: jobs.StoredJob | None = None

    @cached_property
    def case(self) -> str:
        return packed(self.request)

    @cached_property
    def own_names(self) -> set[str]:
        return own_names(self.document["inputs"])

    @property
    def reference(self) -> str:
        return self.job.id if self.job else f"{self.scenario.name}.{self.case}"

    @property
    def figures(self) -> dict[str, Any]:
        return _figures(self.document)


def calculated(calculation: Calculation[Any, Any], request: Any, limits: Limits) -> Answer:
    result = calculation.calculate(calculation.admit(request, limits)[0])
    document = with_marks(result.model_dump(mode="json"), warning_parts(result.warnings))
    return Answer(calculation, request, document, calculation.present(result))


def of_job(context: Context, job: jobs.StoredJob) -> Answer | None:
    """The answer of a job, or None unless the job is a simulation that has its result."""
    simulation = SIMULATIONS.get(job.name)
    with context.database.read() as connection:
        text, parts = jobs.result(connection, job.number), jobs.warning_parts(connection, job.number)
    if simulation is None or text is None:
        return None
    document = with_marks(json.loads(text), parts)
    try:
        presentation = simulation.present(simulation.result.model_validate(document))
    except ValidationError:
        rows = [
            (figure_name(path, job.name), stated(value, path, digits=6)) for path, value in entries(_figures(document))
        ]
        headline = "An earlier release made this result, so its figures are listed as it stored them."
        presentation = Presentation(headline, [Table("Figures", ("Figure", "Value"), rows)])
    return Answer(simulation, without_defaults(simulation, document["inputs"]), document, presentation, job)


def answer_to(reference: str, context: Context, grant: Grant) -> Answer:
    name, dot, case = reference.partition(".")
    if not dot:
        answer = of_job(context, find_job(context, grant, reference))
        if answer is None:
            raise HTTPException(
                409, "One of these jobs is not a simulation that has finished, so it has no result here."
            )
        return answer
    if name not in CALCULATIONS:
        raise HTTPException(404, no_such_scenario(name))
    return calculated(CALCULATIONS[name], request_in(case, context.settings), context.settings)


def request_in(case: str, limits: Limits) -> Any:
    return read_json(unpacked(case, limits), most_levels=limits.max_json_levels)


def without_defaults(scenario: Scenario[Any, Any], inputs: dict[str, Any]) -> dict[str, Any]:
    """Drop the inputs that are at their defaults, if the request parses the same without them.

    A job stores them all.
    """
    with suppress(InputError):
        whole = parse(scenario.inputs, inputs)
        changed = whole.model_dump(mode="json", exclude_defaults=True).keys() | scenario.example.keys()
        fewer = {name: value for name, value in inputs.items() if name in changed}
        if parse(scenario.inputs, fewer).model_dump() == whole.model_dump():
            return fewer
    return inputs


def _figures(document: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in document.items() if name not in ("inputs", "warnings", "model_version")}
