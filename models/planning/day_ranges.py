"""Ranges of days as (first, last), with both ends included."""

from collections.abc import Iterable

DayRange = tuple[int, int]


def unprotected(late: DayRange, slow_orders: Iterable[DayRange], *, mended: bool) -> list[DayRange]:
    """The parts of `late` that no slow order covers. A slow order is given by its first day and the day lifted.

    `mended` says that the fault was put right on the last late day. An order lifted on that day was lifted afterwards.
    """
    parts = [late]
    for first, lifted in slow_orders:
        last = lifted if mended and lifted == late[1] else lifted - 1
        if first <= last:
            pairs = (((start, min(end, first - 1)), (max(start, last + 1), end)) for start, end in parts)
            parts = [part for pair in pairs for part in pair if part[0] <= part[1]]
    return parts
