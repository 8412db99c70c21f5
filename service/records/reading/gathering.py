"""Collecting a sheet's rows into columns, and leaving out empty rows, totals, footers and repeated headers."""

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from models.records.spellings import squashed
from service.records.reading.recognition import SheetLayout
from service.records.reading.report import UnreadableError, counted
from service.records.reading.sheets import Cell, SourceSheet, cell_text, shown

_CHUNK = 500
_TOTAL = re.compile(r"(?i)(.*\s|sub-?|grand)?totals?\s*:?|(sum|summe|average|count)\s*:?")
_FOOTER = re.compile(
    r"(?i)#|//|[-=_*]{3}|(generated|exported|printed|created|report|source|notes?|page|end of|totals?)\b.*[\s:]"
    r"|end of |\(?[\d,]+ (rows?|records?)\b"
)


@dataclass(frozen=True)
class IndexedCells:
    """A column as its distinct cells, and each row's index into them. So each distinct cell is parsed only once."""

    distinct: list[Cell]
    index: NDArray[np.intc]


@dataclass(frozen=True)
class GatheredRows:
    numbers: NDArray[np.intc]  # each row's number, as the user's editor shows it
    columns: dict[str, IndexedCells]
    overlong: NDArray[np.bool_]  # the rows that have more cells than the header
    unused: list[tuple[str, IndexedCells]]  # with their headers, the columns in which to look for the table's marks


def gather(sheet: SourceSheet, layout: SheetLayout) -> GatheredRows:
    width = max(position for position, header in enumerate(layout.headers) if header) + 1
    header = [squashed(each) for each in layout.headers[:width]]
    is_text = sheet.report.format == "csv"
    full_width = len(layout.headers)
    # For speed, a row is examined closely only if its length or its first cell is unusual.
    is_suspect = lru_cache(maxsize=2**15)(
        lambda cell: squashed(text := cell_text(cell)) in ("", *header) or _TOTAL.fullmatch(text) or _FOOTER.match(text)
    )
    numbers, overlong = array("i"), []
    unused = layout.unexplained if layout.table.marks else []
    positions = [*(match.position for match in layout.mapping.values()), *unused]
    distinct: dict[int, dict[Cell, int]] = {position: defaultdict(count().__next__) for position in positions}
    indices = {position: array("i") for position in positions}
    unusual = defaultdict(list)
    chunk: list[Sequence[Cell]] = []

    def flush() -> None:
        for position in positions:
            indices[position].extend(map(distinct[position].__getitem__, map(itemgetter(position), chunk)))
        chunk.clear()

    for number, cells in layout.rows:
        if len(cells) != full_width or is_suspect(cells[0]) or (full_width > width and any(cells[width:])):
            texts = [cell_text(cell) for cell in cells]
            if not any(texts):
                continue
            if kind := _why_left_out(number, texts, header):
                unusual[kind].append(number)
                continue
            if is_text and any(texts[width:]):
                overlong.append(len(numbers))
            elif is_text and len(cells) < width:
                unusual["Rows with fewer cells than the header had their last cells taken as empty"].append(number)
            elif is_text and len(cells) > full_width:
                unusual["Rows had extra cells after the last header, all of them empty"].append(number)
            cells = [*cells, *[""] * (full_width - len(cells))]
        numbers.append(number)
        chunk.append(cells)
        if len(chunk) == _CHUNK:
            flush()
    flush()
    sheet.report.notes += [f"{kind}: {rows_named(rows)}." for kind, rows in unusual.items()]
    is_overlong = np.zeros(len(numbers), dtype=bool)
    is_overlong[overlong] = True
    found = {at: IndexedCells(list(distinct.pop(at)), np.array(indices.pop(at), np.intc)) for at in positions}
    columns = {name: found[match.position] for name, match in layout.mapping.items()}
    others = [(layout.headers[at], found[at]) for at in unused]
    return GatheredRows(np.array(numbers, np.intc), columns, is_overlong, others)


def rows_named(numbers: Sequence[int] | NDArray[np.intc]) -> str:
    return f"row {numbers[0]}" if len(numbers) == 1 else f"{counted(len(numbers), 'row')}, first row {numbers[0]}"


def _why_left_out(number: int, texts: list[str], header: list[str]) -> str | None:
    """The note for a row that is not a record, or None if it is one."""
    label, *rest = filter(None, texts)
    if squashed(label) in header:
        keys = [squashed(text) for text in texts]
        if keys[: len(header)] == header:
            return "Left out as a repeat of the header"
        if len(set(keys) & set(header) - {""}) >= 2:
            raise UnreadableError(
                "A second header starts here, with other columns. Give each table its own file or sheet.",
                row=number,
                value=shown(", ".join(texts)),
            )
    if _TOTAL.fullmatch(label) and not any(re.search(r"[^\W\d]|\d[-/]\d", text) for text in rest):
        return "Left out as a total"
    if _FOOTER.match(label) and (not rest or (label.startswith("# ") and len(texts) != len(header))):
        return "Left out as a remark"
    if all(re.fullmatch("[-=+]+", text) for text in (label, *rest)):
        return "Left out as a ruled line"
    return None
