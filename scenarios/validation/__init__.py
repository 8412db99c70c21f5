"""The published cases. Each module holds one subject's `CASES` and `CAVEATS`."""
