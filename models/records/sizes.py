"""The check that the tables with a defect's size share."""

from models.records.declaration import RowsToCheck

_LARGEST_FRACTION = 1


def may_be_a_fraction(size_pct: float) -> bool:
    """Whether a size may have been meant as a share of the head, as 0.8 is for 80%."""
    return 0 < size_pct <= _LARGEST_FRACTION


def note_small_sizes(rows: RowsToCheck) -> None:
    """Point out the sizes that may have been meant as fractions, because they are too small for any remedy."""
    sizes = rows.columns["size_pct"]
    text = "Sizes of 1 or under are read as 1% of the head or less, and not as a fraction, so 0.8 is not 80%"
    rows.note((sizes > 0) & (sizes <= _LARGEST_FRACTION), text)
