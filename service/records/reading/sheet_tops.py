"""Looking at a sheet's first rows before it is read: its headers, and what its cells show of dates and numbers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import PurePath

from models.records import TABLES
from service.records.reading.choices import Choices
from service.records.reading.headers import matches
from service.records.reading.recognition import header_position
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import MOST_TITLE_ROWS, Cell, Row, SourceSheet, cell_text, raising, shown
from service.records.reading.table_choice import best_table, missing_needs, tables_named

_ROWS_SEEN = 2000
_NUMERIC_DATE = re.compile(r"(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?(\d\d?)([-/. ]) ?(\d\d?)\2 ?\d\d")


@dataclass(frozen=True)
class SheetTop:
    sheet: SourceSheet  # with all its rows still to be read
    headers: list[str]  # empty if no row looks like a header
    below: list[Row]

    @property
    def named(self) -> list[str]:
        """The tables that the name of the sheet, or else of its file, suggests."""
        report = self.sheet.report
        return tables_named(report.sheet or "") or tables_named(PurePath(report.file).stem)

    def read_as(self, choices: Choices, headers: list[str] | None = None) -> str | None:
        """The table that the sheet would be read as with these choices, or None if it would be refused."""
        headers = headers or self.headers
        try:
            table = TABLES[best_table(_aside(self.sheet), headers, choices)]
        except UnreadableError:
            return None
        return None if missing_needs(table, matches(table, headers, choices)) else table.name

    def cells(self, table: str, choices: Choices, kinds: tuple[str, ...], *, without: str) -> set[Cell]:
        """The first cells of the columns of these kinds, apart from those that have the setting `without`."""
        positions = [
            match.position
            for found in matches(TABLES[table], self.headers, choices).values()
            for match in found
            if match.column.kind in kinds and not getattr(match.choice, without)
        ]
        return {cells[at] for _, cells in self.below for at in positions if at < len(cells)}


def top_of(sheet: SourceSheet, choices: Choices) -> SheetTop:
    seen: list[Row] = []
    rest = sheet.rows
    try:
        seen.extend(islice(rest, _ROWS_SEEN))
    except UnreadableError as error:
        rest = raising(error)  # the reader reports it, once it has come so far
    sheet = replace(sheet, rows=chain(seen, rest))
    filled = [(number, cells) for number, cells in seen if any(map(cell_text, cells))]
    with suppress(UnreadableError):
        at = header_position(_aside(sheet), filled[: 1 if sheet.report.format == "json" else MOST_TITLE_ROWS], choices)
        return SheetTop(sheet, [shown(cell) for cell in filled[at][1]], filled[at + 1 :])
    return SheetTop(sheet, [], [])


def orders_shown(cells: Iterable[Cell]) -> set[str] | None:
    """The orders of day and month that these cells prove. None if no cell is a date like 01/02/2024."""
    starts = {cell[:12] if cell[:1].isdigit() else cell.strip()[:24] for cell in cells if isinstance(cell, str)}
    pairs = {(int(parts[1]), int(parts[3])) for parts in map(_NUMERIC_DATE.match, starts) if parts}
    proofs = {"dmy" if pair[0] > 12 else "mdy" for pair in pairs if 1 <= min(pair) <= 12 < max(pair) <= 31}
    return proofs if pairs else None


def _aside(sheet: SourceSheet) -> SourceSheet:
    """The sheet with a report of its own, so that a trial leaves no notes behind."""
    return replace(sheet, report=sheet.report.model_copy(update={"notes": []}))
