"""Telling which known record each row of a file is, when neither has a number and they share a place, date and type.

A row's position in its file says nothing, because the next export may add a row before it or leave one out. So rows are
paired with records by their values, the surest pairs first. A row that might be a second record is left unpaired, since
a record that is counted twice can be seen and voided, and one that is overwritten cannot.
"""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any

from models.records.arrays import Fields
from models.records.carrying import DETAILS
from models.records.declaration import RecordTable
from models.records.provenance import REPAIR_COLUMN

AFTER_ANY_DAY = "9999-99"
_SAME_PLACE_MILES = 0.1

_OFTEN_UNREAD = (*DETAILS, "size_word", "curve_degree", "external_id", "written_date")

Versions = Mapping[int, Sequence[Fields]]  # by record, the values that it has had, with its present ones last


class Pairing:
    """The rows of one file that share a key, and the record with which each has been paired so far."""

    def __init__(self, table: RecordTable[Any], rows: Sequence[Fields], lacking: Collection[str] = ()) -> None:
        """`lacking` has the columns that the file does not."""
        self._table, self._key, self._rows, self._lacking = table, table.key, rows, lacking
        self._descriptive = (*table.key.description, "size_word")
        self.record_of: dict[int, int] = {}  # by row
        self._in_doubt: set[int] = set()  # rows that fit several different records equally well

    @property
    def day(self) -> str:
        return day_text(self._table, self._rows[0])

    def pair_surely(self, in_use: Versions, void: Versions | None = None, corrected: Versions | None = None) -> bool:
        """Make every pair that holds whatever kind of file this is. Returns whether some row repeats a record.

        A file that repeats a record is a full export of that record's day and the days after it. `corrected`
        has the values that records had before they were corrected by hand, which an export may still give.
        """
        self._pair_repeated(in_use)
        self._pair_repeated(void or {})
        repeats = bool(self.record_of)
        self.pair_described(_at_present(in_use))
        self.pair_described(_at_present(void or {}))
        self.pair_described(corrected or {})
        self._pair_completed(in_use)
        return repeats

    def pair_equal(self, known: Versions) -> None:
        """Pair the rows that equal a record as it is now."""
        self._pair_by(lambda fields: _comparable(fields, fields), _at_present(known))

    def _pair_repeated(self, known: Versions) -> None:
        """Pair the rows that equal a record as it is or once was. They say nothing new."""
        self.pair_equal(known)
        self._pair_by(lambda fields: _comparable(fields, fields), known)
        if known and len(self.record_of) < len(self._rows):
            unsaid = {*self._lacking} - {*self._key.measurements, REPAIR_COLUMN}
            omitted = {*self._table.carried_flags, *self._table.columns_once_unread, *_OFTEN_UNREAD, *unsaid}
            self._pair_by(lambda fields: _comparable(fields, fields.keys() - omitted), known)

    def pair_described(self, known: Versions) -> None:
        """Pair the rows that have a record's rail and measurements, whatever else differs, such as a repair date."""
        self._pair_by(lambda fields: _comparable(fields, self._descriptive), known)

    def _pair_completed(self, known: Versions) -> None:
        """Pair the rows that give more or less of a description than a record does, and contradict none of it."""
        for row in sorted(self.unpaired(), key=lambda row: -len(self._rows[row].keys() & set(self._descriptive))):
            names = (*self._descriptive, "external_id")
            fits = [n for n in self.unclaimed(known) if _agree(self._rows[row], known[n][-1], names)]
            if len({_comparable(known[n][-1], self._descriptive) for n in fits}) > 1:
                self._in_doubt.add(row)
            elif fits:
                self.record_of[row] = fits[0]

    def remeasured(self, known: Versions) -> dict[int, int]:
        """The pairs that would be made if the rows' measurements were corrections: the nearest first.

        Add them to `record_of` only if the file is a full export of their day. A record that it leaves out has then
        been corrected. Any other file may be adding a second record.
        """
        pairs: dict[int, int] = {}
        taken = set()
        for _, row, record in sorted(self._distances(known)):
            if row not in pairs and record not in taken:
                pairs[row] = record
                taken.add(record)
        return pairs

    def unpaired(self) -> list[int]:
        return [row for row in range(len(self._rows)) if row not in self.record_of]

    def unclaimed(self, known: Versions) -> list[int]:
        claimed = set(self.record_of.values())
        return [record for record in known if record not in claimed]

    def _distances(self, known: Versions) -> Iterator[tuple[tuple[float, int], int, int]]:
        records, told_apart_by = self.unclaimed(known), (*self._key.told_apart_by, "external_id")
        for row in set(self.unpaired()) - self._in_doubt if records else ():
            fields = self._rows[row]
            for record in records:
                present = known[record][-1]
                if _agree(fields, present, told_apart_by) and self._is_safe_guess(fields, present):
                    apart = sum(abs(fields.get(name, 0) - present.get(name, 0)) for name in self._key.measurements)
                    yield (apart, len(fields.items() ^ present.items())), row, record

    def _is_safe_guess(self, row: Fields, record: Fields) -> bool:
        """Whether taking the row for this record would hide no danger, if it were in truth a second defect."""
        if REPAIR_COLUMN in row or REPAIR_COLUMN in record:
            return REPAIR_COLUMN in row and REPAIR_COLUMN in record
        return all(row[name] >= record[name] for name in self._key.measurements if name in row and name in record)

    def _pair_by(self, mark: Callable[[Fields], Hashable], known: Versions) -> None:
        """Pair each row with the first unclaimed record that has had the same mark, and is not told apart from it."""
        if len(self.record_of) == len(self._rows) or not known:
            return
        waiting: dict[Hashable, deque[tuple[int, Fields]]] = {}
        for record in self.unclaimed(known):
            for version in known[record]:
                waiting.setdefault(mark(version), deque()).append((record, version))
        taken: set[int] = set()
        told_apart_by = (*self._key.told_apart_by, "size_word", "external_id")
        for row in self.unpaired():
            alike = waiting.get(mark(self._rows[row]), deque())
            while alike and alike[0][0] in taken:
                alike.popleft()
            for record, version in alike:
                if record not in taken and _agree(self._rows[row], version, told_apart_by):
                    self.record_of[row] = record
                    taken.add(record)
                    break


def reuses_number(row: Fields, record: Fields) -> bool:
    """Whether a row with an open defect's number and date seems to be another, as when two cars count from 1.

    A row that only moves the defect is taken for a correction of its milepost.
    """
    if "defect_id" not in record or REPAIR_COLUMN in record or "milepost" not in row or "milepost" not in record:
        return False
    is_elsewhere: bool = abs(row["milepost"] - record["milepost"]) > _SAME_PLACE_MILES
    return is_elsewhere and (REPAIR_COLUMN in row or not _agree(row, record, ("type", "rail", "size_pct", "length_in")))


def day_text(table: RecordTable[Any], fields: Fields) -> str:
    """A record's date as ISO text, or "" if its table has none."""
    return str(table.dated.first_day(fields)) if table.dated else ""


def _at_present(known: Versions) -> Versions:
    return {record: versions[-1:] for record, versions in known.items()}


def _comparable(fields: Fields, names: Collection[str]) -> frozenset[tuple[str, str]]:
    return frozenset((name, str(fields[name]).casefold()) for name in names if name in fields)


def _agree(one: Fields, other: Fields, names: Collection[str]) -> bool:
    """Whether the two are equal in each of these columns that both give."""
    return all(one[name] == other[name] for name in names if name in one and name in other)
