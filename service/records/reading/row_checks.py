"""What a row must say as a whole: its place, its date, and values that agree with each other."""

import numpy as np

from service.records.reading.batches import Batch

_LONGEST_STRETCH_MILES = 5000  # past any line, so a placeholder like 9999 cannot pass for a test of everything
_MOST_MONTHLY_MGT = 100


def check_rows(batch: Batch) -> None:
    """Also puts reversed ranges in order, and splits a month that came with its year."""
    columns = batch.columns
    if "from_mp" in columns:
        _check_range(batch)
    if "date" in columns:
        batch.refuse(np.isnat(columns["date"]), "The date is missing. Fill it in.", "date")
    if batch.table == "segments":
        _check_segments(batch)
    elif batch.table == "actions":
        _check_actions(batch)
    else:
        _check_place(batch)
    if batch.table == "tonnage":
        _check_tonnage(batch)
    if batch.table == "defects":
        early = columns["repaired_date"] < columns["date"]
        batch.refuse(early, "The repair is dated before the defect was found. Correct one date.", "repaired_date")


def _check_range(batch: Batch) -> None:
    start, end = batch.columns["from_mp"], batch.columns["to_mp"]
    batch.refuse(np.isnan(start) & ~np.isnan(end), "from_mp is missing. Give both mileposts or neither.", "from_mp")
    batch.refuse(np.isnan(end) & ~np.isnan(start), "to_mp is missing. Give both mileposts or neither.", "to_mp")
    too_long = np.abs(end - start) > _LONGEST_STRETCH_MILES
    batch.refuse(too_long, f"The range is over {_LONGEST_STRETCH_MILES:,} miles long. Correct its ends.", "to_mp")
    batch.note(start > end, "Ranges that run from the higher milepost are turned round")
    if batch.table != "segments":
        batch.note(start == end, "Ranges of no length are kept, and cover nothing")
    if (start > end).any():
        batch.columns["from_mp"], batch.columns["to_mp"] = np.minimum(start, end), np.maximum(start, end)


def _check_place(batch: Batch) -> None:
    columns = batch.columns
    post = "milepost" if "milepost" in columns else "from_mp"
    unnamed = columns["segment_id"] == ""
    column = "line" if "line" in batch.cells else "segment_id"
    batch.refuse(unnamed & (columns["line"] == ""), "The place is missing. Give a segment_id or a line.", column)
    batch.refuse(unnamed & np.isnan(columns[post]), "A line needs its mileposts. Give them, or a segment_id.", post)


def _check_segments(batch: Batch) -> None:
    columns = batch.columns
    batch.refuse(columns["segment_id"] == "", "The segment_id is missing. Fill it in.", "segment_id")
    unmeasured = np.isnan(columns["from_mp"]) & np.isnan(columns["track_miles"])
    batch.refuse(unmeasured, "The segment has no length. Give from_mp and to_mp, or track_miles.", "from_mp")
    batch.refuse(columns["from_mp"] == columns["to_mp"], "The segment ends where it starts. Correct an end.", "to_mp")
    batch.refuse(columns["track_miles"] == 0, "track_miles must be more than 0.", "track_miles")
    backwards = columns["effective_to"] < columns["effective_from"]
    batch.refuse(backwards, "effective_to is before effective_from. Correct one of them.", "effective_to")


def _check_actions(batch: Batch) -> None:
    columns = batch.columns
    placed = ((columns["segment_id"] != "") | (columns["line"] != "")) & ~np.isnan(columns["milepost"])
    unnamed = (columns["defect_id"] == "") & ~placed
    batch.refuse(unnamed, "No defect is named. Give its defect_id, or its place and milepost.", "defect_id")
    batch.refuse(columns["action"] == "", "The action is missing. Fill it in.", "action")
    early = columns["date"] < columns["defect_date"]
    batch.refuse(early, "The action is dated before the defect was found. Correct one date.", "date")


def _check_tonnage(batch: Batch) -> None:
    columns = batch.columns
    year = columns["year"]
    months_year, month = np.divmod(columns["month"], 100)
    batch.refuse((year > 0) & (months_year > 0) & (year != months_year), "The month is in another year.", "month")
    columns["year"], columns["month"] = np.maximum(year, months_year), month
    batch.refuse(columns["year"] == 0, "The year is missing. Fill it in.", "year" if "year" in batch.cells else "month")
    batch.refuse(np.isnan(columns["mgt"]), "The tonnage is missing. Give 0 if nothing ran.", "mgt")
    too_much = (month > 0) & (columns["mgt"] > _MOST_MONTHLY_MGT)
    batch.refuse(too_much, f"No track carries over {_MOST_MONTHLY_MGT} MGT in a month. Check the unit.", "mgt")
    if "month" in batch.cells:
        batch.note(month == 0, "With no month, the tonnage is taken as the whole year's")
