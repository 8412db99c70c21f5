"""A segment's page, with the forms that add a record such as a test, a defect or a repair."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal
from urllib.parse import urlencode

from fastapi import Depends, FastAPI, Request, Response

from models.days import date_of
from models.records import TABLES
from models.records.arrays import Fields
from models.track.conditions import conditions_on
from scenarios.core.faults import InputError
from scenarios.plan.posts import ends_of, post_of
from service.access.rules import needs
from service.context import Context
from service.networks.segment_preview import StoredRecord
from service.web.network import explanation, segment_plots
from service.web.network.field_lists import plug_list, suspect_list
from service.web.network.fracture_links import segment_fracture_link
from service.web.network.listing import Listing, Selection, Subset
from service.web.network.record_entry import SEGMENT_FORMS, add_record, entry_form, typed_row
from service.web.network.record_forms import RecordForm, posted_text
from service.web.network.record_limits import check_limits, true_ends
from service.web.network.record_list import record_list
from service.web.network.segment_state import DefectCard, SegmentState
from service.web.network.shared_downloads import shares_downloads
from service.web.network.track_diagram import USUAL_YEARS, place_of, track_diagram
from service.web.network.verdict_lists import violation_list
from service.web.network.visit import Visit
from service.web.network.what_ifs import what_ifs
from service.web.network.whole_mileposts import stored_ends, stored_post
from service.web.plots import drawn
from service.web.rendering import TEMPLATES, see_other
from service.web.wording import mileposts, words

# The plan's warnings that undermine every segment's forecast.
_MOST_LISTED = 200  # of its reasons, its gaps and its violations, unless all are asked for
_MODEL_DOUBTS = ("thin_records", "no_service_defects", "unusual_life", "small_flaw_too_slow", "warmer_than_neutral")

if TYPE_CHECKING:
    TableWithForm = str
else:
    TableWithForm = Literal[*SEGMENT_FORMS]


def add_segment_pages(app: FastAPI, context: Context) -> None:
    TEMPLATES.globals.update(post_of=post_of, ends_of=ends_of, stored_ends=stored_ends, mileposts=mileposts)

    @app.get("/networks/{name}/segment")
    @shares_downloads(context)
    def segment_page(name: str, id: str, request: Request) -> Response:
        return _page(SegmentState(Visit(context, request, name), id))

    @app.post("/networks/{name}/segment")
    @needs("write")
    def record_on_segment(
        name: str,
        id: str,
        table: TableWithForm,
        request: Request,
        posted: Annotated[dict[str, str], Depends(posted_text)],
    ) -> Response:
        state = SegmentState(Visit(context, request, name), id)
        form = _forms(state)[table]
        form.values = posted
        try:
            row = _row(state, form)
            saved = add_record(state.visit, table, row, posted)
        except InputError as error:
            form.refuse(error)
            return _page(state, form)
        address = state.visit.segment_url(_segment_holding(state, row))
        return see_other(f"{address}&{urlencode(saved)}")


def remedy_for(state: SegmentState, table: str, number: int) -> DefectCard | None:
    """The action that the rule requires, if this record is an open defect on the segment."""
    remedy = state.remedies.get(number)
    return remedy if remedy and remedy.record.table == table else None


def _forms(state: SegmentState) -> dict[str, RecordForm]:
    """Every form. A reason's link names one of them, and may fill in its mileposts."""
    entry, query = state.entry, state.visit.request.query_params
    forms = {name: entry_form(state.visit, name, ends_of(entry)) for name in SEGMENT_FORMS}
    if form := forms.get(query.get("form", "")):
        filled = {name: query[name].removesuffix(".0") for name in ("from_mp", "to_mp") if name in query}
        form.values = {**form.values, **filled}
    return forms


def _row(state: SegmentState, form: RecordForm) -> Fields:
    """The form's values as a JSON row, with its place added."""
    table, row, entry = TABLES[form.table], typed_row(state.visit, form), state.entry
    if table.names_a_defect:
        return row | {"defect_record": _chosen_defect(state, form.values)}
    numbering = state.history.now.numbering
    ends = true_ends(entry, row, numbering)
    check_limits(entry, ends, state.visit.reading.rows, numbering, may_reach_beyond="reaches_beyond" in form.values)
    if table.name == "tests":
        _ask_if_a_retest(state, row, ends)
    # Most exports give a line and mileposts. Using them here too gives the same key, so a later import adds nothing.
    on_a_line = entry.line and entry.from_mp is not None
    return row | {name: getattr(entry, name) or None for name in (("line", "track") if on_a_line else ("segment_id",))}


