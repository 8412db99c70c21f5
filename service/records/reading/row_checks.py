"""Checks of a row as a whole: that it has its place, its date and its required values, and that they agree.

The same checks run on the rows of files, JSON requests and forms. A row gets only the first fault that is found.
"""

import numpy as np

from models.records.arrays import is_blank, is_missing
from models.records.dating import ByDay, ByMonthOrYear
from models.records.milepost_text import is_prefix, is_suffix, plain_letters
from models.records.places import PlaceKind
from scenarios.core.messages import Message
from service.records.reading.names import about_table, column_name
from service.records.reading.parsed_sheets import ParsedSheet

_LONGEST_STRETCH_MILES = 5000  # longer than any line, so that a placeholder like 9999 is not read as a test of it all
_LETTERS = {"prefix": is_prefix, "suffix": is_suffix}


def check_rows(rows: ParsedSheet) -> None:
    """Mark the faulty rows.

    This also puts reversed ranges in order, and splits a month that came with its year.
    """
    table = rows.table
    _check_letters(rows)
    if table.place and table.place.is_stretch:
        _check_range(rows, table.place)
    if isinstance(table.dated, ByDay) and table.columns[table.dated.column].required:
        _check_given(rows, table.dated.column)
    if table.place and table.place.required:
        _check_place(rows, table.place)
    if isinstance(table.dated, ByMonthOrYear):
        _check_period(rows)
    if table.check_key:
        table.check_key(rows)
    for name, column in table.columns.items():
        if column.required:
            _check_given(rows, name)
    if table.check_values:
        table.check_values(rows)


def _check_given(rows: ParsedSheet, name: str) -> None:
    column = rows.table.columns[name]
    cause = Message(
        "{api:The }{} is missing. {}", column_name(name, column), about_table(rows.table, column.if_missing)
    )
    rows.refuse(is_missing(rows.columns[name]), cause, name)


def _check_letters(rows: ParsedSheet) -> None:
    """Put the letters that were given apart from their milepost in capitals, as those in its own cell are."""
    for name in rows.table.columns:
        part = name.rpartition("_")[2]
        if part in _LETTERS and any(each.endswith(part) for each in rows.written):
            rows.columns[name] = rows.read_by(name, plain_letters)
            faulty = [text for text in set(rows.columns[name].tolist()) if not _LETTERS[part](text)]
            wrong = np.isin(rows.columns[name], faulty)
            rows.refuse(wrong, f"A milepost's {part} is at most four letters, such as P or BK.", name)


def _check_range(rows: ParsedSheet, place: PlaceKind) -> None:
    start, end = rows.columns["from_mp"], rows.columns["to_mp"]
    for name, lone in (("from_mp", np.isnan(start) & ~np.isnan(end)), ("to_mp", np.isnan(end) & ~np.isnan(start))):
        label = column_name(name, rows.table.columns[name])
        rows.refuse(lone, Message("{} is missing. Give both mileposts or neither.", label), name)
    too_long = np.abs(end - start) > _LONGEST_STRETCH_MILES
    rows.refuse(too_long, f"The range is over {_LONGEST_STRETCH_MILES:,} miles long. Correct its mileposts.", "to_mp")
    # Ends with different letters are counted from different origins, so only the plan can tell which is the lower.
    alike = np.ones(len(start), bool)
    for part in _LETTERS:
        letters = rows.columns[f"from_{part}"], rows.columns[f"to_{part}"]
        alike &= all(map(is_blank, letters)) or letters[0] == letters[1]
    backwards = alike & (start > end)
    rows.note(backwards, "Ranges that start at the higher milepost were reversed")
    if rows.table.is_event_on_a_stretch and rows.has_header("from_mp"):
        rows.note(
            np.isnan(start) & ~is_missing(rows.columns["segment_id"]),
            "Rows with no mileposts cover their whole segment",
        )
    if place.may_have_no_length:
        rows.note(alike & (start == end), "Ranges that end where they start were kept, but cover no track")
    if backwards.any():
        rows.columns["from_mp"] = np.where(backwards, end, start)
        rows.columns["to_mp"] = np.where(backwards, start, end)


def _check_place(rows: ParsedSheet, place: PlaceKind) -> None:
    columns, post = rows.columns, place.ends[0]
    unnamed = is_missing(columns["segment_id"])
    column = "line" if rows.has_header("line") else "segment_id"
    cause = "The place is missing. Give {api:a }{field:segment_id} or {api:a }{field:line}."
    rows.refuse(unnamed & (columns["line"] == ""), cause, column)
    unplaced = unnamed & np.isnan(columns[post])
    if place.needs_mileposts:
        rows.refuse(unplaced, "A line needs its mileposts. Give them, or {api:a }{field:segment_id}.", post)
    else:
        rows.note(unplaced, "Rows with no milepost may be anywhere on their line")


def _check_period(rows: ParsedSheet) -> None:
    columns = rows.columns
    year = columns["year"]
    months_year, month = np.divmod(columns["month"], 100)
    differs = (year > 0) & (months_year > 0) & (year != months_year)
    rows.refuse(differs, "The month is not in the year that the row gives. Correct one of them.", "month")
    columns["year"], columns["month"] = np.maximum(year, months_year), month
    if rows.has_header("month") and not rows.has_header("year"):
        cause = "The year is missing. Write the month like 2013-02, or add a column for the year."
        rows.refuse(columns["year"] == 0, cause, "month")
    else:
        rows.refuse(columns["year"] == 0, "The year is missing. Fill it in.", "year")
