"""The check that the tables with a defect's size share."""

from models.records.declaration import RowsToCheck


def note_small_sizes(rows: RowsToCheck) -> None:
    """Point out the sizes that may have been meant as fractions, because they are too small for any remedy."""
    sizes = rows.columns["size_pct"]
    rows.note((sizes > 0) & (sizes < 1), "Sizes under 1 are read as less than 1% of the head, and not as a fraction")
