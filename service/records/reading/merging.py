"""Merging the sheets of one table by each record's key, into an order that does not depend on the order of the rows.

A later sheet corrects an earlier one. Within one sheet no row counts as later, so two rows with the same key and
different values are both faults.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from models.records import TABLES, Records
from models.records.arrays import concatenated, is_blank, is_missing
from models.records.carrying import carried, columns_lacking
from models.records.declaration import Clashes, R, RecordTable
from models.records.pairing import reuses_number
from models.records.place_names import PlaceNames
from models.records.provenance import LackingColumns
from models.records.tables.aliases import Aliases
from scenarios.core.messages import Message
from service.records.reading.column_ranks import ColumnRanks
from service.records.reading.names import about_table, column_name, column_names
from service.records.reading.parsed_sheets import ParsedSheet
from service.records.reading.ranks import Ranks, combined, order_of, ranked, repeats_in
from service.records.reading.report import where
from service.records.reading.row_keys import RowKeys, plain_places
from store.record_fields import as_fields

_CARRIED_AT_ONCE = 10_000
_SHARED_ID = "Give each record its own {field:external_id}, or leave that column out."


def merge_tables(sheets: Sequence[ParsedSheet], stored: Records) -> tuple[dict[str, Any], dict[str, LackingColumns]]:
    """Each table's rows with one for each key, and the columns that their sheets lack.

    The aliases and segments, both `stored` and in the sheets, say how places may be spelt. This also fills in the row
    counts of each sheet's report.
    """
    tables: dict[str, Any] = {name: table.rows.of() for name, table in TABLES.items()}
    lacking, names = {}, PlaceNames(Aliases.of())
    for name in dict.fromkeys(("aliases", "segments", *TABLES)):
        if own := [each for each in sheets if each.table is TABLES[name]]:
            tables[name], lacking[name] = _merged(TABLES[name], own, names)
        if name == "segments":
            names = PlaceNames.of(stored, Records(**tables))
    return tables, lacking


def _merged(table: RecordTable[R], sheets: Sequence[ParsedSheet], names: PlaceNames) -> tuple[R, LackingColumns]:
    pool = _Pool(table, sheets, names)
    if table.largest_counts:
        pool.take_the_largest(*table.largest_counts)
    rows = pool.one_for_each_key_and_sheet()
    repeats = repeats_in([pool.key], rows)
    pool.carry_forward(rows, repeats)
    lacking = pool.lacking_in_all(rows, repeats)
    changed = repeats & ~repeats_in(pool.values, rows) if repeats.any() else repeats
    kept, corrected = rows[~repeats], rows[changed]
    if table.key.numbered:
        pool.refuse_reused_numbers(corrected, np.roll(rows, 1)[changed])
    if table.largest_counts:
        name, given = table.largest_counts
        lowered = changed & (pool.columns[name][rows] < np.roll(pool.columns[name][rows], 1))
        named = (column_name(each, table.columns[each]) for each in (name, given))
        pool.note(
            rows[lowered], Message("Rows replace a larger {} of an earlier file. To add them, give each its {}", *named)
        )
    rows = rows[~np.roll(repeats, -1)]
    merged = table.rows.taken_from(((name, pool.columns.pop(name)) for name in list(pool.columns)), rows)
    if table.clashes:
        sound = ~pool.reject_clashes(table.clashes, merged, rows)
        merged, lacking = merged.take(sound), lacking._replace(of_row=lacking.of_row[sound])
    for number, parsed in enumerate(sheets):
        sheet = parsed.sheet
        sheet.rows_kept, sheet.rows_corrected = pool.count(kept, number), pool.count(corrected, number)
        sheet.skipped_rows = np.unique(parsed.numbers[parsed.faulty]).tolist()
        sheet.rows_skipped = int(np.count_nonzero(parsed.faulty))
        sheet.rows_only_suspects = int(np.count_nonzero(parsed.elsewhere & ~parsed.faulty))
        others = sheet.rows_kept + sheet.rows_corrected + sheet.rows_skipped + sheet.rows_only_suspects
        sheet.rows_duplicate = sheet.rows_read - others
    return merged, lacking


def _joined(columns: list[NDArray[Any]], rows: list[Ranks]) -> NDArray[Any]:
    """These rows of each sheet's column, as one column."""
    return concatenated(
        [
            column[: len(these)] if len(these) == len(column) or is_blank(column) else column[these]
            for column, these in zip(columns, rows, strict=True)
        ]
    )


