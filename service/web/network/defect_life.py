"""The page that follows one defect or suspect from its indication to its plug, and records its next step."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, NamedTuple
from urllib.parse import urlencode

from fastapi import Depends, FastAPI, Request, Response

from models.records.arrays import Fields
from models.records.milepost_text import milepost_text
from scenarios.core.faults import InputError
from scenarios.plan.posts import post_of
from scenarios.plan.segment_schema import OpenDefect, slow_order_covers
from scenarios.plan.timeline_schema import Timeline
from service.access.rules import needs
from service.context import Context
from service.networks.defect_life import LIFE_TABLES, LifeTable, stored_record, timeline_of
from service.networks.errors import NotStoredError
from service.networks.segment_preview import repairs_are_recorded
from service.records.verifying import MEASURED, verify
from service.records.writing import write_records
from service.web.network.record import Number
from service.web.network.record_entry import add_record, entry_form, now_as_typed, typed_row
from service.web.network.record_forms import RecordForm, as_typed, posted_text
from service.web.network.segment_state import SegmentState
from service.web.network.visit import Visit, caller_of
from service.web.rendering import see_other

Posted = Annotated[dict[str, str], Depends(posted_text)]

_PLUG_MILES = 0.01  # on each side of a milepost, for a run or a slow order over one rail


class ActionChoice(NamedTuple):
    """One kind of action, as a form that asks only for what that kind has."""

    step: str
    title: str
    columns: tuple[str, ...]
    required: tuple[str, ...] = ()


ACTIONS = {
    "slow_order": ActionChoice("slow_order", "Record a slow order", ("date", "speed_mph"), ("speed_mph",)),
    "barred": ActionChoice("bars", "Record joint bars", ("date",)),
    "reinspected": ActionChoice("reinspection", "Record an inspection", ("date", "size_pct", "length_in")),
    "replaced": ActionChoice(
        "repair", "Record a replacement", ("date", "plug", "plug_tested_date", "plug_mgt"), ("plug",)
    ),
    "repaired": ActionChoice("", "Record another repair", ("date",)),
}


def add_defect_life_pages(app: FastAPI, context: Context) -> None:
    for table in LIFE_TABLES:
        _add_page(app, context, table)

    @app.post("/networks/{name}/suspects/{id}")
    @needs("write")
    def verify_from_the_page(name: str, id: Number, request: Request, posted: Posted) -> Response:
        visit = Visit(context, request, name)
        verification, measured = _verification_forms(posted)
        try:
            given = typed_row(visit, verification) | (
                _defect_found(measured) if posted.get("outcome") == "defect" else {}
            )
            seen = {"revision": int(revision)} if (revision := posted.get("revision", "")).isdecimal() else {}
            work = partial(verify, number=id, given=given | seen, settings=visit.settings)
            caller = caller_of(request, posted.get("verified_by", ""))
            write_records(context.database, name, caller, work, kind="rows")
        except InputError as error:
            (measured if error.faults[0].pointer.strip("/") in MEASURED else verification).refuse(error)
            return _page(visit, "suspects", id, {"verification": verification, "measured": measured})
        return see_other(f"{visit.life_url('suspects', id)}?saved=1")

    @app.post("/networks/{name}/defects/{id}")
    @needs("write")
    def act_from_the_page(name: str, id: Number, request: Request, posted: Posted) -> Response:
        visit = Visit(context, request, name)
        kind = posted.get("action", "")
        if kind not in ACTIONS:
            raise InputError("/action", "Choose one of the page's own forms.")
        form = _action_form(visit, kind, posted)
        try:
            saved = add_record(visit, "actions", typed_row(visit, form) | {"action": kind, "defect_record": id}, posted)
        except InputError as error:
            form.refuse(error)
            return _page(visit, "defects", id, {kind: form})
        return see_other(f"{visit.life_url('defects', id)}?{urlencode(saved)}")


def _add_page(app: FastAPI, context: Context, table: LifeTable) -> None:
    @app.get(f"/networks/{{name}}/{table}/{{id}}", name=f"life_of_{table}")
    def life_page(name: str, id: Number, request: Request) -> Response:
        return _page(Visit(context, request, name), table, id)


def _page(visit: Visit, table: LifeTable, number: int, refused: Mapping[str, RecordForm] | None = None) -> Response:
    forms, suspect = dict[str, RecordForm](), None
    with visit.context.database.read() as connection:
        life = timeline_of(connection, visit.network.number, table, number, visit.today, visit.settings.policy())
        knows_repairs = repairs_are_recorded(connection, visit.network)
        if life.defect_record is None and life.next_step:
            suspect = stored_record(connection, visit.network.number, "suspects", life.suspect_records[-1])
    if suspect:
        forms["verification"], forms["measured"] = _verification_forms(_first_values(visit, suspect.fields))
    elif life.open_defect or life.plug:
        speed = {"speed_mph": _speed_to_order(life.open_defect)} if life.open_defect else {}
        kinds = ACTIONS if life.open_defect else ["replaced"]
        forms = {kind: _action_form(visit, kind, as_typed(speed)) for kind in kinds}
    values = {
        "life": life,
        "suspect": suspect,
        "forms": forms | dict(refused or {}),
        "refused": refused,
        "actions": ACTIONS,
        "links": _links_to_the_segment(visit, life),
        "calculators": _calculators(visit, life),
        "knows_repairs": knows_repairs,
    }
    return visit.render("defect_life.html", values, status=422 if refused else 200)


def _speed_to_order(defect: OpenDefect) -> float | None:
    """Today's limit, or the next one if today's needs no new order."""
    is_met = not defect.restricts_speed or slow_order_covers(defect.slow_order_mph, defect.speed_limit_mph)
    return defect.lower_speed_mph if is_met and defect.slows_before_its_deadline() else defect.speed_limit_mph


def _calculators(visit: Visit, life: Timeline) -> Mapping[str, str]:
    """The links that its card on the segment's page has."""
    if not (life.open_defect and life.defect_record and life.segment_id and visit.has_plan):
        return {}
    try:
        card = SegmentState(visit, life.segment_id).remedies.get(life.defect_record)
    except NotStoredError:  # the segment is newer than the plan
        return {}
    return card.calculators if card else {}


