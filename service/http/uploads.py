"""Reading uploaded files into memory.

The files stay on disk until their unzipped size has been checked. Only a few uploads are held in memory at once.
"""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from functools import cache

from anyio import CapacityLimiter, to_thread
from starlette.datastructures import UploadFile

from scenarios.core.limits import MEGABYTE
from service.context import Context
from service.records.reading.files import past_the_limit
from service.records.reading.report import ImportRefusedError, ImportReport, UnreadableError
from service.records.reading.sheets import encodable
from service.records.reading.workbooks import unpacked_size
from store.database import Database

_IN_MEMORY_AT_ONCE = 2


@asynccontextmanager
async def contents_of(context: Context, files: Sequence[UploadFile]) -> AsyncIterator[list[tuple[str, bytes]]]:
    """Yield each file's name and bytes.

    Raises ImportRefusedError at once if they would unzip to more than the limit.
    """
    named = [(file.filename or f"file {number}", file) for number, file in enumerate(files, 1)]
    await to_thread.run_sync(_check_size, named, int(context.settings.max_upload_mb * MEGABYTE))
    async with _upload_slots(context.database):
        contents = [(name, await file.read()) for name, file in named]
        try:
            yield contents
        finally:
            contents.clear()


def _check_size(named: list[tuple[str, UploadFile]], max_bytes: int) -> None:
    room = max_bytes
    for name, file in named:
        with suppress(UnreadableError):  # the import reports a damaged file along with its other errors
            room -= unpacked_size(file.file)
        file.file.seek(0)
        if room < 0:
            report = ImportReport()
            report.add_faults([past_the_limit(max_bytes).fault(encodable(name))])
            raise ImportRefusedError(report)


@cache
def _upload_slots(database: Database) -> CapacityLimiter:
    return CapacityLimiter(_IN_MEMORY_AT_ONCE)
