"""Reading the regular rows of a large CSV file as whole columns, with Arrow.

Only lines that Arrow and Python's `csv` are known to split alike are read here. Any row that needs a closer look is
handed back, so the result is the same as if every row had been read one by one. Import this module only for a large
file, because Arrow takes time and memory to load.
"""

import codecs
import csv
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import compress, count, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from models.numerics import Ints, Mask
from models.records.arrays import numbered_texts
from service.records.reading.delimited import numbered_rows
from service.records.reading.indexed_cells import IndexedCells
from service.records.reading.sheets import Cell, Row

_FOOT_LINES = 100  # Arrow never sees these last lines, because a footer seldom has as many cells as the header
_LEADING_COLUMNS = 4  # a row's first cell with a value is looked for in so many
_SAMPLE_LINES = 1000  # a column in which so many cells all differ is taken for the records' own numbers
_SEARCHED_AT_ONCE = 2**20  # bytes
_MOST_BYTES = 2**31 - 2  # that one of Arrow's columns of text can hold
_QUOTE, _SPACE, _RETURN, _NEWLINE = b'" \r\n'
_CELLS = pa.dictionary(pa.int32(), pa.string())
_POOL = pa.system_memory_pool()  # Arrow's own pool would keep what it has freed from the rest of the program

_Bytes = NDArray[np.uint8]


@dataclass(frozen=True)
class RegularRows:
    numbers: NDArray[np.intc]
    columns: dict[int, IndexedCells]  # by position. Their distinct cells include those of the other rows
    others: Iterator[Row]  # the rows that were not read here, in order

    def cells_with(self, numbers: NDArray[np.intc], cells: dict[int, IndexedCells]) -> dict[int, IndexedCells]:
        """The columns, with the cells of these other rows put in their places among the regular ones."""
        is_in_order = not (len(numbers) and len(self.numbers)) or numbers[0] > self.numbers[-1]
        order = slice(None) if is_in_order else np.argsort(np.concatenate([self.numbers, numbers]))
        found = {}
        for position, own in cells.items():
            regular = self.columns.pop(position)
            added = _places_among(regular.distinct, own.distinct)[own.index]
            found[position] = _as_first_met(regular.distinct, np.concatenate([regular.index, added])[order])
        return found


def _places_among(distinct: list[Cell], more: list[Cell]) -> NDArray[np.intc]:
    """The position of each of a few more cells among these many. Any that is new is appended."""
    wanted = set(more)
    places = {distinct[at]: at for at in compress(count(), map(wanted.__contains__, distinct))}
    for cell in more:
        if places.setdefault(cell, len(distinct)) == len(distinct):
            distinct.append(cell)
    return np.array([places[cell] for cell in more], np.intc)


def _as_first_met(distinct: list[Cell], index: NDArray[np.intc]) -> IndexedCells:
    """Only the cells that some row has, in the order of their first rows, as reading the rows one by one gives them."""
    # Once every cell has been met, the later rows no longer matter.
    highest = np.maximum.accumulate(index[: np.argmax(index == len(distinct) - 1) + 1])
    if index[0] == 0 and highest[-1] == len(distinct) - 1 and np.diff(highest).max(initial=0) <= 1:
        return IndexedCells(distinct, index)
    used, first_rows = np.unique(index, return_index=True)
    used, renumbered = used[np.argsort(first_rows)], np.empty(len(distinct), np.intc)
    renumbered[used] = np.arange(len(used))
    return IndexedCells([distinct[at] for at in used.tolist()], renumbered[index])


def regular_rows(
    raw: bytes,
    separator: str,
    *,
    first_line: int,
    width: int,
    positions: Collection[int],
    unheaded: Collection[int],
    is_suspect: Callable[[Cell], object],
    held_back: int,
) -> RegularRows | None:
    """The rows of a UTF-8 file from `first_line` on, or None if they are not each one line of `width` cells.

    A row is among the `others` if its first cell with a value `is_suspect`, if it has a value at an `unheaded`
    position, or if it is one of the last `held_back` regular rows.
    """
    if len(raw) > _MOST_BYTES:
        return None
    starts = np.concatenate([[0], _positions_of(_NEWLINE, np.frombuffer(raw, np.uint8)) + 1])
    lines = len(starts) - first_line - _FOOT_LINES
    # To `csv`, a lone carriage return ends a line too, so the lines would be numbered differently.
    if lines <= held_back or (b"\r" in raw and raw.count(b"\r") != raw.count(b"\r\n")):
        return None
    starts = starts[first_line - 1 :][: lines + 1]
    if np.diff(starts).max() > csv.field_size_limit() or not _is_split_alike(raw, starts, separator):
        return None
    leading = range(min(width, _LEADING_COLUMNS))
    body = pa.py_buffer(raw)[int(starts[0]) : int(starts[-1])]
    wanted, top = sorted({*positions, *unheaded, *leading}), int(starts[min(_SAMPLE_LINES, lines)] - starts[0])
    sample = _columns(body[:top], separator, width, wanted, []) or {}
    unique = [at for at, column in sample.items() if len(column.distinct) == len(column.index)]
    columns = _columns(body, separator, width, wanted, unique)
    if columns is None or len(columns[0].index) != lines:
        return None

    is_regular = _start_plainly([columns[at] for at in leading], is_suspect)
    for position in unheaded:
        is_regular &= _are_empty(columns[position])
    regular = np.flatnonzero(is_regular)
    if len(regular) <= held_back:
        return None
    end, regular = int(regular[-held_back]), regular[:-held_back]

    def others() -> Iterator[Row]:
        for at in np.flatnonzero(~is_regular[:end]).tolist():
            yield from numbered_rows([raw[starts[at] : starts[at + 1]].decode()], separator, first_line + at)
        foot = raw[starts[end] :].splitlines(keepends=True)
        yield from numbered_rows(map(bytes.decode, foot), separator, first_line + end)

    rows = slice(end) if len(regular) == end else regular
    kept = {at: IndexedCells(columns[at].distinct, columns.pop(at).index[rows]) for at in positions}
    return RegularRows((regular + first_line).astype(np.intc), kept, others())


