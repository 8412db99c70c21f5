"""Reading a column of numbers: finding its decimal mark and its unit, converting it, and checking its bounds."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from models.numerics import Floats
from models.records.spellings import squashed
from models.records.units import DISTANCE, HEAD_AREA, INCHES, TONNAGE, Quantity
from scenarios.core.messages import Message, joined
from service.records.reading.hints import (
    header_hint,
    mapping_hint,
    unit_hint,
)
from service.records.reading.names import unit_name
from service.records.reading.sheets import Cell
from service.records.reading.values import CellError, ColumnCells

_PLAIN = re.compile(r"\d{1,15}(?:\.\d*)?", re.ASCII)
_LABELLED = re.compile(
    r"(?P<before>[A-Za-z][A-Za-z.]*\s*?)??\s*(?P<digits>[-+]?[.,]?\d.*?)\s*(?P<after>[A-Za-z%\"][^\d]*)?"
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GAPS = " \xa0\u202f\u2009'\u2019"
_SPELLINGS = {
    mark: re.compile(rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?")
    for mark, other in (".,", ",.")
}
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})/(2|4|8|16|32|64)")
_UNGROUPED = {mark: str.maketrans(mark, ".", other + _GAPS) for mark, other in (".,", ",.")}
_LEAST_TONS = 1000  # ten loaded cars


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use. 1,5 and 0.871 each prove one, but 1,234 does not."""
    shown = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." not in shown or cell.count(".") > 1):
            digits, _ = _split(cell)
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
            if len(marks) == 1:
                shown.add(marks[0])
    return shown


def read_numbers(column: ColumnCells, chosen_mark: str | None, sheet_marks: set[str], separator: str | None) -> Floats:
    match = column.match
    quantity = match.column.quantity
    assert quantity is not None
    chosen_mark = match.choice.decimal or chosen_mark
    marks = {chosen_mark} if chosen_mark else marks_shown(column.cells) or sheet_marks
    mark = _decimal_mark(column, marks, separator)
    labelled: dict[Cell, str] = {}

    def parse(cell: Cell) -> float:
        if isinstance(cell, float) or (mark == "." and isinstance(cell, str) and _PLAIN.fullmatch(cell)):
            return float(cell)
        digits, label = _split(str(cell))
        if label and (unit := quantity.unit_spelt(label)):
            labelled[cell] = unit
        elif label:
            raise CellError(Message("{} must be a number, in {}.", match.named, unit_name(quantity.ours)))
        if quantity is INCHES and (fraction := _FRACTION.fullmatch(digits)):
            return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        for each in (mark, *(marks - {mark})):
            if _SPELLINGS[each].fullmatch(digits) and re.match(r"[-+]?[.,]?\d", digits):
                return float(digits.translate(_UNGROUPED[each]))
        raise CellError(Message("{} must be a number, like 12{}5.", match.named, mark))

    values: Floats = column.each(parse, np.nan, float)
    unit = _unit(column, quantity, values, labelled)
    if unit != quantity.ours:
        column.note(Message("converted from {} to {}", unit_name(unit), unit_name(quantity.ours)))
    with np.errstate(over="ignore"):
        # Rounding removes floating-point noise from formulas and conversions, so that adjoining ranges meet exactly.
        converted = np.round(values * quantity.units[unit].factor, 9 if unit == quantity.ours else 6) + 0.0
    _check_bounds(column, quantity, converted)
    return converted


