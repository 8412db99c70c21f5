"""What is known about a network's records that their rows cannot show."""

from dataclasses import dataclass
from typing import NamedTuple

REPAIR_COLUMN = "repaired_date"  # of the defects


class LeftOutRows(NamedTuple):
    """Faulty rows that an import skipped, and whose loss nobody has accepted yet."""

    source: str  # the names of their files
    count_by_table: tuple[tuple[str, int], ...]
    import_id: int | None = None  # None if the files were read without being stored


@dataclass(frozen=True)
class Provenance:
    """Facts about how the records arrived, which bear on how far a plan can trust them."""

    has_repair_column: bool = False  # the defects came with a column for repair dates, even if it was blank throughout
    left_out: tuple[LeftOutRows, ...] = ()
