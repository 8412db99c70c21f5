"""The files that `railcadence plan` writes: checking their names, and writing them."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import get_args

from models.records.provenance import LeftOutSheet
from scenarios.plan.schema import Plan
from service.cli.arguments import matching_files
from service.cli.setup import CANNOT_RUN, stop, tell
from service.exports.left_out_rows import LeftOutFormat, left_out_file
from service.exports.plan_formats import MEDIA_TYPES, REPORT_FORMATS, export
from service.exports.plan_sheets import missing_from_report

Writer = Callable[[Plan], bytes]

_PLAN_WRITERS: dict[str, Writer] = {f".{kind}": partial(export, format=kind) for kind in MEDIA_TYPES}
_REPORT_WRITERS: dict[str, Writer] = {
    f".{kind}": partial(export, format=kind, annual_report=True) for kind in REPORT_FORMATS
}
_LEFT_OUT_FORMATS: dict[str, LeftOutFormat] = {f".{kind}": kind for kind in get_args(LeftOutFormat)}


def writers(out: Sequence[Path], annual_report: Path | None, sources: Sequence[Path]) -> dict[Path, Writer]:
    """Choose the writer for each output file. The paths are checked now, so that a mistake is found before planning."""
    wanted = [(path, _PLAN_WRITERS) for path in out] + ([(annual_report, _REPORT_WRITERS)] if annual_report else [])
    taken = _files_named(sources)
    for path, known in wanted:
        _check_output(path, known, taken)
        taken.add(path.resolve())
    return {path: known[path.suffix.lower()] for path, known in wanted}


def check_left_out_file(path: Path, others: Sequence[Path]) -> None:
    """Check the path for the skipped rows, before any file is read."""
    _check_output(path, _LEFT_OUT_FORMATS, _files_named(others))


def check_mappings_file(path: Path, others: Sequence[Path]) -> None:
    _check_output(path, (".json",), _files_named(others))


def _files_named(patterns: Sequence[Path]) -> set[Path]:
    return {match.resolve() for pattern in patterns for match in matching_files(pattern)}


def _check_output(path: Path, suffixes: Collection[str], taken: set[Path]) -> None:
    if path.suffix.lower() not in suffixes:
        stop(f"Cannot tell what to write as {path}. End its name in one of: {', '.join(suffixes)}.")
    if path.resolve() in taken:
        stop(f"{path} is also being read or written, and would be lost. Give another name.")
    if not path.resolve().parent.is_dir():
        stop(f"Cannot write {path}: there is no folder {path.parent}.")


def write_plan(plan: Plan, out: dict[Path, Writer]) -> None:
    for path, write in out.items():
        _save(path, write(plan))
    has_report = any(write in _REPORT_WRITERS.values() for write in out.values())
    if has_report and (missing := missing_from_report([entry.annual_report for entry in plan.segments])):
        tell(f"Warning: the annual report is not complete. {missing}")


def write_left_out(rows: Sequence[LeftOutSheet], path: Path) -> None:
    _save(path, left_out_file(rows, _LEFT_OUT_FORMATS[path.suffix.lower()]))


def _save(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        stop(f"Cannot write {path}: {error.strerror}. Is it open in another program?", code=CANNOT_RUN)
    tell(f"Wrote {path}")
