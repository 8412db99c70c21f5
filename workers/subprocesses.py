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

MOST_WAITING_SECONDS = 15.0

_WATCH_SECONDS = 0.05
_CANNOT_WRITE_RESULT = 74  # EX_IOERR


class SubprocessDiedError(RuntimeError):
    """The subprocess exited without returning a result or an exception."""


def in_subprocess(function: Callable[[], Answer], checkpoint: Callable[[], None] = lambda: None) -> Answer:
    """Call `function` in a new process, and return its result or raise its exception.

    The function and its result must be picklable. `checkpoint` is called repeatedly while waiting; if it raises, the
    subprocess is killed.
    """
    return _Child().call(function, checkpoint)


class _Child:
    """A process that waits for one function to call. Meanwhile it imports the modules that `expected` needs."""

    def __init__(self, expected: Callable[..., object] | None = None) -> None:
        # -P keeps the working folder off the import path. A new session means that Ctrl-C reaches only the parent.
        command = [sys.executable, "-P", "-m", __name__]
        self._answer = tempfile.TemporaryFile()  # noqa: SIM115 - `end` closes it
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=self._answer, start_new_session=True)
        self._lifeline = cast(IO[bytes], self.process.stdin)
        self._send(expected)

    def call(self, function: Callable[[], Answer], checkpoint: Callable[[], None]) -> Answer:
        try:
            self._send(function)
            while True:
                with suppress(subprocess.TimeoutExpired):
                    status = self.process.wait(_WATCH_SECONDS)
                    break
                checkpoint()
            if status == _CANNOT_WRITE_RESULT:
                raise OSError(errno.ENOSPC, "There is no room for a temporary file", tempfile.gettempdir())
            if status != 0:
                raise SubprocessDiedError(f"its process ended with status {status}; it may have run out of memory")
            self._answer.seek(0)
            succeeded, outcome = pickle.load(self._answer)
        finally:
            self.end()
        if not succeeded:
            raise outcome
        return outcome  # type: ignore[no-any-return]

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self._answer.close()
        with suppress(BrokenPipeError):
            self._lifeline.close()

    def _send(self, content: object) -> None:
        with suppress(BrokenPipeError):  # its exit status will say why
            pickle.dump(content, self._lifeline)
            self._lifeline.flush()


class HeadStart:
    """Runs one kind of function in subprocesses, and can start one early, so that its imports are done in time."""

    def __init__(self, expected: Callable[..., object]) -> None:
        self._expected, self._lock, self._running = expected, threading.Lock(), 0
        self._waiting: _Child | None = None

    def get_ready(self) -> None:
        """A call is likely soon. Nothing is started beside a running call, which may need all the memory."""
        with self._lock:
            if self._waiting or self._running:
                return
            self._waiting = _Child(self._expected)
            timer = threading.Timer(MOST_WAITING_SECONDS, self._give_up, [self._waiting])
        timer.daemon = True
        timer.start()

    def call(self, function: Callable[[], Answer], checkpoint: Callable[[], None]) -> Answer:
        """As `in_subprocess`."""
        with self._lock:
            child, self._waiting = self._waiting, None
            self._running += 1
        try:
            if child and child.process.poll() is not None:
                child.end()
                child = None
            return (child or _Child()).call(function, checkpoint)
        finally:
            with self._lock:
                self._running -= 1

    def _give_up(self, child: _Child) -> None:
        with self._lock:
            if self._waiting is child:
                self._waiting = None
                child.end()


def _die_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the pipe closes, which happens however the parent exits
    os._exit(1)


if __name__ == "__main__":
    gc.set_threshold(500_000)  # otherwise the collector repeatedly scans a million objects that have no cycles
    # The result gets a file descriptor of its own, so that whatever the work prints goes to the log and not into it.
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    try:
        pickle.load(sys.stdin.buffer)  # the expected function, whose modules this imports
        work = pickle.load(sys.stdin.buffer)
    except EOFError:  # the parent has gone
        os._exit(1)
    gc.freeze()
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
