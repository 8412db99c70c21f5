"""Streaming a sheet's rows into columns, each kept as its distinct cells and an index into them for every row.

Rows that are no records (empty ones, totals, footers, the header again) are set aside here.
"""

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

from service.records.reading.recognition import Layout
from service.records.reading.report import UnreadableError, counted
from service.records.reading.sheets import Cell, Sheet, cell_text, shown
from service.records.reading.tables import squashed

_CHUNK = 500
_TOTAL = re.compile(r"(?i)(.*\s|sub-?|grand)?totals?\s*:?|(sum|summe|average|count)\s*:?")
_FOOTER = re.compile(
    r"(?i)#|//|[-=_*]{3}|(generated|exported|printed|created|report|source|notes?|page|end of|totals?)\b.*[\s:]"
    r"|end of |\(?[\d,]+ (rows?|records?)\b"
)


@dataclass(frozen=True)
class Cells:
    distinct: list[Cell]
    index: NDArray[np.intc]


@dataclass(frozen=True)
class Gathered:
    numbers: NDArray[np.intc]  # of the rows, as the user's editor has them
    columns: dict[str, Cells]
    overlong: NDArray[np.bool_]


def gather(sheet: Sheet, layout: Layout) -> Gathered:
    width = max(position for position, header in enumerate(layout.headers) if header) + 1
    header = [squashed(each) for each in layout.headers[:width]]
    is_text = sheet.report.format == "csv"
    full_width = len(layout.headers)
    # Nearly every row is cleared by its length and its first cell.
    is_suspect = lru_cache(maxsize=2**15)(
        lambda cell: squashed(text := cell_text(cell)) in ("", *header) or _TOTAL.fullmatch(text) or _FOOTER.match(text)
    )
    numbers, overlong = array("i"), []
    distinct: dict[str, dict[Cell, int]] = {name: defaultdict(count().__next__) for name in layout.mapping}
    indices = {name: array("i") for name in layout.mapping}
    unusual = defaultdict(list)
    chunk: list[Sequence[Cell]] = []

    def flush() -> None:
        for name, match in layout.mapping.items():
            indices[name].extend(map(distinct[name].__getitem__, map(itemgetter(match.position), chunk)))
        chunk.clear()

    for number, cells in layout.rows:
        if len(cells) != full_width or is_suspect(cells[0]) or (full_width > width and any(cells[width:])):
            texts = [cell_text(cell) for cell in cells]
            if not any(texts):
                continue
            if kind := _no_record(number, texts, header):
                unusual[kind].append(number)
                continue
            if is_text and any(texts[width:]):
                overlong.append(len(numbers))
            elif len(cells) < width:
                cells = [*cells, *[""] * (width - len(cells))]
                if is_text:
                    unusual["Fewer cells than the header, and the last ones are taken as empty"].append(number)
            elif is_text and len(cells) > full_width:
                unusual["More cells than the header, and the extra ones are empty"].append(number)
        numbers.append(number)
        chunk.append(cells)
        if len(chunk) == _CHUNK:
            flush()
    flush()
    sheet.report.notes += [f"{kind}: {rows_named(rows)}." for kind, rows in unusual.items()]
    is_overlong = np.zeros(len(numbers), dtype=bool)
    is_overlong[overlong] = True
    columns = {name: Cells(list(distinct.pop(name)), np.array(indices.pop(name), np.intc)) for name in layout.mapping}
    return Gathered(np.array(numbers, np.intc), columns, is_overlong)


def rows_named(numbers: Sequence[int] | NDArray[np.intc]) -> str:
    return f"row {numbers[0]}" if len(numbers) == 1 else f"{counted(len(numbers), 'row')}, first row {numbers[0]}"


def _no_record(number: int, texts: list[str], header: list[str]) -> str | None:
    label, *rest = filter(None, texts)
    if squashed(label) in header:
        keys = [squashed(text) for text in texts]
        if keys[: len(header)] == header:
            return "The header is repeated, and left out"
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
