"""xlsx workbooks: a sheet for each worksheet, with its cells as the user sees them."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from service.files.reading.cell_formats import CellFormats, displayed
from service.files.reading.report import SheetReport, UnreadableError
from service.files.reading.sheets import Cell, Row, Sheet

ZIP_SIGNATURE = b"PK\x03\x04"

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError, CalamineError, LookupError, ValueError)
_DAMAGED = "The workbook is damaged. Open it and save it again as xlsx, or as CSV."


def unpacked_size(raw: bytes) -> int:
    """The bytes that a file takes once unzipped, found without unzipping it."""
    if not raw.startswith(ZIP_SIGNATURE):
        return len(raw)
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            return max(len(raw), sum(member.file_size for member in archive.infolist()))
    except _DAMAGE:
        raise UnreadableError(_DAMAGED) from None


def workbook_sheets(name: str, raw: bytes) -> list[Sheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        # The checksums also catch a member that is longer than it declares.
        if is_xlsx and archive.testzip() is None:
            formats = CellFormats(archive)
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            return [
                Sheet(
                    SheetReport(file=name, sheet=sheet.name, format="xlsx"),
                    _rows(workbook, sheet.name, formats),
                    formats.epoch,
                    hidden=sheet.visible != SheetVisibleEnum.Visible,
                )
                for sheet in workbook.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
            ]
    except _DAMAGE:
        raise UnreadableError(_DAMAGED) from None
    raise UnreadableError(_DAMAGED if is_xlsx else "The file is zipped, and is not xlsx. Unzip it, or save it as xlsx.")


def _rows(workbook: CalamineWorkbook, name: str, formats: CellFormats) -> Iterator[Row]:
    try:
        special = formats.special_cells(name)
        sheet = workbook.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    except UnreadableError:
        raise
    except _DAMAGE:
        raise UnreadableError(_DAMAGED) from None
    for (row, column), form in special.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = displayed(rows[row][column], form)
    # A cell merged down several rows holds for each of them.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        for cells in rows[top + 1 : bottom + 1]:
            if left < min(len(cells), len(rows[top])) and any(cell != "" for cell in cells):
                cells[left] = rows[top][left]
    for number, cells in enumerate(rows, 1):
        yield number, [cell if type(cell) in (str, float) else _cell(cell) for cell in cells]


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    return value if isinstance(value, date) else str(value).lower()
