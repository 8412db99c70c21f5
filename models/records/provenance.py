"""What is known about a network's records that their rows cannot show."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

REPAIR_COLUMN = "repaired_date"  # of the defects


class LeftOutRows(NamedTuple):
    """Faulty rows that an import skipped, and whose loss nobody has accepted yet."""

    source: str  # the names of their files
    count_by_table: tuple[tuple[str, int], ...]
    import_id: int | None = None  # None if the files were read without being stored


# A file of left-out rows adds these columns to the rows' own. If it joins several sources, it marks the cells of
# the columns that a row's source does not have.
LEFT_OUT_HEADERS = ("Left out of", "Left out at row", "Left out because")
NO_SUCH_COLUMN = "(no such column)"


class LeftOutRow(NamedTuple):
    """One faulty row, as its file has it."""

    row: int
    fault: str
    cells: list[str]
    fault_parts: Sequence[Any] = ()  # the parts of the fault's message, from which a page words it


class LeftOutSheet(NamedTuple):
    """The faulty rows that were skipped in one file or sheet."""

    file: str
    sheet: str | None
    table: str
    headers: list[str]
    rows: list[LeftOutRow]


def summary_of(sheets: Sequence[LeftOutSheet]) -> LeftOutRows:
    """The files from which rows were left out, and how many of each table."""
    counts = Counter(sheet.table for sheet in sheets for _ in sheet.rows)
    return LeftOutRows(", ".join(dict.fromkeys(sheet.file for sheet in sheets)), tuple(sorted(counts.items())))


class LackingColumns(NamedTuple):
    """For each row of a table that was read from files, the columns that its sheets do not have."""

    sets: Sequence[frozenset[str]]
    of_row: NDArray[Any]  # positions in `sets`

    def of(self, rows: NDArray[Any] | slice) -> list[frozenset[str]]:
        return [self.sets[at] for at in self.of_row[rows].tolist()]


@dataclass(frozen=True)
class Provenance:
    """Facts about how the records arrived, which bear on how far a plan can trust them."""

    has_repair_column: bool = False  # the defects came with a column for repair dates, even if it was blank throughout
    left_out: tuple[LeftOutRows, ...] = ()
    # By table, for storing the rows just as they were read. No plan uses it.
    lacking: Mapping[str, LackingColumns] = field(default_factory=dict, compare=False, repr=False)
