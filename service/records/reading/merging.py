"""Merging a table's sheets by each record's key, into an order that does not depend on how the rows came.

A later sheet corrects an earlier one. Within a sheet no row is later, so a key with two meanings is a fault.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from models.records import NO, UNKNOWN, YES, Columns, Segments
from models.records.tables.segments import clashes
from service.records.reading.batches import Batch
from service.records.reading.report import where
from service.records.reading.tables import TABLES

Ranks = NDArray[Any]

_PLACE = ("segment_id", "line", "track")
_STRETCH = (*_PLACE, "from_mp", "to_mp")
KEYS = {
    "segments": ("segment_id", "effective_from"),
    "tonnage": (*_STRETCH, "year", "month"),
    "tests": (*_STRETCH, "date"),
    "defects": (*_PLACE, "date", "milepost", "type", "defect_id"),  # narrowed by `_Pool._key`
    "actions": (*_PLACE, "milepost", "defect_id", "defect_date", "date", "action"),
    "relays": (*_STRETCH, "date", "rail"),
}


def merge(table: str, batches: Sequence[Batch]) -> Columns:
    """Also fills in each sheet's counts."""
    if not batches:
        return TABLES[table].holder.of()
    pool = _Pool(table, batches)
    rows = pool.one_for_each_key_and_sheet()
    if table == "tests":
        pool.carry_validity(rows)
    repeats = _repeats([pool.key], rows)
    changed = repeats & ~_repeats(pool.values, rows)
    kept, corrected = rows[~repeats], rows[changed]
    rows = rows[~np.roll(repeats, -1)]
    merged = TABLES[table].holder(**{name: pool.columns.pop(name)[rows] for name in list(pool.columns)})
    if isinstance(merged, Segments):
        merged = merged.take(~pool.reject_clashes(merged, rows))
    for number, batch in enumerate(batches):
        sheet = batch.sheet
        sheet.rows_kept, sheet.rows_corrected = pool.count(kept, number), pool.count(corrected, number)
        sheet.skipped_rows = batch.numbers[batch.faulty].tolist()
        sheet.rows_skipped = len(sheet.skipped_rows)
        sheet.rows_duplicate = sheet.rows_read - sheet.rows_kept - sheet.rows_corrected - sheet.rows_skipped
    return merged


