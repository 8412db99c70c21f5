"""The page that compares two results: the inputs that differ, the change in each figure, and both results in full."""

from typing import Any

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
from service.web.forms.listed_values import Path, entries, stated
from service.web.forms.plain_names import input_name
from service.web.rendering import render


def add_comparison_route(router: PageRouter, context: Context) -> None:
    @router.at(COMPARE)
    def compare(request: Request, given: QueryParams) -> Response:
        references = given.getlist("of")
        if len(references) != 2:
            raise InputError("", f"Pick two results to put side by side, not {len(references)}.")
        return comparison(request, *(answer_to(reference, context, grant_of(request)) for reference in references))


def comparison(request: Request, first: Answer, second: Answer) -> Response:
    inputs = [
        (input_name(path), stated(a, path), stated(b, path))
        for path, a, b in _paired(first.document["inputs"], second.document["inputs"])
        if a != b
    ]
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


def _paired(first: dict[str, Any], second: dict[str, Any]) -> list[tuple[Path, Any, Any]]:
    a, b = (dict(entries(document)) for document in (first, second))
    return [(path, a.get(path), b.get(path)) for path in a | b]
