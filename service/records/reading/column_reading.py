"""Reading the columns of one sheet, each by its kind, with what its other columns show."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

from numpy.typing import NDArray

from models.records.units import DISTANCE
from service.records.reading import dates, numbers, values
from service.records.reading.choices import Choices
from service.records.reading.mileposts import read_mileposts
from service.records.reading.sheets import SourceSheet
from service.records.reading.values import ColumnCells


@dataclass(frozen=True)
class ColumnReader:
    sheet: SourceSheet
    choices: Choices
    marks: set[str]  # the decimal marks that the sheet's numbers prove to be in use
    after_plus: str | None  # as it is given for any of the sheet's mileposts

    @classmethod
    def of(cls, columns: list[ColumnCells], sheet: SourceSheet, choices: Choices) -> Self:
        """The reader for these columns, which have been cleaned."""
        figures = chain(*(each.own_cells() for each in columns if each.match.column.kind == "number"))
        # An answer for this file comes before one that was remembered.
        given = sorted((each.match.choice for each in columns), key=lambda choice: choice.remembered)
        after_plus = next((choice.after_plus for choice in given if choice.after_plus), None)
        return cls(sheet, choices, numbers.marks_shown(figures), after_plus)

    def digits(self, column: ColumnCells) -> numbers.DigitReader:
        return numbers.DigitReader(column, self.choices.decimal, self.marks, self.sheet.report.separator)

    def read(self, column: ColumnCells) -> NDArray[Any]:
        """One value for each of the column's distinct cells. Raises `UnreadableError` if the column is in doubt."""
        choices, sheet = self.choices, self.sheet
        match column.match.column.kind:
            case "identifier":
                return values.read_identifiers(column)
            case "open_code":
                return values.read_open_codes(column)
            case "code":
                return values.read_codes(column)
            case "flag":
                return values.read_flags(column)
            case "number" if column.match.column.quantity is DISTANCE:
                return read_mileposts(column, choices.decimal, self.marks, sheet.report.separator, self.after_plus)
            case "number":
                return numbers.read_numbers(column, choices.decimal, self.marks, sheet.report.separator)
            case "date":
                return dates.read_dates(column, choices, sheet.epoch)
            case "moment":
                return dates.read_moments(column, choices, sheet.epoch)
            case "year":
                return dates.read_years(column)
            case "month":
                return dates.read_months(column, choices, sheet.epoch)
