"""Sharing work among copies of this process, for Python code that threads cannot speed up.

A forked copy starts at once, and has all the inputs without their being sent. Forking is safe only on Linux, and only
in a process with no other Python thread, so anywhere else the same work is simply done here.
"""

import gc
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_PIPE_BYTES = 2**20  # the most that Linux allows by default


def mapped(function: Callable[[Item], Answer], items: Sequence[Item], processes: int) -> list[Answer]:
    """`list(map(function, items))`, on so many processes. Whatever `function` changes in a copy is lost.

    Each answer is sent on its own, so an item should be some milliseconds of work.
    """
    if (processes := min(processes, len(items))) < 2:
        return list(map(function, items))
    with ExitStack() as copies:
        shares = [map(function, items[turn::processes]) for turn in range(processes)]
        turns = [shares[0], *(copies.enter_context(_in_a_copy(share)) for share in shares[1:])]
        return [next(turns[at % processes]) for at in range(len(items))]


@contextmanager
def meanwhile(function: Callable[[], Answer], processes: int) -> Iterator[Callable[[], Answer]]:
    """Start `function`, if there is a process to spare. Gives a function to call once, which waits for the answer."""
    if processes < 2:
        yield function
        return
    with _in_a_copy(each() for each in [function]) as answers:
        yield answers.__next__


@contextmanager
def _in_a_copy(answers: Iterable[Answer]) -> Iterator[Iterator[Answer]]:
    """Go through a lazy iterable in a copy of this process, while this one does other work."""
    if sys.platform != "linux" or threading.active_count() > 1:
        yield iter(answers)
        return
    import multiprocessing  # a small plan never needs it

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    _widen(sender)
    copy = context.Process(target=_send_each, args=(answers, sender, receiver), daemon=True)
    with receiver:
        try:
            with sender:
                copy.start()
        except OSError:  # the system allows no more processes, or has no memory for one
            yield iter(answers)
            return
        try:
            yield _received(receiver)
        finally:
            copy.kill()
            copy.join()


def _widen(pipe: "Connection") -> None:
    """Let a copy send an answer or two without waiting for its parent to read them."""
    import fcntl  # Windows has none

    with suppress(OSError):
        fcntl.fcntl(pipe.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _send_each(answers: Iterable[object], sender: "Connection", receiver: "Connection") -> None:
    receiver.close()  # so that sending fails, and the copy ends, if the parent has been killed
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and kills the copy
    gc.freeze()  # a collection would touch, and so copy, all the memory that it shares with the parent
    with suppress(BrokenPipeError):
        try:
            for answer in answers:
                sender.send((True, answer))
        except BrokenPipeError:
            raise
        except Exception as error:
            error.add_note(f"In a copy of the process:\n{traceback.format_exc()}")
            sender.send((False, error))
        else:
            sender.send((False, None))


def _received(receiver: "Connection") -> Iterator[Answer]:
    while True:
        try:
            is_answer, content = receiver.recv()
        except (EOFError, OSError):
            raise ChildProcessError("A process that shared the work has died; it may have run out of memory.") from None
        if is_answer:
            yield content
        elif content is None:
            return
        else:
            raise content