class _Pool:
    """The sound rows of all of a table's sheets, with each column also as ranks, which sort and compare quickly."""

    def __init__(self, table: str, batches: Sequence[Batch]) -> None:
        self.table, self.batches = table, batches
        sound = [np.flatnonzero(~batch.faulty).astype(np.intc) for batch in batches]
        self.position = np.concatenate(sound)
        self.sheet = np.repeat(np.arange(len(batches), dtype=np.intc), [len(rows) for rows in sound])
        self.columns = {
            name: np.concatenate([batch.columns.pop(name)[rows] for batch, rows in zip(batches, sound, strict=True)])
            for name in list(batches[0].columns)
        }
        self.ranks: dict[str, Ranks] = {}
        self.spellings: list[Ranks] = []
        for name, column in self.columns.items():
            self.ranks[name], spelling = _ranked(column)
            self.spellings += [] if spelling is None else [spelling]
        if table == "tests":
            # An invalid run sorts first, and so stands for its duplicates.
            valid = self.columns["valid"]
            self.ranks = {"valid": np.select([valid == NO, valid == YES], [0, 1], 2).astype(np.intc)} | {
                name: ranks for name, ranks in self.ranks.items() if name != "valid"
            }
        self.key = self._key()

    @property
    def values(self) -> list[Ranks]:
        return list(self.ranks.values())

    def one_for_each_key_and_sheet(self) -> Ranks:
        """Rows in order of key, then sheet."""
        order = _order([self.key, self.sheet])
        repeats = _repeats([self.key, self.sheet], order)
        group = np.cumsum(~repeats)
        shared = np.flatnonzero(repeats | np.roll(repeats, -1))
        rows = order[shared]
        order[shared] = rows[_order([group[shared], *(ranks[rows] for ranks in self.values + self.spellings)])]
        differs = repeats & ~_repeats(self.values, order)
        if self.table == "tests" or not differs.any():
            return order[~repeats]
        # Each row is told of one that differs from it: the first of its group, or else the last.
        in_conflict = np.isin(group, group[differs])
        first, last = (order[np.searchsorted(group, group, side) - (side == "right")] for side in ("left", "right"))
        like_first = np.all([ranks[order] == ranks[first] for ranks in self.values], axis=0)
        other = np.zeros(len(order), dtype=np.intp)
        other[order] = np.where(like_first, last, first)
        self._reject(order[in_conflict], lambda row: self._conflict(row, other[row]))
        return order[~repeats & ~in_conflict]

    def carry_validity(self, rows: Ranks) -> None:
        """A later export that is silent on a run's validity does not make it valid again."""
        valid = self.columns["valid"]
        stated = (valid[rows] != UNKNOWN) | ~_repeats([self.key], rows)
        source = rows[np.maximum.accumulate(np.where(stated, np.arange(len(rows)), 0))]
        valid[rows], self.ranks["valid"][rows] = valid[source], self.ranks["valid"][source]

    def reject_clashes(self, segments: Segments, rows: Ranks) -> Mask:
        others = clashes(segments)
        index = {row: position for position, row in enumerate(rows.tolist())}

        def cause(row: int) -> str:
            mine, other = segments.segment_id[index[row]], others[index[row]]
            name, place = segments.segment_id[other], self._where(rows[other])
            if name.casefold() == mine.casefold():
                return f"Segment {name} has another row in force at the same time ({place}). Correct effective_to."
            return (
                f"Segment {mine} overlaps {name} ({place}) on the same line and track. "
                "Correct the mileposts, or end one of them with effective_to."
            )

        clashing: Mask = others >= 0
        self._reject(rows[clashing], cause)
        return clashing

    def count(self, rows: Ranks, sheet: int) -> int:
        return int(np.count_nonzero(~self.batches[sheet].faulty[self.position[rows[self.sheet[rows] == sheet]]]))

    def _key(self) -> Ranks:
        parts = {name: self.ranks[name] for name in KEYS[self.table]}
        if self.table == "relays":
            rail = self.columns["rail"]
            parts["rail"] = self.ranks["rail"] = _ranked(np.where(rail == "", "both", rail))[0]
        if self.table != "defects":
            return _combined(list(parts.values()))
        has_id = self.columns["defect_id"] != ""
        parts["segment_id"] = np.where(has_id & (self.columns["line"] != ""), -1, parts["segment_id"])
        parts |= {name: np.where(has_id, -1, parts[name]) for name in ("milepost", "type")}
        key = _combined(list(parts.values()))
        # Defects with no id are numbered in order of their values, which a sorted export does not change.
        order = _order([key, self.sheet, *self.values, *self.spellings])
        steps = np.arange(len(order))
        occurrence = np.empty_like(steps)
        occurrence[order] = steps - np.maximum.accumulate(np.where(_repeats([key, self.sheet], order), 0, steps))
        return _combined([key, np.where(has_id, 0, occurrence)])

    def _conflict(self, row: int, other: int) -> str:
        differing = ", ".join(name for name, ranks in self.ranks.items() if ranks[row] != ranks[other])
        number = self.batches[self.sheet[other]].numbers[self.position[other]]
        remedy = "Keep one, or give each its effective_from" if self.table == "segments" else "Keep the right one"
        return f"Row {number} is the same record ({self._key_words(row)}) with another {differing}. {remedy}."

    def _key_words(self, row: int) -> str:
        if self.table == "segments":
            return f"segment {self.columns['segment_id'][row]}"
        if self.table == "defects":
            return f"defect {self.columns['defect_id'][row]} of {self.columns['date'][row]}"
        return "by its place and " + ("month" if self.table == "tonnage" else "date")

    def _where(self, row: int) -> str:
        batch = self.batches[self.sheet[row]]
        return where(batch.sheet.file, batch.sheet.sheet, int(batch.numbers[self.position[row]]))

    def _reject(self, rows: Ranks, cause: Callable[[int], str]) -> None:
        def cause_at(sheet: int, position: int) -> str:
            start, end = np.searchsorted(self.sheet, [sheet, sheet + 1])
            return cause(int(start + np.searchsorted(self.position[start:end], position)))

        for number, batch in enumerate(self.batches):
            batch.reject(self.position[rows[self.sheet[rows] == number]], partial(cause_at, number))


def _ranked(column: NDArray[Any]) -> tuple[Ranks, Ranks | None]:
    """Equal values get equal ranks, whatever their case. Then ranks by spelling, if any text has two."""
    if column.dtype != object:
        plain = np.nan_to_num(column, nan=-1) if column.dtype == float else column.astype(np.int64)
        return np.searchsorted(np.unique(plain), plain).astype(np.intc), None
    texts = column.tolist()
    spellings = sorted(set(texts))
    names = {name: rank for rank, name in enumerate(sorted({text.casefold() for text in spellings}))}
    rank_of = {text: rank for rank, text in enumerate(spellings)}
    by_spelling = np.fromiter(map(rank_of.__getitem__, texts), np.intc, len(texts))
    by_name = np.array([names[text.casefold()] for text in spellings], np.intc)[by_spelling]
    return by_name, by_spelling if len(names) < len(spellings) else None


def _order(columns: list[Ranks]) -> Ranks:
    return np.lexsort(list(_varying(columns))[::-1] or columns[:1])


def _varying(columns: list[Ranks]) -> Iterator[Ranks]:
    return (ranks for ranks in columns if (ranks != ranks[:1]).any())


def _repeats(columns: list[Ranks], rows: Ranks) -> Mask:
    """Which of these rows equal the one before them."""
    same = np.arange(len(rows)) > 0
    for ranks in _varying(columns):
        picked = ranks[rows]
        same[1:] &= picked[1:] == picked[:-1]
    return same


def _combined(columns: list[Ranks]) -> Ranks:
    order = _order(columns)
    key = np.empty(len(order), np.intc)
    key[order] = np.cumsum(~_repeats(columns, order))
    return key
