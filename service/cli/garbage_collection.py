"""Holding back garbage collection while a command starts, where it takes a quarter of the time and frees nothing."""

import gc

# Python's own first figure, 700, makes a large page or plan pay for several scans of all the memory.
_USUAL = 20_000, 10, 10


def collect_rarely() -> None:
    gc.set_threshold(500_000)  # a small plan ends before it has made so many objects


def collect_as_usual() -> None:
    """Restore normal collection after start-up. Objects loaded so far are frozen, so they are never scanned again."""
    gc.freeze()
    gc.set_threshold(*_USUAL)


def never_free(*large: object) -> None:
    """Leave these to the end of the process. To free a large plan, object by object, would only delay that."""
    held: list[object] = [large]
    held.append(held)  # only a collection could free this, and `collect_as_usual` hides it from them
