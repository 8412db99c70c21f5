"""From a railroad's exports to its `Records`, with a report: all of them, or a refusal that says what to change."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from models.records import Records
from service.records.reading.batches import Batch, read_batch
from service.records.reading.choices import Choices
from service.records.reading.formats import open_sheets
from service.records.reading.merging import merge
from service.records.reading.recognition import NoTableError, recognise
from service.records.reading.report import COLUMNS_OPTION, ImportRefusedError, ImportReport, UnreadableError
from service.records.reading.row_checks import check_rows
from service.records.reading.sheets import Sheet, encodable, shown
from service.records.reading.tables import TABLES, squashed
from service.records.reading.workbooks import unpacked_size

MAX_BYTES = 200 * 2**20


def read_exports(
    paths: Sequence[Path],
    *,
    date_order: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, Any] | None = None,
    skip_invalid: bool = False,
    max_bytes: int = MAX_BYTES,
) -> tuple[Records, ImportReport]:
    """`read_files` on files from disk. Each goes by its name, or by its path where two have one name."""
    names = [path.name for path in paths]
    report, files, room = ImportReport(), [], max_bytes
    for path in paths:
        name = path.name if names.count(path.name) == 1 else str(path)
        try:
            with path.open("rb") as file:
                # One byte too many is enough for the refusal.
                files.append((name, file.read(max(room, 0) + 1)))
            room -= len(files[-1][1])
        except OSError as error:
            report.add_faults([UnreadableError(f"It cannot be read: {error.strerror}.").fault(encodable(str(path)))])
    if report.faults:
        raise ImportRefusedError(report)
    return read_files(files, date_order=date_order, columns=columns, skip_invalid=skip_invalid, max_bytes=max_bytes)


def read_files(
    files: Iterable[tuple[str, bytes]],
    *,
    date_order: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, Any] | None = None,
    skip_invalid: bool = False,
    max_bytes: int = MAX_BYTES,
) -> tuple[Records, ImportReport]:
    """Reads (name, content) pairs, of which a later one corrects an earlier. Raises `ImportRefusedError`.

    `max_bytes` holds for all of them together, once unzipped.
    """
    report = ImportReport()
    try:
        choices = Choices(columns, date_order)
    except UnreadableError as error:
        report.add_faults([error.fault(COLUMNS_OPTION)])
        raise ImportRefusedError(report) from None
    batches: list[Batch] = []
    room = max_bytes
    for name, raw in files:
        name = encodable(name)
        try:
            room -= len(raw) if len(raw) > room else unpacked_size(io.BytesIO(raw))
            if room < 0:
                raise past_the_limit(max_bytes)
            batches += _read_sheets(open_sheets(name, raw, choices), choices, report)
        except UnreadableError as error:
            report.add_faults([error.fault(name)])
        if room < 0:
            break
    if not batches and not report.faults:
        report.add_faults([UnreadableError("No table was given. Give CSV, xlsx or JSON exports.").fault("files")])
    tables: dict[str, Any] = {name: merge(name, [each for each in batches if each.table == name]) for name in TABLES}
    _note_unused(choices, report)
    # The faults that cannot be skipped are listed first, so none is among those left off the list.
    if any(not (skip_invalid and fault.skippable) for fault in report.faults):
        raise ImportRefusedError(report)
    return Records(**tables), report


def past_the_limit(max_bytes: int) -> UnreadableError:
    return UnreadableError(
        f"The files pass the limit of {max_bytes:,} bytes, once unzipped (RAILCADENCE_MAX_UPLOAD_MB). Send fewer rows."
    )


def _read_sheets(sheets: list[Sheet], choices: Choices, report: ImportReport) -> list[Batch]:
    batches = []
    covers: list[tuple[Sheet, NoTableError]] = []
    for sheet in sheets:
        report.sheets.append(sheet.report)
        try:
            if layout := recognise(sheet, choices):
                batches.append(read_batch(sheet, layout, choices, report))
                check_rows(batches[-1])
        except NoTableError as error:
            covers.append((sheet, error))
        except UnreadableError as error:
            report.add_faults([error.fault(sheet.report.file, sheet.report.sheet)])
    for sheet, reason in covers:
        if len(covers) == len(sheets):
            report.add_faults([reason.fault(sheet.report.file, sheet.report.sheet)])
        else:
            sheet.report.notes.append("Left out, as it has no header of a known table.")
    return batches


def _note_unused(choices: Choices, report: ImportReport) -> None:
    """Not a fault: one mapping serves every import of a network, whichever files each brings."""
    seen = {squashed(header) for sheet in report.sheets for header in (*sheet.mapping, *sheet.columns_ignored)}
    unused = [shown(header) for key, header in choices.headers.items() if key not in seen]
    if unused and all(sheet.table or sheet.notes for sheet in report.sheets):
        report.notes.append(f"No file has these headers from {COLUMNS_OPTION}: {', '.join(unused)}.")
