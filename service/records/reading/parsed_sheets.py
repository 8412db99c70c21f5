"""Parsing one sheet's cells into typed columns, and keeping track of the rows that have faults."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from models.records.arrays import Texts, distinct_values, is_missing, missing_values
from models.records.declaration import RecordTable
from models.records.milepost_text import plain_letters
from models.records.spellings import squashed
from scenarios.core.messages import Message
from service.records.reading.choices import Choices
from service.records.reading.column_reading import ColumnReader
from service.records.reading.gathering import IndexedCells, gather, rows_named
from service.records.reading.headers import PLAIN
from service.records.reading.hints import header_hint
from service.records.reading.mileposts import PlusUnitError
from service.records.reading.names import about_table
from service.records.reading.recognition import SheetLayout
from service.records.reading.report import MOST_FAULTS, ImportFault, ImportReport, SheetReport, UnreadableError
from service.records.reading.sheets import SourceSheet, cell_text, shown
from service.records.reading.sizes import SIZE_COLUMNS, read_sizes
from service.records.reading.values import MOST_CHARACTERS, ColumnCells, unquoted, values_fit

Cause = str | Callable[[int], str]  # a row's fault, or a function that words it from the row's position

_FEWEST_FOR_A_COLUMN = 5  # if so many rows all have a fault in one column, the fault is the column's
_NO_TEXT = np.array("", object)


@dataclass
class ParsedSheet:
    """The rows of one sheet as typed arrays. A table's own checks see it as `RowsToCheck`."""

    table: RecordTable[Any]
    sheet: SheetReport
    report: ImportReport
    numbers: NDArray[np.intc]  # each row's number in its file
    cells: dict[str, IndexedCells]  # as the file has them, to quote in faults
    columns: dict[str, NDArray[Any]]
    faulty: Mask
    written: dict[str, IndexedCells] = field(default_factory=dict)  # the cells before they were cleaned and mapped
    unused: list[tuple[str, IndexedCells]] = field(default_factory=list)  # as in `GatheredRows`
    causes: list[tuple[NDArray[Any], Cause]] = field(default_factory=list)  # of every row that was rejected
    elsewhere: Mask | np.bool_ = np.False_  # the rows that are records of another table, and not of this one

    @property
    def source_name(self) -> str:
        return self.sheet.sheet or PurePath(self.sheet.file).stem

    def has_header(self, column: str) -> bool:
        return column in self.cells

    def says(self, column: str, pattern: str) -> Mask:
        found = np.zeros(len(self.numbers), bool)
        for cells in filter(None, (self.written.get(column), self.cells.get(column))):
            fits = [
                re.fullmatch(pattern, squashed(text) or text) is not None for text in map(cell_text, cells.distinct)
            ]
            found |= np.array([*fits, False])[cells.index]  # the index -1 is a JSON row that omits the column
        return found

    def written_as(self, column: str, kept: Callable[[str], str] = str) -> Texts:
        if not (cells := self.written.get(column)):
            return np.broadcast_to(_NO_TEXT, len(self.numbers))
        texts = [kept(unquoted(cell_text(cell))[:MOST_CHARACTERS]) for cell in cells.distinct]
        return np.array([*texts, ""], object)[cells.index]

    def read_by(self, column: str, meaning: Callable[[str], str]) -> Texts:
        texts = self.columns[column]
        meanings = {text: meaning(text) for text in distinct_values(texts) if text}
        if not any(meanings.values()):
            return np.broadcast_to(_NO_TEXT, len(texts))
        return np.array([meanings.get(text, "") for text in texts.tolist()], object)

    def header_of(self, column: str) -> str | None:
        return next((theirs for theirs, ours in self.sheet.mapping.items() if ours == column), None)

    def reject(self, rows: NDArray[Any], cause: Cause, column: str = "", *, skippable: bool = True) -> None:
        """Report a fault in each of these rows, which are given by position.

        They are not `skippable` if the rows that remain would be wrong without them.
        """
        if not len(rows):
            return
        self.causes.append((rows, cause))
        skippable &= not len(rows) == len(self.numbers) >= _FEWEST_FOR_A_COLUMN
        header, cells = self.header_of(column), self.cells.get(column)
        listed = np.sort(rows)
        if cells and len(rows) > MOST_FAULTS:  # each different cell comes first, so that all can be settled at once
            firsts = np.sort(listed[np.unique(cells.index[listed], return_index=True)[1]])
            listed = np.concatenate([firsts, np.setdiff1d(listed[:MOST_FAULTS], firsts)])
        faults = [
            ImportFault(
                file=self.sheet.file,
                sheet=self.sheet.sheet,
                row=int(self.numbers[row]),
                column=(cells and cells.header_at(row)) or header,
                value=shown(cells.distinct[cells.index[row]]) if cells else None,
                cause=cause if isinstance(cause, str) else cause(row),
                skippable=skippable,
            )
            for row in listed[:MOST_FAULTS].tolist()
        ]
        # A row with a column for each month is read as several, but a fault in its place is listed once.
        once = list({(fault.row, fault.column): fault for fault in faults}.values())
        self.report.add_faults(once, len(rows) - len(faults) + len(once))
        self.faulty[rows] = True

    def refuse(self, wrong: Mask, cause: str, column: str = "") -> None:
        """Report a fault in those of these rows that have none, so an unreadable cell is not also called missing."""
        self.reject(np.flatnonzero(wrong & ~self.faulty & ~self.elsewhere), about_table(self.table, cause), column)

    def ask(self, doubtful: Mask, cause: str, column: str) -> None:
        if not (cells := self.cells.get(column)):
            return self.refuse(doubtful, cause, column)
        doubt, written = about_table(self.table, cause), self.written.get(column, cells)

        def question(row: int) -> str:
            choice = f'{{"values": {{"{shown(written.distinct[written.index[row]])}": "CHOICE"}}}}'
            hint = header_hint(self.header_of(column) or column, choice)
            return Message("{} Change it, or say what it means in {}.", doubt, hint)

        return self.reject(np.flatnonzero(doubtful & ~self.faulty), question, column)

    def note(self, rows: Mask, text: str) -> None:
        """Add a note about these rows to the sheet's report, unless they all have faults."""
        message = about_table(self.table, text)
        if len(numbers := self.numbers[rows & ~self.faulty]):
            self.sheet.notes.append(message + f": {rows_named(numbers)}.")


