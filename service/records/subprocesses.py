"""Running an import in a child process, a few at a time, for the API and the pages alike."""

from collections.abc import Callable
from functools import cache

from anyio import CapacityLimiter, to_thread
from fastapi import HTTPException

from service.context import Context
from store.database import Database, DatabaseUnavailableError
from workers.subprocesses import Answer, SubprocessDiedError, in_subprocess

_AT_ONCE = 2  # each may take several hundred megabytes


async def run_import(context: Context, work: Callable[[], Answer]) -> Answer:
    def unless_stopping() -> None:
        if context.stopping.is_set():
            raise HTTPException(503, "The service is stopping. Send the import again; a repeat adds nothing.")

    try:
        return await to_thread.run_sync(in_subprocess, work, unless_stopping, limiter=_turns(context.database))
    except SubprocessDiedError as error:
        raise DatabaseUnavailableError(f"the import stopped: {error}") from error


@cache
def _turns(database: Database) -> CapacityLimiter:
    return CapacityLimiter(_AT_ONCE)
