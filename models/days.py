"""Days as whole numbers from 1 January 1970, which is how the plan counts."""

import calendar
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from models.numerics import Ints

Dates = NDArray[np.datetime64]  # in days
EARLIEST, LATEST = np.datetime64("1800-01-01"), np.datetime64("2999-12-31")

_EPOCH = date(1970, 1, 1).toordinal()
FIRST_DAY, LAST_DAY = int(EARLIEST.astype(np.int64)), int(LATEST.astype(np.int64))
# A table is several times as quick as NumPy's dates on the short arrays of one segment.
_FIRST_MONTH = -12 * 1970
_MONTH_ENDS: Ints = np.arange(_FIRST_MONTH + 1, 12 * 1200).astype("M8[M]").astype("M8[D]").astype(np.int64) - 1


def day_of(when: date) -> int:
    """A date as its number of days from 1 January 1970."""
    return when.toordinal() - _EPOCH


@lru_cache(maxsize=8192)  # a plan asks for the same few years of days very often
def date_of(day: int) -> date:
    """The date of a day number."""
    return date.fromordinal(day + _EPOCH)


def days_of(dates: Dates, *, missing: int = LAST_DAY) -> Ints:
    """An array of dates as day numbers, with `missing` for a date that is not given."""
    return np.where(np.isnat(dates), missing, dates.astype(np.int64))


def month_ends(months: Ints) -> Ints:
    """The last day of each month, with January 1970 as month 0."""
    return _MONTH_ENDS[months - _FIRST_MONTH]


def month_end(month: int) -> int:
    """The last day of one month."""
    return int(_MONTH_ENDS[month - _FIRST_MONTH])


def month_of(day: int) -> int:
    """The month that holds a day, with January 1970 as month 0."""
    when = date_of(day)
    return 12 * (when.year - 1970) + when.month - 1


def months_later(day: int, months: int) -> int:
    """The same day of the month, or the month's last if it has no such day."""
    start = date_of(day)
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    return day_of(date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1])))


def fewest_days_in(months: int) -> int:
    """The fewest days that this many consecutive months can have."""
    starts = np.arange(48)
    return int((month_ends(starts + months) - month_ends(starts)).min())


@lru_cache(maxsize=256)
def year_end(year: int) -> int:
    """The day number of 31 December of that year."""
    return day_of(date(year, 12, 31))


def last_whole_year(day: int) -> int:
    """The latest calendar year that had ended by the end of that day."""
    return date_of(day + 1).year - 1


def earliest(*days: int | None) -> int | None:
    """The first of the days that are not None, or None if they all are."""
    first = None
    for day in days:  # a plain loop, since a plan calls this a million times
        if day is not None and (first is None or day < first):
            first = day
    return first
