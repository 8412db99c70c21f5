"""Reading one column: each distinct cell is parsed once, to a value or to the reason why it has none.

Identifiers, flags and codes are read here; `numbers` and `dates` read the rest.
"""

import re
import sys
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from models.records import NO, UNKNOWN, YES
from service.records.reading.choices import setting
from service.records.reading.codes import DEFECTS
from service.records.reading.headers import VAGUE, Match
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import NESTED, Cell, cell_text, shown
from service.records.reading.tables import squashed

_NULLS = {"null", "n/a", "nan", "nat", "\\n", "(blank)", "<na>", "-", "--", "\u2013", "\u2014", "?"}
# These could be the name of a line or a segment.
_NULL_WORDS = {"na", "none", "nil", "unknown", "unk", "n.a.", "."}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#{3,}")
_MOST_CHARACTERS = 200


class CellError(ValueError):
    """Why one cell cannot be read."""


@dataclass
class ColumnCells:
    """A column's distinct cells, and what has been made of them."""

    match: Match
    cells: list[Cell]
    row_of: Callable[[int], int]  # the first row that holds a cell
    notes: list[str]
    causes: dict[int, str] = field(default_factory=dict)

    def clean(self) -> None:
        """Strips the cells, applies the user's own values, and empties those that only say "nothing"."""
        nulls = _NULLS if self.match.name in ("segment_id", "line", "track") else _NULLS | _NULL_WORDS
        values, emptied = self.match.choice.values, set()
        for index, cell in enumerate(self.cells):
            if values:
                cell = values.get(cell_text(cell).casefold(), cell)
            if isinstance(cell, str):
                cell = cell_text(cell)
                if cell and not cell[0].isdigit():
                    cell = self._unwrapped(index, cell)
                    if cell.casefold() in nulls:
                        emptied.add(cell)
                        cell = ""
            self.cells[index] = cell
        if emptied:
            self.note(f"{', '.join(sorted(emptied))} taken as empty")

    def each(self, parse: Callable[[Cell], Any], missing: Any, dtype: DTypeLike) -> NDArray[Any]:
        values = [missing] * len(self.cells)
        for index, cell in enumerate(self.cells):
            if cell != "" and index not in self.causes:
                try:
                    values[index] = parse(cell)
                except CellError as error:
                    self.causes[index] = sys.intern(str(error))
        return np.array(values, dtype=dtype)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.match.header}: {text}.")

    def doubt(self, cell: Cell, cause: str) -> UnreadableError:
        """A fault of the whole column, shown by one of its cells."""
        row = self.row_of(self.cells.index(cell))
        return UnreadableError(cause, row=row, column=self.match.header, value=shown(cell))

    def _unwrapped(self, index: int, text: str) -> str:
        if text == NESTED:
            self.causes[index] = "This is a list or an object. Give a single value."
        elif _SPREADSHEET_ERROR.fullmatch(text):
            self.causes[index] = "The spreadsheet has an error or an uncalculated formula here. Put in its value."
        # ="007" is how an export keeps Excel from dropping the zeros.
        return text[2:-1].strip() if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def read_identifiers(reading: ColumnCells) -> NDArray[Any]:
    names = reading.each(_identifier, "", object)
    # A program that held the column as numbers writes track 1 as 1.0. A segment's name is the user's own, and stays.
    if reading.match.name != "segment_id":
        whole = [index for index, name in enumerate(names) if name.endswith(".0") and name[:-2].isdigit()]
        if whole:
            reading.note(f"{names[whole[0]]} is read as {names[whole[0]][:-2]}")
        names[whole] = [name[:-2] for name in names[whole]]
    return names


def defect_type(text: str) -> str:
    """Our name for it, or else the railroad's own code in capitals."""
    return DEFECTS.get(squashed(text), text.upper())


def read_defect_types(reading: ColumnCells) -> NDArray[Any]:
    types = reading.each(lambda cell: defect_type(_identifier(cell)), "", object)
    if others := sorted(set(types) - set(DEFECTS.values()) - {""}):
        listed = ", ".join(map(shown, others[:10])) + " and others" * (len(others) > 10)
        reading.note(f"not known as rail defects, and kept as written: {listed}")
    return types


def read_codes(reading: ColumnCells) -> NDArray[Any]:
    match = reading.match
    ours = list(dict.fromkeys(match.column.codes.values()))

    def parse(cell: Cell) -> str:
        text = cell_text(cell)
        if whole := re.fullmatch(r"(\d)[.,]0+", text):
            text = whole[1]
        # Punctuation is noise in a word, but -1 is not 1.
        word = squashed(text) if text[:1].isalpha() else text
        if word in match.column.codes:
            return match.column.codes[word]
        choice = setting(match.header, f'{{"values": {{"{shown(cell)}": "{ours[0]}"}}}}')
        raise CellError(
            f"{match.name} must be {', '.join(ours[:-1])} or {ours[-1]}. Change it, or map it in {choice}"
            + (" (null leaves the column out)." if match.strength == VAGUE else ".")
        )

    return reading.each(parse, "", object)


def read_flags(reading: ColumnCells) -> NDArray[Any]:
    flags = {"yes": YES, "no": NO, "": UNKNOWN}
    return np.array([flags[word] for word in read_codes(reading)], dtype=np.int8)


def _identifier(cell: Cell) -> str:
    text = cell_text(cell)
    if isinstance(cell, date):
        raise CellError("The spreadsheet has turned this name into a date. Format the column as text and retype it.")
    if re.fullmatch(r"\d[.,]\d+E\+\d\d", text) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise CellError("The spreadsheet has rounded this name as a number. Format the column as text and retype it.")
    if len(text) > _MOST_CHARACTERS:
        raise CellError(f"A name has at most {_MOST_CHARACTERS} characters. Shorten it.")
    if re.search("[\0\ud800-\udfff]", text):
        raise CellError("This holds a character that is not text. Remove it.")
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))
