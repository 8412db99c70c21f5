"""Writing the rows that an import left out, under their own headers, so that they can be corrected and imported."""

import json
from collections.abc import Sequence
from typing import Literal

from models.records.provenance import LeftOutSheet
from service.exports.spreadsheets import Sheet, csv_bytes, xlsx_bytes

LeftOutFormat = Literal["json", "csv", "xlsx"]

_ABOUT = ("Left out of", "Left out at row", "Left out because")


def left_out_file(sheets: Sequence[LeftOutSheet], format: LeftOutFormat) -> bytes:
    """A workbook has one sheet for each source. A CSV file has all their rows, under all their headers."""
    if format == "json":
        rows = [
            {"file": sheet.file, "sheet": sheet.sheet, "table": sheet.table}
            | {"row": row.row, "fault": row.fault, "cells": _by_header(sheet, row.cells)}
            for sheet in sheets
            for row in sheet.rows
        ]
        return json.dumps({"rows": rows}).encode()
    if format == "csv":
        return csv_bytes(_as_one("left out", sheets))
    parts = [_as_one(f"{sheet.table} {number}", [sheet]) for number, sheet in enumerate(sheets, 1)]
    return xlsx_bytes(parts or [_as_one("left out", [])])


def _as_one(name: str, sheets: Sequence[LeftOutSheet]) -> Sheet:
    found = [(sheet, row, _by_header(sheet, row.cells)) for sheet in sheets for row in sheet.rows]
    headers = list(dict.fromkeys(header for _, _, cells in found for header in cells if header not in _ABOUT))
    rows = [
        [
            *(cells.get(header, "") for header in headers),
            *(", ".join(filter(None, (sheet.file, sheet.sheet))), row.row, row.fault),
        ]
        for sheet, row, cells in found
    ]
    return Sheet(name, [*headers, *_ABOUT], rows)


def _by_header(sheet: LeftOutSheet, cells: list[str]) -> dict[str, str]:
    """A row's cells by their headers. One with no header of its own is named by its position."""
    named: dict[str, str] = {}
    for position, cell in enumerate(cells):
        header = sheet.headers[position] if position < len(sheet.headers) else ""
        if header and header not in named:
            named[header] = cell
        elif cell:
            named[f"Column {position + 1}"] = cell
    return named
