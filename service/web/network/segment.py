"""A segment's page, and recording a test, a defect or a repair on it."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal

from fastapi import Depends, FastAPI, Request, Response

from scenarios.core.faults import InputError
from scenarios.plan.segment_schema import SegmentPlan
from service.access.rules import needs
from service.context import Context
from service.networks.errors import ConflictError
from service.networks.segment_preview import Stored
from service.records.ledger import Offer, natural_keys
from service.records.rows import PushAnswer, offers_from, push
from service.records.writing import Write, write_records
from service.web.network import explanation, segment_plots
from service.web.network.labels import RECORD_NAMES, label_of, phrase_for
from service.web.network.listing import Column, Listing, Selection, Subset
from service.web.network.record_forms import RecordForm, as_typed, posted_text
from service.web.network.segment_state import SegmentState
from service.web.network.track_diagram import USUAL_YEARS, place_of, track_diagram
from service.web.network.visit import Visit, caller_of
from service.web.network.what_ifs import what_ifs
from service.web.plots import drawn
from service.web.rendering import see_other
from service.web.wording import MILEPOST, mileposts
from store.record_fields import Fields

_PLACE = ("segment_id", "line", "track")
_OWN_COLUMNS = (*_PLACE, "date", "year", "month", "from_mp", "to_mp", "milepost")
_NOT_NEW = {
    "corrected": "This matches record {}, with other values. Correct that under Records, or number a second defect.",
    "superseded": "Record {} had these values, and was corrected since. See it under Records.",
    "still_void": "This is record {}, which was voided. Restore it under Records, among those that are void.",
}


def add_segment_pages(app: FastAPI, context: Context) -> None:
    @app.get("/networks/{name}/segment")
    def segment_page(name: str, id: str, request: Request) -> Response:
        return _page(SegmentState(Visit(context, request, name), id))

    @app.post("/networks/{name}/segment")
    @needs("write")
    def record_on_segment(
        name: str,
        id: str,
        table: Literal["tests", "defects", "actions"],
        request: Request,
        posted: Annotated[dict[str, str], Depends(posted_text)],
    ) -> Response:
        state = SegmentState(Visit(context, request, name), id)
        form = _forms(state)[table]
        form.values = posted
        try:
            offer = _offer(table, _row(state, form))

            def add(write: Write) -> PushAnswer:
                answer = push(write, table, [offer])
                if refusal := _NOT_NEW.get(answer.rows[0].outcome):
                    raise ConflictError("", refusal.format(answer.rows[0].id))
                return answer

            answer = write_records(
                context.database, name, caller_of(request, posted.get("person", "")), add, kind="rows"
            )
        except InputError as error:
            form.refuse(error)
            return _page(state, form)
        address = state.visit.segment_url(_segment_holding(state, offer.fields))
        return see_other(f"{address}&saved={table}-{PushAnswer.model_validate_json(answer).rows[0].id}")


def _forms(state: SegmentState) -> dict[str, RecordForm]:
    entry, today = state.entry, {"date": str(state.visit.today)}
    mapped = entry.from_mp is not None
    stretch, point = ("from_mp", "to_mp") * mapped, ("milepost",) * mapped
    measures = ("size_pct", "length_in")
    return {
        "tests": RecordForm(
            "tests",
            ("date", *stretch, "valid", "method", "car", "operator"),
            today | as_typed({"from_mp": entry.from_mp, "to_mp": entry.to_mp, "valid": True}),
            required=("date", *stretch, "valid"),
        ),
        "defects": RecordForm(
            "defects",
            ("date", *point, "type", "found_by", *measures, "depth_in", "breakout", "rail", "defect_id"),
            today | {"found_by": "test"},
            required=("date", *point, "type", "found_by"),
        ),
        "actions": RecordForm(
            "actions", ("action", "date", "speed_mph", *measures), today | {"action": "repaired"}, ("action", "date")
        ),
    }


def _row(state: SegmentState, form: RecordForm) -> Fields:
    row, entry = form.row(), state.entry
    if row["date"] > str(state.visit.today):
        raise InputError("/date", f"Must be a date no later than today, {state.visit.today}.")
    if form.table == "actions":
        return row | _naming_the_defect(state, form.values)
    _check_on(entry, row)
    # By line and milepost where it can be, as in most exports, so that importing the same record adds nothing.
    on_a_line = entry.line and entry.from_mp is not None
    return row | {name: getattr(entry, name) or None for name in (_PLACE[1:] if on_a_line else _PLACE[:1])}


def _offer(table: str, row: Fields) -> Offer:
    """Keyed as a file's row is. A JSON row with no defect number would need an id of its own."""
    [offer] = offers_from(table, [row | {"external_id": "none"}])
    return offer._replace(external_id=None, key=natural_keys(table, [offer.fields], Counter())[0])


