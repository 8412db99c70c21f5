"""Sharing work among copies of this process, for Python code that threads cannot speed up.

A forked copy starts at once, and has all the inputs without their being sent. Forking is safe only on Linux, and only
in a process with no other Python thread, so anywhere else the same work is simply done here.
"""

import gc
import os
import pickle
import select
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, NoReturn, TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_PIPE_BYTES = 2**20  # the most that Linux allows by default


def mapped(function: Callable[[Item], Answer], items: Sequence[Item], processes: int) -> list[Answer]:
    """`list(map(function, items))`, on so many processes. Whatever `function` changes in a copy is lost.

    This process works from the first item and the copies from the last, until they meet, so none waits for a slower
    one. Each answer is sent on its own, so an item should be some milliseconds of work.
    """
    answers: dict[int, Answer] = {}
    helpers, backwards = min(processes, len(items)) - 1, range(len(items))[::-1]
    with ExitStack() as copies:
        shares = (((at, function(items[at])) for at in backwards[turn::helpers]) for turn in range(helpers))
        pipes = [copies.enter_context(_in_a_copy(share)) for share in shares]
        coming: dict[IO[bytes], Iterator[tuple[int, Answer]]] = {pipe: _received(pipe) for pipe in pipes if pipe}
        for at, item in enumerate(items):
            answers.update(_those_ready(coming))
            if at not in answers:
                answers[at] = function(item)
    return [answers[at] for at in range(len(items))]


def _those_ready(coming: dict[IO[bytes], Iterator[Answer]]) -> Iterator[Answer]:
    """The answers that the copies have begun to send. A copy that has sent its last is taken out of `coming`."""
    for pipe in list(coming):
        watch = select.poll()
        watch.register(pipe, select.POLLIN)
        try:
            while watch.poll(0):
                yield next(coming[pipe])
        except StopIteration:
            del coming[pipe]


@contextmanager
def meanwhile(function: Callable[[], Answer], processes: int) -> Iterator[Callable[[], Answer]]:
    """Start `function`, if there is a process to spare. Gives a function to call once, which waits for the answer."""
    if processes < 2:
        yield function
        return
    with _in_a_copy(each() for each in [function]) as pipe:
        yield _received(pipe).__next__ if pipe else function


@contextmanager
def _in_a_copy(answers: Iterable[object]) -> Iterator[IO[bytes] | None]:
    """Go through a lazy iterable in a copy of this process. Gives the pipe from it, or None if there can be no copy."""
    if sys.platform != "linux" or threading.active_count() > 1:
        yield None
        return
    reading_end, writing_end = os.pipe()
    with os.fdopen(reading_end, "rb") as receiver, os.fdopen(writing_end, "wb") as sender:
        _widen(sender)
        try:
            copy = os.fork()
        except OSError:  # the system allows no more processes, or has no memory for one
            yield None
            return
        if not copy:
            _send_and_exit(answers, sender, receiver)
        try:
            sender.close()
            yield receiver
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # where SIGCHLD is ignored, it may have gone
                os.kill(copy, signal.SIGKILL)
                os.waitpid(copy, 0)


def _widen(pipe: IO[bytes]) -> None:
    """Let a copy send a few answers without waiting for its parent to read them."""
    import fcntl  # Windows has none

    with suppress(OSError):
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _send_and_exit(answers: Iterable[object], sender: IO[bytes], receiver: IO[bytes]) -> NoReturn:
    """All that a copy does. It must never go on with its parent's work, or tidy up what is its parent's."""
    try:
        receiver.close()  # so that sending fails, and the copy ends, if the parent has been killed
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and kills the copy
        gc.freeze()  # a collection would touch, and so copy, all the memory that it shares with the parent
        for message in _as_messages(answers):
            pickle.dump(message, sender, pickle.HIGHEST_PROTOCOL)
            sender.flush()
    except BrokenPipeError:
        pass
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def _as_messages(answers: Iterable[object]) -> Iterator[tuple[bool, object]]:
    """Each answer after True, and last the error or None after False."""
    try:
        for answer in answers:
            yield True, answer
    except Exception as error:
        error.add_note(f"In a copy of the process:\n{traceback.format_exc()}")
        yield False, error
    else:
        yield False, None


def _received(receiver: IO[bytes]) -> Iterator[Answer]:
    while True:
        try:
            is_answer, content = pickle.load(receiver)
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError("A process that shared the work has died; it may have run out of memory.") from None
        if is_answer:
            yield content
        elif content is None:
            return
        else:
            raise content