def _segment_holding(state: SegmentState, fields: Fields) -> str:
    """The segment whose page shows the new record. One on a shared boundary belongs to the higher segment."""
    entry, now, post = state.entry, state.history.now, stored_post(fields, "milepost")
    if post and "line" in fields and now.numbering.span_of(post, post)[0] == now.limits[1]:
        track = entry.line.casefold(), entry.track.casefold()
        for row in state.visit.reading.rows:
            ends = ends_of(row) if (row.line.casefold(), row.track.casefold()) == track else None
            if ends and now.numbering.span_of(*ends)[0] == now.limits[1]:
                return row.segment_id
    return entry.segment_id


def _chosen_defect(state: SegmentState, posted: Mapping[str, str]) -> int:
    number = next((each for each in state.remedies if str(each) == posted.get("defect")), None)
    if number is None:
        raise InputError("/defect", "Choose a defect that is still open.")
    return number


def _ask_if_a_retest(state: SegmentState, run: Fields, ends: Mapping[str, float]) -> None:
    """A valid run does not count where an invalid one of its day lies, unless it is known to have come after it."""
    if run["valid"] is not True or "same_day_retest" in run:
        return
    low, high = sorted([ends.get("from_mp", -math.inf), ends.get("to_mp", math.inf)])
    of_that_day = (each for each in state.history.now.run_days if str(date_of(each.day)) == run["date"])
    for start, end in (span for day in of_that_day for span in day.invalid):
        if start < high and low < end:
            skipped = state.history.now.numbering.ends_of(start, end)
            fault = f"A run of that day had no valid search over {mileposts(skipped)}."
            raise InputError("/same_day_retest", f"{fault} Say whether this run tested it again afterwards.")


def _page(state: SegmentState, refused: RecordForm | None = None) -> Response:
    visit, entry, plan = state.visit, state.entry, state.visit.reading.whole
    query = visit.request.query_params
    violations = Selection(violation_list(visit, entry.violations), query if query.get("list") == "violations" else {})
    if export := visit.export(violations, "segment-violations", {"Verdict": entry.verdict}):
        return export
    selection = Selection(_record_list(state, voided=query.get("show") == "void"), query)
    if export := visit.export(selection, "segment-records"):
        return export
    by_chart = explanation.follows_the_chart(entry, state.policy)
    plots = {
        "scheduling": segment_plots.scheduling_chart(entry) if by_chart else None,
        "history": segment_plots.history_plot(entry, state.history, visit.today),
        "risk": segment_plots.risk_plot(entry, state.planned, plan),
    }
    table, _, number = query.get("saved", "").partition("-")
    records = state.records(voided=False) if number and not visit.past else []
    saved = next((each for each in records if (each.table, str(each.id)) == (table, number)), None)
    values = {
        "state": state,
        "place": place_of(entry, entry),
        "headline": explanation.headline(entry, state.rule, visit.today),
        "partial_test": explanation.partial_test(entry, visit.today),
        "violations": violations.listing,
        "most": None if query.get("rows") == "all" else _MOST_LISTED,
        "reasons": explanation.reasons(entry, state.planned, plan, state.rule, state.policy),
        "by_chart": by_chart,
        "model_doubts": [each for each in visit.plan_warnings if each.code in _MODEL_DOUBTS],
        "figures": {name: plot and drawn(plot) for name, plot in plots.items()},
        "track": track_diagram(
            "Tests and defects along the segment",
            [entry],
            state.locality,
            visit.today,
            USUAL_YEARS,
            is_past=bool(visit.past),
        ),
        "what_ifs": what_ifs(entry, plan, state.rule.cap_mgt if state.rule else None)
        | segment_fracture_link(conditions_on(state.locality.network, state.history.now)),
        "forms": _forms(state) | ({refused.table: refused} if refused else {}),
        "waiting": [suspect_list(visit, entry.open_suspects), plug_list(visit, entry.plugs)],
        "selection": selection,
        "saved": saved,
        "too_fast_for": [each for each in entry.open_defects if each.slow_order_is_too_fast()],
        "beside_saved": [each for each in records if saved and _are_twins(each, saved)],
        "saved_remedy": saved and remedy_for(state, saved.table, saved.id),
        "tables": TABLES,
    }
    return visit.render("segment.html", values, status=422 if refused else 200)


def _are_twins(one: StoredRecord, other: StoredRecord) -> bool:
    """Whether these are two defects of one milepost and date, so that the later may have been meant as a correction."""
    same = stored_ends(one.fields) == stored_ends(other.fields) and one.fields.get("date") == other.fields.get("date")
    return same and one.table == other.table == "defects" and one.id != other.id


def _record_list(state: SegmentState, *, voided: bool) -> Listing:
    subsets = {
        table: Subset(words(table), lambda record, table=table: record.table == table)  # type: ignore[misc]
        for table in TABLES
        if TABLES[table].place
    }
    listing = record_list(state.visit, state.records(voided=voided), state.entry.segment_id)
    return replace(listing, subsets=subsets | {"void": Subset("Void", bool)})
