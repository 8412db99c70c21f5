"""A sheet: numbered rows of cells. Every file format is turned into this before it is read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from service.records.reading.report import SheetReport, UnreadableError

# Text files give only strings. Workbooks and JSON may give floats and dates, with or without a time.
Cell = str | float | date
Row = tuple[int, Sequence[Cell]]

EXCEL_EPOCH = date(1899, 12, 30)
MOST_TITLE_ROWS = 100
NESTED = "{...}"  # stands for a JSON list or object where a value belongs

_MOST_SHOWN = 80
_SURROGATE = re.compile("[\ud800-\udfff]")


class YearlessDate(date):
    """A workbook's date that is shown without its year, as 26-Jan. That is what Excel makes of the month Jan-26."""


@dataclass(frozen=True)
class SourceSheet:
    report: SheetReport
    rows: Iterator[Row]
    epoch: date = EXCEL_EPOCH  # day 0 of dates given as numbers
    hidden: bool = False
    utf8: bytes = field(default=b"", repr=False)  # the whole file, if it is delimited text in UTF-8


def raising(error: UnreadableError) -> Iterator[Row]:
    """Rows that put off a fault until they are read."""
    yield from ()
    raise error


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip().strip("\ufeff\u200b\x1a")
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return cell.isoformat()


def shown(cell: Cell) -> str:
    """A cell as text that is short enough for a report, and can be encoded as UTF-8."""
    text = cell_text(cell)
    return encodable(text[:_MOST_SHOWN]) + "..." * (len(text) > _MOST_SHOWN)


def encodable(text: str) -> str:
    """The text with any lone surrogates replaced, because UTF-8 cannot encode them."""
    return _SURROGATE.sub("\ufffd", text)