class _Pool:
    """The rows without faults from all of a table's sheets. Each column is also held as ranks."""

    def __init__(self, table: RecordTable[Any], sheets: Sequence[ParsedSheet], names: PlaceNames) -> None:
        self.table, self.sheets = table, sheets
        good = [np.flatnonzero(~parsed.faulty & ~parsed.elsewhere).astype(np.intc) for parsed in sheets]
        self.position = np.concatenate(good)
        self.sheet = np.repeat(np.arange(len(sheets), dtype=np.intc), [len(rows) for rows in good])
        self.columns = {
            name: _joined([parsed.columns.pop(name) for parsed in sheets], good) for name in list(sheets[0].columns)
        }
        self.lacking = [columns_lacking(table, list(filter(parsed.has_header, table.columns))) for parsed in sheets]
        names.note_prefixes(table, table.rows(**self.columns))
        self._ranks = ColumnRanks(table, self.columns, plain := plain_places(table, self.columns, names))
        keys = RowKeys(table, self.columns | plain, self._ranks, self.sheet)
        self.key, self._in_key, self._has_id = keys.key, keys.in_key, keys.has_id
        if len(keys.id_from):
            self._ranks.in_full()  # by the ids as they were written
            self.columns["external_id"] = self.columns["external_id"][keys.id_from]
        text = (
            "Rows have no number, and differ from an earlier file's row with their place, date and type. Both are kept"
        )
        self.note(np.array(keys.beside, dtype=np.intp), text)

    @property
    def values(self) -> list[Ranks]:
        return list(self._ranks.of_values.values())

    def take_the_largest(self, number: str, given: str) -> None:
        """Give each row the largest number among its sheet's rows with the same key, if it has a value in `given`.

        A sheet with an unused column is left alone, because that column may split a total into parts.
        """
        fully_read = np.array([not parsed.sheet.columns_ignored for parsed in self.sheets])
        eligible = ~is_missing(self.columns[given]) & fully_read[self.sheet] & ~self._has_id
        if not eligible.any():
            return
        group, values = combined([self.key, self.sheet]), self.columns[number]
        largest = np.zeros(group.max() + 1)
        np.maximum.at(largest, group, values)
        raised = eligible & (values < largest[group])
        if not raised.any():
            return
        values[raised] = largest[group][raised]
        self._ranks.of_values[number] = ranked(values)[0]
        named = (column_name(each, self.table.columns[each]) for each in (given, number))
        text = Message("Rows repeat the same {}, place and period, so the larger {} counts", *named)
        self.note(np.flatnonzero(raised), text)

    def one_for_each_key_and_sheet(self) -> Ranks:
        """One row for each key in each sheet, ordered by key and then sheet. Conflicting rows get faults."""
        order = order_of([self.key, self.sheet])
        repeats = repeats_in([self.key, self.sheet], order)
        if not repeats.any():
            return order
        group = np.cumsum(~repeats)
        shared = np.flatnonzero(repeats | np.roll(repeats, -1))
        rows = order[shared]
        order[shared] = rows[order_of([group[shared], *(ranks[rows] for ranks in self._ranks.in_full())])]
        differs = repeats & ~repeats_in(self.values, order)
        if self.table.cautious_flag:
            differs &= self._has_id[order] & np.roll(self._has_id[order], 1)
        if not differs.any():
            return order[~repeats]
        # Each row's fault names a row that differs from it: the first of its group, or else the last.
        in_conflict = np.isin(group, group[differs])
        first, last = (order[np.searchsorted(group, group, side) - (side == "right")] for side in ("left", "right"))
        like_first = np.all([ranks[order] == ranks[first] for ranks in self.values], axis=0)
        other = np.zeros(len(order), dtype=np.intp)
        other[order] = np.where(like_first, last, first)
        self._reject(order[in_conflict], lambda row: self._conflict(row, other[row]))
        return order[~repeats & ~in_conflict]

    def carry_forward(self, rows: Ranks, repeats: Mask) -> None:
        """Give each row the values of its record's earlier sheets that it leaves standing."""
        later = np.flatnonzero(repeats)
        omits = np.zeros(len(later), bool)
        for column in self.columns.values() if len(later) else ():
            omits |= is_missing(column[rows[later]]) & ~is_missing(column[rows[later - 1]])
        if not omits.any():
            return
        record = np.cumsum(~repeats)
        later = later[np.isin(record[later], record[later[omits]])]
        for sheet, lacking in enumerate(self.lacking):  # in their order, so that a value can pass through several
            own = later[self.sheet[rows[later]] == sheet]
            for start in range(0, len(own), _CARRIED_AT_ONCE):
                these = own[start : start + _CARRIED_AT_ONCE]
                self._carry(rows[these], rows[these - 1], lacking)

    def _carry(self, rows: Ranks, earlier: Ranks, lacking: frozenset[str]) -> None:
        whole, taking = self.table.rows(**self.columns), dict[str, list[int]]()
        for at, pair in enumerate(zip(as_fields(whole.take(rows)), as_fields(whole.take(earlier)), strict=True)):
            for name in carried(self.table, *pair, lacking):
                taking.setdefault(name, []).append(at)
        for name, these in taking.items():
            for values in (each[name] for each in (self.columns, self._ranks.of_values) if name in each):
                if values.strides != (0,):  # otherwise one value stands for every row
                    values[rows[these]] = values[earlier[these]]

    def lacking_in_all(self, rows: Ranks, repeats: Mask) -> LackingColumns:
        """For each record, the columns that none of its sheets has."""
        starts = np.flatnonzero(~repeats)
        if len(set(self.lacking)) == 1 or not len(starts):
            return LackingColumns(self.lacking[:1], np.broadcast_to(0, len(starts)))
        names = sorted(frozenset[str]().union(*self.lacking))
        bits = np.array([sum(1 << names.index(name) for name in each) for each in self.lacking], np.uint64)
        distinct, which = np.unique(np.bitwise_and.reduceat(bits[self.sheet[rows]], starts), return_inverse=True)
        sets = [frozenset(name for at, name in enumerate(names) if each >> at & 1) for each in distinct.tolist()]
        return LackingColumns(sets, which.astype(np.intc))

    def refuse_reused_numbers(self, later: Ranks, earlier: Ranks) -> None:
        """Report a fault in each row that would replace an earlier sheet's open defect with quite another."""
        differ = np.abs(self.columns["milepost"][later] - self.columns["milepost"][earlier]) > 0
        new, old = (as_fields(self.table.rows(**self.columns).take(rows[differ])) for rows in (later, earlier))
        for row, other, *fields in zip(later[differ].tolist(), earlier[differ].tolist(), new, old, strict=True):
            if reuses_number(*fields) and "external_id" not in fields[0]:
                cause = (
                    "This would replace an open defect that has its number and date, but another milepost, and "
                    "differs in its type, rail, size or repair too ({}). "
                    "If they are two, give this one another number. If not, correct the earlier row."
                )
                message = Message(cause, self._where(other))
                self.sheets[self.sheet[row]].reject(self.position[[row]], message, "defect_id", skippable=False)

    def reject_clashes(self, clashes: Clashes[R], merged: R, rows: Ranks) -> Mask:
        """Report a fault in each merged row that clashes with another, and return which rows those are."""
        others = clashes.find(merged)
        index = {row: position for position, row in enumerate(rows.tolist())}

        def cause(row: int) -> str:
            other = int(others[index[row]])
            return about_table(
                self.table, *clashes.explain(merged, index[row], other, f" ({self._where(rows[other])})")
            )

        clashing: Mask = others >= 0
        self._reject(rows[clashing], cause)
        return clashing

    def count(self, rows: Ranks, sheet: int) -> int:
        """How many of these rows come from one sheet and have no fault."""
        return int(np.count_nonzero(~self.sheets[sheet].faulty[self.position[rows[self.sheet[rows] == sheet]]]))

    def _conflict(self, row: int, other: int) -> str:
        same = (
            name for name, rows in self._in_key.items() if rows[row] and not is_missing(self.columns[name][[row]])[0]
        )
        by_id = self._has_id[row] and self._has_id[other]
        differing = (name for name, ranks in self._ranks.of_values.items() if ranks[row] != ranks[other])
        number = self.sheets[self.sheet[other]].numbers[self.position[other]]
        return Message(
            "Row {} is the same record (by its {}), but has a different {}. {}",
            number,
            column_names(self.table, ["external_id"] if by_id else same, ", "),
            column_names(self.table, differing, ", "),
            about_table(self.table, _SHARED_ID if by_id else self.table.key.advice),
        )

    def note(self, rows: Ranks, text: str) -> None:
        """Add a note about these rows to the reports of their sheets."""
        for number, parsed in enumerate(self.sheets):
            these = np.zeros(len(parsed.numbers), bool)
            these[self.position[rows[self.sheet[rows] == number]]] = True
            parsed.note(these, text)

    def _where(self, row: int) -> str:
        parsed = self.sheets[self.sheet[row]]
        return where(parsed.sheet.file, parsed.sheet.sheet, int(parsed.numbers[self.position[row]]))

    def _reject(self, rows: Ranks, cause: Callable[[int], str]) -> None:
        """Report rows that contradict each other. Leaving them all out would lose the one that is right."""

        def cause_at(sheet: int, position: int) -> str:
            start, end = np.searchsorted(self.sheet, [sheet, sheet + 1])
            return cause(int(start + np.searchsorted(self.position[start:end], position)))

        for number, parsed in enumerate(self.sheets):
            parsed.reject(self.position[rows[self.sheet[rows] == number]], partial(cause_at, number), skippable=False)
