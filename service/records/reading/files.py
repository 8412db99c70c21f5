"""Reading a railroad's exported files into `Records`, with a report. A refusal says what to change.

Each file passes through `formats` (bytes to sheets), `recalling` (which saved mapping), `recognition` (which table, and
which columns), `parsed_sheets` (cells to values), `row_checks`, `suspect_rows`, `unused_columns`, `skipping`,
`learning`, `milepost_checks` and `merging`.
"""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from models.records import TABLES, Records
from models.records.consistency import check_headers
from models.records.provenance import REPAIR_COLUMN, Provenance, summary_of
from models.records.spellings import squashed
from scenarios.core.messages import Message
from service.records.reading.choices import Choices
from service.records.reading.hints import (
    COLUMNS_OPTION,
    mapping_hint,
)
from service.records.reading.learning import UploadLessons
from service.records.reading.lone_l import check_lone_l
from service.records.reading.merging import merge_tables
from service.records.reading.milepost_checks import check_mileposts
from service.records.reading.parsed_sheets import ParsedSheet, parse_sheet
from service.records.reading.recalling import MappingMemory, Recalled
from service.records.reading.recognition import NoTableError, recognise
from service.records.reading.report import ImportRefusedError, ImportReport, UnreadableError
from service.records.reading.row_checks import check_rows
from service.records.reading.sheet_mappings import SheetMapping
from service.records.reading.sheets import SourceSheet, encodable, shown
from service.records.reading.skipping import check_may_be_skipped, rows_left_out
from service.records.reading.stations import with_stations
from service.records.reading.suspect_rows import suspects_among
from service.records.reading.unused_columns import check_lengths_of_segments, check_unused_columns
from service.records.reading.workbooks import unpacked_size

MAX_BYTES = 200 * 2**20

for _table in TABLES.values():
    check_headers(_table)


def read_exports(
    paths: Sequence[Path],
    *,
    date_order: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, Any] | None = None,
    skip_invalid: bool = False,
    max_bytes: int = MAX_BYTES,
    time_zone: str | None = None,
    saved: Sequence[SheetMapping] = (),
) -> tuple[Records, ImportReport]:
    """`read_files` for files on disk. The report calls each by its name, or by its path if two have the same name."""
    names = [path.name for path in paths]
    report, files, room = ImportReport(), [], max_bytes
    for path in paths:
        name = path.name if names.count(path.name) == 1 else str(path)
        try:
            with path.open("rb") as file:
                # Read one byte past the limit, which is enough for `read_files` to refuse the file.
                files.append((name, file.read(max(room, 0) + 1)))
            room -= len(files[-1][1])
        except OSError as error:
            report.add_faults(
                [UnreadableError(f"The file cannot be read: {error.strerror}.").fault(encodable(str(path)))]
            )
    if report.faults:
        raise ImportRefusedError(report)
    return read_files(
        files,
        date_order=date_order,
        columns=columns,
        skip_invalid=skip_invalid,
        max_bytes=max_bytes,
        time_zone=time_zone,
        saved=saved,
    )


