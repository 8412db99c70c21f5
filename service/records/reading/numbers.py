"""Reading a column of numbers: finding its decimal mark and its unit, converting it, and checking its bounds."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import cast

import numpy as np

from models.numerics import Floats
from models.records.columns import RecordColumn
from models.records.spellings import squashed
from models.records.units import DEGREES, INCHES, LATITUDE, LONGITUDE, Quantity
from scenarios.core.messages import Message
from service.records.reading.coordinates import coordinate
from service.records.reading.hints import mapping_hint
from service.records.reading.names import column_name, unit_name
from service.records.reading.sheets import Cell
from service.records.reading.unit_checks import column_unit
from service.records.reading.values import CellError, ColumnCells

PLAIN = re.compile(r"\d{1,15}(?:\.\d*)?", re.ASCII)
_PLAIN_LINES = re.compile(rf"(?:{PLAIN.pattern}\n)*+", re.ASCII)
_LABELLED = re.compile(
    r"(?P<before>[A-Za-z][A-Za-z.]*\s*?)??\s*(?P<digits>[-+]?[.,]?\d.*?)\s*(?P<after>[A-Za-z%\"][^\d]*)?"
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TWO_POINTS = re.compile(r"\.[^.\0]*+\.")
_GAPS = " \xa0\u202f\u2009'\u2019"
_SPELLINGS = {
    mark: re.compile(rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?")
    for mark, other in (".,", ",.")
}
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})/(2|4|8|16|32|64)")
_UNGROUPED = {mark: str.maketrans(mark, ".", other + _GAPS) for mark, other in (".,", ",.")}
_DEGREES_AND_MINUTES = re.compile(
    r"""(?i)(\d{1,2})(?:\s*(?:[\xb0\xba:-]|deg|d)\s*|\s+)([0-5]?\d)\s*(?:['\u2032\u2019]|min|m)?"""
    r"""(?:[\s:-]*([0-5]?\d)\s*["\u2033\u201ds]?)??"""
)


def _digits(text: str) -> str:
    return split_label(text)[0]


def are_plain(cells: list[Cell]) -> bool:
    """Whether every cell is text that is `PLAIN`, so that a long column need not be gone through one by one."""
    try:
        lines = "\n".join(cast(list[str], cells)) + "\n"
    except TypeError:
        return False
    return lines.count("\n") == len(cells) and bool(_PLAIN_LINES.fullmatch(lines))


def marks_shown(cells: Iterable[Cell], digits_of: Callable[[str], str] = _digits) -> set[str]:
    """The decimal marks that these cells prove to be in use. 1,5 and 0.871 each prove one, but 1,234 does not."""
    shown, texts = set(), [cell for cell in cells if isinstance(cell, str)]
    may_show_a_comma = "," in (together := "\0".join(texts)) or _TWO_POINTS.search(together)
    for text in texts:
        if "." in shown and not may_show_a_comma:
            break
        if "," in text or "." not in shown or text.count(".") > 1:
            digits = digits_of(text)
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
            if len(marks) == 1:
                shown.add(marks[0])
    return shown


class DigitReader:
    """Reads digits with one column's decimal mark. Making one raises `UnreadableError` if that mark is in doubt."""

    def __init__(
        self,
        column: ColumnCells,
        chosen_mark: str | None,
        sheet_marks: set[str],
        separator: str | None,
        digits_of: Callable[[str], str] = _digits,
    ) -> None:
        chosen_mark, self._column = column.match.choice.decimal or chosen_mark, column
        marks = {chosen_mark} if chosen_mark else marks_shown(column.own_cells(), digits_of) or sheet_marks
        self.mark = _decimal_mark(column, marks, separator, digits_of)
        self._marks = (self.mark, *(marks - {self.mark}))

    def each(self, parse: Callable[[Cell], float]) -> Floats:
        """As `ColumnCells.each`, where `parse` is needed only for a column in which some cell is not plain."""
        cells = self._column.cells
        if self.mark == "." and not self._column.causes and are_plain(cells):
            return np.fromiter(map(float, cast(list[str], cells)), float, len(cells))
        return self._column.each(parse, np.nan, float)

    def is_plain(self, cell: Cell) -> bool:
        """Whether `float` reads the cell as it is."""
        return isinstance(cell, float) or (self.mark == "." and isinstance(cell, str) and bool(PLAIN.fullmatch(cell)))

    def number(self, digits: str) -> float | None:
        return _number(digits, self._marks)


def _number(digits: str, marks: Iterable[str]) -> float | None:
    """The value of these digits under the first decimal mark that fits them."""
    for each in marks:
        if _SPELLINGS[each].fullmatch(digits) and re.match(r"[-+]?[.,]?\d", digits):
            return float(digits.translate(_UNGROUPED[each]))
    return None


def read_numbers(column: ColumnCells, chosen_mark: str | None, sheet_marks: set[str], separator: str | None) -> Floats:
    match = column.match
    quantity = match.column.quantity
    assert quantity is not None
    if quantity is LATITUDE or quantity is LONGITUDE:
        angles: Floats = column.each(
            partial(coordinate, "NS" if quantity is LATITUDE else "EW", match.named), np.nan, float
        )
        check_bounds(column, angles)
        return angles
    reader = DigitReader(column, chosen_mark, sheet_marks, separator)
    labelled: dict[Cell, str] = {}

    def parse(cell: Cell) -> float:
        if reader.is_plain(cell):
            return float(cell)  # type: ignore[arg-type]
        text = str(cell)
        if quantity is DEGREES and (degrees := _degrees(text)) is not None:
            return degrees
        digits, label = split_label(text.rstrip("\xb0\xba") if quantity is DEGREES else text)
        if label and (unit := quantity.unit_spelt(label)):
            labelled[cell] = unit
        elif label:
            raise CellError(Message("{} must be a number, in {}.", match.named, unit_name(quantity.ours)))
        if quantity is INCHES and (fraction := inch_fraction(digits)) is not None:
            return fraction
        if (number := reader.number(digits)) is None:
            raise CellError(Message("{} must be a number, like 12{}5.", match.named, reader.mark))
        return number

    values = reader.each(parse)
    if quantity is DEGREES and (values < 0).any():
        column.note("the sign of a degree of curve is ignored, because railroads differ in which hand it means")
        values = np.abs(values)
    values = converted(column, quantity, values, column_unit(column, quantity, values, labelled))
    check_bounds(column, values)
    return values


def converted(column: ColumnCells, quantity: Quantity, values: Floats, unit: str) -> Floats:
    """The values in the stored unit, with a note if that is another."""
    if unit != quantity.ours:
        column.note(conversion(quantity, unit))
    with np.errstate(over="ignore"):
        # Rounding removes floating-point noise from formulas and conversions, so that adjoining ranges meet exactly.
        return np.round(values * quantity.units[unit].factor, 9 if unit == quantity.ours else 6) + 0.0


def conversion(quantity: Quantity, unit: str) -> Message:
    return Message("converted from {} to {}", unit_name(unit), unit_name(quantity.ours))


def inch_fraction(digits: str) -> float | None:
    """The value of digits like 3/8 or 1 1/2."""
    found = _FRACTION.fullmatch(digits)
    return int(found[1] or 0) + int(found[2]) / int(found[3]) if found else None


def _degrees(text: str) -> float | None:
    """A degree of curve that is given with its minutes, or as tangent track."""
    if squashed(text) in ("t", "tan", "tangent", "straight"):
        return 0
    found = _DEGREES_AND_MINUTES.fullmatch(text)
    return round(int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600, 4) if found else None


def rough_numbers(cells: Sequence[Cell]) -> Floats:
    """The number in each cell of a column that is not used, whatever its label. NaN where there is none."""
    mark = "," if marks_shown(cells) == {","} else "."

    def parse(cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        digits = _digits(cell.strip()) if isinstance(cell, str) else ""
        number = _number(digits, (mark, *".,"))
        return np.nan if number is None else number

    return np.array([parse(cell) for cell in cells], dtype=float)


def split_label(text: str) -> tuple[str, str]:
    """Split a cell into its digits and the unit that is written before or after them."""
    parts = _LABELLED.fullmatch(text.replace("\u2212", "-")) if len(text) < 60 else None
    if not parts:
        return "?", ""
    before, digits, after = parts["before"] or "", parts["digits"], parts["after"] or ""
    # "MP.5" is refused, because its point could end the label or start the number.
    if before and re.fullmatch(r"[A-Za-z]+\.\d+", text):
        return "?", ""
    return digits, squashed(before + after.replace('"', "in"))


def _decimal_mark(column: ColumnCells, marks: set[str], separator: str | None, digits_of: Callable[[str], str]) -> str:
    if marks == {"."} and column.are_plain:  # no cell has a comma
        return "."
    texts = [cell for cell in column.own_cells() if isinstance(cell, str)]
    if marks == {"."}:
        texts = [text for text in texts if "," in text]
    ambiguous = [text for text in texts if _EITHER.fullmatch(digits_of(text))]
    with_comma = [text for text in ambiguous if "," in text]
    # A point is taken as a decimal point, unless a comma in the numbers or a semicolon separator makes that doubtful.
    if len(marks) != 1 and ambiguous and (marks or with_comma or separator == ";"):
        raise column.doubt(
            (with_comma or ambiguous)[0],
            Message(
                "This could contain a decimal mark or a thousands separator, and the other numbers do not show which. "
                "Give the decimal mark in {}.",
                mapping_hint('{"decimal": "."} or {"decimal": ","}'),
            ),
        )
    mark = "," if marks == {","} else "."
    if "," in marks and any("," in text for text in texts):
        column.note("read with decimal commas" + " and decimal points" * ("." in marks))
    if grouped := [text for text in ambiguous if mark not in text]:
        column.note(f'{grouped[0]} is read as thousands, since the decimal mark is "{mark}"')
    elif ambiguous and not marks and separator != ",":
        column.note(f"{ambiguous[0]} is read with a decimal point")
    return mark


def check_bounds(column: ColumnCells, values: Floats) -> None:
    """Give a fault to each cell whose value the column cannot have, and empty that value."""
    declared = column.match.column
    outside = np.flatnonzero((values < -declared.most * declared.signed) | (values > declared.most))
    column.causes.update(dict.fromkeys(outside.tolist(), out_of_bounds(column.match.name, declared)))
    values[outside] = np.nan


def out_of_bounds(name: str, column: RecordColumn) -> Message:
    assert column.quantity is not None
    least, unit = -column.most if column.signed else 0, unit_name(column.quantity.ours)
    return Message("{} must be from {:,.0f} to {:,.0f} {}.", column_name(name, column), least, column.most, unit)
