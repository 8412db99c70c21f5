"""The routes that import a railroad's files, list a network's writes, and void a whole import."""

import hashlib
from functools import partial
from typing import Annotated, Any, Literal

from anyio import to_thread
from fastapi import Depends, FastAPI, HTTPException, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.datastructures import FormData, UploadFile

from scenarios.core.faults import Fault, InputError, parse, pointer_to
from scenarios.core.limits import MEGABYTE, Limits
from service.access.body_size import too_large
from service.access.rules import needs
from service.api.networks import NETWORK, READ_ERRORS, WRITE_ERRORS, Name, Writer, asking
from service.api.records import Number
from service.api.requests import JSON, documented_body, json_body, only_query
from service.context import Context
from service.exports.left_out_rows import LeftOutFormat, left_out_file
from service.exports.plan_formats import MEDIA_TYPES
from service.http.attachments import attached
from service.http.paging import Cursor, Limit, NextCursor, paged
from service.http.problems import MEDIA_TYPE, Problem, problem
from service.http.uploads import contents_of
from service.json_request import read_json
from service.networks.errors import network_named
from service.records.left_out import AcceptLeftOut, LeftOut, accept_left_out, rows_left_out
from service.records.pending_write import WriteAnswer
from service.records.reading.report import ImportRefusedError, ImportReport, where
from service.records.reviewing import ReviewedImport, dry_run_upload
from service.records.rows import Author
from service.records.storing import Upload, import_upload
from service.records.subprocesses import expect_import, run_import
from service.records.voiding import VoidImport, void_import
from service.records.write_log import LoggedWrite, logged
from service.records.writing import Caller, write_records
from service.timestamps import Timestamp
from store import writes

_FORM = "multipart/form-data"
_FORM_SCHEMA = {
    "type": "object",
    "required": ["files"],
    "properties": {
        "files": {
            "type": "array",
            "minItems": 1,
            "items": {"type": "string", "format": "binary"},
            "description": "Files of any tables, in any order. Try the files in examples/synthetic-railroad",
        },
        "columns": {
            "type": "string",
            "description": "A column mapping as JSON. The network remembers it for files with the same headers",
        },
    },
}


class RefusedImport(Problem):
    report: ImportReport


class Undoing(BaseModel):
    import_id: int = Field(description="The write that undid it. Void that one to make this one count again")
    recorded_at: Timestamp
    author: Author
    reason: str | None


class ImportEntry(BaseModel):
    id: int
    kind: writes.Kind
    records_revision: int
    recorded_at: Timestamp
    author: Author
    reason: str | None
    left_out: LeftOut | None = Field(None, description="Null unless the import skipped faulty rows")
    files: list[str] = Field([], description="The names of an import's files")
    undoes: int | None = Field(None, description="The id of the write that this one undoes, if it is an undo")
    undone: Undoing | None = Field(None, description="Null unless it has been undone, by an undo that still stands")


class ImportPage(BaseModel):
    imports: list[ImportEntry] = Field(description="Every write, newest first")
    next_cursor: NextCursor


class RowLeftOut(BaseModel):
    file: str
    sheet: str | None
    table: str
    row: int
    fault: str
    cells: dict[str, str] = Field(description="By header, as the file has them")


class LeftOutList(BaseModel):
    rows: list[RowLeftOut]


def add_import_routes(app: FastAPI, context: Context) -> None:
    database, limits = context.database, context.settings

    def check_exists(name: Name) -> None:
        with database.read() as connection:
            network_named(connection, name)

    @app.post(
        f"{NETWORK}/imports",
        tags=["imports"],
        response_model=ReviewedImport,
        responses=WRITE_ERRORS,
        openapi_extra={"requestBody": {"required": True, "content": {_FORM: {"schema": _FORM_SCHEMA}}}},
        dependencies=[
            Depends(only_query("dry_run", "skip_invalid", "date_order", "revive", "erase", "person")),
            Depends(check_exists),
        ],
    )
    @needs("write", upload=True)
    async def import_files(
        name: Name,
        caller: Writer,
        request: Request,
        dry_run: Annotated[bool, Query(description="Store nothing, and give a `review` of what would change")] = False,
        skip_invalid: Annotated[bool, Query(description="Store the good rows, and list the faulty ones")] = False,
        date_order: Annotated[
            Literal["dmy", "mdy"] | None, Query(description="Day or month first, if no row shows which")
        ] = None,
        revive: Annotated[bool, Query(description="Also apply rows that undo a void or a correction")] = False,
        erase: Annotated[bool, Query(description="Erase the stored values of columns that the files lack")] = False,
    ) -> Response:
        """Import files, all of them or none. A refusal is a 422 whose `report` lists the faults by row."""
        if not request.headers.get("content-type", "").lower().startswith(_FORM):
            raise HTTPException(415, f'Send the files as {_FORM}, each in a field named "files".')
        await expect_import(request)
        try:
            async with request.form() as form:
                sent, columns = await to_thread.run_sync(_fields_of, form, limits)
                async with contents_of(context, sent) as files:
                    most_bytes = int(limits.max_upload_mb * MEGABYTE)
                    upload = Upload(files, columns, date_order, skip_invalid, revive, dry_run, most_bytes, erase=erase)
                    asked = await to_thread.run_sync(_with_request_digest, caller, request, upload)
                    work = dry_run_upload if dry_run else partial(import_upload, caller=asked)
                    answer = await run_import(context, partial(work, database, name, upload))
        except ImportRefusedError as refused:
            answer = refused.report
        if isinstance(answer, str):
            return Response(answer, media_type=JSON)
        faults = [
            Fault("/files", f"{where(each.file, each.sheet, each.row)}: {each.cause}") for each in answer.faults[:20]
        ]
        refusal = RefusedImport(**dict(problem(422, str(ImportRefusedError(answer)), faults)), report=answer)
        return Response(refusal.model_dump_json(), 422, media_type=MEDIA_TYPE)

    @app.get(
        f"{NETWORK}/imports",
        tags=["imports"],
        responses=READ_ERRORS,
        dependencies=[Depends(only_query("limit", "cursor", "kind"))],
    )
    def list_imports(
        name: Name,
        limit: Limit = 100,
        cursor: Cursor = None,
        kind: Annotated[writes.Kind | None, Query(description="List only the writes of this kind")] = None,
    ) -> ImportPage:
        with database.read() as connection:
            number, before = network_named(connection, name).number, int(cursor) if cursor else None
            fetch = partial(writes.page, connection, number, before=before, kinds=[kind] if kind else None)
            found, more = paged(fetch, limit, lambda write: write.number)
            return ImportPage(imports=list(map(_entry, logged(connection, number, found))), next_cursor=more)

    @app.post(
        NETWORK + "/imports/{id}/void",
        tags=["imports"],
        response_model=WriteAnswer,
        responses=WRITE_ERRORS,
        openapi_extra=documented_body(VoidImport.model_json_schema(), {"reason": "Last year's file was sent"}),
        dependencies=[Depends(only_query("person"))],
    )
    @needs("write")
    def void_an_import(
        name: Name, id: Number, caller: Writer, request: Request, given: Annotated[Any, Depends(json_body(limits))]
    ) -> Response:
        """Void the records that an import added, and restore those it changed. Records changed since are left alone."""
        reason, work = parse(VoidImport, given).reason, partial(void_import, number=id)
        return Response(
            write_records(database, name, asking(caller, request, given), work, kind="void", reason=reason),
            media_type=JSON,
        )

    _add_left_out_routes(app, context)