def _positions_of(byte: int, data: _Bytes) -> Ints:
    parts = range(0, len(data), _SEARCHED_AT_ONCE)
    return np.concatenate([np.flatnonzero(data[at : at + _SEARCHED_AT_ONCE] == byte) + at for at in parts])


def _is_split_alike(raw: bytes, starts: Ints, separator: str) -> bool:
    """Whether each quoted cell is quoted whole and on one line, and no other cell starts with a space."""
    if raw.startswith(codecs.BOM_UTF8, starts[0]):  # Arrow would drop it
        return False
    if b'"' not in raw and b" " not in raw:
        return True
    firsts = starts[np.searchsorted(starts, range(starts[0], starts[-1], _SEARCHED_AT_ONCE))]
    before_a_cell = [ord(separator), _NEWLINE]
    for start, end in pairwise(sorted({*firsts.tolist(), int(starts[-1])})):
        data = np.frombuffer(raw, np.uint8)[start - 1 : end]  # it starts and ends with a newline
        quotes, spaces = np.flatnonzero(data == _QUOTE), np.flatnonzero(data == _SPACE)
        leading_spaces = spaces[np.isin(data[spaces - 1], before_a_cell)]
        if not (np.searchsorted(quotes, leading_spaces) % 2).all():
            return False
        # A doubled quotation mark counts as one that closes and one that opens.
        if len(quotes) and not (
            np.isin(data[quotes[::2] - 1], [*before_a_cell, _QUOTE]).all()
            and np.isin(data[quotes[1::2] + 1], [*before_a_cell, _RETURN, _QUOTE]).all()
            and not (np.searchsorted(quotes, np.flatnonzero(data == _NEWLINE)) % 2).any()
        ):
            return False
    return True


def _columns(
    body: Any, separator: str, width: int, positions: list[int], unique: list[int]
) -> dict[int, IndexedCells] | None:
    """The cells at these positions, or None if a line has another number of cells. An empty line gives empty cells.

    Arrow is slow to find the distinct cells of a column that has few repeats, so it is not asked to for the `unique`.
    """
    types = {str(at): pa.string() if at in unique else _CELLS for at in positions}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=list(map(str, range(width)))),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=types, include_columns=list(types), check_utf8=False),
            memory_pool=_POOL,
        )
    except pa.ArrowInvalid:
        return None
    found = {}
    for position, column in zip(positions, table.columns, strict=True):
        if position in unique:
            found[position] = _indexed(column.to_pylist())
            continue
        chunks = column.unify_dictionaries(_POOL).chunks
        index = np.concatenate([chunk.indices.to_numpy() for chunk in chunks])
        found[position] = IndexedCells(chunks[0].dictionary.to_pylist(), index)
    return found


def _indexed(cells: list[Any]) -> IndexedCells:
    if len(set(cells)) == len(cells):
        return IndexedCells(cells, np.arange(len(cells), dtype=np.intc))
    distinct, index = numbered_texts(cells)
    return IndexedCells(list(distinct), index.astype(np.intc))


def _start_plainly(columns: list[IndexedCells], is_suspect: Callable[[Cell], object]) -> Mask:
    """Which rows have a value in one of these columns, the first of which is not suspect."""
    is_plain, pending = np.zeros(len(columns[0].index), bool), np.arange(len(columns[0].index))
    for column in columns:
        index, plain_cells = column.index[pending], np.zeros(len(column.distinct), bool)
        used = np.flatnonzero(np.bincount(index))
        plain_cells[used] = [not is_suspect(column.distinct[at]) for at in used.tolist()]
        is_plain[pending] = plain_cells[index]
        if not len(pending := pending[_are_empty(column)[pending]]):
            break
    return is_plain


def _are_empty(column: IndexedCells) -> Mask:
    return np.asarray(column.index == (column.distinct.index("") if "" in column.distinct else -1))
