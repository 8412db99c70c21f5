"""Writing tables as CSV or xlsx, in such a way that a spreadsheet never runs a user's text as a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WIDEST_COLUMN = 60


class Sheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_as_cell(value) for value in row] for row in rows)
    return text.getvalue()


def csv_bytes(sheet: Sheet) -> bytes:
    """A sheet as UTF-8. A byte-order mark is added unless it is plain ASCII, because Excel needs one to see UTF-8."""
    text = csv_text(sheet.columns, (list(map(_without_noise, row)) for row in sheet.rows))
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def xlsx_bytes(sheets: Iterable[Sheet]) -> bytes:
    import xlsxwriter  # type: ignore[import-untyped]

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1})
        for name, columns, rows in sheets:
            page = workbook.add_worksheet(name)
            page.write_row(0, 0, columns, heading)
            for number, row in enumerate(rows, start=1):
                for column, value in enumerate(row):
                    if isinstance(value, str):  # `write` would take some text for a formula or a link
                        page.write_string(number, column, value)
                    else:
                        page.write(number, column, _without_noise(value))
            for column, header in enumerate(columns):
                shown = [row[column] for row in rows[:200] if isinstance(row[column], str | date)]
                page.set_column(
                    column, column, min(max(len(str(cell)) for cell in [header, *shown]) + 3, _WIDEST_COLUMN)
                )
            page.freeze_panes(1, 1)
            page.autofilter(0, 0, len(rows), len(columns) - 1)
    return file.getvalue()


def _without_noise(value: object) -> object:
    """A short decimal as it was before binary arithmetic blurred it: 2.040999999999997 is 2.041.

    A figure that really has many digits keeps them all.
    """
    if not isinstance(value, float):
        return value
    short = float(f"{value:.8g}")
    return short if abs(short - value) <= 1e-12 * abs(value) else value


def _as_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
