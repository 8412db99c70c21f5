"""Matching a row of headers to one table's columns, using the table's synonyms and the user's mapping."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from models.records import TABLES
from models.records.columns import RecordColumn
from models.records.declaration import HeaderDoubt, RecordTable
from models.records.marks import as_words
from models.records.spellings import fits, squashed
from models.records.units import DISTANCE
from scenarios.core.messages import Message
from service.records.reading.choices import IGNORE, Choices, ColumnChoice
from service.records.reading.hints import (
    NULL,
    header_hint,
    unit_hint,
)
from service.records.reading.names import about_table, column_name, unit_name
from service.records.reading.opposites import check_not_opposite
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import Cell

VAGUE, PLAIN, CHOSEN = 1, 2, 3  # how certain a match is: by a vague synonym, by a plain one, or by the user's mapping
MOST_COLUMNS = 1000

# These columns cannot be read, but ignoring them would change what the other columns mean.
_UNIT_COLUMN = "units|uom|(mp|milepost|distance|length|size|tonnage)(units?|uom)|unitofmeasure"
_RANGE_START = "(from|start|begin|beg)(?!.*(date|dt|time|station|name|city)).*|(km|mp|mile).*(from|start|begin)"
_WHOLE_RANGE = "(mp|mileposts?)(range|limits)?|limits"
_POSITION = re.compile(r"\b([be]?mp|m p|miles?|mileage|mile ?posts?|km|kp|post|chainage|station(ing)?|loc|location)\b")


@dataclass(frozen=True)
class HeaderMatch:
    position: int
    header: str
    name: str  # of the table's column
    column: RecordColumn
    strength: int
    unit: str | None  # as the user or the header states it
    choice: ColumnChoice

    @property
    def named(self) -> Message:
        """The column's name, for a message."""
        return column_name(self.name, self.column)

    @property
    def is_tentative(self) -> bool:
        """Whether the header gives this column only if all of its cells fit."""
        pattern = self.column.headers_if_values_fit
        return self.strength == VAGUE and bool(pattern) and fits(pattern, squashed(self.header))


def known_headers(cells: Sequence[Cell], choices: Choices) -> int:
    """How many of these cells are a header of any table."""
    keys = {squashed(cell) for cell in cells[:MOST_COLUMNS] if isinstance(cell, str)}
    return sum(key in choices.headers or any(_meaning(table, key) for table in TABLES.values()) for key in keys)


def matches(table: RecordTable[Any], headers: Sequence[str], choices: Choices) -> dict[str, list[HeaderMatch]]:
    """For each of the table's columns, the headers that fit it best."""
    found = defaultdict(list)
    for position, header in enumerate(headers):
        choice = choices.for_header(table.name, header)
        if choice.column == IGNORE:
            continue
        meaning = _meaning(table, squashed(header), choice.unit)
        if choice.column:
            meaning = choice.column, CHOSEN, _unit_within(header, table.columns[choice.column])
        if meaning:
            name, strength, unit = meaning
            column = table.columns[name]
            found[name].append(HeaderMatch(position, header, name, column, strength, choice.unit or unit, choice))
    for name, column in table.columns.items():
        if column.spare and name not in found:
            _hand_over(found, name, column)
    best = {name: max(match.strength for match in each) for name, each in found.items()}
    return {name: [match for match in each if match.strength == best[name]] for name, each in found.items()}


def _hand_over(found: dict[str, list[HeaderMatch]], name: str, spare: RecordColumn) -> None:
    """Give a spare column those of its headers that were taken by a column with another header at least as good."""
    for taken in list(found.values()):
        own = [each for each in taken if each.strength != CHOSEN and fits(spare.headers, squashed(each.header))]
        others = [each for each in taken if each not in own]
        if own and others and max(each.strength for each in others) >= max(each.strength for each in own):
            taken[:] = others
            found[name] = [replace(each, name=name, column=spare) for each in own]


def map_headers(
    table: RecordTable[Any], headers: Sequence[str], choices: Choices, title: str
) -> dict[str, HeaderMatch]:
    """Choose one header for each column that the file has. Raises `UnreadableError` if that would take a guess."""
    found = matches(table, headers, choices)
    for first, *others in found.values():
        if (first.column.incidental or first.is_tentative) and first.strength != CHOSEN:
            continue
        if others and squashed(others[0].header) == squashed(first.header):
            raise UnreadableError("Two columns have this header. Rename or delete one.", column=first.header)
        if others:
            choice = header_hint("ITS HEADER", "null")
            raise UnreadableError(
                Message(
                    '"{}" and "{}" could both be {}. Leave one out in {}.',
                    first.header,
                    others[0].header,
                    first.named,
                    choice,
                ),
                column=others[0].header,
            )
    mapping = {name: each[0] for name, each in found.items()}
    used = {match.header for match in mapping.values()}
    for header in headers:
        if header not in used and choices.for_header(table.name, header).column != IGNORE:
            _check_safe_to_ignore(table, header, mapping)
    _check_units(mapping, title)
    for doubt in table.header_doubts:
        match = mapping.get(doubt.read_as or "")
        if match and match.strength != CHOSEN and _applies(doubt, match.header, mapping):
            raise UnreadableError(_worded(table, doubt, match.header), column=match.header)
    return mapping