def _defect_found(measured: RecordForm) -> Fields:
    """The stored defect that was chosen, or else the measurements of a new one."""
    if (chosen := measured.values.get("which", "")).isdecimal():
        return {"defect_record": int(chosen[:10])}
    return measured.row() | {"new_defect": chosen == "new"}


def _first_values(visit: Visit, suspect: Fields) -> dict[str, str]:
    """The size is left blank, so that the car's estimate is not saved as a measurement."""
    known = {name: value for name, value in suspect.items() if name not in ("size_pct", "length_in")}
    return {"verified_at": now_as_typed(visit), "defect_id": suspect.get("suspect_id", "")} | as_typed(known)


def _verification_forms(values: Mapping[str, str]) -> tuple[RecordForm, RecordForm]:
    names = ("outcome", "verified_at", "verified_by")
    return RecordForm("suspects", names, values, names), RecordForm("defects", MEASURED, values)


def _action_form(visit: Visit, kind: str, values: Mapping[str, str]) -> RecordForm:
    choice, whole = ACTIONS[kind], entry_form(visit, "actions")
    return RecordForm("actions", choice.columns, {**whole.values, **values}, ("date", *choice.required), prefix=kind)


def _links_to_the_segment(visit: Visit, life: Timeline) -> dict[str, str]:
    """A plug or a suspect has no actions of its own, so its test and its slow order are records of the segment."""
    tables = {"tests": "Record a test run over it"} if life.plug else {}
    if (waiting := life.plug or life.open_suspect) and waiting.speed_limit_mph is not None:
        tables["slow_orders"] = "Record a slow order over it"
    if not (life.segment_id and visit.has_plan):
        return {}
    around, post = {}, post_of(life)
    for name, miles in (("from_mp", -_PLUG_MILES), ("to_mp", _PLUG_MILES)) if post else ():
        around[name] = milepost_text(round(post.number + miles, 6), post.prefix, post.suffix) if post else ""
    address = visit.segment_url(life.segment_id)
    return {label: f"{address}&{urlencode({'form': table} | around)}#record-{table}" for table, label in tables.items()}