def parse_sheet(sheet: SourceSheet, layout: SheetLayout, choices: Choices, report: ImportReport) -> ParsedSheet:
    """Parse every mapped column. If a whole column is in doubt, every row is marked as faulty."""
    gathered = gather(sheet, layout)
    count = sheet.report.rows_read = len(gathered.numbers)
    columns = {name: np.broadcast_to(blank, count) for name, blank in missing_values(layout.table.rows).items()}
    parsed = ParsedSheet(
        layout.table, sheet.report, report, gathered.numbers, gathered.columns, columns, np.zeros(count, bool)
    )
    parsed.unused = gathered.unused
    parsed.refuse(
        gathered.overlong, "The row has more cells than the header. Put quotes around a value that holds the separator."
    )

    def row_of(cells: IndexedCells, index: int) -> int:
        return int(gathered.numbers[np.argmax(cells.index == index)])

    cell_columns = [
        ColumnCells(layout.mapping[name], cells.distinct, partial(row_of, cells), sheet.report.notes)
        for name, cells in gathered.columns.items()
    ]
    for column in cell_columns:
        if column.match.column.kind != "number":
            name = column.match.name
            parsed.written[name] = IndexedCells(list(column.cells), gathered.columns[name].index)
        column.clean()
    for column in [each for each in cell_columns if each.match.is_tentative and not values_fit(each)]:
        cell_columns.remove(column)
        _leave_unused(parsed, layout, column)
    reader = ColumnReader.of(cell_columns, sheet, choices)
    doubts: list[UnreadableError] = []
    # A size's unit may depend on the rest of its row.
    for column in sorted(cell_columns, key=lambda each: _turn_of(each.match.name)):
        try:
            read_column(parsed, column, reader, gathered.overlong)
        except UnreadableError as doubt:
            if _only_describes(column):
                column.note("left empty, because its values cannot be read")
            elif not (isinstance(doubt, PlusUnitError) and any(isinstance(each, PlusUnitError) for each in doubts)):
                doubt.column = gathered.columns[column.match.name].header_over(doubt.value) or doubt.column
                doubts.append(doubt)
    for column in cell_columns:
        _share_letters(parsed, column)
    for column in cell_columns:
        _add_parts(parsed, column)
    if doubts:
        report.add_faults([doubt.fault(sheet.report.file, sheet.report.sheet) for doubt in doubts])
        parsed.faulty[:] = True
    return parsed


