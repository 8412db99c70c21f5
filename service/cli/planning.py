"""`railcadence plan`: from files to a plan, in this process."""

import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Literal, get_args

from pydantic import TypeAdapter, ValidationError

from models.records import Records
from models.records.tables import cars
from scenarios.core.faults import InputError, explain, parse
from scenarios.core.limits import MEGABYTE, Limits, usable_cores
from scenarios.inputs.quantities import Day
from scenarios.plan.make import make_plan
from scenarios.plan.network_settings import NightlySettings
from scenarios.plan.presentation import all_warnings, present_plan, verdict_headline, verdict_reasons
from scenarios.plan.schema import Plan
from scenarios.plan.settings import PlanSettings
from service.cli.arguments import assigned, read_object, stop_at_faults
from service.cli.mapping_file import read_mappings, write_mappings
from service.cli.setup import BAD_INPUT, CANNOT_RUN, stop
from service.exports.left_out_rows import LeftOutFormat, left_out_file
from service.exports.plan_formats import MEDIA_TYPES, REPORT_FORMATS, export
from service.exports.plan_sheets import missing_from_report
from service.records.reading.files import read_exports
from service.records.reading.report import ImportRefusedError, report_lines
from service.records.review.of_files import review_lines

Writer = Callable[[Plan], bytes]

_MOST_PROCESSES = 4  # more would add memory, and the first could not take in their answers any faster
_PLAN_WRITERS: dict[str, Writer] = {f".{kind}": partial(export, format=kind) for kind in MEDIA_TYPES}
_REPORT_WRITERS: dict[str, Writer] = {
    f".{kind}": partial(export, format=kind, annual_report=True) for kind in REPORT_FORMATS
}
_LEFT_OUT_FORMATS: dict[str, LeftOutFormat] = {f".{kind}": kind for kind in get_args(LeftOutFormat)}


def checked_zone(time_zone: str | None) -> NightlySettings | None:
    try:
        return None if time_zone is None else NightlySettings(time_zone=time_zone)
    except ValidationError as invalid:
        stop(f"--time-zone: {explain(invalid.errors()[0])}")


def plan_day(as_of: str | None, zone: NightlySettings | None = None) -> date:
    today = zone.today() if zone else date.today()  # noqa: DTZ011 - the user's own today
    try:
        return TypeAdapter(Day).validate_python(as_of or today)
    except ValidationError as invalid:
        stop(f"--as-of: {explain(invalid.errors()[0])}")


def plan_settings(
    file: Path | None, assignments: list[str], rules: Path | None, limits: Limits, time_zone: str | None
) -> PlanSettings:
    given = read_object(str(file), limits) if file else {}
    if time_zone:
        given["time_zone"] = time_zone
    if rules:
        given["rules"] = read_object(str(rules), limits)
    try:
        for assignment in assignments:
            given = assigned(given, assignment, limits)
        return parse(PlanSettings, given)
    except InputError as error:
        stop_at_faults(error)


def writers(out: Sequence[Path], annual_report: Path | None, sources: Sequence[Path]) -> dict[Path, Writer]:
    """Choose the writer for each output file. The paths are checked now, so that a mistake is found before planning."""
    wanted = [(path, _PLAN_WRITERS) for path in out] + ([(annual_report, _REPORT_WRITERS)] if annual_report else [])
    taken = {source.resolve() for source in sources}
    for path, known in wanted:
        _check_output(path, known, taken)
        taken.add(path.resolve())
    return {path: known[path.suffix.lower()] for path, known in wanted}


def check_left_out_file(path: Path, others: Sequence[Path]) -> None:
    """Check the path for the skipped rows, before any file is read."""
    _check_output(path, _LEFT_OUT_FORMATS, {match.resolve() for other in others for match in _matches(other)})


def check_mappings_file(path: Path, others: Sequence[Path]) -> None:
    _check_output(path, (".json",), {match.resolve() for other in others for match in _matches(other)})