def _segment_holding(state: SegmentState, fields: Fields) -> str:
    """A defect on a shared boundary belongs to the higher segment."""
    entry = state.entry
    if "found_by" in fields and "line" in fields and fields.get("milepost") == entry.to_mp:
        start = entry.line.casefold(), entry.track.casefold(), entry.to_mp
        for row in state.visit.reading.rows:
            if (row.line.casefold(), row.track.casefold(), row.from_mp) == start:
                return row.segment_id
    return entry.segment_id


def _check_on(entry: SegmentPlan, row: Fields) -> None:
    if entry.from_mp is None or entry.to_mp is None:
        return
    limits = f"this segment, {mileposts(entry.from_mp, entry.to_mp)}"
    if "milepost" in row and not entry.from_mp <= row["milepost"] <= entry.to_mp:
        raise InputError("/milepost", f"Must be on {limits}.")
    ends = [row[name] for name in ("from_mp", "to_mp") if name in row]
    if ends and not min(max(ends), entry.to_mp) > max(min(ends), entry.from_mp):
        raise InputError("/from_mp", f"The run must cover some of {limits}.")


def _naming_the_defect(state: SegmentState, posted: Mapping[str, str]) -> Fields:
    record = next(
        (each.record for each in state.remedies.values() if str(each.record.id) == posted.get("defect")), None
    )
    if record is None:
        raise InputError("/defect", "Choose a defect that is still open.")
    if not {"defect_id", "milepost"} & record.fields.keys():
        raise InputError("/defect", "It has no number or milepost. Give its repair date on its own record.")
    names = (*_PLACE, "milepost", "defect_id")
    return {name: record.fields.get(name) for name in names} | {"defect_date": record.fields["date"]}


def _page(state: SegmentState, refused: RecordForm | None = None) -> Response:
    visit, entry, plan = state.visit, state.entry, state.visit.reading.whole
    query = visit.request.query_params
    selection = Selection(_record_list(state, voided=query.get("show") == "void"), query)
    if export := selection.export(f"{visit.name}-segment-records"):
        return export
    plots = {
        "scheduling": segment_plots.scheduling_chart(entry),
        "history": segment_plots.history_plot(entry, state.history, visit.today),
        "cost": segment_plots.cost_plot(state.planned, plan),
    }
    table, _, number = query.get("saved", "").partition("-")
    saved = (each for each in state.records(voided=False) if (each.table, str(each.id)) == (table, number))
    values = {
        "state": state,
        "place": place_of(entry, entry),
        "headline": explanation.headline(entry, visit.today),
        "reasons": explanation.reasons(entry, state.rule, state.policy),
        "figures": {name: plot and drawn(plot) for name, plot in plots.items()},
        "track": track_diagram(
            "Tests and defects along the segment", [entry], state.locality, visit.today, USUAL_YEARS
        ),
        "what_ifs": what_ifs(entry, plan, state.rule.cap_mgt if state.rule else None),
        "forms": _forms(state) | ({refused.table: refused} if refused else {}),
        "selection": selection,
        "saved": next(saved, None) if number else None,
        "knows_repairs": not visit.reading.warns("no_repairs_recorded"),
    }
    return visit.render("segment.html", values, status=422 if refused else 200)


def _record_list(state: SegmentState, *, voided: bool) -> Listing:
    def field(*names: str) -> Column:
        def value(record: Stored) -> float | None:
            return next((record.fields[name] for name in names if name in record.fields), None)

        return Column(names[0], label_of(names[0]), "number", MILEPOST, value)

    def details(record: Stored) -> str:
        others = ((name, value) for name, value in record.fields.items() if name not in _OWN_COLUMNS)
        return " \N{MIDDLE DOT} ".join(phrase_for(name, value) for name, value in others)

    columns = [
        Column("date", "Date", "date", value=_date_of),
        Column(
            "record",
            "Record",
            "name",
            value=lambda record: f"{RECORD_NAMES[record.table].capitalize()} {record.id}",
            link=lambda record: state.visit.record_url(record.table, record.id, state.entry.segment_id),
        ),
        field("from_mp", "milepost"),
        field("to_mp"),
        Column("details", "Details", value=details),
        Column("revision", "Revision", "number"),
    ]
    subsets = {
        table: Subset(table.capitalize(), lambda record, table=table: record.table == table)  # type: ignore[misc]
        for table in RECORD_NAMES
    }
    rows = sorted(
        state.records(voided=voided), key=lambda record: (_date_of(record) or date.min, record.id), reverse=True
    )
    note = "Open one to correct it, void it or see its history. Tonnage is dated by the first day of its period."
    return Listing(
        "records", "Records", "There are none.", columns, rows, subsets | {"void": Subset("Void", bool)}, note
    )


def _date_of(record: Stored) -> date | None:
    if "year" in record.fields:
        return date(record.fields["year"], record.fields.get("month", 1), 1)
    text = record.fields.get("date") or record.fields.get("effective_from")
    return date.fromisoformat(text) if text else None