def _turn_of(name: str) -> int:
    return SIZE_COLUMNS.index(name) if name in SIZE_COLUMNS else -1


def _only_describes(column: ColumnCells) -> bool:
    return column.match.column.incidental and not column.match.choice.column


def read_column(parsed: ParsedSheet, column: ColumnCells, reader: ColumnReader, overlong: Mask) -> None:
    """Parse one column into the sheet, and reject the rows whose cells cannot be read."""
    name, index = column.match.name, parsed.cells[column.match.name].index
    if name in SIZE_COLUMNS and parsed.table.columns.keys() >= set(SIZE_COLUMNS):
        read_sizes(column, index, parsed, reader.digits(column))
    else:
        parsed.columns[name] = reader.read(column)[index]
    if not column.causes:
        return
    rows = np.flatnonzero(np.isin(index, list(column.causes)) & ~overlong)
    if not _only_describes(column):
        parsed.reject(rows, partial(_cause, column, index), name, skippable=column.skippable)
    elif len(rows):
        example, where = shown(column.cells[index[rows[0]]]), rows_named(parsed.numbers[rows])
        column.note(f"values that cannot be read, such as {example}, were left empty: {where}")


def _cause(column: ColumnCells, index: NDArray[np.intc], row: int) -> str:
    return column.causes[index[row]]


def _leave_unused(parsed: ParsedSheet, layout: SheetLayout, column: ColumnCells) -> None:
    """Take back a header whose values show that it holds something else."""
    match = column.match
    del layout.mapping[match.name], parsed.cells[match.name], parsed.sheet.mapping[match.header]
    parsed.unused.append((match.header, parsed.written.pop(match.name)))
    parsed.sheet.columns_ignored.append(match.header)


def _share_letters(parsed: ParsedSheet, column: ColumnCells) -> None:
    """A column of prefixes or suffixes whose header names neither end of the range is for both."""
    match, part = column.match, column.match.name.rpartition("_")[2]
    names_an_end = match.strength >= PLAIN and re.fullmatch(match.column.headers, squashed(match.header))
    if part in ("prefix", "suffix") and not names_an_end:
        others = [name for name in parsed.table.columns if name.endswith(part) and not parsed.has_header(name)]
        parsed.columns |= dict.fromkeys(others, parsed.columns[match.name])


def _add_parts(parsed: ParsedSheet, column: ColumnCells) -> None:
    """Fill in the other columns that this one's cells give. A column of the file's own comes first."""
    for name, parts in column.parts.items():
        own, found = parsed.columns[name], parts[parsed.cells[column.match.name].index]
        if name.endswith(("_prefix", "_suffix")):
            own = parsed.read_by(name, plain_letters)
            cause = "The milepost's own letters differ from those in the column beside it. Correct one of them."
            parsed.refuse((own != "") & (found != "") & (own != found), cause, column.match.name)
        parsed.columns[name] = np.where(is_missing(own), found, own)
