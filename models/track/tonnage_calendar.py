"""The steps of time in which a segment's tonnage is steady. Most segments have the same, so they are shared."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.days import FIRST_DAY, LAST_DAY, month_ends
from models.numerics import Floats, Ints
from models.track.placement import ranges_expanded
from models.track.tonnage_rows import RECENT_MONTHS


class TonnageCalendar(NamedTuple):
    """A step runs from one of `days` to the next."""

    days: Sequence[float]
    # Each step carries so many `times` one `figure`. The figures are the tonnage of each recorded month, and then the
    # daily rates for a step with no tonnage. There is a rate for each of the segment's rows, and then one more for each
    # if traffic has risen. A rise says nothing of earlier years, and carrying it back would invent breaches.
    figure: Ints
    times: Floats
    # For each later list of months: every step that lies in one, with that month's position and the step's share of it.
    steps_in: list[tuple[Ints, Ints, Floats]]


@lru_cache(maxsize=256)
def tonnage_calendar(lists_of_months: tuple[tuple[int, ...], ...], first_days: tuple[int, ...]) -> TonnageCalendar:
    """The first list has the months of actual tonnage. `first_days` are those of the segment's rows."""
    months = [np.array(each, np.int64) for each in lists_of_months]
    every_month, rising_after = np.concatenate(months), month_ends(months[0][-1:] - RECENT_MONTHS)
    changes = [FIRST_DAY, LAST_DAY, *(day - 1 for day in first_days[1:])]
    days = np.unique(np.concatenate([changes, rising_after, month_ends(every_month - 1), month_ends(every_month)]))
    ends, lengths = days[1:], np.diff(days)

    def steps_in(these: Ints) -> tuple[Ints, Ints, Floats]:
        before, last = month_ends(these - 1), month_ends(these)
        month, step = ranges_expanded(np.searchsorted(days, before), np.searchsorted(days, last))
        return month, step, lengths[step] / (last - before)[month]

    may_have_risen = ends > rising_after.max(initial=FIRST_DAY)
    rate = np.searchsorted(first_days[1:], ends, side="right") + len(first_days) * may_have_risen
    (month, step, share), *expected = map(steps_in, months)
    figure, times = len(months[0]) + rate, lengths.astype(float)
    figure[step], times[step] = month, share
    return TonnageCalendar(days.tolist(), figure, times, expected)