def _add_left_out_routes(app: FastAPI, context: Context) -> None:
    database = context.database

    @app.get(
        NETWORK + "/imports/{id}/left-out",
        tags=["imports"],
        response_model=LeftOutList,
        responses={**READ_ERRORS, 200: {"content": {MEDIA_TYPES[kind].split(";")[0]: {} for kind in ("csv", "xlsx")}}},
        dependencies=[Depends(only_query("format"))],
    )
    def get_left_out_rows(name: Name, id: Number, format: LeftOutFormat = "json") -> Response:
        """Download the faulty rows that an import left out, each with its fault."""
        with database.read() as connection:
            content = left_out_file(rows_left_out(connection, network_named(connection, name).number, id), format)
        return Response(content, media_type=JSON) if format == "json" else attached(content, f"left-out-{id}", format)

    @app.post(
        NETWORK + "/imports/{id}/accept-left-out",
        tags=["imports"],
        response_model=WriteAnswer,
        responses=WRITE_ERRORS,
        openapi_extra=documented_body(AcceptLeftOut.model_json_schema(), {"reason": "Imported again, corrected"}),
        dependencies=[Depends(only_query("person"))],
    )
    @needs("write")
    def accept_left_out_rows(
        name: Name,
        id: Number,
        caller: Writer,
        request: Request,
        given: Annotated[Any, Depends(json_body(context.settings))],
    ) -> Response:
        """Accept that an import left out faulty rows.

        Until then, every plan gives them as a reason to check records. If it left out none, nothing is stored,
        `import_id` is null, and a note says so.
        """
        reason = parse(AcceptLeftOut, given).reason
        answer = accept_left_out(database, name, asking(caller, request, given), id, reason)
        return Response(answer, media_type=JSON)


def _entry(write: LoggedWrite) -> ImportEntry:
    def about(entry: writes.WriteEntry) -> dict[str, Any]:
        author = Author(key_name=entry.key_name, person=entry.person)
        return {"recorded_at": entry.created_at, "author": author, "reason": entry.reason}

    entry, undo = write.entry, write.undone_by
    return ImportEntry(
        id=entry.number,
        kind=entry.kind,
        records_revision=entry.revision,
        **about(entry),
        left_out=write.loss and write.loss.described(),
        files=write.files,
        undoes=entry.undoes,
        undone=undo and Undoing(import_id=undo.number, **about(undo)),
    )


def _with_request_digest(caller: Caller, request: Request, upload: Upload) -> Caller:
    digests = [(file, hashlib.sha256(content).hexdigest()) for file, content in upload.files]
    options = [upload.columns, upload.date_order, upload.skip_invalid, upload.revive]
    # Digests are stored, so that of a request without `erase` must stay as it is.
    return asking(caller, request, [digests, *options, *["erase"] * upload.erase])


def _fields_of(form: FormData, limits: Limits) -> tuple[list[UploadFile], dict[str, Any]]:
    files, columns = [], {}
    for field, value in form.multi_items():
        if field == "files" and isinstance(value, UploadFile):
            files.append(value)
        elif field == "columns":
            most = int(limits.max_body_mb * MEGABYTE)
            text = value.file.read(most + 1) if isinstance(value, UploadFile) else value.encode(errors="replace")
            if len(text) > most:
                raise too_large(limits, upload=False)
            columns = read_json(text.strip() or b"{}", most_levels=limits.max_json_levels)
        else:
            raise InputError(
                pointer_to(field), 'The form takes files in "files", and "columns". Put options in the query.'
            )
    if not files or not isinstance(columns, dict):
        raise InputError(
            "/columns" if files else "/files", "Must be a JSON object." if files else "Send at least one file."
        )
    return files, columns
