"""Stored records as a list, in which each links to the page where it can be corrected or voided."""

from collections.abc import Iterable
from datetime import date

from models.records import TABLES
from models.records.places import TRACK_COLUMNS
from service.networks.segment_preview import StoredRecord
from service.web.network.labels import phrase_for
from service.web.network.listing import Column, Listing
from service.web.network.visit import Visit
from service.web.wording import MILEPOST

MILEPOST_COLUMNS = ("from_mp", "to_mp", "milepost")


def record_list(visit: Visit, found: Iterable[StoredRecord], segment_id: str) -> Listing:
    """The latest come first. `segment_id` is empty if they lie on no segment, and then each says where it lies."""

    def details(record: StoredRecord) -> str:
        table = TABLES[record.table]
        apart = (
            *(TRACK_COLUMNS if segment_id else ()),
            *MILEPOST_COLUMNS,
            *(table.dated.columns if table.dated else ()),
        )
        phrases = (phrase_for(table.columns[name], value) for name, value in record.fields.items() if name not in apart)
        return " \N{MIDDLE DOT} ".join(phrases)

    columns = [
        Column("date", "Date", "date", value=_date_of),
        Column(
            "record",
            "Record",
            "name",
            value=lambda record: f"{TABLES[record.table].record_name.capitalize()} {record.id}",
            link=lambda record: visit.record_url(record.table, record.id, segment_id),
        ),
        Column("from_mp", "From MP", "number", MILEPOST, lambda record: _stretch_of(record)[0]),
        Column("to_mp", "To MP", "number", MILEPOST, lambda record: record.fields.get("to_mp")),
        Column("details", "Details", value=details),
        Column("revision", "Revision", "number"),
    ]
    rows = sorted(found, key=lambda record: (_date_of(record) or date.min, record.id), reverse=True)
    note = "Open a record to correct it, void it or see its history. Tonnage is listed by the first day of its period."
    return Listing("records", "Records", "There are none.", columns, rows, note=note, stretch=_stretch_of)


def _stretch_of(record: StoredRecord) -> tuple[float | None, float | None]:
    milepost = record.fields.get("milepost")
    return record.fields.get("from_mp", milepost), record.fields.get("to_mp", milepost)


def _date_of(record: StoredRecord) -> date | None:
    table = TABLES[record.table]
    text = table.dated.first_day(record.fields) if table.dated else record.fields.get(table.listed_by or "")
    return date.fromisoformat(text) if text else None
