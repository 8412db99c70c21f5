"""Sparing a command the work of freeing memory. Collections would take a quarter of its start, and free nothing."""

import ctypes
import gc
import sys

# Python's own first figure, 700, makes a large page or plan pay for several scans of all the memory.
_USUAL = 20_000, 10, 10
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # as in glibc's malloc.h


def collect_rarely() -> None:
    gc.set_threshold(500_000)  # a small plan ends before it has made so many objects


def collect_as_usual() -> None:
    """Restore normal collection after start-up. Objects loaded so far are frozen, so they are never scanned again."""
    gc.freeze()
    gc.set_threshold(*_USUAL)


def reuse_freed_memory() -> None:
    """Have glibc keep a freed array's memory for the next one, since the kernel is slow to hand out new pages."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "gnu_get_libc_version"):
        libc.mallopt(_MMAP_THRESHOLD, 32 * 2**20)
        libc.mallopt(_TRIM_THRESHOLD, 128 * 2**20)


def never_free(*large: object) -> None:
    """Leave these, and all that the modules hold, to the end of the process. Freeing each would only delay that."""
    held: list[object] = [large, [dict(getattr(module, "__dict__", {})) for module in list(sys.modules.values())]]
    held.append(held)  # only a collection could free this, and `collect_as_usual` hides it from them
