"""A time budget for validating a request.

Validation takes microseconds, except where an input is itself a model that must be run. Such an input calls `spend`
first, so that a caller that cannot wait, such as the event loop, is told before the work starts.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_seconds_left: ContextVar[float] = ContextVar("seconds_left", default=float("inf"))


class OverAllowanceError(Exception):
    """Validation would take longer than allowed. It is not a ValueError, so pydantic's validators let it through."""

    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self.seconds = seconds  # the estimated time of the work that was refused


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Limit the validation inside this block to an estimated `seconds` of work."""
    token = _seconds_left.set(seconds)
    try:
        yield
    finally:
        _seconds_left.reset(token)


def spend(seconds: float) -> None:
    """Charge work that is about to start to the current allowance. Raises OverAllowanceError if it does not fit."""
    _seconds_left.set(_seconds_left.get() - seconds)
    if _seconds_left.get() < 0:
        raise OverAllowanceError(seconds)
