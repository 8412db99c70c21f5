"""Collecting a sheet's rows into columns, without its empty rows, totals, footers, stray cells and repeated headers."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, count
from operator import itemgetter

import numpy as np

from models.records.spellings import squashed
from models.records.tables import tonnage
from service.records.reading.both_tracks import with_both_tracks
from service.records.reading.indexed_cells import GatheredRows, IndexedCells, rows_named
from service.records.reading.month_columns import a_row_for_each_month
from service.records.reading.periods import with_periods
from service.records.reading.recognition import SheetLayout
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import Cell, Row, SourceSheet, cell_text, shown
from service.records.reading.split_dates import join_moments, joined_date, with_times

__all__ = ["GatheredRows", "IndexedCells", "gather", "rows_named"]

LARGE_FILE_BYTES = 2**20  # from this size, reading whole columns saves more time than loading Arrow takes

_MOST_STRAYS = 20  # so many rows are held back from each chunk, until it is known whether they are the sheet's last
_STRAY = "Left out as a stray cell"
_CHUNK = 500
_TOTAL = re.compile(r"(?i)(.*\s|sub-?|grand)?totals?\s*:?|(sum|summe|average|count)\s*:?")
_FOOTER = re.compile(
    r"(?i)#|//|[-=_*]{3}|(generated|exported|printed|created|report|source|notes?|page|end of|totals?)\b.*[\s:]"
    r"|end of |\(?[\d,]+ (rows?|records?)\b"
)


def gather(sheet: SourceSheet, layout: SheetLayout) -> GatheredRows:
    """The sheet's rows, with one column for each date and one row for each month, however the file spreads them.

    This adds to `layout.mapping` any column that only the cells or the user's answers show the file to have.
    """
    view, mapping, notes = layout.view, layout.mapping, sheet.report.notes
    unused = layout.unexplained if layout.table.marks else []
    total = [view.total.position] if view.total else []
    rows, found = _collect(sheet, layout, list(dict.fromkeys([*view.columns_read(mapping), *unused, *total])))
    rows.columns.update({name: found[match.position] for name, match in mapping.items()})
    rows.unused.extend((layout.headers[at], found[at]) for at in unused)
    for name, match in mapping.items():
        if split := view.dates.get(match.position):
            rows.columns[name] = joined_date(match, rows, [found[at] for at in split], notes)
    join_moments(rows, mapping, notes)
    if {"date", "time"} <= mapping.keys():
        with_times(rows, mapping, notes)
    if layout.table is not tonnage.TABLE:
        return rows
    if "track" in mapping:
        with_both_tracks(rows, mapping, notes)
    if view.months:
        months = [found[each.position] for each in view.months]
        return a_row_for_each_month(
            rows, mapping["mgt"], view.months, months, found[total[0]] if total else None, notes
        )
    with_periods(rows, mapping, sheet.report)
    return rows


def _collect(
    sheet: SourceSheet, layout: SheetLayout, positions: list[int]
) -> tuple[GatheredRows, dict[int, IndexedCells]]:
    """The rows that are records, as yet with no columns, and their cells at each of these positions."""
    width = max(position for position, header in enumerate(layout.headers) if header) + 1
    header = [squashed(each) for each in layout.headers[:width]]
    rows, regular = layout.rows, None
    if len(sheet.utf8) >= LARGE_FILE_BYTES and (first := next(rows, None)):
        from service.records.reading.regular_rows import regular_rows  # Arrow is slow to import

        rows = chain([first], rows)
        regular = regular_rows(
            sheet.utf8,
            sheet.report.separator or ",",
            first_line=first[0],
            width=len(layout.headers),
            positions=positions,
            unheaded=range(width, len(layout.headers)),
            is_suspect=partial(_is_suspect, header),
            held_back=_MOST_STRAYS + 1,
        )
    if regular is None:
        return _one_by_one(sheet, rows, header, len(layout.headers), positions)
    others, cells = _one_by_one(sheet, regular.others, header, len(layout.headers), positions)
    numbers = np.sort(np.concatenate([regular.numbers, others.numbers]))
    overlong = np.isin(numbers, others.numbers[others.overlong])
    return GatheredRows(numbers, {}, overlong, []), regular.cells_with(others.numbers, cells)


def _is_suspect(header: list[str], cell: Cell) -> bool:
    """Whether a row that starts with this cell may be something other than a record."""
    text = cell_text(cell)
    return not (key := squashed(text)) or key in header or bool(_TOTAL.fullmatch(text) or _FOOTER.match(text))


def _one_by_one(
    sheet: SourceSheet, rows: Iterator[Row], header: list[str], full_width: int, positions: list[int]
) -> tuple[GatheredRows, dict[int, IndexedCells]]:
    """`_collect` for rows of any shape. `full_width` also counts the empty cells after the last header."""
    width, is_text = len(header), sheet.report.format == "csv"
    # For speed, a row is examined closely only if its length or its first cell is unusual.
    is_suspect = lru_cache(maxsize=2**15)(partial(_is_suspect, header))
    numbers, overlong = array("i"), []
    distinct: dict[int, dict[Cell, int]] = {position: defaultdict(count().__next__) for position in positions}
    indices = {position: array("i") for position in positions}
    unusual = defaultdict(list)
    chunk: list[Sequence[Cell]] = []

    def flush(length: int) -> None:
        ready = chunk[:length]
        for position in positions:
            indices[position].extend(map(distinct[position].__getitem__, map(itemgetter(position), ready)))
        del chunk[:length]

    for number, cells in rows:
        if len(cells) != full_width or is_suspect(cells[0]) or (full_width > width and any(cells[width:])):
            texts = [cell_text(cell) for cell in cells]
            if not any(texts):
                continue
            is_stray = not is_text and not any(texts[:width]) and sum(map(bool, texts)) == 1
            if kind := _STRAY if is_stray else _why_left_out(number, texts, header):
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
            flush(_CHUNK - _MOST_STRAYS)
    if strays := _strays_at_the_foot(chunk, [sheet.report.header_row or 0, *numbers[-_CHUNK:]]):
        first = numbers[-strays]
        unusual = defaultdict(
            list, {kind: [n for n in rows if n not in numbers[-strays:]] for kind, rows in unusual.items()}
        )
        unusual[_STRAY] = sorted([*unusual[_STRAY], *numbers[-strays:]])
        overlong = [at for at in overlong if numbers[at] < first]
        del numbers[-strays:], chunk[-strays:]
    flush(len(chunk))
    sheet.report.notes += [f"{kind}: {rows_named(rows)}." for kind, rows in unusual.items() if rows]
    is_overlong = np.zeros(len(numbers), dtype=bool)
    is_overlong[overlong] = True
    found = {at: IndexedCells(list(distinct.pop(at)), np.array(indices.pop(at), np.intc)) for at in positions}
    return GatheredRows(np.array(numbers, np.intc), {}, is_overlong, []), found


def _strays_at_the_foot(last_rows: list[Sequence[Cell]], numbers: list[int]) -> int:
    """How many of the last rows are lone cells below an empty row. One right under a record may be half of one."""
    strays = 0
    for back, cells in enumerate(reversed(last_rows[-_MOST_STRAYS:]), 1):
        if sum(cell_text(cell) != "" for cell in cells) != 1:
            break
        if numbers[-back] - numbers[-back - 1] > 1:
            strays = back
    return strays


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
