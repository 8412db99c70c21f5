"""For each reason behind a verdict, links to the places on the pages where it is mended."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple
from urllib.parse import urlencode

from models.records import TABLES
from models.records.milepost_text import milepost_text
from scenarios.plan.field_schema import OpenSuspect, Plug
from scenarios.plan.milepost_reasons import MAY_BE_AN_EQUATION
from scenarios.plan.posts import ends_of
from scenarios.plan.segment_schema import OpenDefect
from scenarios.plan.verdict_schema import VerdictReason
from service.web.network.visit import Visit


class Link(NamedTuple):
    label: str
    url: str


Linker = Callable[[Visit, VerdictReason], Link]


def links_for(visit: Visit, reason: VerdictReason) -> list[Link]:
    """The likeliest way to mend the reason comes first. A code that only a later release knows has no link."""
    linkers = LINKERS.get(reason.code, ())
    if linkers and visit.past:  # nothing is mended there, so only the links that explain are left
        return [link(visit, reason)._replace(label=_TO_READ[link]) for link in linkers if link in _TO_READ]
    links = [link(visit, reason) for link in linkers]
    if MAY_BE_AN_EQUATION in reason.message:
        links.append(Link("Add the equation", visit.table_url("equations")))
    return links


def record_search_url(visit: Visit, table: str, **known: object) -> str:
    """The address that finds a record from what a plan says about it."""
    return f"{visit.url}/records/{table}?{urlencode({k: v for k, v in known.items() if v not in (None, '')})}"


def life_search_url(visit: Visit, table: str, day: date, flaw: OpenDefect | OpenSuspect | Plug, **number: str) -> str:
    """The address that leads from an entry of a plan to the page of its defect's or its suspect's life."""
    place = {"segment": flaw.segment_id, "line": flaw.line, "track": flaw.track}
    return record_search_url(
        visit, table, day=day, from_mp=flaw.milepost, to_mp=flaw.milepost, open="life", **place, **number
    )


def _form(visit: Visit, reason: VerdictReason, table: str, **filled: object) -> str:
    query = urlencode({"form": table} | {name: value for name, value in filled.items() if value is not None})
    return f"{visit.segment_url(reason.segment_id or '')}&{query}#record-{table}"


def _search(visit: Visit, reason: VerdictReason, table: str, **more: object) -> str:
    known = reason.model_dump(include={"line", "track", "from_mp", "to_mp", "defect_id"})
    return record_search_url(visit, table, day=reason.record_date, segment=reason.segment_id, **known, **more)


def _limits(reason: VerdictReason) -> dict[str, object]:
    """Its mileposts, as they are typed in a form."""
    ends = zip(("from_mp", "to_mp"), ends_of(reason) or (), strict=False)
    return {name: milepost_text(*post[:3]) if post.has_letters else post.number for name, post in ends}


def _test(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Record a test run", _form(visit, reason, "tests", **_limits(reason)))


def _slow_order(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Record a slow order", _form(visit, reason, "slow_orders", **_limits(reason)))


def _action(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Record a repair or other action", _search(visit, reason, "defects", open="life"))


def _sizes(visit: Visit, reason: VerdictReason) -> Link:
    """The size may be in the defect's record or in an action's, and its time line leads to each."""
    return Link("Find the size on its time line", _search(visit, reason, "defects", open="life"))


def _suspect(visit: Visit, reason: VerdictReason) -> Link:
    labels = {"suspect_without_defect": "Record its defect", "suspect_in_doubt": "See the suspect"}
    label = labels.get(reason.code, "Record the verification")
    return Link(label, _search(visit, reason, "suspects", suspect_id=reason.suspect_id, open="life"))


def _plug(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Record the plug's test or slow order", _search(visit, reason, "defects", open="life"))


def _record(visit: Visit, reason: VerdictReason) -> Link:
    table = reason.table or "defects"
    if table == "tonnage":  # one reason stands for all the rows of a place
        since = visit.today if reason.code == "future_record" else date.min
        return Link("Correct these rows", _search(visit, reason, table, after=since))
    return Link(f"Correct the {TABLES[table].record_name}", _search(visit, reason, table))


def _segment_row(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Correct the segment", record_search_url(visit, "segments", segment=reason.segment_id))


def _row_not_in_force(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Correct the segment", _search(visit, reason, "segments"))


def _runs(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Correct the runs", f"{visit.segment_url(reason.segment_id or '')}&show=tests#records")


def _tonnage_rows(visit: Visit, reason: VerdictReason) -> Link:
    return Link("Correct the tonnage", f"{visit.segment_url(reason.segment_id or '')}&show=tonnage#records")


def _failures(visit: Visit, reason: VerdictReason) -> Link:
    return Link("See the failures to report", f"{visit.segment_url(reason.segment_id or '')}#compliance")


def _import(visit: Visit, reason: VerdictReason) -> Link:
    return Link(f"Import {reason.table}", f"{visit.url}/import")


def _new_segments(visit: Visit, _: VerdictReason) -> Link:
    return Link("Import segments", f"{visit.url}/import")


def _past_import(visit: Visit, reason: VerdictReason) -> Link:
    return Link("See what was left out", visit.write_url(reason.import_id or 0))


def _equations(visit: Visit, _: VerdictReason) -> Link:
    return Link("See the equations", visit.table_url("equations"))


def _doubtful_place(visit: Visit, reason: VerdictReason) -> Link:
    if reason.table == "segments" and reason.segment_id:
        return _segment_row(visit, reason)
    return _record(visit, reason)


def _setting(visit: Visit, _: VerdictReason) -> Link:
    return Link("Say that repairs are tracked elsewhere", f"{visit.url}/settings#repairs_tracked_elsewhere")


def _new_plan(visit: Visit, _: VerdictReason) -> Link:
    return Link("Make a new plan", f"{visit.url}#freshness")


_TO_READ: dict[Linker, str] = {
    **dict.fromkeys((_action, _sizes, _suspect, _plug), "See its time line"),
    _failures: "See the failures",
    _equations: "See the equations",
}
_CODES: dict[tuple[Linker, ...], tuple[str, ...]] = {
    (_action,): ("defect_urgent", "defect_overdue", "defect_due_soon", "speed_restricted"),
    (_test,): ("breach", "never_tested", "test_overdue", "test_due_soon"),
    (_test, _slow_order): ("gap_overdue", "gap_due_soon"),
    (_test, _runs): ("skipped_twice",),
    (_suspect,): ("suspect_urgent", "suspect_overdue", "suspect_open", "suspect_without_defect", "suspect_in_doubt"),
    (_plug,): ("plug_overdue", "plug_due_soon", "plug_restricted"),
    (_failures,): ("target_missed", "target_exceeded"),
    (_record,): ("broken_unknown", "action_unmatched", "future_record", "defect_without_milepost"),
    (_sizes,): ("size_in_doubt",),
    (_doubtful_place, _equations): ("milepost_in_doubt",),
    (_equations,): ("equations_contradict",),
    (_record, _action): ("remedy_unknown", "defect_on_no_segment"),
    (_record, _new_segments): (
        *("failure_on_no_segment", "invalid_run_on_no_segment", "tonnage_on_no_segment"),
        *("record_past_the_line", "plug_on_no_segment"),
    ),
    (_segment_row,): ("no_track_class", "traffic_kind_unknown"),
    (_import, _segment_row): ("no_tonnage", "tonnage_below_stated"),
    (_import, _tonnage_rows): ("tonnage_unusually_low",),
    (_import,): ("no_segments",),
    (_row_not_in_force,): ("segment_not_in_force",),
    (_import, _setting): ("no_repairs_recorded", "no_defect_records"),
    (_past_import,): ("rows_left_out",),
    (_new_plan,): ("plan_outdated",),
}
LINKERS = {code: linkers for linkers, codes in _CODES.items() for code in codes}