def _check_output(path: Path, suffixes: Collection[str], taken: set[Path]) -> None:
    if path.suffix.lower() not in suffixes:
        stop(f"Cannot tell what to write as {path}. End its name in one of: {', '.join(suffixes)}.")
    if path.resolve() in taken:
        stop(f"{path} is also being read or written, and would be lost. Give another name.")
    if not path.resolve().parent.is_dir():
        stop(f"Cannot write {path}: there is no folder {path.parent}.")


def read_records(
    files: Sequence[Path],
    date_order: Literal["dmy", "mdy"] | None,
    columns: Path | None,
    limits: Limits,
    *,
    skip_invalid: bool,
    left_out: Path | None,
    accept_left_out: bool,
    mappings: Path | None = None,
    time_zone: str | None = None,
    settings: PlanSettings,
) -> Records:
    saved = read_mappings(mappings, limits) if mappings else []
    try:
        records, report = read_exports(
            [match for file in files for match in _matches(file)],
            date_order=date_order,
            columns=read_object(str(columns), limits) if columns else None,
            skip_invalid=skip_invalid,
            max_bytes=int(limits.max_upload_mb * MEGABYTE),
            time_zone=time_zone,
            saved=saved,
        )
    except ImportRefusedError as refused:
        print(*report_lines(refused.report), sep="\n", file=sys.stderr)
        raise SystemExit(BAD_INPUT) from None
    reviewed = review_lines(records, report, settings.policy(), plan_day(None, checked_zone(time_zone)))
    print(*report_lines(report), *reviewed, "", sep="\n", file=sys.stderr)
    if mappings and report.lessons:
        write_mappings(mappings, saved, report.lessons)
        print(f"Wrote {mappings}", file=sys.stderr)
    if left_out:
        _save(left_out, left_out_file(report.left_out, _LEFT_OUT_FORMATS[left_out.suffix.lower()]))
    return replace(records, provenance=replace(records.provenance, left_out=())) if accept_left_out else records


def plan_and_show(
    records: Records, as_of: date, settings: PlanSettings, out: dict[Path, Writer], *, as_json: bool
) -> None:
    plan = make_plan(records, as_of, settings, processes=min(usable_cores(), _MOST_PROCESSES))
    if len(records.rows_of(cars.TABLE)) and plan.segments:
        plan = _with_itinerary(records, plan)
    try:  # the files come first, since printing ends the command if its reader has gone
        _write(plan, out)
    finally:
        if as_json:
            sys.stdout.buffer.writelines([plan.__pydantic_serializer__.to_json(plan), b"\n"])
        else:
            _show(plan)


def _write(plan: Plan, out: dict[Path, Writer]) -> None:
    for path, write in out.items():
        _save(path, write(plan))
        lines = [entry.annual_report for entry in plan.segments]
        if write in _REPORT_WRITERS.values() and (missing := missing_from_report(lines)):
            print(f"Warning: the annual report is not complete. {missing}", file=sys.stderr)


def _with_itinerary(records: Records, plan: Plan) -> Plan:
    """The imports here and in `_show` would take a good part of a small plan's time, so they wait until needed."""
    from scenarios.network_itinerary.make import make_itinerary
    from scenarios.network_itinerary.schema import PlanWithItinerary

    return PlanWithItinerary(**dict(plan), itinerary=make_itinerary(records, plan))


def _show(plan: Plan) -> None:
    from service.cli.display import show_result, show_verdict

    show_verdict(verdict_headline(plan), verdict_reasons(plan))
    source = f"{plan.rules_edition}. An aid to compliance: the current regulation governs."
    show_result(present_plan(plan), all_warnings(plan), source)
    if itinerary := getattr(plan, "itinerary", None):
        from scenarios.car_itinerary.presentation import present

        print()
        show_result(present(itinerary), itinerary.warnings, "Our own method, as in car-itinerary")


def _save(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        stop(f"Cannot write {path}: {error.strerror}. Is it open in another program?", code=CANNOT_RUN)
    print(f"Wrote {path}", file=sys.stderr)


def _matches(file: Path) -> list[Path]:
    """Expand a pattern such as *.csv, which Windows shells leave to the program."""
    return [file] if file.exists() else sorted(file.parent.glob(file.name)) or [file]
