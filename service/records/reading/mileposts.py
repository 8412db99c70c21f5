"""Reading a column of mileposts, which may have letters, or be a post and a distance past it."""

import re
from collections.abc import Callable

import numpy as np

from models.numerics import Floats
from models.records.milepost_text import MilepostParts, split_milepost
from models.records.places import letters_of
from models.records.units import DISTANCE
from scenarios.core.messages import Message
from service.records.reading import numbers
from service.records.reading.hints import header_hint
from service.records.reading.names import unit_name
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import Cell
from service.records.reading.unit_checks import column_unit
from service.records.reading.values import CellError, ColumnCells

_MILES_IN = {"feet": 1 / 5280, "yards": 1 / 1760, "metres": 1 / 1609.344}
_USUAL_AFTER_PLUS = {"km": "metres", "stations": "feet"}
_FARTHEST_PAST_A_POST = 1.25  # as a share of the usual distance between posts, which are not set exactly


class PlusUnitError(UnreadableError):
    """The unit after the plus is needed. One answer serves every column of mileposts in the sheet."""


def read_mileposts(
    column: ColumnCells, chosen_mark: str | None, sheet_marks: set[str], separator: str | None, after_plus: str | None
) -> Floats:
    """The mileposts in miles. Their letters go to `column.parts`. `after_plus` is that of another of the columns."""
    irregular = [] if numbers.are_plain(column.cells) else column.cells
    texts = (cell for cell in irregular if isinstance(cell, str) and cell and not numbers.PLAIN.fullmatch(cell))
    written: dict[Cell, MilepostParts] = {text: parts for text in texts if (parts := split_milepost(text))}

    def digits_of(text: str) -> str:
        return written[text].digits if text in written else text

    reader = numbers.DigitReader(column, chosen_mark, sheet_marks, separator, digits_of)

    def parse(cell: Cell) -> float:
        if reader.is_plain(cell):
            return float(cell)  # type: ignore[arg-type]
        if (number := reader.number(digits_of(str(cell)))) is None:
            cause = "{} must be a number, with or without letters, like 12{}5 or P 6{}07."
            raise CellError(Message(cause, column.match.named, reader.mark, reader.mark))
        return number

    posts = reader.each(parse)
    labelled = {cell: parts.unit for cell, parts in written.items() if parts.unit}
    unit = column_unit(column, DISTANCE, posts, labelled)
    miles = numbers.converted(column, DISTANCE, posts, unit)
    if any(parts.plus for parts in written.values()):
        miles = _with_distances(column, miles, written, unit, column.match.choice.after_plus or after_plus)
    numbers.check_bounds(column, miles)
    if (miles < 0).any():
        column.note(f"{column.cells[int(np.argmax(miles < 0))]} is read as a milepost below zero")
    if lettered := next((cell for cell, parts in written.items() if parts.prefix or parts.suffix), None):
        column.note(f"letters, as in {lettered}, are kept as the milepost's prefix or suffix")
    pieces: tuple[Callable[[MilepostParts], str], ...] = (lambda parts: parts.prefix, lambda parts: parts.suffix)
    for name, piece in zip(letters_of(column.match.name), pieces, strict=True):
        if any(map(piece, written.values())):
            column.parts[name] = np.array([piece(written[c]) if c in written else "" for c in column.cells], object)
    return miles


def _with_distances(
    column: ColumnCells, posts: Floats, written: dict[Cell, MilepostParts], unit: str, chosen: str | None
) -> Floats:
    miles, usual = posts.copy(), _USUAL_AFTER_PLUS.get(unit)
    farthest = _FARTHEST_PAST_A_POST * DISTANCE.units[unit].factor
    used = set()
    for index, cell in enumerate(column.cells):
        parts = written.get(cell)
        if not parts or not parts.plus or index in column.causes:
            continue
        distance = _distance(parts.plus)
        if not (after_plus := parts.plus_unit or chosen or usual) and distance:
            raise _question(column, cell, "This is a post and a distance past it.", written)
        past = distance * _MILES_IN[after_plus] if after_plus else 0
        if past > farthest and column.match.choice.remembered and not parts.plus_unit:
            raise _question(column, cell, "In the unit of an earlier file, this is well past the next post.", written)
        if past > farthest:
            column.causes[index] = "The distance after the plus reaches well past the next post. Check its unit."
        elif parts.digits.startswith("-") and distance:
            column.causes[index] = "A distance from a post below zero could run either way. Write it in decimals."
        miles[index] = np.nan if index in column.causes else round(miles[index] + past, 6)
        used.add(after_plus or "")
    for each in sorted(used - {""}):
        column.note(Message("the distance after a plus is read in {}", unit_name(each)))
    return miles


def _distance(text: str) -> float:
    """No one gives thousandths of a foot, so the mark in 1,500 or 1.500 separates thousands."""
    return float(re.sub("[.,]", "" if re.fullmatch(r"[1-9][.,]\d{3}", text) else ".", text))


def _question(column: ColumnCells, cell: Cell, doubt: str, written: dict[Cell, MilepostParts]) -> PlusUnitError:
    header = column.match.header
    cause = Message(
        "{} Say whether the distance after the plus is in feet, yards or metres, in {}.",
        *(doubt, header_hint(header, '{"after_plus": "UNIT"}')),
    )
    if all(re.fullmatch(r"\d\d([.,]\d{1,2})?", parts.plus) for parts in written.values() if parts.plus):
        cause += ' If these are survey stations of 100 feet, give each such column the unit "stations" instead.'
    asked = column.doubt(cell, cause)
    return PlusUnitError(cause, row=asked.row, column=header, value=asked.value)
