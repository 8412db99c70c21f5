"""A calculator's page: its form, beside the result of a calculation or the latest runs of a simulation."""

from typing import Any

from fastapi import HTTPException, Request, Response
from starlette.datastructures import QueryParams

from scenarios.core.declarations import Calculation, Scenario, Simulation
from scenarios.core.faults import InputError
from scenarios.registry import SCENARIOS, no_such_scenario
from service.access.grants import grant_of
from service.access.job_access import list_jobs, submit_simulation
from service.context import Context
from service.web.calculators.addresses import Address, PageRouter
from service.web.calculators.answer_view import AnswerView, comparison_address, form_address, job_address
from service.web.calculators.answers import Answer, answer_to, calculated, request_in
from service.web.calculators.comparison import comparison
from service.web.calculators.job_rows import job_rows
from service.web.case_links import packed
from service.web.forms.draft import Draft
from service.web.forms.editing import edit, posted_draft, require_doubts_seen
from service.web.forms.filling import filled
from service.web.forms.labels import title
from service.web.forms.pasting.remarks import refuse
from service.web.forms.pasting.whole_form import pasted_case
from service.web.forms.picked_units import lost_units, restore_units
from service.web.forms.reading import FormRequest
from service.web.forms.schema import form_of
from service.web.forms.view import FormView
from service.web.rendering import render, see_other
from workers.submission import TooManyJobsError

RUN, RESTORE = "run", "restore"

_LAST_RUNS = 6


def add_form_routes(router: PageRouter, context: Context) -> None:
    @router.at("/calculators/{name}")
    def calculator(request: Request, given: QueryParams) -> Response:
        name = request.path_params["name"]
        if name not in SCENARIOS:
            raise HTTPException(404, no_such_scenario(name))
        page = _Page(context, request, SCENARIOS[name], given)
        # A link must never start a job.
        return page.posted() if request.method == "POST" and "action" in given else page.opened()


class _Page:
    def __init__(self, context: Context, request: Request, scenario: Scenario[Any, Any], given: QueryParams) -> None:
        self._context, self._request, self._scenario, self._given = context, request, scenario, given
        self._form, self._limits, self._grant = form_of(scenario.name), context.settings, grant_of(request)
        self._beside = given.get("beside", "")  # the reference of a result to compare the next one with

    def opened(self) -> Response:
        """The page for a GET: the form is filled from the link's request, from a preset or from the example."""
        scenario, case, preset = self._scenario, self._given.get("case"), self._given.get("preset")
        if case is None and preset is not None and preset not in scenario.presets:
            raise HTTPException(404, f"{title(scenario.name)} has no such preset. Pick one from its page.")
        asked = scenario.presets.get(preset or "", scenario.example) if case is None else request_in(case, self._limits)
        origin = "" if case is not None else preset or "Example"
        draft = filled(self._form, asked)
        restore_units(draft, self._form, self._given.getlist("unit"), self._limits)
        reading = FormRequest(self._form, draft, self._limits)
        try:
            if isinstance(scenario, Calculation) and not self._beside:
                return self._shown(draft, reading, calculated(scenario, asked, self._limits), origin)
            scenario.admit(asked, self._limits)
        except InputError as error:
            reading.show(error.faults)
        return self._shown(draft, reading, None, origin)

    def posted(self) -> Response:
        draft = posted_draft(self._form, dict(self._given))
        if self._given["action"] == RESTORE:
            return self._restored(draft)
        if self._given["action"] != RUN:
            edit(draft, self._form, self._given["action"], self._given.get("pasted", ""))
            # The user is still editing the form, so missing inputs are not reported yet.
            return self._shown(draft, FormRequest(self._form, Draft(draft.entries), self._limits), None)
        reading = FormRequest(self._form, draft, self._limits)
        require_doubts_seen(draft, self._form)
        try:
            inputs, _ = self._scenario.admit(reading.request, self._limits)
            if not draft.faults:
                return self._run(draft, reading, inputs)
        except InputError as error:
            reading.show(error.faults)
        except TooManyJobsError as error:
            draft.add_fault("", str(error))
        return self._shown(draft, reading, None)

    def _restored(self, draft: Draft) -> Response:
        """The form filled from a workbook's sheet of every input, or as it was if that cannot be read."""
        try:
            case = pasted_case(self._scenario.name, self._given.get("pasted", ""))
        except InputError as error:
            return self._not_restored(draft, str(error))
        try:
            asked = request_in(case, self._limits)
        except InputError:
            return self._not_restored(draft, "The sheet is incomplete. Copy all of it.")
        draft = filled(self._form, asked)
        reading = FormRequest(self._form, draft, self._limits)
        try:
            self._scenario.admit(asked, self._limits)
        except InputError as error:
            reading.show(error.faults)
        draft.notes[""] = ["Every input is now as it was in the workbook."] * (not draft.faults)
        return self._shown(draft, reading, None)

    def _not_restored(self, draft: Draft, why: str) -> Response:
        refuse(draft, "", why)
        return self._shown(draft, FormRequest(self._form, Draft(draft.entries), self._limits), None)

    def _run(self, draft: Draft, reading: FormRequest, inputs: Any) -> Response:
        scenario, beside = self._scenario, self._beside
        if isinstance(scenario, Simulation):
            job = submit_simulation(self._context, self._grant, scenario, inputs)
            return see_other(str(job_address(job.id, beside)))
        case = packed(reading.request)
        reference = f"{scenario.name}.{case}"
        units = lost_units(draft, self._form, reading.request)
        address = comparison_address(beside, reference) if beside else form_address(scenario.name, case, units=units)
        if address.fits:
            return see_other(str(address))
        answer = answer_to(reference, self._context, self._grant)
        if beside:
            return comparison(self._request, answer_to(beside, self._context, self._grant), answer)
        return self._shown(draft, reading, answer)

    def _shown(self, draft: Draft, reading: FormRequest, answer: Answer | None, origin: str = "") -> Response:
        scenario, context = self._scenario, self._context
        is_redraw = "redraw" in self._given  # a request from forms.js; a browser would log a 422 for it as an error
        runs = (
            list_jobs(context, self._grant, name=scenario.name, limit=_LAST_RUNS)
            if scenario.kind == "simulation"
            else []
        )
        kept = answer_to(self._beside, context, self._grant) if self._beside and not is_redraw else None
        values = {
            "scenario": scenario,
            "name": title(scenario.name),
            "form": FormView(scenario, draft, reading.request),
            "result": answer and AnswerView(answer, self._request),
            "origin": origin,
            "assumed": self._given.get("assumed", ""),
            "beside": self._beside,
            "presets": Address(f"/calculators/{scenario.name}", [("beside", self._beside)] if self._beside else []),
            "kept": kept and AnswerView(kept, self._request),
            "runs": job_rows(context, runs),
            "may_run": scenario.kind == "calculation" or self._grant.may("run"),
        }
        status = 422 if draft.faults and not is_redraw else 200
        return render(self._request, "calculators/calculator.html", values, status=status)
