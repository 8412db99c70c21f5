"""Keeping the garbage collector out of a command's start, where it takes a quarter of the time and frees nothing."""

import gc

_USUAL = gc.get_threshold()


def collect_rarely() -> None:
    gc.set_threshold(100_000)


def collect_as_usual() -> None:
    """For a process that has started up and runs on. What it has loaded is never searched again."""
    gc.freeze()
    gc.set_threshold(*_USUAL)
