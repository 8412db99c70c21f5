"""The page that leads from a kind of work, such as a test or a repair, to the form that records it."""

from dataclasses import replace
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response

from models.records import TABLES
from service.context import Context
from service.networks.plan_reading import SegmentRow
from service.web.network.listing import Column, Listing, Selection
from service.web.network.plan_lists import LISTS
from service.web.network.record_entry import SEGMENT_FORMS, declared_form
from service.web.network.visit import Visit

_USUAL_WORK, _VERIFICATION = "tests", "verification"
_SEGMENT_COLUMNS = ("line", "track", "from_mp", "to_mp", "last_test_date", "due_date")
_KINDS = {
    **{name: declared_form(TABLES[name]).title for name in (_USUAL_WORK, *SEGMENT_FORMS)},
    _VERIFICATION: "A suspect\N{RIGHT SINGLE QUOTATION MARK}s verification",
}


def add_record_work_page(app: FastAPI, context: Context) -> None:
    @app.get("/networks/{name}/record-work")
    def record_work_page(name: str, request: Request, work: str = "") -> Response:
        visit, work = Visit(context, request, name), work if work in _KINDS else _USUAL_WORK
        if not visit.has_plan:
            return visit.render("unplanned.html", {"section": "Record work"})
        listing = _places_of(visit, work)
        selection = Selection(listing, request.query_params)
        return visit.export(selection, listing.name, visit.about_the_plan) or visit.render(
            "record_work.html", {"kinds": _KINDS, "work": work, "selection": selection}
        )


def _places_of(visit: Visit, work: str) -> Listing:
    """What the work can have been done on. Each row leads to the page that has the form."""
    if work == _VERIFICATION:
        return replace(LISTS["suspects"](visit), title="Choose the suspect")
    if TABLES[work].names_a_defect and not visit.reading.open_defects_unknown:
        return replace(LISTS["defects"](visit), title="Choose the defect")

    def form_of(row: SegmentRow) -> str:
        return f"{visit.segment_url(row.segment_id)}&{urlencode({'form': work})}#record-{work}"

    segments = LISTS["segments"](visit)
    by_key = {column.key: column for column in segments.columns}
    columns = [Column("segment_id", "Segment", "name", link=form_of), *(by_key[key] for key in _SEGMENT_COLUMNS)]
    return replace(segments, title="Choose the segment", columns=columns, note="")
