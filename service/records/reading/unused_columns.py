"""Looking in the columns that are not used for values that would change what their rows mean."""

import re

import numpy as np

from models.records.marks import ColumnMark, as_words
from scenarios.core.messages import Message
from service.records.reading.gathering import IndexedCells
from service.records.reading.hints import NULL, header_hint
from service.records.reading.names import about_table
from service.records.reading.numbers import rough_numbers
from service.records.reading.parsed_sheets import ParsedSheet
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import cell_text, shown


def check_unused_columns(parsed: ParsedSheet) -> None:
    """Report a fault for each unused column that holds one of its table's marks."""
    for header, cells in parsed.unused:
        words = [as_words(cell_text(cell)) if isinstance(cell, str | float) else "" for cell in cells.distinct]
        for mark in parsed.table.marks:
            if (row := _first_marked(parsed, mark, as_words(header), cells, words)) is not None:
                says = about_table(parsed.table, mark.says)
                cause = Message(
                    "This column is not used, but it seems to say {}. If it does, {}. If not, give {} in {}.",
                    *(says, about_table(parsed.table, mark.advice), NULL, header_hint(header, "CHOICE")),
                )
                if not header:
                    cause = Message("A column with no header seems to say {}. Give it a header.", says)
                value = shown(cells.distinct[cells.index[row]])
                doubt = UnreadableError(cause, row=int(parsed.numbers[row]), column=header or None, value=value)
                parsed.report.add_faults([doubt.fault(parsed.sheet.file, parsed.sheet.sheet)])
                break
    parsed.unused.clear()


def _first_marked(
    parsed: ParsedSheet, mark: ColumnMark, header: str, cells: IndexedCells, words: list[str]
) -> int | None:
    """The position of the first row in which the mark matters."""
    filled = list(filter(None, words))
    found = set[str]().union(*(find(header, filled) for find in mark.finders))
    number_finders = [find for headers, find in mark.number_finders.items() if re.fullmatch(headers, header)]
    if not (found or number_finders):
        return None
    marked = np.array([each in found for each in words], dtype=bool)[cells.index]
    for find in number_finders:
        marked |= find(header, rough_numbers(cells.distinct)[cells.index], parsed.columns)
    if mark.matters:
        marked &= mark.matters(parsed.columns)
    return int(marked.argmax()) if marked.any() else None
