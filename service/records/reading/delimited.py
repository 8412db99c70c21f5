"""Reading CSV and TSV files: finding the separator, and yielding each row with the number of its first line."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from service.records.reading.choices import Choices
from service.records.reading.headers import known_headers
from service.records.reading.report import SheetReport, UnreadableError
from service.records.reading.sheets import MOST_TITLE_ROWS, Row, SourceSheet

_SEPARATORS = ",;\t|"
_OPEN_QUOTE = "A quotation mark opens here and is never closed, so the rows below are read as one cell. Close it."


def delimited_sheet(name: str, raw: bytes, encoding: str, choices: Choices) -> SourceSheet:
    stream = io.TextIOWrapper(io.BytesIO(raw), encoding=encoding, newline="")
    top = list(islice(stream, MOST_TITLE_ROWS))
    top[0] = top[0].lstrip("\ufeff")
    if declared := re.match(r'"?sep=([^\w"\r\n])', top[0], re.IGNORECASE):
        separator, top[0] = declared[1], "\n"
    else:
        separator = _likeliest_separator(top, choices)
    report = SheetReport(file=name, format="csv", encoding=encoding, separator=separator)
    is_utf8 = codecs.lookup(encoding).name == "utf-8" and separator in _SEPARATORS
    return SourceSheet(report, numbered_rows(chain(top, stream), separator), utf8=raw if is_utf8 else b"")


def _likeliest_separator(lines: list[str], choices: Choices) -> str:
    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]
    if len(present) > 1:
        return max(present, key=lambda separator: _fit(lines, separator, choices))
    return (present or _SEPARATORS)[0]


def _fit(lines: list[str], separator: str, choices: Choices) -> tuple[int, int]:
    """Score a separator by how many known headers it reveals. A plain count would be misled by decimal commas."""
    known = 0
    with suppress(csv.Error):
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            known = max(known, known_headers(row, choices) if len(row) > 1 else 0)
    return known, sum(separator in line for line in lines)


def numbered_rows(lines: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if first_line + reader.line_num > line + 1 and _swallows_rows(cells, separator):
                raise UnreadableError(_OPEN_QUOTE, row=line)
            yield line, cells
            line = first_line + reader.line_num
    except csv.Error:
        raise UnreadableError(_OPEN_QUOTE, row=line) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds other rows, because of a quotation mark that was left open.

    A real remark may span lines too, but it does not hold a whole row's number of separators with no space after them.
    """
    return any(
        ("\n" in cell or "\r" in cell) and cell.count(separator) - cell.count(f"{separator} ") >= len(cells) - 1 >= 0
        for cell in cells
        if separator in cell
    )