def lacks_unit(table: RecordTable[Any], header: str) -> str | None:
    """The column that this header would be read as if it stated a unit, if there is one."""
    columns = table.columns.items()
    key = squashed(header)
    return next(
        (name for name, each in columns if each.quantity and each.quantity.must_be_stated and fits(each.headers, key)),
        None,
    )


def _check_safe_to_ignore(table: RecordTable[Any], header: str, mapping: dict[str, HeaderMatch]) -> None:
    if fits(_UNIT_COLUMN, squashed(header)):
        raise UnreadableError(
            Message(
                "Units cannot be read from a column of their own. Put each unit in the header of its column, "
                "and leave this column out in {}.",
                header_hint(header, "null"),
            ),
            column=header,
        )
    for doubt in table.header_doubts:
        if not doubt.read_as and _applies(doubt, header, mapping):
            raise UnreadableError(_worded(table, doubt, header), column=header)
    check_not_opposite(table, header)
    is_unplaced = table.place and not table.place.needs_mileposts and not mapping.keys() & {"segment_id", "milepost"}
    if is_unplaced and _POSITION.search(as_words(header)):
        cause = (
            "This column may be a milepost. Without one, each row could be anywhere on its line. "
            "Read it as {field:milepost}, or give {} to leave it out, in {}."
        )
        raise UnreadableError(about_table(table, cause, NULL, header_hint(header, "CHOICE")), column=header)
    if (
        table.is_event_on_a_stretch
        and "from_mp" not in mapping
        and fits(f"{_RANGE_START}|{_WHOLE_RANGE}", squashed(header))
    ):
        raise UnreadableError(
            about_table(
                table,
                "This column may be a milepost. Without mileposts, each row would cover its whole segment. "
                "Read the ends of the range as {field:from_mp} and {field:to_mp}, or give {} to leave this column out, "
                "in {}.",
                NULL,
                header_hint(header, "CHOICE"),
            ),
            column=header,
        )


def _applies(doubt: HeaderDoubt, header: str, mapping: dict[str, HeaderMatch]) -> bool:
    return fits(doubt.pattern, squashed(header)) and (doubt.beside is None or doubt.beside in mapping)


def _worded(table: RecordTable[Any], doubt: HeaderDoubt, header: str) -> Message:
    return Message("{} in {}.", about_table(table, doubt.message), header_hint(header, doubt.mapping))


def _check_units(mapping: dict[str, HeaderMatch], title: str) -> None:
    posts = [match for match in mapping.values() if match.column.quantity is DISTANCE]
    metric = any(match.unit == "km" for match in mapping.values()) or re.search(r"(?i)\bkm\b|\bkilomet", title)
    for match in mapping.values():
        quantity = match.column.quantity
        if match.unit and (not quantity or match.unit not in quantity.units):
            raise UnreadableError(
                Message('{} cannot be in "{}". Change its unit.', match.named, unit_name(match.unit)),
                column=match.header,
            )
        says_miles = re.search("mp|mile", squashed(match.header))
        if match in posts and metric and not match.unit and not says_miles:
            choice = header_hint(match.header, '{"unit": "UNIT"}')
            raise UnreadableError(
                Message(
                    'The sheet mentions kilometres, but this column has no unit. Give "km" or "miles" in {}.', choice
                ),
                column=match.header,
            )
    if len({match.unit or "miles" for match in posts}) > 1 and not all(match.choice.unit for match in posts):
        choice = unit_hint(posts[0].header, DISTANCE)
        raise UnreadableError(
            Message("One milepost is in miles and the other in km. Give the unit of each in {}.", choice),
            column=posts[0].header,
        )


@lru_cache(maxsize=16384)
def _meaning(table: RecordTable[Any], key: str, chosen_unit: str | None = None) -> tuple[str, int, str | None] | None:
    """The column that a squashed header means, how certain that is, and the unit that the header states."""
    if not key or key[0].isdigit() or len(key) > 60:
        return None
    for strength in (PLAIN, VAGUE):
        for name, column in table.columns.items():
            vague = "|".join(filter(None, (column.vague_headers, column.headers_if_values_fit)))
            pattern = column.headers if strength == PLAIN else vague
            quantity = column.quantity
            if not pattern or (quantity and chosen_unit and chosen_unit not in quantity.units):
                continue
            if fits(pattern, key) and not (quantity and quantity.must_be_stated and not chosen_unit):
                return name, strength, None
            for unit, (_, spelt) in quantity.units.items() if quantity else ():
                # Few headers hold a unit, so the first test saves compiling nearly all of the long patterns.
                if re.search(spelt, key) and fits(f"({pattern})(in)?({spelt})|({spelt})({pattern})", key):
                    return name, strength, unit
    return None


def _unit_within(header: str, column: RecordColumn) -> str | None:
    """For a header that the user mapped by hand, the unit that it states at its end or its start."""
    words = [squashed(word) for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|%", header)]
    runs = [words[start:] for start in range(len(words))] + [words[:1]]
    units = (column.quantity.unit_spelt("".join(run)) for run in runs if column.quantity)
    return next(filter(None, units), None)
