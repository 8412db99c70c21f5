"""Tonnage against the calendar, for a segment as a whole and for each stretch of it.

Tonnage is in million gross tons (MGT), and days are whole numbers. We spread the tonnage of a month evenly over its
days.
"""

import math
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.days import FIRST_DAY, LAST_DAY, month_ends
from models.numerics import DAYS_PER_YEAR, TOLERANCE, Floats, Ints
from models.track.spans import Span, first_on_any_stretch

RECENT_MONTHS = 12
LOW_MONTH_SHARE = 0.6


class MonthlyRows(NamedTuple):
    """A segment's tonnage rows for months that have ended."""

    month: Ints  # January 1970 is 0
    from_mp: Floats
    to_mp: Floats
    mgt: Floats


@dataclass(frozen=True)
class Odometer:
    """The cumulative MGT carried by the end of each day, from an arbitrary zero. It is linear between the days
    given.
    """

    days: Sequence[float]
    mgt: Sequence[float]

    def at(self, day: int) -> float:
        """The reading in MGT at the end of that day."""
        knot = min(bisect_right(self.days, day), len(self.days) - 1)
        share = (self.days[knot] - day) / (self.days[knot] - self.days[knot - 1])
        return self.mgt[knot] - share * (self.mgt[knot] - self.mgt[knot - 1])

    def between(self, first: int, last: int) -> float:
        """The MGT carried after the day `first`, up to and including the day `last`."""
        return self.at(last) - self.at(first)

    def last_day_within(self, start: int, mgt: float) -> int | None:
        """The last day by which no more than `mgt` has been carried since `start`. None if that is never exceeded."""
        limit = self.at(start) + mgt + 100 * TOLERANCE
        knot = bisect_right(self.mgt, limit)
        if knot == len(self.mgt):
            return None
        share = (limit - self.mgt[knot - 1]) / (self.mgt[knot] - self.mgt[knot - 1])
        return math.floor(self.days[knot - 1] + share * (self.days[knot] - self.days[knot - 1]))


@dataclass(frozen=True)
class Traffic:
    """A segment's tonnage, averaged over its length."""

    months: Ints  # those recorded
    month_mgt: Floats
    stated_annual_mgt: float | None
    annual_mgt: float
    odometer: Odometer

    def annual_mgt_on(self, day: int) -> float | None:
        """The MGT a year that would have been assumed on an earlier day, or None if none was known then."""
        return _annual_mgt(self.stated_annual_mgt, self.month_mgt[month_ends(self.months) <= day])

    def low_months(self, since: int) -> list[tuple[int, float]]:
        """The months ending after `since` whose MGT is so low that the export may be faulty, which would delay a
        test.
        """
        if not len(self.months):
            return []
        low = self.month_mgt < LOW_MONTH_SHARE * self.month_mgt[-RECENT_MONTHS:].mean()
        low &= month_ends(self.months) > since
        return list(zip(self.months[low].tolist(), self.month_mgt[low].tolist(), strict=True))


@dataclass(frozen=True)
class StretchTraffic:
    """A segment's tonnage piece by piece, because the rules' limits apply to the heaviest stretch and not to the
    mean.
    """

    edges: list[float]
    odometers: list[Odometer]
    least_miles: float

    def last_day_within(self, start: int, mgt: float, on: Span) -> int | None:
        """The last day by which no stretch within `on` has carried more than `mgt` since `start`, or None."""
        if len(self.odometers) == 1:
            return self.odometers[0].last_day_within(start, mgt)
        lengths, days = [], []
        for piece, odometer in enumerate(self.odometers):
            miles = min(self.edges[piece + 1], on[1]) - max(self.edges[piece], on[0])
            if miles > 0:
                day = odometer.last_day_within(start, mgt)
                lengths.append(miles)
                days.append(math.inf if day is None else day)
        first = first_on_any_stretch(lengths, days, self.least_miles)
        return None if first == math.inf else int(first)


def traffic_of(
    rows: MonthlyRows, limits: Span, stated_annual_mgt: float | None, least_miles: float
) -> tuple[Traffic, StretchTraffic] | None:
    """A segment's mean tonnage and its tonnage piece by piece. None if no tonnage is known."""
    months, column = np.unique(rows.month, return_inverse=True)
    lengths = rows.to_mp - rows.from_mp
    mean = np.bincount(column, lengths * rows.mgt) / np.bincount(column, lengths) if len(months) else np.empty(0)
    annual_mgt = _annual_mgt(stated_annual_mgt, mean)
    if annual_mgt is None:
        return None
    [odometer] = _odometers(months, mean[None], np.array([annual_mgt]))
    traffic = Traffic(months, mean, stated_annual_mgt, annual_mgt, odometer)
    edges = np.unique(np.concatenate([limits, rows.from_mp, rows.to_mp]))
    if len(edges) == 2:
        return traffic, StretchTraffic(list(limits), [odometer], least_miles)

    def by_piece(values: Floats) -> Floats:
        steps = np.zeros((len(edges), len(months)))
        np.add.at(steps, (np.searchsorted(edges, rows.from_mp), column), values)
        np.add.at(steps, (np.searchsorted(edges, rows.to_mp), column), -values)
        return np.cumsum(steps, axis=0)[:-1]

    # A piece takes the mean of the rows over it, and the segment's mean in a month when it has none.
    counts = by_piece(np.ones(len(lengths)))
    pieces = np.where(counts > 0, np.maximum(by_piece(rows.mgt), 0) / np.maximum(counts, 1), mean)
    recent = 12 * pieces[:, -RECENT_MONTHS:].mean(axis=1)
    annual = recent if stated_annual_mgt is None else np.full(len(pieces), stated_annual_mgt)
    return traffic, StretchTraffic(edges.tolist(), _odometers(months, pieces, annual), least_miles)


def _annual_mgt(stated: float | None, month_mgt: Floats) -> float | None:
    if stated is not None or not len(month_mgt):
        return stated
    return 12 * float(month_mgt[-RECENT_MONTHS:].mean())


def _odometers(months: Ints, month_mgt: Floats, annual_mgt: Floats) -> list[Odometer]:
    """One for each row of `month_mgt`. A day outside the recorded months takes its share of `annual_mgt`."""
    ends = month_ends(months)
    days = np.unique(np.concatenate([[FIRST_DAY, LAST_DAY], month_ends(months - 1), ends]))
    steps = annual_mgt[:, None] / DAYS_PER_YEAR * np.diff(days)
    steps[:, np.searchsorted(days, ends) - 1] = month_mgt
    totals = np.hstack([np.zeros((len(steps), 1)), np.cumsum(steps, axis=1)])
    knots = array("d", days.astype(float).tobytes())
    return [Odometer(knots, array("d", row.tobytes())) for row in totals]
