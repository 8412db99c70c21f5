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
from service.web.forms.listed_values import Path, entries, is_estimate, significant, stated
from service.web.forms.path_labels import path_label
from service.web.rendering import render
from service.web.wording import MISSING

_DIGITS = 5


def add_comparison_route(router: PageRouter, context: Context) -> None:
    @router.at(COMPARE)
    def compare(request: Request, given: QueryParams) -> Response:
        references = given.getlist("of")
        if len(references) != 2:
            raise InputError("", f"Pick two results to put side by side, not {len(references)}.")
        return comparison(request, *(answer_to(reference, context, grant_of(request)) for reference in references))


def comparison(request: Request, first: Answer, second: Answer) -> Response:
    inputs = [
        (path_label(path), stated(a, path), stated(b, path))
        for path, a, b in _paired(first.document["inputs"], second.document["inputs"], into_lists=True)
        if a != b
    ]
    figures = [
        (path_label(path), stated(a, path, digits=_DIGITS), stated(b, path, digits=_DIGITS), *_change(a, b))
        for path, a, b in _paired(first.figures, second.figures, into_lists=False)
        if not (a is None and b is None) and not isinstance(a, list) and not isinstance(b, list)
    ]
    values = {
        "sides": {"A": AnswerView(first, request, second), "B": AnswerView(second, request, first)},
        "alike": first.scenario is second.scenario,
        "inputs": shown_table(Table("", ("Input", "A", "B"), inputs)),
        "figures": shown_table(Table("", ("Figure", "A", "B", "B minus A", "Change"), figures))._replace(
            numeric=(False, True, True, True, True)
        ),
        "swapped": comparison_address(second.reference, first.reference),
        "changed": form_address(second.scenario.name, second.case, first.reference),
    }
    return render(request, "calculators/comparison.html", values)


def _paired(first: dict[str, Any], second: dict[str, Any], *, into_lists: bool) -> list[tuple[Path, Any, Any]]:
    a, b = (dict(entries(document, into_lists=into_lists)) for document in (first, second))
    return [(path, a.get(path), b.get(path)) for path in a | b]


def _change(first: Any, second: Any) -> tuple[str, str]:
    a, b = (value["mean"] if is_estimate(value) else value for value in (first, second))
    if a == b:
        return "Same", ""
    if type(a) not in (int, float) or type(b) not in (int, float):
        return "Differs", ""
    return "+" * (b > a) + significant(b - a, 4), f"{(b - a) / abs(a):+,.1%}" if a else MISSING
