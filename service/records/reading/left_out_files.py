"""Reading our own file of left-out rows as the files that its rows came from, so that their answers apply again.

A saved mapping is recognised by a sheet's headers, and a sheet's name can say what its rows are. So the rows of each
source become a sheet that has that source's name and only its columns.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from models.records import TABLES
from models.records.provenance import LEFT_OUT_HEADERS, NO_SUCH_COLUMN
from models.records.spellings import squashed
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import Cell, Row, SourceSheet, cell_text, raising, shown

_ADDED = [squashed(header) for header in LEFT_OUT_HEADERS]
_OUR_SHEET = re.compile(rf"({'|'.join(TABLES)}) \d+")
_FILE_THEN_SHEET = re.compile(r"(?i)(\.(?:xlsx|xlsm|json)), ")


def as_their_sources(sheets: list[SourceSheet]) -> list[SourceSheet]:
    """A file's sheets, with those of left-out rows split by source. Any other sheet reads as it did."""
    found: list[SourceSheet] = []
    taken = {sheet.report.sheet for sheet in sheets}
    for sheet in sheets:
        # Looking at a workbook's first row loads the whole sheet, so the other sheets of a large one are spared.
        may_be_ours = len(sheets) == 1 or _OUR_SHEET.fullmatch(sheet.report.sheet or "")
        first, rows = _with_first_row(sheet.rows) if may_be_ours else (None, sheet.rows)
        if not first or not any(squashed(cell_text(cell)) in _ADDED for cell in first[1]):
            found.append(replace(sheet, rows=rows))
            continue
        for source, own in _by_source(list(rows)).items():
            name = _distinct(source, taken) if source else sheet.report.sheet
            taken.add(name)
            note = f"These rows were left out of {source or 'an earlier import'}. The columns that say so are not read."
            report = sheet.report.model_copy(update={"sheet": name, "notes": [*sheet.report.notes, note]})
            found.append(replace(sheet, report=report, rows=_in_own_columns(first, own), utf8=b""))
    return found


def _with_first_row(rows: Iterator[Row]) -> tuple[Row | None, Iterator[Row]]:
    """The first row, and all the rows. A fault in the first is raised only when they are read."""
    try:
        first = next(rows, None)
    except UnreadableError as error:
        return None, raising(error)
    return first, chain([first] if first else [], rows)


def _by_source(rows: list[Row]) -> dict[str, list[Row]]:
    """The rows below the header, by their source's name in a mapping. A row that names none goes with the last."""
    (_, header), *below = rows
    keys = [squashed(cell_text(cell)) for cell in header]
    at = keys.index(_ADDED[0]) if _ADDED[0] in keys else None
    filled = [(number, cells) for number, cells in below if any(map(cell_text, cells))]
    names = ["" if at is None or at >= len(cells) else shown(cells[at]) for _, cells in filled]
    source, sources = next(filter(None, names), ""), dict[str, list[Row]]()
    for name, row in zip(names, filled, strict=True):
        source = name or source
        sources.setdefault(_FILE_THEN_SHEET.sub(r"\1:", source, count=1), []).append(row)
    return sources or {"": []}


def _in_own_columns(header: Row, rows: list[Row]) -> Iterator[Row]:
    def is_foreign(at: int) -> bool:
        return {cell_text(cells[at]) for _, cells in rows if at < len(cells)} - {""} == {NO_SUCH_COLUMN}

    def own(cells: Sequence[Cell]) -> list[Cell]:
        return ["" if cell == NO_SUCH_COLUMN else cell for at, cell in enumerate(cells) if at not in dropped]

    dropped = {at for at, cell in enumerate(header[1]) if squashed(cell_text(cell)) in _ADDED or is_foreign(at)}
    return ((number, own(cells)) for number, cells in (header, *rows))


def _distinct(name: str, taken: set[str | None]) -> str:
    return f"{name} ({len(taken) + 1})" if name in taken else name
