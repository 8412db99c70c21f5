"""Sorting the tonnage table into what has been carried, what is forecast, and what is still being counted."""

import numpy as np

from models.days import month_ends
from models.numerics import Ints, Mask
from models.records import YES, Texts, Tonnage, tonnage_days
from models.records.arrays import distinct_rows, looked_up
from models.track.placement import Layout, Placed, ranges_expanded
from models.track.tonnage_rows import UNNAMED, MonthlyRows
from models.track.traffic import TonnageSources


def first_months(tonnage: Tonnage) -> Ints:
    """The first month of each row's month or year, with January 1970 as 0."""
    return np.asarray(12 * (tonnage.year - 1970) + np.maximum(tonnage.month - 1, 0))


def first_days(tonnage: Tonnage) -> Ints:
    """The first day of each row's month or year."""
    return month_ends(first_months(tonnage) - 1) + 1


def usable_tonnage(tonnage: Tonnage, as_of: int, today: int) -> Mask:
    """The rows that a plan for `as_of` may use: those that have ended, forecasts, and the period now under way.

    A plan for a past day does not use the period that was then under way, since its row was written later.
    """
    under_way = (first_days(tonnage) <= today) & (as_of >= today)
    return np.asarray((tonnage_days(tonnage) <= as_of) | (tonnage.forecast == YES) | under_way)


class TonnageOnSegments:
    """Hands out the usable tonnage rows of one segment row at a time."""

    def __init__(self, tonnage: Tonnage, layout: Layout, placed: Placed, as_of: int) -> None:
        record, has_length = placed.record, placed.to_mp > placed.from_mp
        self._placed, self._yearly = placed, tonnage.month[record] == 0
        self._rows = MonthlyRows(
            first_months(tonnage)[record],
            placed.from_mp,
            placed.to_mp,
            tonnage.mgt[record],
            _numbered(tonnage.carrier)[record],
            _numbered(tonnage.direction)[record],
        )
        is_forecast, has_ended = (tonnage.forecast == YES)[record], (tonnage_days(tonnage) <= as_of)[record]
        self._actual, self._forecast = has_length & ~is_forecast & has_ended, has_length & is_forecast
        self._unfinished = has_length & ~is_forecast & ~has_ended
        self._needs_sorting = placed.any_on_each(~self._actual | self._yearly).tolist()
        row = np.repeat(np.arange(len(layout.rows)), np.diff(placed.starts))
        is_partial = (placed.from_mp != layout.from_mp[row]) | (placed.to_mp != layout.to_mp[row])
        self._has_pieces = placed.any_on_each(is_partial).tolist()
        self._none = self._rows.take(slice(0))

    def on(self, row: int, stated: list[tuple[int, float | None]]) -> TonnageSources:
        """`stated` is passed on as it is."""
        tables, ends = self._by_kind(row), list[float]()
        for rows in tables if self._has_pieces[row] else ():
            ends += rows.from_mp.tolist() + rows.to_mp.tolist()
        return TonnageSources(*tables, ends, stated)

    def _by_kind(self, row: int) -> tuple[MonthlyRows, MonthlyRows, MonthlyRows]:
        """The actual rows, the forecasts that no actual row has replaced, and the rows of the period under way."""
        these = self._placed.on(row)
        if not self._needs_sorting[row]:
            return self._rows.take(these), self._none, self._none
        actual = self._monthly(these, self._actual[these])
        forecast, unfinished = (
            _not_replaced(self._monthly(these, kind[these]), actual, blank_is_everyone=True)
            if kind[these].any()
            else self._none
            for kind in (self._forecast, self._unfinished)
        )
        return actual, forecast, unfinished

    def _monthly(self, these: slice, kept: Mask) -> MonthlyRows:
        rows, yearly = self._rows.take(these).take(kept), self._yearly[these][kept]
        if not yearly.any():
            return rows
        # A year's row is spread over its days, in the months for which its carrier has no rows of their own.
        years, monthly = rows.take(yearly), rows.take(~yearly)
        which, month = ranges_expanded(years.month, years.month + 12)
        year_days = month_ends(years.month + 11) - month_ends(years.month - 1)
        share = (month_ends(month) - month_ends(month - 1)) / year_days[which]
        spread = years.take(which)._replace(month=month, mgt=years.mgt[which] * share)
        return MonthlyRows._make(map(np.concatenate, zip(monthly, _not_replaced(spread, monthly), strict=True)))


def _not_replaced(rough: MonthlyRows, exact: MonthlyRows, *, blank_is_everyone: bool = False) -> MonthlyRows:
    """The rough rows that no exact row replaces: one for the same month and carrier, on most of the same track."""
    order = np.argsort(exact.month)
    row, other = ranges_expanded(
        *(np.searchsorted(exact.month[order], rough.month, side) for side in ("left", "right"))
    )
    one, two = rough.take(row), exact.take(order[other])
    same_traffic = (one.carrier == two.carrier) | (blank_is_everyone & (one.carrier == UNNAMED))
    same_traffic &= (one.direction == two.direction) | (one.direction == UNNAMED) | (two.direction == UNNAMED)
    covered = np.minimum(one.to_mp, two.to_mp) - np.maximum(one.from_mp, two.from_mp)
    miles = np.bincount(row, np.maximum(covered, 0) * same_traffic, len(rough.month))
    return rough.take(miles < 0.5 * (rough.to_mp - rough.from_mp))


def _numbered(names: Texts) -> Ints:
    """Names as numbers in alphabetical order, ignoring letter case. A blank is `UNNAMED`."""
    distinct = distinct_rows(names)
    numbers = {name: number for number, name in enumerate(sorted({"", *(name.casefold() for (name,) in distinct)}))}
    return looked_up({key: numbers[key[0].casefold()] for key in distinct}, [names], np.int64)
