"""Offering the rows of a railroad's files to a write."""

from models.records import TABLES, Records
from service.records.alike_records import offer_file
from service.records.file_offers import offers_of
from service.records.first_rows import add_first_rows, are_all_new
from service.records.pending_write import BATCH_ROWS, Write


def offer_records(write: Write, records: Records, *, revive: bool = False) -> None:
    """Offer every row of every table to a write, in batches."""
    write.facts.has_repair_column |= records.provenance.has_repair_column
    write.expect(records)
    for name, rows in records.tables().items():
        table, lacking = TABLES[name], records.provenance.lacking.get(name)
        if len(rows) and are_all_new(write, table):
            add_first_rows(write, table, rows)
        elif table.key.numbered:
            offer_file(write, table, rows, revive=revive, lacking=lacking)
        else:
            for start in range(0, len(rows), BATCH_ROWS):
                write.offer(name, offers_of(table, rows, slice(start, start + BATCH_ROWS), lacking), revive=revive)
