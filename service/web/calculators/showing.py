"""An answer as the templates draw it."""

import json
import re
import shlex
from collections.abc import Collection, Sequence
from itertools import islice
from typing import Any, NamedTuple

from fastapi import Request

from scenarios.core.declarations import Table
from scenarios.core.plots import Plot
from service.access.grants import grant_of
from service.web.calculators.answers import Answer
from service.web.calculators.posted import Address
from service.web.forms.labels import title
from service.web.forms.prose import path_label, without_code
from service.web.forms.stating import entries, stated
from service.web.plots import Figure, drawn

DOWNLOAD, COMPARE = "/results/download", "/results/compare"

_MOST_ROWS, _MOST_UNSCROLLED = 300, 30
_MOST_NARROW_LETTERS = 60
_LONGEST_INLINE_REQUEST = 4000
_A_FIGURE = re.compile(r"[-+\N{MINUS SIGN}$<>]*\.?\d[^a-zA-Z]*(([eE]|to|days?|MGT)[^a-zA-Z]*)*")
_NO_FIGURE = ("", "none", "never", "-", "\N{EN DASH}")


class ShownTable(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]  # by column
    left_out: int  # rows

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _MOST_UNSCROLLED

    @property
    def is_narrow(self) -> bool:
        widths = (max(map(len, column)) for column in zip(self.columns, *self.rows, strict=True))
        return len(self.columns) <= 3 and sum(widths) < _MOST_NARROW_LETTERS


def shown_table(table: Table, own_names: Collection[str] = ()) -> ShownTable:
    rows = [[cell if cell in own_names else without_code(cell) for cell in row] for row in table.rows[:_MOST_ROWS]]
    cells = [[row[column] for row in rows if row[column] not in _NO_FIGURE] for column in range(len(table.columns))]
    numeric = [number > 0 and all(map(_A_FIGURE.fullmatch, column)) for number, column in enumerate(cells)]
    return ShownTable(table.title, table.columns, rows, numeric, len(table.rows) - len(rows))


def inputs_table(inputs: dict[str, Any]) -> ShownTable:
    found = entries(inputs)
    rows = [(path_label(path), stated(value, path)) for path, value in islice(found, _MOST_ROWS)]
    return ShownTable("", ("Input", "Value"), rows, (False, False), sum(1 for _ in found))


def form_address(name: str, case: str = "", beside: str = "") -> Address:
    parameters = [(key, text) for key, text in (("case", case), ("beside", beside)) if text]
    return Address(f"/calculators/{name}", parameters)


def comparison_address(first: str, second: str) -> Address:
    return Address(COMPARE, [("of", first), ("of", second)])


class AnswerView:
    def __init__(self, answer: Answer, request: Request, other: Answer | None = None) -> None:
        """Plots that `other` has too are drawn to the same scale."""
        scenario, presentation = answer.scenario, answer.presentation
        self.answer, self.title = answer, title(scenario.name)
        self.headline = without_code(presentation.headline)
        self.warnings = [without_code(warning["message"]) for warning in answer.document["warnings"]]
        self.tables = [shown_table(table, answer.own_names) for table in presentation.tables]
        self.inputs = inputs_table(answer.document["inputs"])
        others = other.presentation.plots if other else ()
        self.plots: list[Figure] = [
            drawn(_in_words(plot, answer.own_names), _like(plot, others)) for plot in presentation.plots
        ]
        self.version = answer.document["model_version"]
        self.form = form_address(scenario.name, answer.case)
        self.form_beside = form_address(scenario.name, answer.case, answer.reference)
        self.download = Address(DOWNLOAD, [("of", answer.reference)])
        origin = str(request.base_url).removesuffix("/")
        self.link = f"{origin}{self.form}" if self.form.fits else None
        self.job_link = answer.job and f"{origin}/jobs/{answer.job.id}"
        body = json.dumps(answer.request)
        self.needs_file = len(body) > _LONGEST_INLINE_REQUEST
        words = ["curl", shlex.quote(f"{origin}/v1/{scenario.kind}s/{scenario.name}")]
        words += [] if grant_of(request).is_open else ['-H "Authorization: Bearer $RAILCADENCE_API_KEY"']
        words += [
            '-H "Content-Type: application/json" -d',
            f"@{scenario.name}.json" if self.needs_file else shlex.quote(body),
        ]
        self.curl = " ".join(words)


def _in_words(plot: Plot, own_names: Collection[str]) -> Plot:
    def names(x: Any) -> Any:
        return [without_code(one) if isinstance(one, str) and one not in own_names else one for one in x]

    series = [one._replace(x=names(one.x)) for one in plot.series]
    return plot._replace(y_label=without_code(plot.y_label), series=series)


def _like(plot: Plot, others: Sequence[Plot]) -> Plot | None:
    return next((other for other in others if (other.x_label, other.y_label) == (plot.x_label, plot.y_label)), None)
