"""Download a result as a workbook, or one of its tables as CSV. Numbers stay numbers, and text stays text."""

import json
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest
from typing import Any

from fastapi import HTTPException, Request, Response
from starlette.datastructures import QueryParams

from service.access.grants import grant_of
from service.context import Context
from service.exports.readable_sheets import readable_cell
from service.exports.spreadsheets import Sheet
from service.http.attachments import attached, attached_sheets
from service.web.calculators.addresses import PageRouter
from service.web.calculators.answer_view import DOWNLOAD, AnswerView, worded_table
from service.web.calculators.answers import answer_to
from service.web.calculators.input_sheets import input_tables
from service.web.calculators.table_sheets import table_sheet
from service.web.forms.listed_values import Path, entries, is_estimate, stated
from service.web.forms.pasting.whole_form import sheet_to_paste
from service.web.forms.path_labels import path_label
from service.web.forms.plain_names import figure_name, input_name

_LONGEST_SHEET_NAME = 31
_MOST_COLUMNS = 1000
_PARTS_OF_AN_ESTIMATE = {"mean": "", "low": ", low", "high": ", high"}

_Naming = Callable[[Path], str]


def add_download_route(router: PageRouter, context: Context) -> None:
    @router.at(DOWNLOAD)
    def download(request: Request, given: QueryParams) -> Response:
        answer = answer_to(given.get("of", ""), context, grant_of(request))
        name, file = answer.scenario.name, given.get("file", "xlsx")
        tables = {f"table-{number}": table for number, table in enumerate(answer.presentation.tables, 1)}
        if file == "xlsx":
            return attached_sheets(list(_workbook(AnswerView(answer, request))), name, "xlsx")
        if file == "request":
            return attached(json.dumps(answer.request).encode(), name, "json")
        if file in tables:
            return attached_sheets([table_sheet(tables[file], answer.own_names)], f"{name}-{file}", "csv")
        raise HTTPException(404, "This result has no such file. Pick one from its Download menu.")


def _workbook(view: AnswerView) -> Iterator[Sheet]:
    answer = view.answer
    summary = [("Result", view.headline), *(("Warning", warning) for warning in view.warnings)]
    summary += [("Source", answer.scenario.source), ("Model version", view.version)]
    summary += [("Link", view.link)] if view.link else []
    tables, other_inputs = input_tables(answer.scenario.name, answer.document["inputs"])
    sheets = [
        Sheet("Summary", (view.title, answer.scenario.summary), summary),
        *(table_sheet(worded_table(table), answer.own_names) for table in answer.presentation.tables),
        *map(_rounded, _in_full("Figures", answer.figures, partial(figure_name, scenario=answer.scenario.name))),
        # A list of inputs may be pasted back, and its heading then gives its unit, so that keeps the form's own label.
        *_in_full("Inputs", other_inputs, input_name, path_label),
        *tables.values(),
        sheet_to_paste(answer.scenario.name, answer.case),
    ]
    for number, sheet in enumerate(sheets, 1):  # the number keeps names distinct after they are shortened
        yield sheet._replace(name=sheet_name(f"{number} {sheet.name}"))


def sheet_name(title: str) -> str:
    """A title without the characters that Excel refuses, and cut after a whole word if it is too long."""
    name = re.sub(r"[\[\]:*?/\\]", " ", title.replace("'", "\N{RIGHT SINGLE QUOTATION MARK}"))
    if len(name) > _LONGEST_SHEET_NAME:
        name = name.partition(" (")[0]
    return textwrap.shorten(name, _LONGEST_SHEET_NAME, placeholder="").rstrip(",")


def _in_full(
    name: str, document: dict[str, Any], name_of: _Naming, heading_of: _Naming | None = None
) -> Iterator[Sheet]:
    """Every value: one sheet of single values, one of plain lists, and one for each list of records."""
    found = list(entries(document, into_lists=False))
    singles = [cell for path, value in found if not isinstance(value, list) for cell in _cells(path, value, name_of)]
    if singles:
        yield Sheet(name, ("Name", "Value"), singles)
    plain_lists = ((path, value) for path, value in found if isinstance(value, list) and value)
    if lists := {(heading_of or name_of)(path): [_cell(path, one) for one in value] for path, value in plain_lists}:
        yield Sheet(f"{name}, lists", list(lists), list(zip_longest(*lists.values())))
    for path, records in _lists_of_records(document):
        rows = [dict(cell for each in entries(record) for cell in _cells(*each, name_of)) for record in records]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        heading = ", ".join(path_label([part]) for part in path)
        if not columns:  # its records held only tables, which have sheets of their own
            continue
        if len(columns) > _MOST_COLUMNS:  # a sheet has room for far more rows than columns
            cells = [(number, *cell) for number, row in enumerate(rows, 1) for cell in row.items()]
            yield Sheet(heading, ("No.", "Name", "Value"), cells)
        else:
            yield Sheet(heading, columns, [[row.get(column) for column in columns] for row in rows])


def _lists_of_records(value: Any, path: Path = ()) -> Iterator[tuple[Path, list[Any]]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _lists_of_records(inner, (*path, name))
    elif isinstance(value, list) and any(isinstance(inner, dict | list) for inner in value):
        yield path, value


def _cells(path: Path, value: Any, name_of: _Naming) -> Iterator[tuple[str, object]]:
    name = name_of(path)
    if is_estimate(value):
        yield from ((name + end, _cell(path, value[part])) for part, end in _PARTS_OF_AN_ESTIMATE.items())
    elif isinstance(value, list):
        yield from ((name_of((*path, number)), _cell(path, one)) for number, one in enumerate(value))
    else:
        yield name, _cell(path, value)


def _cell(path: Path, value: Any) -> object:
    if isinstance(value, str | bool):
        return stated(value, path)
    # A spreadsheet keeps 15 digits, and a seed may have more.
    return str(value) if isinstance(value, int) and abs(value) >= 10**15 else value


def _rounded(sheet: Sheet) -> Sheet:
    return sheet._replace(rows=[list(map(readable_cell, row)) for row in sheet.rows])
