"""Reading one column. Each distinct cell is parsed once, into a value or the reason why it cannot be read.

Identifiers, flags and codes are read here. `numbers` and `dates` read the other kinds.
"""

import re
import string
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from models.records import NO, UNKNOWN, YES
from models.records.columns import HIGH_OR_LOW, NEW_OR_USED, RecordColumn
from models.records.spellings import YES_OR_NO, squashed
from scenarios.core.messages import Message
from service.records.reading.headers import VAGUE, HeaderMatch
from service.records.reading.hints import (
    NULL,
    header_hint,
)
from service.records.reading.names import any_of, code_name
from service.records.reading.opposites import is_opposite
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import NESTED, Cell, cell_text, shown

_NULLS = {"null", "n/a", "nan", "nat", "\\n", "(blank)", "<na>", "-", "--", "\u2013", "\u2014", "?"}
# These also mean "empty", except in a column where they could be the name of a line or a segment.
_NULL_WORDS = {"na", "none", "nil", "unknown", "unk", "n.a.", "."}
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#{3,}")
MOST_CHARACTERS = 200
_PLAIN_CHARACTERS = f"{string.ascii_letters}{string.digits}_./:-".encode()
_MOST_LISTED = 1000  # more than any railroad has codes, so that only a column of something else is cut short


class CellError(ValueError):
    """Why one cell cannot be read."""


@dataclass
class ColumnCells:
    """A column's distinct cells, with the faults and notes that reading them has produced."""

    match: HeaderMatch
    cells: list[Cell]
    row_of: Callable[[int], int]  # from a cell's index to the number of the first row that has it
    notes: list[str]
    causes: dict[int, str] = field(default_factory=dict)  # from a cell's index to the reason why it cannot be read
    skippable: bool = True  # false if the rows that can be read would be wrong without those that cannot
    # Values for other columns of the table, one for each cell, such as the time of day in a cell that has a date.
    parts: dict[str, NDArray[Any]] = field(default_factory=dict)
    mapped: dict[int, str] = field(default_factory=dict)  # the file's text of each cell that the mapping replaced
    are_plain: bool = False  # `clean` found every cell to be text that is fit to be a name as it stands

    def clean(self) -> None:
        """Strip the cells, apply the values in the user's mapping, and empty those like "NULL" or "n/a"."""
        nulls = _NULLS if self.match.column.any_word else _NULLS | _NULL_WORDS
        values, emptied = self.match.choice.values, set()
        self.are_plain = not values and _are_plain_names(self.cells, unless=nulls)
        if self.are_plain:
            return
        for index, cell in enumerate(self.cells):
            if values and (key := cell_text(cell).casefold()) in values:
                self.mapped[index], cell = cell_text(cell), values[key]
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

    def own_cells(self) -> list[Cell]:
        """The cells that are as the file has them. Only these show how the file writes its numbers."""
        return [cell for at, cell in enumerate(self.cells) if at not in self.mapped] if self.mapped else self.cells

    def each(self, parse: Callable[[Cell], Any], missing: Any, dtype: DTypeLike) -> NDArray[Any]:
        """Parse every distinct cell. One that is empty, or raises `CellError`, gets the value `missing`."""
        values = [missing] * len(self.cells)
        distinct: dict[str, str] = {}  # equal messages share one object, because there may be millions
        for index, cell in enumerate(self.cells):
            if cell != "" and index not in self.causes:
                try:
                    values[index] = parse(cell)
                except CellError as error:
                    self.causes[index] = distinct.setdefault(error.args[0], error.args[0])
        return np.array(values, dtype=dtype)

    def note(self, text: str) -> None:
        self.notes.append(Message("{}: {}.", self.match.header, text))

    def doubt(self, cell: Cell, cause: str) -> UnreadableError:
        """A fault of the whole column, with one of its cells as the example."""
        index = self.cells.index(cell)
        value = shown(self.mapped.get(index, cell))
        return UnreadableError(cause, row=self.row_of(index), column=self.match.header, value=value)

    def _unwrapped(self, index: int, text: str) -> str:
        if text == NESTED:
            self.causes[index] = "This is a list or an object. Give a single value."
        elif SPREADSHEET_ERROR.fullmatch(text):
            self.causes[index] = (
                "The spreadsheet has an error or an uncalculated formula here. Replace it with its value."
            )
        return unquoted(text)


def _are_plain_names(cells: list[Cell], *, unless: set[str]) -> bool:
    """Whether every cell is text that needs no stripping, unwrapping or normalising, and that no spreadsheet damaged.

    A column of a million numbers of defects is then not read one by one. No cell may be one of the words `unless`,
    none of which ends in a digit.
    """
    texts = cast(list[str], cells)
    try:
        lines = "\n".join(texts) + "\n"
    except TypeError:
        return False
    if not lines.isascii() or lines.encode().translate(None, _PLAIN_CHARACTERS) != b"\n" * len(texts):
        return False
    characters = np.frombuffer(lines.encode(), np.uint8)
    lengths = np.diff(ends := np.flatnonzero(characters == ord("\n")), prepend=-1) - 1
    is_numbered = np.isin(characters[ends - 1], list(string.digits.encode()))
    words = np.flatnonzero((lengths <= max(map(len, unless))) & ~is_numbered).tolist()
    return bool(lengths.max() <= MOST_CHARACTERS) and unless.isdisjoint([texts[at].lower() for at in words])


