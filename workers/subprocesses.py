"""Running a function in a subprocess, so that it can be killed and does not hold the server's GIL."""

import errno
import gc
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

Answer = TypeVar("Answer")

_WATCH_SECONDS = 0.05
_CANNOT_WRITE_RESULT = 74  # EX_IOERR


class SubprocessDiedError(RuntimeError):
    """The subprocess exited without returning a result or an exception."""


def in_subprocess(function: Callable[[], Answer], checkpoint: Callable[[], None] = lambda: None) -> Answer:
    """Call `function` in a new process, and return its result or raise its exception.

    The function and its result must be picklable. `checkpoint` is called repeatedly while waiting; if it raises, the
    subprocess is killed.
    """
    # -P keeps the working folder off the import path. A new session means that Ctrl-C reaches only the parent.
    command = [sys.executable, "-P", "-m", __name__]
    with tempfile.TemporaryFile() as answer:
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=answer, start_new_session=True)
        with suppress(BrokenPipeError), cast(IO[bytes], child.stdin) as lifeline:
            try:
                pickle.dump(function, lifeline)
                lifeline.flush()
                while True:
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_WATCH_SECONDS)
                        break
                    checkpoint()
            finally:
                child.kill()
                child.wait()
        if child.returncode == _CANNOT_WRITE_RESULT:
            raise OSError(errno.ENOSPC, "There is no room for a temporary file", tempfile.gettempdir())
        if child.returncode != 0:
            raise SubprocessDiedError(
                f"its process ended with status {child.returncode}; it may have run out of memory"
            )
        answer.seek(0)
        succeeded, outcome = pickle.load(answer)
    if not succeeded:
        raise outcome
    return outcome  # type: ignore[no-any-return]


def _die_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the pipe closes, which happens however the parent exits
    os._exit(1)


if __name__ == "__main__":
    gc.set_threshold(100_000)  # otherwise the collector repeatedly scans a million objects that have no cycles
    # The result gets a file descriptor of its own, so that whatever the work prints goes to the log and not into it.
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    work = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_die_with_the_parent, daemon=True).start()
    ending: tuple[bool, Any]
    try:
        ending = True, work()
    except Exception as error:
        error.add_note(f"In the subprocess:\n{traceback.format_exc()}")
        ending = False, error
    try:
        pickle.dump(ending, to_parent)
        to_parent.flush()
    except OSError:
        os._exit(_CANNOT_WRITE_RESULT)
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(0)  # freeing a large plan object by object would only keep the parent waiting
