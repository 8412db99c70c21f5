"""The page of a table whose records have no place, so that no segment's page can list them or add one."""

from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, FastAPI, Request, Response

from models.records import TABLES
from models.records.declaration import RecordTable
from scenarios.core.faults import InputError
from service.access.rules import needs
from service.context import Context
from service.networks.segment_preview import StoredRecord
from service.records.rows import offers_from
from service.web.network.line_places import check_place_on_line
from service.web.network.listing import Selection
from service.web.network.record_entry import add_record, declared_form, entry_form, typed_row
from service.web.network.record_forms import RecordForm, posted_text
from service.web.network.record_list import table_list
from service.web.network.visit import Visit
from service.web.rendering import see_other
from store import records

PLACELESS_TABLES = [name for name, table in TABLES.items() if not table.place]

_EVERY_ROW = 2**31 - 1


def add_table_pages(app: FastAPI, context: Context) -> None:
    """Call this before `add_record_search_page`, whose address matches every table."""
    for name in PLACELESS_TABLES:
        _add_table_page(app, context, TABLES[name])


def _add_table_page(app: FastAPI, context: Context, table: RecordTable[Any]) -> None:
    address = f"/networks/{{name}}/records/{table.name}"

    @app.get(address)
    def table_page(name: str, request: Request) -> Response:
        visit = Visit(context, request, name)
        return _page(visit, table, entry_form(visit, table.name))

    @app.post(address)
    @needs("write")
    def add_to_table(name: str, request: Request, posted: Annotated[dict[str, str], Depends(posted_text)]) -> Response:
        visit = Visit(context, request, name)
        form = entry_form(visit, table.name)
        form.values = posted
        try:
            row = typed_row(visit, form)
            [offer] = offers_from(table.name, [row], by_hand=True)  # so that a place is questioned only if it is whole
            check_place_on_line(visit, form, offer.fields)
            saved = add_record(visit, table.name, row, posted)
        except InputError as error:
            form.refuse(error)
            return _page(visit, table, form)
        return see_other(f"{visit.table_url(table.name)}?{urlencode(saved)}")


def _page(visit: Visit, table: RecordTable[Any], form: RecordForm) -> Response:
    query = visit.request.query_params
    filters = records.Filters(voided=query.get("show") == "void")
    with visit.context.database.read() as connection:
        page = records.page(connection, visit.network.number, table.name, filters, after=0, limit=_EVERY_ROW)
    found = [StoredRecord.of(table.name, each.revision) for each in page]
    selection = Selection(table_list(visit, table, found), query)
    if export := visit.export(selection, table.name):
        return export
    values = {
        "declared": table,
        "entry": declared_form(table),
        "form": form,
        "selection": selection,
        "saved": next((each for each in found if f"{table.name}-{each.id}" == query.get("saved")), None),
    }
    return visit.render("record_table.html", values, status=422 if form.errors else 200)