def unquoted(text: str) -> str:
    """The text of ="007", which is how an export keeps Excel from dropping the zeros."""
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def listed(texts: Collection[str]) -> str:
    """A file's own words, in order, for a note."""
    others = f" and {len(texts) - _MOST_LISTED:,} others" * (len(texts) > _MOST_LISTED)
    return ", ".join(map(shown, sorted(texts)[:_MOST_LISTED])) + others


def read_identifiers(column: ColumnCells) -> NDArray[Any]:
    if column.match.column.opposite_headers:
        _check_not_reversed(column)
    names = np.array(column.cells, object) if column.are_plain else column.each(_identifier, "", object)
    # A program that held the column as numbers writes track 1 as 1.0.
    if not column.match.column.as_written and ".0" in "".join(names.tolist()):
        whole = [index for index, name in enumerate(names) if name.endswith(".0") and name[:-2].isdigit()]
        if whole:
            column.note(f"{names[whole[0]]} is read as {names[whole[0]][:-2]}")
        names[whole] = [name[:-2] for name in names[whole]]
    return names


def read_open_codes(column: ColumnCells) -> NDArray[Any]:
    declared = column.match.column
    codes = column.each(lambda cell: declared.open_code(_identifier(cell)), "", object)
    others = set(codes) - {*declared.values, ""}
    if declared.kept_codes:
        others = {code for code in others if not re.fullmatch(declared.kept_codes, squashed(code))}
    if others:
        column.note(f"these codes are not known, and were kept as written: {listed(others)}")
    return codes


def read_codes(column: ColumnCells) -> NDArray[Any]:
    match = column.match
    ours = any_of(map(code_name, match.column.values))

    def parse(cell: Cell) -> str:
        if (code := _code(match.column, cell)) is not None:
            return code
        choice = header_hint(match.header, f'{{"values": {{"{shown(cell)}": "CHOICE"}}}}')
        cause = Message("{} must be {}. Change it, or say which it means in {}.", match.named, ours, choice)
        raise CellError(
            cause + (Message(" To leave the column out, give {}.", NULL) if match.strength == VAGUE else "")
        )

    codes = column.each(parse, "", object)
    if match.name == "rail":
        _read_l_as_low(column, codes)
    return codes


def values_fit(column: ColumnCells) -> bool:
    """Whether a column has values, and each is a word for one of its codes. A letter or a yes could be of anything."""
    filled = [(index, cell) for index, cell in enumerate(column.cells) if cell != ""]
    return bool(filled) and all(
        _code(column.match.column, cell) is not None
        and (index in column.mapped or (len(word := word_in(cell)) > 1 and word not in YES_OR_NO))
        for index, cell in filled
    )


def word_in(cell: Cell) -> str:
    """A cell in the form in which it is compared with a code's spellings."""
    text = cell_text(cell)
    if whole := re.fullmatch(r"(\d)(?:[.,]0+|(?:[.,]0+)?E\+00)", text):
        text = whole[1]
    # Punctuation is ignored in a word but not in a number, because -1 is not 1.
    return squashed(text) if text[:1].isalpha() else text


def _code(declared: RecordColumn, cell: Cell) -> str | None:
    if (word := word_in(cell)) in declared.codes:
        return declared.codes[word]
    return (declared.in_words and declared.in_words(cell_text(cell))) or None


def _read_l_as_low(column: ColumnCells, codes: NDArray[Any]) -> None:
    """L is the left rail, except in a column that sets it against the high rail."""
    letters = [index for index, cell in enumerate(column.cells) if word_in(cell) == "l" and index not in column.mapped]
    is_meant = re.search(f"^(rail|side)?({HIGH_OR_LOW})", squashed(column.match.header))
    if letters and "right" not in codes and (is_meant or ("h" in map(word_in, column.cells) and "low" not in codes)):
        codes[letters] = "low"
        column.note("L is read as the low rail")


def _check_not_reversed(column: ColumnCells) -> None:
    """Ask what a bare yes or no means under a header such as "Invalid", or one that names both choices."""
    match = column.match
    names_both = re.fullmatch(NEW_OR_USED, squashed(match.header))
    if not (names_both or is_opposite(match.header, match.column)):
        return
    bare = {word_in(cell): cell for cell in column.own_cells() if word_in(cell) in YES_OR_NO or word_in(cell) == "x"}
    # Under "New/Relay", N is for new, unless the column also has a Y.
    if not bare or (names_both and bare.keys() == {"n"} and "y" not in map(word_in, column.mapped.values())):
        return
    answers = ", ".join(f'"{shown(cell)}": "CHOICE"' for cell in bare.values())
    cause = Message(
        "Under this header, a yes may mean the opposite of {}. Say whether each value means yes or no there, in {}.",
        *(match.named, header_hint(match.header, f'{{"column": "{match.name}", "values": {{{answers}}}}}')),
    )
    raise column.doubt(next(iter(bare.values())), cause)


def read_flags(column: ColumnCells) -> NDArray[Any]:
    _check_not_reversed(column)
    flags = {"yes": YES, "no": NO, "": UNKNOWN}
    return np.array([flags[word] for word in read_codes(column)], dtype=np.int8)


def _identifier(cell: Cell) -> str:
    text = cell_text(cell)
    if isinstance(cell, date):
        raise CellError("The spreadsheet has turned this name into a date. Format the column as text and retype it.")
    if re.fullmatch(r"\d[.,]\d+E\+\d\d", text) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise CellError("The spreadsheet has rounded this name as a number. Format the column as text and retype it.")
    if len(text) > MOST_CHARACTERS:
        raise CellError(f"A name has at most {MOST_CHARACTERS} characters. Shorten it.")
    if re.search("[\0\ud800-\udfff]", text):
        raise CellError("This holds a character that is not text. Remove it.")
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))
