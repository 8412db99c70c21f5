"""Matching a row of headers to one table's columns, through the synonyms and the user's choices."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from models.records.units import DISTANCE
from service.records.reading.choices import IGNORE, Choices, ColumnChoice, setting
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import Cell
from service.records.reading.tables import TABLES, Column, squashed

VAGUE, PLAIN, CHOSEN = 1, 2, 3
MOST_COLUMNS = 1000

# Headers that we cannot read, and whose loss would change what the other columns mean.
_UNIT_COLUMN = "units|uom|(mp|milepost|distance|length|size|tonnage)(units?|uom)|unitofmeasure"
_INVERTED = "(is)?(invalid|void|voided|notvalid|notest|nontest|untested)(test|run|flag)?"
_PART_OF_A_PERIOD = "quarter|qtr|week|wk|day|direction|dir"
_RANGE_START = "(from|start|begin|beg)(?!.*(date|dt|time|station|name|city)).*|(km|mp|mile).*(from|start|begin)"


@dataclass(frozen=True)
class Match:
    position: int
    header: str
    name: str  # our column's
    column: Column
    strength: int
    unit: str | None  # as the user or the header states it
    choice: ColumnChoice


def known_headers(cells: Sequence[Cell], choices: Choices) -> int:
    keys = {squashed(cell) for cell in cells[:MOST_COLUMNS] if isinstance(cell, str)}
    return sum(key in choices.headers or any(_meaning(table, key) for table in TABLES) for key in keys)


def matches(table: str, headers: Sequence[str], choices: Choices) -> dict[str, list[Match]]:
    """For each of the table's columns, the headers that fit it best."""
    found = defaultdict(list)
    for position, header in enumerate(headers):
        choice = choices.for_header(table, header)
        if choice.column == IGNORE:
            continue
        meaning = _meaning(table, squashed(header), choice.unit)
        if choice.column:
            meaning = choice.column, CHOSEN, _unit_within(header, TABLES[table].columns[choice.column])
        if meaning:
            name, strength, unit = meaning
            column = TABLES[table].columns[name]
            found[name].append(Match(position, header, name, column, strength, choice.unit or unit, choice))
    best = {name: max(match.strength for match in each) for name, each in found.items()}
    return {name: [match for match in each if match.strength == best[name]] for name, each in found.items()}


def settled(table: str, headers: Sequence[str], choices: Choices, title: str) -> dict[str, Match]:
    """One header for each column found, or the reason why that cannot be had without a guess."""
    found = matches(table, headers, choices)
    for name, (first, *others) in found.items():
        if others and squashed(others[0].header) == squashed(first.header):
            raise UnreadableError("Two columns have this header. Rename or delete one.", column=first.header)
        if others:
            choice = setting(others[0].header, "null")
            raise UnreadableError(
                f'"{first.header}" and "{others[0].header}" could both be {name}. Leave one out, in {choice}.'
            )
    mapping = {name: each[0] for name, each in found.items()}
    used = {match.header for match in mapping.values()}
    for header in headers:
        if header not in used and choices.for_header(table, header).column != IGNORE:
            _check_harmless(table, header, mapping)
    _check_units(mapping, title)
    mgt = mapping.get("mgt")
    if mgt and "month" in mapping and mgt.strength != CHOSEN and re.match("annual|yearly", squashed(mgt.header)):
        choice = setting(mgt.header, '"mgt"')
        raise UnreadableError(
            f"The tonnage is called annual, but the rows have months. If it is the month's, say so in {choice}."
        )
    return mapping


def lacks_unit(table: str, header: str) -> str | None:
    """The column that a header would be, if it said its unit."""
    columns = TABLES[table].columns.items()
    key = squashed(header)
    return next(
        (name for name, each in columns if each.quantity and each.quantity.must_be_stated and _fits(each.headers, key)),
        None,
    )


def _check_harmless(table: str, header: str, mapping: dict[str, Match]) -> None:
    if _fits(_UNIT_COLUMN, squashed(header)):
        raise UnreadableError(
            "Units are not read from a column of their own. Put each unit in its column's header, "
            f"and leave this one out in {setting(header, 'null')}.",
            column=header,
        )
    if table == "tests" and _fits(_INVERTED, squashed(header)):
        choice = setting(header, '{"column": "valid", "values": {"Y": "no", "N": "yes"}}')
        raise UnreadableError(f"This seems to mark runs that are not valid. Say how, in {choice}.", column=header)
    if table == "tonnage" and _fits(_PART_OF_A_PERIOD, squashed(header)):
        raise UnreadableError(
            "Tonnage is by month or year, for both directions together. Add the rows up, "
            f"or if each is already that, leave this column out in {setting(header, 'null')}.",
            column=header,
        )
    if table in ("tests", "relays") and "from_mp" not in mapping and _fits(_RANGE_START, squashed(header)):
        choice = setting(header, '"from_mp"')
        raise UnreadableError(
            "This may be a milepost, and without one each row would cover its whole segment. "
            f"Map both ends, or give null to leave this out, in {choice}.",
            column=header,
        )


def _check_units(mapping: dict[str, Match], title: str) -> None:
    posts = [match for match in mapping.values() if match.column.quantity is DISTANCE]
    metric = any(match.unit == "km" for match in mapping.values()) or re.search(r"(?i)\bkm\b|\bkilomet", title)
    for match in mapping.values():
        quantity = match.column.quantity
        if match.unit and (not quantity or match.unit not in quantity.units):
            raise UnreadableError(f'{match.name} cannot be in "{match.unit}". Change its unit.', column=match.header)
        says_miles = re.search("mp|mile", squashed(match.header))
        if match in posts and metric and not match.unit and not says_miles:
            choice = setting(match.header, '{"unit": "km"}')
            raise UnreadableError(
                f'The sheet speaks of kilometres, but this column names no unit. Give "km" or "miles" in {choice}.',
                column=match.header,
            )
    if len({match.unit or "miles" for match in posts}) > 1 and not all(match.choice.unit for match in posts):
        choice = setting(posts[0].header, '{"unit": "km"}')
        raise UnreadableError(f"One end is in miles and the other in km. Give the unit of each in {choice}.")


@lru_cache(maxsize=16384)
def _meaning(table: str, key: str, chosen_unit: str | None = None) -> tuple[str, int, str | None] | None:
    """A header's column, how surely it is that, and the unit that it states."""
    if not key or key[0].isdigit() or len(key) > 60:
        return None
    for strength in (PLAIN, VAGUE):
        for name, column in TABLES[table].columns.items():
            pattern = column.headers if strength == PLAIN else column.vague_headers
            quantity = column.quantity
            if not pattern or (quantity and chosen_unit and chosen_unit not in quantity.units):
                continue
            if _fits(pattern, key) and not (quantity and quantity.must_be_stated and not chosen_unit):
                return name, strength, None
            for unit, (_, spelt) in quantity.units.items() if quantity else ():
                if _fits(f"({pattern})(in)?({spelt})|({spelt})({pattern})", key):
                    return name, strength, unit
    return None


def _unit_within(header: str, column: Column) -> str | None:
    """The unit that a header of the user's own choosing names at its end or its start."""
    words = [squashed(word) for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|%", header)]
    runs = [words[start:] for start in range(len(words))] + [words[:1]]
    units = (column.quantity.unit_spelt("".join(run)) for run in runs if column.quantity)
    return next(filter(None, units), None)


def _fits(pattern: str, key: str) -> bool:
    return re.fullmatch(pattern, key) is not None
