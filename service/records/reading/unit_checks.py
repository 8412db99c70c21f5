"""Deciding the unit of a column of numbers, and asking if its values make that unit unlikely."""

import re

import numpy as np

from models.numerics import Floats
from models.records.spellings import squashed
from models.records.units import DEGREES, DISTANCE, HEAD_AREA, INCHES, TONNAGE, Quantity
from scenarios.core.messages import Message, joined
from service.records.reading.hints import header_hint, unit_hint
from service.records.reading.names import unit_name
from service.records.reading.sheets import Cell
from service.records.reading.values import ColumnCells

_LEAST_TONS = 1000  # ten loaded cars
# A column whose largest value is below this looks to be in a larger unit, such as MGT or inches.
_LEAST_LIKELY = {"tons": _LEAST_TONS, "tonnes": _LEAST_TONS, "thousand_tons": 100}
_LEAST_LIKELY_MM = {"length_in": 13, "depth_in": 2}  # half an inch of length is the least that takes a remedy


def column_unit(column: ColumnCells, quantity: Quantity, values: Floats, labelled: dict[Cell, str]) -> str:
    """The column's unit, from its header, its cells or the mapping. Raises if the values make that unit unlikely.

    `values` has a number or NaN for each of the column's cells, and `labelled` the unit of those that state their own.
    """
    match = column.match
    unit = match.unit or quantity.ours
    given = np.count_nonzero(~np.isnan(values))
    # In a column of kilometres, "MP 12" only labels the number as a position. It does not mean miles.
    if quantity is DISTANCE and match.unit and not (match.choice.unit and match.choice.remembered):
        labelled = {cell: each for cell, each in labelled.items() if not re.match(r"(?i)m\.?p", str(cell))}
    if other := next((cell for cell, each in labelled.items() if each != unit), None):
        if match.choice.unit and match.choice.remembered:
            raise column.doubt(other, _no_longer(column, quantity, unit))
        if match.choice.unit or len(labelled) < given or len(set(labelled.values())) > 1:
            cause = "This cell is in {}, but the column is in {}. Use one unit."
            raise column.doubt(other, Message(cause, unit_name(labelled[other]), unit_name(unit)))
        return labelled[other]
    bare = np.flatnonzero(values > 0).tolist()
    if labelled:
        bare = [index for index in bare if column.cells[index] not in labelled]
    if bare and match.choice.unit and match.choice.remembered:
        _check_remembered(column, quantity, unit, values, bare)
    if match.choice.unit or not bare:
        return unit
    if quantity is HEAD_AREA and unit == "pct":
        _check_percentages(column, values, bare)
    if quantity.units is TONNAGE.units:
        _check_tonnage(column, quantity, unit, values, bare)
    if (
        not match.unit
        and quantity.units is not DEGREES.units
        and not re.search("mp|mile|mgt|pct|percent", squashed(match.header))
    ):
        column.note(Message("no unit is stated, so the values are taken as {}", unit_name(unit)))
    return unit


def _check_remembered(column: ColumnCells, quantity: Quantity, unit: str, values: Floats, bare: list[int]) -> None:
    """A system can change its unit and keep its headers, so the answer for an earlier file may not hold for this."""
    match, largest = column.match, values[bare].max()
    least = _LEAST_LIKELY_MM.get(match.name, 0) if quantity is INCHES and unit == "mm" else _LEAST_LIKELY.get(unit, 0)
    if (
        largest < least
        or np.median(values[bare]) * quantity.units[unit].factor > match.column.most
        or (quantity is HEAD_AREA and (largest > 1) == (unit == "fraction"))
    ):
        raise column.doubt(column.cells[bare[int(values[bare].argmax())]], _no_longer(column, quantity, unit))


def _no_longer(column: ColumnCells, quantity: Quantity, unit: str) -> Message:
    cause = "This column was in {} in an earlier file, but these values do not look so. Give their unit in {}."
    return Message(cause, unit_name(unit), unit_hint(column.match.header, quantity))


def _check_percentages(column: ColumnCells, values: Floats, bare: list[int]) -> None:
    match = column.match
    choice = header_hint(match.header, '{"unit": "UNIT"}')
    if values[bare].max() <= 1:
        cause = 'No size is over 1, so they may be fractions. Give "fraction" or "{}" in {}.'
        raise column.doubt(column.cells[bare[0]], Message(cause, unit_name("pct"), choice))
    # Our own exports must read back, so under our own header such a size gets only its table's note.
    if match.header != match.name and (small := [index for index in bare if values[index] < 1]):
        cause = (
            "This size is under 1 and others are over 1, so it may be a fraction among percentages. Write it as a "
            'percentage, or if it is one already, give "{}" in {}.'
        )
        raise column.doubt(column.cells[small[0]], Message(cause, unit_name("pct"), choice))


def _check_tonnage(column: ColumnCells, quantity: Quantity, unit: str, values: Floats, bare: list[int]) -> None:
    match = column.match
    if unit in ("tons", "tonnes") and values[bare].max() < _LEAST_TONS:
        cause = "The header says {}, but the values look like millions. Give the unit in {}."
        raise column.doubt(column.cells[bare[0]], Message(cause, unit_name(unit), unit_hint(match.header, quantity)))
    if unit == "mgt" and np.median(values[bare]) > match.column.most:
        raise column.doubt(
            column.cells[int(np.nanargmax(values))],
            Message(
                "This is too large to be in MGT. Give the unit ({}) in {}.",
                joined(", ", map(unit_name, quantity.units)),
                header_hint(match.header, '{"unit": "UNIT"}'),
            ),
        )
