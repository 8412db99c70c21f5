"""The routes that take a railroad's files, list what has been written, and void a whole import."""

import hashlib
from functools import partial
from typing import Annotated, Any, Literal

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, FastAPI, HTTPException, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.datastructures import UploadFile

from scenarios.core.faults import Fault, InputError, parse, pointer_to
from scenarios.core.limits import MEGABYTE, Limits
from service.access.rules import needs
from service.api.context import Context
from service.api.networks import NETWORK, READ_ERRORS, WRITE_ERRORS, Name, Writer, asking
from service.api.paging import Cursor, Limit, NextCursor, paged
from service.api.problems import MEDIA_TYPE, Problem, problem
from service.api.records import Number
from service.api.requests import JSON, documented_body, json_body, only_query
from service.files.json_request import read_json
from service.files.reading.report import ImportRefusedError, ImportReport, where
from service.networks.errors import network_named
from service.networks.importing import ImportAnswer, Upload, import_upload
from service.networks.rows import Author
from service.networks.voiding import VoidImport, void_import
from service.networks.writing import WriteAnswer, write_records
from service.timestamps import Timestamp
from store import writes
from store.database import DatabaseUnavailableError
from workers.child import ChildDiedError, in_child

_FORM = "multipart/form-data"
_IMPORTS_AT_ONCE = 2  # each may take several hundred megabytes
_FORM_SCHEMA = {
    "type": "object",
    "required": ["files"],
    "properties": {
        "files": {
            "type": "array",
            "minItems": 1,
            "items": {"type": "string", "format": "binary"},
            "description": "Any tables in any order. Try the files in examples/synthetic-railroad",
        },
        "columns": {"type": "string", "description": "A column mapping as JSON, which the network then remembers"},
    },
}


class RefusedImport(Problem):
    report: ImportReport


class ImportEntry(BaseModel):
    id: int
    kind: Literal["import", "rows", "void"]
    records_revision: int
    recorded_at: Timestamp
    author: Author
    reason: str | None


class ImportPage(BaseModel):
    imports: list[ImportEntry] = Field(description="Every write, newest first")
    next_cursor: NextCursor


def add_import_routes(app: FastAPI, context: Context) -> None:
    database, limits, importers = context.database, context.settings, CapacityLimiter(_IMPORTS_AT_ONCE)

    def unless_stopping() -> None:
        if context.stopping.is_set():
            raise HTTPException(503, "The service is stopping. Send the import again; a repeat adds nothing.")

    def check_exists(name: Name) -> None:
        with database.read() as connection:
            network_named(connection, name)

    @app.post(
        f"{NETWORK}/imports",
        tags=["imports"],
        response_model=ImportAnswer,
        responses=WRITE_ERRORS,
        openapi_extra={"requestBody": {"required": True, "content": {_FORM: {"schema": _FORM_SCHEMA}}}},
        dependencies=[
            Depends(only_query("dry_run", "skip_invalid", "date_order", "revive", "person")),
            Depends(check_exists),
        ],
    )
    @needs("write", upload=True)
    async def import_files(
        name: Name,
        caller: Writer,
        request: Request,
        dry_run: Annotated[bool, Query(description="Check, and store nothing")] = False,
        skip_invalid: Annotated[bool, Query(description="Keep the good rows, and list the others")] = False,
        date_order: Annotated[Literal["dmy", "mdy"] | None, Query(description="Where no row settles it")] = None,
        revive: Annotated[bool, Query(description="Also apply rows that were voided or corrected since")] = False,
    ) -> Response:
        """Stores all of the files or none. A refusal is a 422 whose `report` lists the faults by row."""
        files, columns = await _uploaded(request, limits)
        upload = Upload(files, columns, date_order, skip_invalid, revive, dry_run, int(limits.max_upload_mb * MEGABYTE))

        def run() -> str | ImportReport:
            digests = [(file, hashlib.sha256(content).hexdigest()) for file, content in files]
            asked = asking(caller, request, [digests, columns, date_order, skip_invalid, revive])
            try:
                return in_child(partial(import_upload, database, name, upload, asked), unless_stopping)
            except ChildDiedError as error:
                raise DatabaseUnavailableError(f"the import stopped: {error}") from error

        answer = await to_thread.run_sync(run, limiter=importers)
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
        dependencies=[Depends(only_query("limit", "cursor"))],
    )
    def list_imports(name: Name, limit: Limit = 100, cursor: Cursor = None) -> ImportPage:
        with database.read() as connection:
            number = network_named(connection, name).number
            fetch = partial(writes.page, connection, number, before=int(cursor) if cursor else None)
            found, more = paged(fetch, limit, lambda write: write.number)
        entries = [
            {
                **vars(write),
                "id": write.number,
                "records_revision": write.revision,
                "recorded_at": write.created_at,
                "author": vars(write),
            }
            for write in found
        ]
        return ImportPage(imports=entries, next_cursor=more)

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
        """Voids what it added, and puts back what it changed. A record that was changed since is left as it is."""
        reason, work = parse(VoidImport, given).reason, partial(void_import, number=id)
        return Response(
            write_records(database, name, asking(caller, request, given), work, kind="void", reason=reason),
            media_type=JSON,
        )


async def _uploaded(request: Request, limits: Limits) -> tuple[list[tuple[str, bytes]], dict[str, Any]]:
    if not request.headers.get("content-type", "").lower().startswith(_FORM):
        raise HTTPException(415, f'Send the files as {_FORM}, each in a field named "files".')
    files: list[tuple[str, bytes]] = []
    columns = {}
    async with request.form() as form:
        for field, value in form.multi_items():
            if field == "files" and isinstance(value, UploadFile):
                files.append((value.filename or f"file {len(files) + 1}", await value.read()))
            elif field == "columns":
                text = await value.read() if isinstance(value, UploadFile) else value.encode(errors="replace")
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
