"""Everything that takes records in: reading files and JSON rows, storing them, correcting and voiding them."""
