"""One sheet's rows as typed columns, with the faults that its cells have."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from service.records.reading import dates, numbers, values
from service.records.reading.choices import Choices
from service.records.reading.gathering import Cells, gather, rows_named
from service.records.reading.recognition import Layout
from service.records.reading.report import MOST_FAULTS, ImportFault, ImportReport, SheetReport, UnreadableError
from service.records.reading.sheets import Sheet, shown
from service.records.reading.tables import TABLES
from service.records.reading.values import ColumnCells


@dataclass
class Batch:
    table: str
    sheet: SheetReport
    report: ImportReport
    numbers: NDArray[np.intc]
    cells: dict[str, Cells]
    columns: dict[str, NDArray[Any]]
    faulty: Mask

    def reject(self, rows: NDArray[Any], cause: str | Callable[[int], str], column: str = "") -> None:
        """Records a fault in each of these rows, given by position."""
        header = next((theirs for theirs, ours in self.sheet.mapping.items() if ours == column), None)
        cells = self.cells.get(column)
        faults = [
            ImportFault(
                file=self.sheet.file,
                sheet=self.sheet.sheet,
                row=int(self.numbers[row]),
                column=header,
                value=shown(cells.distinct[cells.index[row]]) if cells else None,
                cause=cause if isinstance(cause, str) else cause(row),
                skippable=True,
            )
            for row in np.sort(rows)[:MOST_FAULTS].tolist()
        ]
        self.report.add_faults(faults, len(rows))
        self.faulty[rows] = True

    def refuse(self, wrong: Mask, cause: str, column: str = "") -> None:
        """Rejects the rows that have no fault yet: a cell that could not be read is not also missing."""
        self.reject(np.flatnonzero(wrong & ~self.faulty), cause, column)

    def note(self, rows: Mask, text: str) -> None:
        if len(numbers := self.numbers[rows & ~self.faulty]):
            self.sheet.notes.append(f"{text}: {rows_named(numbers)}.")


def read_batch(sheet: Sheet, layout: Layout, choices: Choices, report: ImportReport) -> Batch:
    gathered = gather(sheet, layout)
    count = sheet.report.rows_read = len(gathered.numbers)
    missing = TABLES[layout.table].holder.of(segment_id="")
    columns = {name: np.broadcast_to(column, count) for name, column in vars(missing).items()}
    batch = Batch(
        layout.table, sheet.report, report, gathered.numbers, gathered.columns, columns, np.zeros(count, bool)
    )
    batch.refuse(
        gathered.overlong, "The row has more cells than the header. Put quotes around a value that holds the separator."
    )

    def row_of(cells: Cells, index: int) -> int:
        return int(gathered.numbers[np.argmax(cells.index == index)])

    readings = [
        ColumnCells(layout.mapping[name], cells.distinct, partial(row_of, cells), sheet.report.notes)
        for name, cells in gathered.columns.items()
    ]
    for reading in readings:
        reading.clean()
    marks = numbers.marks_shown(cell for each in readings if each.match.column.kind == "number" for cell in each.cells)
    doubts = []
    for reading in readings:
        name, index = reading.match.name, gathered.columns[reading.match.name].index
        try:
            columns[name] = _parsed(reading, sheet, choices, marks)[index]
        except UnreadableError as doubt:
            doubts.append(doubt.fault(sheet.report.file, sheet.report.sheet))
            continue
        if reading.causes:
            rows = np.flatnonzero(np.isin(index, list(reading.causes)) & ~gathered.overlong)
            batch.reject(rows, partial(_cause, reading, index), name)
    if doubts:
        report.add_faults(doubts)
        batch.faulty[:] = True
    return batch


def _cause(reading: ColumnCells, index: NDArray[np.intc], row: int) -> str:
    return reading.causes[index[row]]


def _parsed(reading: ColumnCells, sheet: Sheet, choices: Choices, marks: set[str]) -> NDArray[Any]:
    match reading.match.column.kind:
        case "identifier":
            return values.read_identifiers(reading)
        case "defect_type":
            return values.read_defect_types(reading)
        case "code":
            return values.read_codes(reading)
        case "flag":
            return values.read_flags(reading)
        case "number":
            return numbers.read_numbers(reading, choices.decimal, marks, sheet.report.separator)
        case "date":
            return dates.read_dates(reading, choices.date_order, sheet.epoch)
        case "year":
            return dates.read_years(reading)
        case "month":
            return dates.read_months(reading, choices.date_order, sheet.epoch)