def read_files(
    files: Iterable[tuple[str, bytes]],
    *,
    date_order: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, Any] | None = None,
    skip_invalid: bool = False,
    max_bytes: int = MAX_BYTES,
    time_zone: str | None = None,
    saved: Sequence[SheetMapping] = (),
    stored: Records | None = None,
) -> tuple[Records, ImportReport]:
    """Read (name, content) pairs. A row in a later file corrects the same record in an earlier one.

    `max_bytes` limits the size of all the files together, after unzipping. `columns` and `date_order` override
    the `saved` mappings. Mileposts are checked against the `stored` segments and equations too.

    Raises `ImportRefusedError`.
    """
    report = ImportReport()
    try:
        choices = Choices(columns, date_order, time_zone)
    except UnreadableError as error:
        report.add_faults([error.fault(COLUMNS_OPTION)])
        raise ImportRefusedError(report) from None
    memory, taught = MappingMemory(choices, saved), UploadLessons(choices, saved)
    parsed: list[ParsedSheet] = []
    opened: list[tuple[str, bytes, list[ParsedSheet]]] = []
    room = max_bytes
    for name, raw in files:
        name = encodable(name)
        try:
            room -= len(raw) if len(raw) > room else unpacked_size(io.BytesIO(raw))
            if room < 0:
                raise past_the_limit(max_bytes)
            parsed += (sheets := _read_sheets(memory.opened(name, raw), memory, taught, report))
            opened.append((name, raw, sheets))
        except UnreadableError as error:
            report.add_faults([error.fault(name)])
        if room < 0:
            break
    if not parsed and not report.faults:
        report.add_faults([UnreadableError("No table was given. Give CSV, xlsx or JSON exports.").fault("files")])
    if all(fault.skippable for fault in report.faults):  # a sheet that was not read may hold the equations
        check_mileposts(parsed, stored or Records())
    check_lone_l(parsed, saved, choices)
    check_lengths_of_segments(parsed, stored or Records())
    faulty = [(name, raw, found) for name, raw, sheets in opened if (found := [each for each in sheets if each.causes])]
    opened.clear()
    tables, lacking = merge_tables(parsed, stored or Records())
    _note_unused(choices, taught.headers_seen, report)
    # The list is cut off at MOST_FAULTS, but faults that cannot be skipped come first, so they are always seen here.
    if any(not (skip_invalid and fault.skippable) for fault in report.faults):
        raise ImportRefusedError(report)
    for name, raw, sheets in faulty:
        sources = {source.report.sheet: source for source in memory.opened(name, raw)}
        report.left_out.extend(rows_left_out(each, sources[each.sheet.sheet]) for each in sheets)
    if all(sheet.table for sheet in report.sheets):  # otherwise they may have been meant for a sheet that was left out
        taught.keep_unused()
    report.lessons.extend(taught.lessons)
    left_out = (summary_of(report.left_out),) if report.left_out else ()
    has_repair_column = any(each.has_header(REPAIR_COLUMN) for each in parsed)
    return Records(**tables, provenance=Provenance(has_repair_column, left_out, lacking)), report


def past_the_limit(max_bytes: int) -> UnreadableError:
    return UnreadableError(
        f"Unzipped, the files exceed the limit of {max_bytes:,} bytes (RAILCADENCE_MAX_UPLOAD_MB). Send fewer rows."
    )


def _read_sheets(
    sheets: list[SourceSheet], memory: MappingMemory, taught: UploadLessons, report: ImportReport
) -> list[ParsedSheet]:
    parsed = []
    unrecognised: list[tuple[SourceSheet, NoTableError]] = []
    for sheet in sheets:
        report.sheets.append(sheet.report)
        top, recalled = memory.top(sheet), Recalled(memory.unaided)
        taught.headers_seen.update(map(squashed, top.headers))
        try:
            recalled = memory.recall(top)
            recalled = recalled._replace(choices=with_stations(top, recalled.choices))
            if layout := recognise(top.sheet, recalled.choices):
                parsed.append(rows := parse_sheet(top.sheet, layout, recalled.choices, report))
                check_rows(rows)
                parsed += filter(None, [suspects_among(rows, top.sheet, recalled.choices)])
                check_unused_columns(rows)
                check_may_be_skipped(rows)
                taught.learn(top, recalled, rows)
        except NoTableError as error:
            unrecognised.append((sheet, error))
        except UnreadableError as error:
            report.add_faults([error.fault(sheet.report.file, sheet.report.sheet)])
        sheet.report.choices = recalled.choices.in_effect(sheet.report, top.headers)
    for sheet, reason in unrecognised:
        if len(unrecognised) == len(sheets):
            report.add_faults([reason.fault(sheet.report.file, sheet.report.sheet)])
        else:
            sheet.report.notes.append("This sheet was left out, because it has no header of a known table.")
    return parsed


def _note_unused(choices: Choices, seen: set[str], report: ImportReport) -> None:
    """Note the mapping's unused headers. They are not faults, because one mapping serves all of a network's imports."""
    seen = seen | {squashed(header) for sheet in report.sheets for header in (*sheet.mapping, *sheet.columns_ignored)}
    unused = [shown(header) for key, header in choices.headers.items() if key not in seen]
    if unused and all(sheet.table or sheet.notes for sheet in report.sheets):
        report.notes.append(Message("No file has these headers from {}: {}.", mapping_hint(), ", ".join(unused)))
