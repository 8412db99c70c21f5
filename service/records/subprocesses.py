"""Running an import in a subprocess, with a limit on how many run at once. The API and the pages both use this."""

from collections.abc import Callable
from functools import cache, partial

from anyio import CapacityLimiter, to_thread
from fastapi import HTTPException, Request

from service.context import Context
from service.records.storing import import_upload
from service.records.writing import unless_busy
from store.database import Database, DatabaseUnavailableError
from workers.subprocesses import Answer, HeadStart, SubprocessDiedError

_AT_ONCE = 2  # each may need several hundred megabytes of memory
_PATIENCE_SECONDS = 2  # enough to outlast another process's small write, which is cheaper than reading the files again
_SLOW_TO_ARRIVE_BYTES = 5 * 2**20
_SUBPROCESSES = HeadStart(import_upload)


async def expect_import(request: Request) -> None:
    """Start the subprocess for a large import while its files are still arriving."""
    length = request.headers.get("content-length", "")
    if length.isdecimal() and int(length) >= _SLOW_TO_ARRIVE_BYTES:
        await to_thread.run_sync(_SUBPROCESSES.get_ready)


async def run_import(context: Context, work: Callable[[], Answer]) -> Answer:
    def unless_stopping() -> None:
        if context.stopping.is_set():
            raise HTTPException(503, "The service is stopping. Send the import again. Repeating it adds no duplicates.")

    impatient = partial(unless_busy, work, _PATIENCE_SECONDS)
    try:
        return await to_thread.run_sync(
            _SUBPROCESSES.call, impatient, unless_stopping, limiter=_turns(context.database)
        )
    except SubprocessDiedError as error:
        raise DatabaseUnavailableError(f"the import stopped: {error}") from error
    except OSError as error:  # a full disk may have kept only the answer from arriving
        detail = f"The import could not be completed: {error.strerror}. Send it again. Repeating it adds no duplicates."
        raise HTTPException(503, detail, {"Retry-After": "5"}) from error


@cache
def _turns(database: Database) -> CapacityLimiter:
    return CapacityLimiter(_AT_ONCE)
