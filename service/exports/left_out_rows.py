"""Writing the rows that an import left out, under their own headers, so that they can be corrected and imported."""

import json
from collections.abc import Sequence
from itertools import chain
from typing import Literal

from models.records.provenance import LEFT_OUT_HEADERS, NO_SUCH_COLUMN, LeftOutSheet
from service.exports.spreadsheets import Sheet, csv_bytes, xlsx_bytes

LeftOutFormat = Literal["json", "csv", "xlsx"]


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
    found = [[_by_header(sheet, row.cells) for row in sheet.rows] for sheet in sheets]
    own_headers = [
        dict.fromkeys(chain(filter(None, sheet.headers), *named), "")
        for sheet, named in zip(sheets, found, strict=True)
    ]
    headers = [header for header in dict.fromkeys(chain(*own_headers)) if header not in LEFT_OUT_HEADERS]
    rows = [
        [
            *(cells.get(header, own.get(header, NO_SUCH_COLUMN)) for header in headers),
            *(", ".join(filter(None, (sheet.file, sheet.sheet))), row.row, row.fault),
        ]
        for sheet, own, named in zip(sheets, own_headers, found, strict=True)
        for row, cells in zip(sheet.rows, named, strict=True)
    ]
    return Sheet(name, [*headers, *LEFT_OUT_HEADERS], rows)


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
