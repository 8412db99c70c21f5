"""Running an import in a subprocess, with a limit on how many run at once. The API and the pages both use this."""

from collections.abc import Callable
from functools import cache

from anyio import CapacityLimiter, to_thread
from fastapi import HTTPException

from service.context import Context
from store.database import Database, DatabaseUnavailableError
from workers.subprocesses import Answer, SubprocessDiedError, in_subprocess

_AT_ONCE = 2  # each may need several hundred megabytes of memory


async def run_import(context: Context, work: Callable[[], Answer]) -> Answer:
    def unless_stopping() -> None:
        if context.stopping.is_set():
            raise HTTPException(503, "The service is stopping. Send the import again. Repeating it adds no duplicates.")

    try:
        return await to_thread.run_sync(in_subprocess, work, unless_stopping, limiter=_turns(context.database))
    except SubprocessDiedError as error:
        raise DatabaseUnavailableError(f"the import stopped: {error}") from error


@cache
def _turns(database: Database) -> CapacityLimiter:
    return CapacityLimiter(_AT_ONCE)