def rough_numbers(cells: Sequence[Cell]) -> Floats:
    """The number in each cell of a column that is not used, whatever its label. NaN where there is none."""
    mark = "," if marks_shown(cells) == {","} else "."

    def parse(cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        digits = _split(cell.strip())[0] if isinstance(cell, str) else ""
        for each in (mark, *".,"):
            if _SPELLINGS[each].fullmatch(digits) and re.match(r"[-+]?[.,]?\d", digits):
                return float(digits.translate(_UNGROUPED[each]))
        return np.nan

    return np.array([parse(cell) for cell in cells], dtype=float)


def _split(text: str) -> tuple[str, str]:
    """Split a cell into its digits and the unit that is written before or after them."""
    parts = _LABELLED.fullmatch(text.replace("\u2212", "-")) if len(text) < 60 else None
    if not parts:
        return "?", ""
    before, digits, after = parts["before"] or "", parts["digits"], parts["after"] or ""
    # "MP.5" is refused, because its point could end the label or start the number.
    if before and re.fullmatch(r"[A-Za-z]+\.\d+", text):
        return "?", ""
    return digits, squashed(before + after.replace('"', "in"))


def _decimal_mark(column: ColumnCells, marks: set[str], separator: str | None) -> str:
    texts = [cell for cell in column.cells if isinstance(cell, str)]
    if marks == {"."}:
        texts = [text for text in texts if "," in text]
    ambiguous = [text for text in texts if _EITHER.fullmatch(_split(text)[0])]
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


def _unit(column: ColumnCells, quantity: Quantity, values: Floats, labelled: dict[Cell, str]) -> str:
    """The column's unit, from its header, its cells or the mapping. Raises if the values make that unit unlikely."""
    match = column.match
    unit = match.unit or quantity.ours
    given = np.count_nonzero(~np.isnan(values))
    # In a column of kilometres, "MP 12" only labels the number as a position. It does not mean miles.
    if quantity is DISTANCE and match.unit:
        labelled = {cell: each for cell, each in labelled.items() if not re.match(r"(?i)m\.?p", str(cell))}
    if other := next((cell for cell, each in labelled.items() if each != unit), None):
        if match.choice.unit or len(labelled) < given or len(set(labelled.values())) > 1:
            cause = "This cell is in {}, but the column is in {}. Use one unit."
            raise column.doubt(other, Message(cause, unit_name(labelled[other]), unit_name(unit)))
        return labelled[other]
    bare = [index for index in np.flatnonzero(values > 0).tolist() if column.cells[index] not in labelled]
    if match.choice.unit or not bare:
        return unit
    largest, example = values[bare].max(), column.cells[bare[0]]
    if quantity is HEAD_AREA and unit == "pct" and largest <= 1:
        choice = header_hint(match.header, '{"unit": "UNIT"}')
        raise column.doubt(
            example,
            Message(
                'No size is over 1, so they may be fractions. Give "fraction" or "{}" in {}.', unit_name("pct"), choice
            ),
        )
    # Our own exports must read back, so under our own header such a size gets only its table's note.
    may_be_mixed = quantity is HEAD_AREA and unit == "pct" and match.header != match.name
    if may_be_mixed and (small := [index for index in bare if values[index] < 1]):
        cause = (
            "This size is under 1 and others are over 1, so it may be a fraction among percentages. Write it as a "
            'percentage, or if it is one already, give "{}" in {}.'
        )
        choice = header_hint(match.header, '{"unit": "UNIT"}')
        raise column.doubt(column.cells[small[0]], Message(cause, unit_name("pct"), choice))
    if quantity.units is TONNAGE.units and unit in ("tons", "tonnes") and largest < _LEAST_TONS:
        choice = unit_hint(match.header, quantity)
        raise column.doubt(
            example,
            Message(
                "The header says {}, but the values look like millions. Give the unit in {}.", unit_name(unit), choice
            ),
        )
    if quantity.units is TONNAGE.units and unit == "mgt" and np.median(values[bare]) > match.column.most:
        choice = header_hint(match.header, '{"unit": "UNIT"}')
        raise column.doubt(
            column.cells[int(np.nanargmax(values))],
            Message(
                "This is too large to be in MGT. Give the unit ({}) in {}.",
                joined(", ", map(unit_name, quantity.units)),
                choice,
            ),
        )
    if not match.unit and not re.search("mp|mile|mgt|pct|percent", squashed(match.header)):
        column.note(Message("no unit is stated, so the values are taken as {}", unit_name(unit)))
    return unit


def _check_bounds(column: ColumnCells, quantity: Quantity, values: Floats) -> None:
    most = column.match.column.most
    outside = np.flatnonzero((values < 0) | (values > most))
    cause = Message("{} must be from 0 to {:,.0f} {}.", column.match.named, most, unit_name(quantity.ours))
    column.causes.update(dict.fromkeys(outside.tolist(), cause))
    values[outside] = np.nan
