"""Time that checking a request may take.

Checking takes microseconds, except where an input is itself a model that must be run. Such an input calls `spend`
first, so that a caller who cannot wait, such as the event loop, is told before the work and not after.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_seconds_left: ContextVar[float] = ContextVar("seconds_left", default=float("inf"))


class OverAllowanceError(Exception):
    """Not a ValueError, so that validators pass it up."""

    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self.seconds = seconds  # of the work that was refused


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    token = _seconds_left.set(seconds)
    try:
        yield
    finally:
        _seconds_left.reset(token)


def spend(seconds: float) -> None:
    _seconds_left.set(_seconds_left.get() - seconds)
    if _seconds_left.get() < 0:
        raise OverAllowanceError(seconds)
