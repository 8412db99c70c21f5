"""An answer prepared for the templates, with its messages worded for a page."""

import json
import re
import shlex
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from fastapi import Request

from scenarios.core.declarations import Table
from scenarios.core.plots import Plot
from service.access.grants import grant_of
from service.web.calculators.addresses import Address
from service.web.calculators.answers import Answer
from service.web.calculators.likely_slips import likely_slips
from service.web.forms.labels import title
from service.web.forms.listed_values import entries, stated
from service.web.forms.page_text import page_text
from service.web.forms.plain_names import input_name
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
    numeric: Sequence[bool]  # whether each column holds numbers
    left_out: int  # the number of rows not shown

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _MOST_UNSCROLLED

    @property
    def is_narrow(self) -> bool:
        widths = (max(map(len, column)) for column in zip(self.columns, *self.rows, strict=True))
        return len(self.columns) <= 3 and sum(widths) < _MOST_NARROW_LETTERS


def worded_table(table: Table) -> Table:
    """The table with labels in place of the API's names."""
    rows = [[page_text(cell) for cell in row] for row in table.rows]
    return Table(page_text(table.title), [page_text(column) for column in table.columns], rows)


def shown_table(table: Table) -> ShownTable:
    title, columns, rows = worded_table(table._replace(rows=table.rows[:_MOST_ROWS]))
    cells = [[row[column] for row in rows if row[column] not in _NO_FIGURE] for column in range(len(table.columns))]
    numeric = [number > 0 and all(map(_A_FIGURE.fullmatch, column)) for number, column in enumerate(cells)]
    return ShownTable(title, columns, rows, numeric, len(table.rows) - len(rows))


def inputs_table(inputs: dict[str, Any], *, of_a_network_job: bool = False) -> ShownTable:
    found = entries(inputs)
    rows = [
        (input_name(path, all_are_fields=of_a_network_job), stated(value, path))
        for path, value in islice(found, _MOST_ROWS)
    ]
    return ShownTable("", ("Input", "Value"), rows, (False, False), sum(1 for _ in found))


def form_address(name: str, case: str = "", beside: str = "", units: Sequence[str] = ()) -> Address:
    parameters = [(key, text) for key, text in (("case", case), ("beside", beside)) if text]
    return Address(f"/calculators/{name}", [*parameters, *(("unit", pick) for pick in units)])


def job_address(job_id: str, beside: str = "") -> Address:
    return Address(f"/jobs/{job_id}", [("beside", beside)] if beside else [])


def comparison_address(first: str, second: str) -> Address:
    return Address(COMPARE, [("of", first), ("of", second)])


class AnswerView:
    def __init__(self, answer: Answer, request: Request, other: Answer | None = None) -> None:
        """If `other` is given, the plots that both answers have are drawn to the same scale."""
        scenario, presentation = answer.scenario, answer.presentation
        self.answer, self.title = answer, title(scenario.name)
        self.headline = page_text(presentation.headline)
        self.warnings = [*likely_slips(answer), *(page_text(each["message"]) for each in answer.document["warnings"])]
        self.tables = [shown_table(table) for table in presentation.tables]
        self.inputs = inputs_table(answer.document["inputs"])
        others = other.presentation.plots if other else ()
        self.plots: list[Figure] = [drawn(_for_a_page(plot), _like(plot, others)) for plot in presentation.plots]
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


def _for_a_page(plot: Plot) -> Plot:
    def names(x: Any) -> Any:
        return [page_text(one) if isinstance(one, str) else one for one in x]

    series = [one._replace(name=page_text(one.name), x=names(one.x)) for one in plot.series]
    title, x_label, y_label = map(page_text, (plot.title, plot.x_label, plot.y_label))
    return plot._replace(title=title, x_label=x_label, y_label=y_label, series=series)


def _like(plot: Plot, others: Sequence[Plot]) -> Plot | None:
    return next((other for other in others if (other.x_label, other.y_label) == (plot.x_label, plot.y_label)), None)
