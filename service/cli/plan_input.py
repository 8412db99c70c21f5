"""What `railcadence plan` is given. Another process reads its files, while this one loads the code that plans.

So this module must be quick to import.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import service.records  # noqa: F401 - both processes need the tables, and the classes of track that they accept
from models.records import Records
from scenarios.core.faults import InputError
from scenarios.core.forking import meanwhile
from scenarios.core.limits import MEGABYTE, Limits, usable_cores
from service.cli.arguments import assigned, matching_files, read_object, stop_at_faults
from service.cli.setup import BAD_INPUT, tell

if TYPE_CHECKING:
    from service.records.reading.report import ImportReport


def given_settings(
    file: Path | None, assignments: list[str], rules: Path | None, limits: Limits, time_zone: str | None
) -> dict[str, Any]:
    """The settings from all the options, not yet checked."""
    given = read_object(str(file), limits) if file else {}
    if time_zone:
        given["time_zone"] = time_zone
    if rules:
        given["rules"] = read_object(str(rules), limits)
    try:
        for assignment in assignments:
            given = assigned(given, assignment, limits)
    except InputError as error:
        stop_at_faults(error)
    return given


def are_large(files: Sequence[Path]) -> bool:
    """Whether reading them should take longer than loading the code that plans."""
    with suppress(OSError):  # the reader says what is wrong
        return sum(file.stat().st_size for file in files) > MEGABYTE
    return False


@contextmanager
def reading(
    files: Sequence[Path],
    limits: Limits,
    *,
    date_order: Literal["dmy", "mdy"] | None,
    columns: Path | None,
    mappings: Path | None,
    time_zone: str | None,
    skip_invalid: bool,
) -> Iterator[Callable[[], tuple[Records, "ImportReport"]]]:
    """Start to read the files. Gives a function that waits for them, prints the report and saves the mappings."""
    chosen, saved = read_object(str(columns), limits) if columns else None, []
    if mappings:
        from service.cli.mapping_file import read_mappings, write_mappings

        saved = read_mappings(mappings, limits)

    def read() -> tuple[Records, "ImportReport"]:
        from service.records.reading.files import read_exports

        return read_exports(
            [match for file in files for match in matching_files(file)],
            date_order=date_order,
            columns=chosen,
            skip_invalid=skip_invalid,
            max_bytes=int(limits.max_upload_mb * MEGABYTE),
            time_zone=time_zone,
            saved=saved,
        )

    def finish() -> tuple[Records, "ImportReport"]:
        from service.records.reading.report import ImportRefusedError, report_lines

        try:
            records, report = answer()
        except ImportRefusedError as refused:
            tell(*report_lines(refused.report))
            raise SystemExit(BAD_INPUT) from None
        tell(*report_lines(report))
        if mappings and report.lessons:
            write_mappings(mappings, saved, report.lessons)
            tell(f"Wrote {mappings}")
        return records, report

    with meanwhile(read, usable_cores()) as answer:
        yield finish
