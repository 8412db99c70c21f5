"""Reading a column of numbers: its decimal mark, its unit and its bounds."""

import re
from collections.abc import Iterable

import numpy as np

from models.numerics import Floats
from models.records.units import DISTANCE, HEAD_AREA, INCHES, TONNAGE, Quantity
from service.records.reading.choices import setting
from service.records.reading.report import COLUMNS_OPTION
from service.records.reading.sheets import Cell
from service.records.reading.tables import squashed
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
    """The decimal marks that some cell proves: 1,5 and 0.871 do, and 1,234 does not."""
    shown = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." not in shown or cell.count(".") > 1):
            digits, _ = _split(cell)
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
            if len(marks) == 1:
                shown.add(marks[0])
    return shown


def read_numbers(reading: ColumnCells, chosen_mark: str | None, sheet_marks: set[str], separator: str | None) -> Floats:
    match = reading.match
    quantity = match.column.quantity
    assert quantity is not None
    chosen_mark = match.choice.decimal or chosen_mark
    marks = {chosen_mark} if chosen_mark else marks_shown(reading.cells) or sheet_marks
    mark = _decimal_mark(reading, marks, separator)
    labelled: dict[Cell, str] = {}

    def parse(cell: Cell) -> float:
        if isinstance(cell, float) or (mark == "." and isinstance(cell, str) and _PLAIN.fullmatch(cell)):
            return float(cell)
        digits, label = _split(str(cell))
        if label and (unit := quantity.unit_spelt(label)):
            labelled[cell] = unit
        elif label:
            raise CellError(f"{match.name} must be a number, in {quantity.ours}.")
        if quantity is INCHES and (fraction := _FRACTION.fullmatch(digits)):
            return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        for each in (mark, *(marks - {mark})):
            if _SPELLINGS[each].fullmatch(digits) and re.match(r"[-+]?[.,]?\d", digits):
                return float(digits.translate(_UNGROUPED[each]))
        raise CellError(f"{match.name} must be a number, like 12{mark}5.")

    values: Floats = reading.each(parse, np.nan, float)
    unit = _unit(reading, quantity, values, labelled)
    if unit != quantity.ours:
        reading.note(f"converted from {unit} to {quantity.ours}")
    with np.errstate(over="ignore"):
        # Rounding drops the noise of a spreadsheet's sums or of a conversion, so that ends which should meet do.
        converted = np.round(values * quantity.units[unit].factor, 9 if unit == quantity.ours else 6) + 0.0
    _check_bounds(reading, quantity, converted)
    return converted


def _split(text: str) -> tuple[str, str]:
    """The digits, and the unit that stands before or after them."""
    parts = _LABELLED.fullmatch(text.replace("\u2212", "-")) if len(text) < 60 else None
    if not parts:
        return "?", ""
    before, digits, after = parts["before"] or "", parts["digits"], parts["after"] or ""
    # The point of "MP.5" may end the label or start the number.
    if before and re.fullmatch(r"[A-Za-z]+\.\d+", text):
        return "?", ""
    return digits, squashed(before + after.replace('"', "in"))


def _decimal_mark(reading: ColumnCells, marks: set[str], separator: str | None) -> str:
    texts = [cell for cell in reading.cells if isinstance(cell, str)]
    if marks == {"."}:
        texts = [text for text in texts if "," in text]
    open_to_doubt = [text for text in texts if _EITHER.fullmatch(_split(text)[0])]
    with_comma = [text for text in open_to_doubt if "," in text]
    # A point is a decimal point unless something speaks against it, as semicolons do.
    if len(marks) != 1 and open_to_doubt and (marks or with_comma or separator == ";"):
        raise reading.doubt(
            (with_comma or open_to_doubt)[0],
            "This could hold a decimal mark or a thousands mark, and the other numbers do not settle which. "
            f'Give the decimal mark in {COLUMNS_OPTION}: {{"decimal": "."}} or {{"decimal": ","}}.',
        )
    mark = "," if marks == {","} else "."
    if "," in marks and any("," in text for text in texts):
        reading.note("decimal commas" + " and decimal points" * ("." in marks))
    if grouped := [text for text in open_to_doubt if mark not in text]:
        reading.note(f'{grouped[0]} is read as thousands, since the decimal mark is "{mark}"')
    elif open_to_doubt and not marks and separator != ",":
        reading.note(f"{open_to_doubt[0]} is read with a decimal point")
    return mark


def _unit(reading: ColumnCells, quantity: Quantity, values: Floats, labelled: dict[Cell, str]) -> str:
    match = reading.match
    unit = match.unit or quantity.ours
    given = np.count_nonzero(~np.isnan(values))
    # "MP 12" in a column of kilometres only says that it is a post.
    if quantity is DISTANCE and match.unit:
        labelled = {cell: each for cell, each in labelled.items() if not re.match(r"(?i)m\.?p", str(cell))}
    if other := next((cell for cell, each in labelled.items() if each != unit), None):
        if match.choice.unit or len(labelled) < given or len(set(labelled.values())) > 1:
            raise reading.doubt(other, f"This is in {labelled[other]}, and the column in {unit}. Use one unit.")
        return labelled[other]
    bare = [index for index in np.flatnonzero(values > 0).tolist() if reading.cells[index] not in labelled]
    if match.choice.unit or not bare:
        return unit
    largest, example = values[bare].max(), reading.cells[bare[0]]
    if quantity is HEAD_AREA and unit == "pct" and largest <= 1:
        choice = setting(match.header, '{"unit": "fraction"}')
        raise reading.doubt(example, f'No size is over 1: they may be fractions. Give "fraction" or "pct" in {choice}.')
    if quantity.units is TONNAGE.units and unit in ("tons", "tonnes") and largest < _LEAST_TONS:
        choice = setting(match.header, '{"unit": "mgt"}')
        raise reading.doubt(
            example, f"The header says {unit}, but these look like millions. Give the unit in {choice}."
        )
    if quantity.units is TONNAGE.units and unit == "mgt" and np.median(values[bare]) > match.column.most:
        choice = setting(match.header, '{"unit": "tons"}')
        raise reading.doubt(
            reading.cells[int(np.nanargmax(values))],
            f"This is too much for million gross tons. Give the unit ({', '.join(quantity.units)}) in {choice}.",
        )
    if not match.unit and not re.search("mp|mile|mgt|pct|percent", squashed(match.header)):
        reading.note(f"no unit is stated, so taken as {unit}")
    return unit


def _check_bounds(reading: ColumnCells, quantity: Quantity, values: Floats) -> None:
    most = reading.match.column.most
    outside = np.flatnonzero((values < 0) | (values > most))
    cause = f"{reading.match.name} must be from 0 to {most:,.0f} {quantity.ours}."
    reading.causes.update(dict.fromkeys(outside.tolist(), cause))
    values[outside] = np.nan
