"""The page that compares two results: the inputs that differ, the change in each figure, and both results in full."""

from fastapi import Request, Response
from starlette.datastructures import QueryParams

from scenarios.core.declarations import Table
from scenarios.core.faults import InputError
from service.access.grants import grant_of
from service.context import Context
from service.web.calculators.addresses import PageRouter
from service.web.calculators.answer_view import COMPARE, AnswerView, comparison_address, form_address, shown_table
from service.web.calculators.answers import Answer, answer_to
from service.web.calculators.paired_figures import paired_figures
from service.web.calculators.paired_inputs import differing_inputs
from service.web.rendering import render


def add_comparison_route(router: PageRouter, context: Context) -> None:
    @router.at(COMPARE)
    def compare(request: Request, given: QueryParams) -> Response:
        references = given.getlist("of")
        if len(references) != 2:
            raise InputError("", f"Pick two results to put side by side, not {len(references)}.")
        return comparison(request, *(answer_to(reference, context, grant_of(request)) for reference in references))


def comparison(request: Request, first: Answer, second: Answer) -> Response:
    inputs = differing_inputs(first.document["inputs"], second.document["inputs"])
    alike = first.scenario is second.scenario
    figures = paired_figures(first, second) if alike else []
    differing = [figure for figure in figures if figure.differs]
    same = [(figure.name, figure.first) for figure in figures if not figure.differs]
    values = {
        "sides": {"A": AnswerView(first, request, second), "B": AnswerView(second, request, first)},
        "alike": alike,
        "inputs": shown_table(Table("", ("Input", "A", "B"), inputs)),
        "figures": shown_table(Table("", ("Figure", "A", "B", "B minus A", "Change"), differing))._replace(
            numeric=(False, True, True, True, True)
        ),
        "same": shown_table(Table("", ("Figure", "A and B"), same)),
        "swapped": comparison_address(second.reference, first.reference),
        "changed": form_address(second.scenario.name, second.case, first.reference),
    }
    return render(request, "calculators/comparison.html", values)
