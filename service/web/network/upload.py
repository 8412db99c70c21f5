"""The import page, which has two steps: check, then confirm. The browser keeps the files and sends them for each."""

import json
import re
import time
from functools import partial
from typing import Annotated, Any, Literal

from anyio import to_thread
from fastapi import FastAPI, HTTPException, Path, Request, Response
from starlette.datastructures import FormData, UploadFile

from models.records import TABLES
from models.records.provenance import LeftOutSheet
from scenarios.core.faults import InputError, parse, quoted
from scenarios.core.limits import MEGABYTE
from scenarios.core.messages import from_json_parts
from scenarios.plan.network_settings import NetworkSettings
from service.access.grants import grant_of
from service.access.job_access import submit_plan_after_write
from service.access.rules import needs
from service.context import Context
from service.exports.left_out_rows import left_out_file
from service.exports.spreadsheets import Sheet
from service.http.attachments import attached, attached_sheets
from service.http.uploads import contents_of
from service.json_request import read_json
from service.records.left_out import rows_left_out
from service.records.reading.choices import Choices
from service.records.reading.learning import ACCEPTED_FILE
from service.records.reading.report import ImportRefusedError
from service.records.reading.sheets import encodable
from service.records.reviewing import Review, review_upload
from service.records.storing import Upload, import_upload
from service.records.subprocesses import run_import
from service.web.forms.page_text import page_text
from service.web.network.accepted_names import file_of_aliases, offered_names
from service.web.network.mapping import sheet_choices
from service.web.network.mapping_controls import DATE_ORDERS, with_choices
from service.web.network.questions import questions_about
from service.web.network.record_forms import typed_columns
from service.web.network.saved_mapping_list import saved_mappings_of
from service.web.network.visit import Visit, caller_of
from service.web.network.write_list import WriteList
from service.web.network.write_outcome import WriteOutcome
from service.web.rendering import render, see_other
from store import networks
from store.keys import NETWORK_NAME
from workers.submission import TooManyJobsError

_MOST_FIELDS = 20_000  # a few lists for each column of each sheet
_WORKBOOK = "all"


def add_import_pages(app: FastAPI, context: Context) -> None:
    @app.get("/networks/{name}/import")
    def import_page(name: str, request: Request) -> Response:
        return _page(request, Visit(context, request, name), FormData())

    @app.get("/new-network")
    def new_network_page(request: Request) -> Response:
        return _page(request, None, FormData())

    @app.post("/networks/{name}/import")
    @needs("write", upload=True)
    async def import_into(name: str, request: Request) -> Response:
        return await _posted(context, request, await to_thread.run_sync(Visit, context, request, name))

    @app.post("/new-network")
    @needs("write", upload=True)
    async def import_as_new(request: Request) -> Response:
        return await _posted(context, request, None)

    @app.get("/networks/{name}/import/{number}/left-out.{format}")
    def left_out_rows(
        name: str, number: Annotated[int, Path(ge=1, lt=2**31)], format: Literal["csv", "xlsx"], request: Request
    ) -> Response:
        network = Visit(context, request, name).network.number
        with context.database.read() as connection:
            sheets = rows_left_out(connection, network, number)
        return attached(left_out_file(list(map(_in_page_words, sheets)), format), f"left-out-{number}", format)

    @app.get("/templates/{table}.{format}")
    def blank_template(table: str, format: Literal["csv", "xlsx"]) -> Response:
        if table not in TABLES and (table, format) != (_WORKBOOK, "xlsx"):
            raise HTTPException(404)
        sheets = [Sheet(name, typed_columns(TABLES[name]), []) for name in TABLES if table in (name, _WORKBOOK)]
        return attached_sheets(sheets, "railcadence-records" if table == _WORKBOOK else table, format)


def _in_page_words(sheet: LeftOutSheet) -> LeftOutSheet:
    rows = [row._replace(fault=page_text(from_json_parts(row.fault_parts)) or row.fault) for row in sheet.rows]
    return sheet._replace(rows=rows)


async def _posted(context: Context, request: Request, visit: Visit | None) -> Response:
    async with request.form(max_fields=_MOST_FIELDS) as posted:
        form = FormData([(name, value) for name, value in posted.multi_items() if isinstance(value, str)])
        given = [file for file in posted.getlist("files") if isinstance(file, UploadFile) and file.filename]
        try:
            async with contents_of(context, given) as files:
                return await _import_or_review(
                    context, request, visit, form, _upload(context, _with_distinct_names(files), form)
                )
        except ImportRefusedError as error:
            fault = error.report.faults[0].cause
        except InputError as error:
            fault = error.faults[0].message
    return await to_thread.run_sync(_page, request, visit, form, fault)


