"""`railcadence plan`: from files to a plan, in this process.

Importing takes most of a small plan's time, so what only some options need is imported where it is used.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from pydantic import TypeAdapter, ValidationError

from models.records import Records
from models.records.tables import cars
from scenarios.core.faults import InputError, explain, parse
from scenarios.core.forking import meanwhile
from scenarios.core.limits import usable_cores
from scenarios.inputs.quantities import Day
from scenarios.plan.make import make_plan
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan
from scenarios.plan.settings import PlanSettings
from service.cli.arguments import stop_at_faults
from service.cli.setup import stop, tell
from service.records.reading.report import ImportReport

_SEGMENTS_AT_ONCE = 10  # about as many as a pipe holds
_MOST_PROCESSES = 4  # more would add memory, and the first could not take in their answers any faster


def today_in(time_zone: str | None) -> date:
    """Today's date in this time zone, or else the user's own. It stops the command if the zone is unknown."""
    if time_zone is None:
        return date.today()  # noqa: DTZ011
    from scenarios.plan.network_settings import NightlySettings

    try:
        return NightlySettings(time_zone=time_zone).today()
    except ValidationError as invalid:
        stop(f"--time-zone: {explain(invalid.errors()[0])}")


def plan_day(as_of: str | None, time_zone: str | None) -> date:
    try:
        return TypeAdapter(Day).validate_python(as_of or today_in(time_zone))
    except ValidationError as invalid:
        stop(f"--as-of: {explain(invalid.errors()[0])}")


def plan_settings(given: dict[str, Any]) -> PlanSettings:
    try:
        return parse(PlanSettings, given)
    except InputError as error:
        stop_at_faults(error)


def accepting_left_out(records: Records) -> Records:
    return replace(records, provenance=replace(records.provenance, left_out=()))


def review_and_plan(records: Records, report: ImportReport, as_of: date, today: date, settings: PlanSettings) -> Plan:
    """Make the plan, and print what to look at in the files. Another process finds that meanwhile."""

    def review() -> list[str]:
        from service.records.review.of_files import review_lines

        return review_lines(records, report, settings.policy(), today)

    with meanwhile(review, processes := min(usable_cores(), _MOST_PROCESSES)) as reviewed:
        plan = make_plan(records, as_of, settings, processes=processes)
        tell(*reviewed(), "")
    return _with_itinerary(records, plan) if len(records.rows_of(cars.TABLE)) and plan.segments else plan


def write_and_show(plan: Plan, write_files: Callable[[Plan], None] | None, *, as_json: bool) -> None:
    try:  # the files come first, since printing ends the command if its reader has gone
        if write_files:
            write_files(plan)
    finally:
        if as_json:
            sys.stdout.buffer.writelines(_json_parts(plan))
        else:
            _show(plan)


def _json_parts(plan: Plan) -> Iterator[bytes]:
    """The plan as a line of JSON, a few segments at a time, so that a pipe's reader can take it in meanwhile."""
    frame = plan.__pydantic_serializer__.to_json(plan.model_copy(update={"segments": []}))
    head, opening, tail = frame.partition(b'"segments":[')  # in a text, the quotation marks would be escaped
    yield head + opening
    for start in range(0, len(plan.segments), _SEGMENTS_AT_ONCE):
        entries = map(SegmentPlan.__pydantic_serializer__.to_json, plan.segments[start : start + _SEGMENTS_AT_ONCE])
        yield b"," * bool(start) + b",".join(entries)
    yield tail + b"\n"


def _with_itinerary(records: Records, plan: Plan) -> Plan:
    from scenarios.network_itinerary.make import make_itinerary
    from scenarios.network_itinerary.schema import PlanWithItinerary

    return PlanWithItinerary(**dict(plan), itinerary=make_itinerary(records, plan))


def _show(plan: Plan) -> None:
    from scenarios.plan.presentation import all_warnings, present_plan, verdict_headline, verdict_reasons
    from service.cli.display import show_result, show_verdict

    show_verdict(verdict_headline(plan), verdict_reasons(plan))
    source = f"{plan.rules_edition}. An aid to compliance: the current regulation governs."
    show_result(present_plan(plan), all_warnings(plan), source)
    if itinerary := getattr(plan, "itinerary", None):
        from scenarios.car_itinerary.presentation import present

        print()
        show_result(present(itinerary), itinerary.warnings, "Our own method, as in car-itinerary")
