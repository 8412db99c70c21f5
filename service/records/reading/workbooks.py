"""Reading xlsx workbooks: one sheet for each worksheet, with its cells as the user sees them."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime
from typing import IO, Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from service.records.reading.cell_formats import CellFormats, displayed
from service.records.reading.report import SheetReport, UnreadableError
from service.records.reading.sheets import Cell, Row, SourceSheet

ZIP_SIGNATURE = b"PK\x03\x04"

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError, CalamineError, LookupError, ValueError)
_DAMAGED = "The workbook is damaged. Open it and save it again as xlsx, or as CSV."
_LONGEST_LIST_BYTES = 4 * 2**20  # the directory of an archive with about 50,000 members


def unpacked_size(file: IO[bytes]) -> int:
    """The bytes that a file takes once unzipped, found without unzipping it."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    if file.read(len(ZIP_SIGNATURE)) != ZIP_SIGNATURE:
        return size
    try:
        with zipfile.ZipFile(_InSmallReads(file)) as archive:
            return max(size, sum(member.file_size for member in archive.infolist()))
    except (*_DAMAGE, OSError):
        raise UnreadableError(_DAMAGED) from None


class _InSmallReads:
    """A file that refuses large reads.

    zipfile reads an archive's whole directory at once. A directory of millions of members would take seconds and a
    gigabyte of memory.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.seek, self.tell = file, file.seek, file.tell

    def read(self, size: int = -1) -> bytes:
        if size > _LONGEST_LIST_BYTES:
            raise zipfile.BadZipFile
        return self._file.read(size)


def workbook_sheets(name: str, raw: bytes) -> list[SourceSheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        # The checksums also catch a member that is longer than it declares.
        if is_xlsx and archive.testzip() is None:
            formats = CellFormats(archive)
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            return [
                SourceSheet(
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
    raise UnreadableError(
        _DAMAGED if is_xlsx else "The file is a zip archive, not a workbook. Unzip it, or save it as xlsx."
    )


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
    # A cell that is merged down several rows applies to each of them.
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