async def _import_or_review(
    context: Context, request: Request, visit: Visit | None, form: FormData, upload: Upload
) -> Response:
    """Store the files if the user has confirmed and they can be imported. Otherwise show how they were read."""
    name, settings = (visit.name, None) if visit else await to_thread.run_sync(_new_network, context, request, form)
    if settings:
        upload = upload._replace(time_zone=settings.time_zone if str(form.get("time_zone", "")).strip() else None)
    if form.get("step") == "confirm":
        if settings:
            await to_thread.run_sync(_make_network, context, name, settings)
        caller = caller_of(request, str(form.get("person", "")))
        answer = await run_import(context, partial(import_upload, context.database, name, upload, caller))
        if isinstance(answer, str):
            return await to_thread.run_sync(_start_plan, context, request, name, answer)
    review = await run_import(context, partial(review_upload, context.database, name if visit else None, upload))
    return await to_thread.run_sync(_page, request, visit, form, None, review, upload.columns)


def _with_distinct_names(files: list[tuple[str, bytes]]) -> list[tuple[str, bytes]]:
    """Number any files that have the same name, because the mapping refers to a file by its name."""
    named: dict[str, bytes] = {}
    for given, content in files:
        name = encodable(given)
        named[f"{name} ({len(named) + 1})" if name in (*named, ACCEPTED_FILE) else name] = content
    return list(named.items())


def _upload(context: Context, files: list[tuple[str, bytes]], form: FormData) -> Upload:
    if not files:
        raise InputError("/files", "Choose at least one file.")
    so_far = form.get("columns") or "{}"
    try:
        Choices(columns := read_json(str(so_far).encode(), most_levels=context.settings.max_json_levels))
        Choices(columns := with_choices(columns, ((name, str(value)) for name, value in form.multi_items())))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError("/columns", "The mapping cannot be used. Choose the files again.") from None
    order = form.get("date_order")
    return Upload(
        files + file_of_aliases(form),
        columns,
        "dmy" if order == "dmy" else "mdy" if order == "mdy" else None,
        skip_invalid="skip_invalid" in form,
        revive="revive" in form,
        dry_run=False,
        max_bytes=int(context.settings.max_upload_mb * MEGABYTE),
        erase="erase" in form,
    )


def _new_network(context: Context, request: Request, form: FormData) -> tuple[str, NetworkSettings]:
    name = str(form.get("name", "")).strip()
    if not re.fullmatch(NETWORK_NAME, name):
        raise InputError("/name", "Name the network with up to 64 letters, digits, dashes or points, and no spaces.")
    grant_of(request).require_network(name)
    with context.database.read() as connection:
        # A network with no records may be left over from a refused import, so its name can be used again.
        if (taken := networks.by_name(connection, name)) and taken.revision:
            raise InputError(
                "/name", f"There is already a network {quoted(name)}. Import on its page, or choose another name."
            )
    return name, parse(NetworkSettings, {"time_zone": str(form.get("time_zone", "")).strip() or "UTC"})


def _make_network(context: Context, name: str, settings: NetworkSettings) -> None:
    with context.database.write() as connection:
        if networks.by_name(connection, name) is None:
            networks.add(connection, name, settings=settings.model_dump_json(), created_at=time.time())


def _start_plan(context: Context, request: Request, name: str, answer: str) -> Response:
    address = f"/networks/{name}?imported={json.loads(answer)['import_id']}"
    try:
        return see_other(f"{address}&job={submit_plan_after_write(context, grant_of(request), name).id}")
    except TooManyJobsError:  # the records are stored, and the page will offer to plan
        return see_other(address)


def _page(
    request: Request,
    visit: Visit | None,
    form: FormData,
    fault: str | None = None,
    review: Review | None = None,
    columns: dict[str, Any] | None = None,
) -> Response:
    values: dict[str, Any] = {
        "form": form,
        "fault": fault and page_text(fault),
        "review": review,
        "tables": TABLES,
        "date_orders": DATE_ORDERS,
    }
    if review:
        samples = [sample for sample in review.samples if sample.report.file != ACCEPTED_FILE]
        sheets = [sheet_choices(sample, review.report.faults) for sample in samples]
        changes = review.outcome.review if review.outcome else None
        values |= {
            "sheets": sheets,
            "questions": [question for sheet in sheets for question in questions_about(sheet)],
            "columns": json.dumps(columns),
            "page_text": page_text,
            "outcome": review.outcome and WriteOutcome.of(review.outcome),
            "changes": changes,
            "offered_names": offered_names(form, changes),
        }
    if visit is None:
        return render(request, "network/import.html", values)
    return visit.render("import.html", values | {"history": WriteList(visit), "saved": saved_mappings_of(visit)})
