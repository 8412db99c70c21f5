"""A segment's page, with the forms that add a record such as a test, a defect or a repair."""

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

from fastapi import Depends, FastAPI, Request, Response

from models.records import TABLES
from models.records.arrays import Fields
from models.records.declaration import EntryForm, RecordTable
from models.records.places import POINT, POINT_COLUMNS, TRACK_COLUMNS
from scenarios.core.faults import InputError
from scenarios.plan.segment_schema import SegmentPlan
from service.access.rules import needs
from service.context import Context
from service.networks.errors import ConflictError
from service.networks.segment_preview import StoredRecord
from service.records.ledger import Offer
from service.records.rows import PushAnswer, offers_from, push
from service.records.writing import Write, write_records
from service.web.network import explanation, segment_plots
from service.web.network.labels import phrase_for
from service.web.network.listing import Column, Listing, Selection, Subset
from service.web.network.record_forms import RecordForm, as_typed, posted_text
from service.web.network.segment_state import DefectCard, SegmentState
from service.web.network.track_diagram import USUAL_YEARS, place_of, track_diagram
from service.web.network.visit import Visit, caller_of
from service.web.network.what_ifs import what_ifs
from service.web.plots import drawn
from service.web.rendering import see_other
from service.web.wording import MILEPOST, mileposts, words

_FORMS = {name: table.form for name, table in TABLES.items() if table.form}
_MILEPOSTS = ("from_mp", "to_mp", "milepost")
if TYPE_CHECKING:
    TableWithForm = str
else:
    TableWithForm = Literal[*_FORMS]

_NOT_NEW = {
    "corrected": "Record {} is the same record, with other values. Correct it under Records. If this is a second "
    "defect, give it a number.",
    "superseded": "Record {} had these values, but has since been corrected. Open it under Records.",
    "still_void": "This is record {}, which was voided. To restore it, choose Void under Records and open it.",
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
        table: TableWithForm,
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
        address = state.visit.segment_url(_segment_holding(state, table, offer.fields))
        return see_other(f"{address}&saved={table}-{PushAnswer.model_validate_json(answer).rows[0].id}")


def remedy_for(state: SegmentState, table: str, number: int) -> DefectCard | None:
    """The action that the rule requires, if this record is an open defect on the segment."""
    remedy = state.remedies.get(number)
    return remedy if remedy and remedy.record.table == table else None


def _forms(state: SegmentState) -> dict[str, RecordForm]:
    return {name: _form(state, TABLES[name], declared) for name, declared in _FORMS.items()}


def _form(state: SegmentState, table: RecordTable[Any], declared: EntryForm) -> RecordForm:
    """A table's form, with today's date and the segment's limits filled in."""
    entry = state.entry
    names = [name for name in declared.columns if name not in _MILEPOSTS or entry.from_mp is not None]
    required = [name for name in names if name in (*_MILEPOSTS, *declared.required) or table.columns[name].required]
    today = dict.fromkeys(_date_columns(table), str(state.visit.today))
    limits = as_typed({"from_mp": entry.from_mp, "to_mp": entry.to_mp})
    return RecordForm(table.name, names, {**today, **limits, **declared.defaults}, required)


def _date_columns(table: RecordTable[Any]) -> list[str]:
    return [name for name, kind in table.dated.columns.items() if kind == "date"] if table.dated else []


def _row(state: SegmentState, form: RecordForm) -> Fields:
    """The form's values as a JSON row, with its place added."""
    table, row, entry = TABLES[form.table], form.row(), state.entry
    for name in _date_columns(table):
        if row[name] > str(state.visit.today):
            raise InputError(f"/{name}", f"Must be a date no later than today, {state.visit.today}.")
    if table.names_a_defect:
        return row | _naming_the_defect(state, form.values)
    _check_on(entry, row)
    # Most exports give a line and mileposts. Using them here too gives the same key, so a later import adds nothing.
    on_a_line = entry.line and entry.from_mp is not None
    return row | {name: getattr(entry, name) or None for name in (("line", "track") if on_a_line else ("segment_id",))}


def _offer(table: str, row: Fields) -> Offer:
    """Check a row, and give it the key that it would have in a file.

    The temporary `external_id` is there because a JSON row for a defect with no number would be refused without one.
    """
    [offer] = offers_from(table, [row | {"external_id": "none"}])
    return offer._replace(external_id=None, key=TABLES[table].key.stored([offer.fields])[0])


def _segment_holding(state: SegmentState, table: str, fields: Fields) -> str:
    """The segment whose page shows the new record. One on a shared boundary belongs to the higher segment."""
    entry = state.entry
    if TABLES[table].place is POINT and "line" in fields and fields.get("milepost") == entry.to_mp:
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
        raise InputError("/from_mp", f"The range must cover some of {limits}.")


def _naming_the_defect(state: SegmentState, posted: Mapping[str, str]) -> Fields:
    record = next(
        (each.record for each in state.remedies.values() if str(each.record.id) == posted.get("defect")), None
    )
    if record is None:
        raise InputError("/defect", "Choose a defect that is still open.")
    if not {"defect_id", "milepost"} & record.fields.keys():
        raise InputError("/defect", "This defect has no number or milepost. Enter the repair date on its own record.")
    names = (*POINT_COLUMNS, "defect_id")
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
    records = state.records(voided=False) if number else []
    saved = next((each for each in records if (each.table, str(each.id)) == (table, number)), None)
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
        "saved": saved,
        "saved_remedy": saved and remedy_for(state, saved.table, saved.id),
        "tables": TABLES,
        "knows_repairs": not visit.reading.warns("no_repairs_recorded"),
    }
    return visit.render("segment.html", values, status=422 if refused else 200)


def _record_list(state: SegmentState, *, voided: bool) -> Listing:
    def field(label: str, *names: str) -> Column:
        def value(record: StoredRecord) -> float | None:
            return next((record.fields[name] for name in names if name in record.fields), None)

        return Column(names[0], label, "number", MILEPOST, value)

    def details(record: StoredRecord) -> str:
        table = TABLES[record.table]
        shown_apart = (*TRACK_COLUMNS, *_MILEPOSTS, *(table.dated.columns if table.dated else ()))
        phrases = [
            phrase_for(table.columns[name], value) for name, value in record.fields.items() if name not in shown_apart
        ]
        return " \N{MIDDLE DOT} ".join(phrases)

    columns = [
        Column("date", "Date", "date", value=_date_of),
        Column(
            "record",
            "Record",
            "name",
            value=lambda record: f"{TABLES[record.table].record_name.capitalize()} {record.id}",
            link=lambda record: state.visit.record_url(record.table, record.id, state.entry.segment_id),
        ),
        field("From MP", "from_mp", "milepost"),
        field("To MP", "to_mp"),
        Column("details", "Details", value=details),
        Column("revision", "Revision", "number"),
    ]
    subsets = {
        table: Subset(words(table), lambda record, table=table: record.table == table)  # type: ignore[misc]
        for table in TABLES
        if TABLES[table].place
    }
    rows = sorted(
        state.records(voided=voided), key=lambda record: (_date_of(record) or date.min, record.id), reverse=True
    )
    note = "Open a record to correct it, void it or see its history. Tonnage is listed by the first day of its period."
    return Listing(
        "records", "Records", "There are none.", columns, rows, subsets | {"void": Subset("Void", bool)}, note
    )


def _date_of(record: StoredRecord) -> date | None:
    table = TABLES[record.table]
    text = table.dated.first_day(record.fields) if table.dated else record.fields.get(table.listed_by or "")
    return date.fromisoformat(text) if text else None
