"""Tonnage against the calendar, for a segment as a whole and for each stretch of it.

Tonnage is in million gross tons (MGT), and days are whole numbers. We spread the tonnage of a month evenly over its
days.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from operator import gt, sub, truediv
from typing import NamedTuple

import numpy as np

from models.days import month_ends, month_of
from models.numerics import DAYS_PER_YEAR, TOLERANCE, Floats, Ints, Mask
from models.track.spans import Span, first_on_any_stretch
from models.track.tonnage_calendar import TonnageCalendar, tonnage_calendar
from models.track.tonnage_rows import RECENT_MONTHS, UNNAMED, MonthlyRows, MonthlyTonnage, add_up, mean_over_track

LOW_MONTH_SHARE = 0.6
RISING_MONTHS, RISING_FACTOR = 3, 1.25  # so many months at so many times the assumed rate replace that rate


class TonnageSources(NamedTuple):
    """All that is known of a segment's traffic."""

    actual: MonthlyRows  # for months that have ended
    forecast: MonthlyRows
    unfinished: MonthlyRows  # actual tonnage so far in a month or year that is under way
    ends: list[float]  # the mileposts of those rows. They may be left out if all the rows span the segment
    stated: list[tuple[int, float | None]]  # each segment row's first day and `annual_mgt`, announced rows included


@dataclass(slots=True)
class Odometer:
    """The cumulative MGT carried by the end of each day, from an arbitrary zero. It is linear between the days
    given.
    """

    days: Sequence[float]
    mgt: Sequence[float]

    def at(self, day: int) -> float:
        """The reading in MGT at the end of that day."""
        days, mgt = self.days, self.mgt
        knot = bisect_right(days, day, 0, len(days) - 1)
        end_day, end_mgt = days[knot], mgt[knot]
        return end_mgt - (end_day - day) / (end_day - days[knot - 1]) * (end_mgt - mgt[knot - 1])

    def between(self, first: int, last: int) -> float:
        """The MGT carried after the day `first`, up to and including the day `last`."""
        return self.at(last) - self.at(first)

    def last_day_within(self, start: int, mgt: float) -> int | None:
        """The last day by which no more than `mgt` has been carried since `start`. None if that is never exceeded."""
        days, readings, limit = self.days, self.mgt, self.at(start) + mgt + 100 * TOLERANCE
        knot = bisect_right(readings, limit)
        if knot == len(readings):
            return None
        start_day, start_mgt = days[knot - 1], readings[knot - 1]
        return math.floor(start_day + (limit - start_mgt) / (readings[knot] - start_mgt) * (days[knot] - start_day))

    def fewest_days_for(self, mgt: float) -> float:
        """The days that it would take to carry `mgt` if every day were like the heaviest."""
        heaviest: float = max(map(truediv, map(sub, self.mgt[1:], self.mgt), map(sub, self.days[1:], self.days)))
        return mgt / heaviest if heaviest > 0 else math.inf


@dataclass(slots=True)
class Traffic:
    """A segment's tonnage, averaged over its length."""

    months: list[int]  # those recorded
    month_mgt: list[float]
    stated_annual_mgt: float | None
    annual_mgt: float  # the rate that a day with no tonnage takes at present
    odometer: Odometer
    rising: bool  # on the whole or on some stretch, the latest months have replaced a lower assumed rate
    rows_overlap: bool
    late_months: list[int]

    def annual_mgt_on(self, day: int) -> float | None:
        """The MGT a year that would have been assumed on an earlier day, or None if none was known then."""
        month_mgt = self.month_mgt[: bisect_left(self.months, month_of(day + 1))]
        if self.stated_annual_mgt is None and not month_mgt:
            return None
        return _risen(_assumed(self.stated_annual_mgt, month_mgt), month_mgt)

    def expected_mgt(self, day: int) -> float:
        """The MGT in the year after a day that is not past. It is `annual_mgt`, unless other traffic is forecast."""
        expected = self.odometer.between(day, day + DAYS_PER_YEAR)
        return self.annual_mgt if math.isclose(expected, self.annual_mgt, rel_tol=1e-7, abs_tol=1e-7) else expected

    def low_months(self, since: int) -> list[tuple[int, float]]:
        """The months ending after `since` whose MGT is so low that the export may be faulty, which would delay a
        test.
        """
        if not self.months:
            return []
        recent, first = self.month_mgt[-RECENT_MONTHS:], bisect_left(self.months, month_of(since + 1))
        least = LOW_MONTH_SHARE * (sum(recent) / len(recent))
        return [each for each in zip(self.months[first:], self.month_mgt[first:], strict=True) if each[1] < least]


@dataclass(slots=True)
class StretchTraffic:
    """A segment's tonnage piece by piece, because the rules' limits apply to the heaviest stretch and not to the
    mean.
    """

    edges: list[float]
    odometers: list[Odometer]
    least_miles: float
    recorded: MonthlyTonnage

    def last_day_within(self, start: int, mgt: float) -> int | None:
        """The last day by which no stretch has carried more than `mgt` since `start`, or None."""
        if len(self.odometers) == 1:
            return self.odometers[0].last_day_within(start, mgt)
        days = [odometer.last_day_within(start, mgt) for odometer in self.odometers]
        lengths = np.diff(self.edges).tolist()
        first = first_on_any_stretch(lengths, [math.inf if day is None else day for day in days], self.least_miles)
        return None if first == math.inf else int(first)

    def fewest_days_for(self, mgt: float) -> float:
        """As for an `Odometer`, on the stretch where they are fewest."""
        return min(odometer.fewest_days_for(mgt) for odometer in self.odometers)

    def usual_mgt_between(
        self, start: int, day: int, stated_annual_mgt: float | None, *, restated: bool
    ) -> float | None:
        """The MGT on the heaviest stretch if its low or missing months had carried their usual tonnage.

        The usual is the larger of the stated traffic and that of the year before `start`, unless the traffic has been
        `restated` since then. None if no month is low or missing.
        """
        months, mgt = self.recorded.months, self.recorded.mgt
        every = mgt.ravel().tolist() or [math.inf]  # there are too few for NumPy to be quicker
        most_usual = max(max(every), (stated_annual_mgt or 0) / 12)
        if min(every) >= LOW_MONTH_SHARE * most_usual and not np.count_nonzero(self.recorded.unreported):
            return None
        before, last = month_ends(months - 1), month_ends(months)
        share = np.clip((last - start) / (last - before), 0, 1)
        if not share.any():
            return None
        earlier = mgt[:, share == 0] if (share == 0).any() else mgt
        assumed = [_assumed(stated_annual_mgt if restated else None, row) for row in earlier.tolist()]
        usual = np.maximum(assumed, stated_annual_mgt or 0)[:, None] / 12
        lacking = np.maximum(np.where(mgt < LOW_MONTH_SHARE * usual, usual - mgt, 0), self.recorded.unreported)
        if not (lacking @ share).any():
            return None
        # If the latest month was low, the days since are likely to be assumed too low as well.
        since = int(last[-1])
        usual_since = (lacking[:, -1] > 0) * (mgt[:, -1] + lacking[:, -1]) * 12 * (day - since) / DAYS_PER_YEAR
        totals = [
            each.between(start, since) + added + max(each.between(since, day), later)
            for each, added, later in zip(self.odometers, lacking @ share, usual_since, strict=True)
        ]
        return -first_on_any_stretch(np.diff(self.edges).tolist(), [-each for each in totals], self.least_miles)

    def heaviest_year_mgt(self, day: int) -> float:
        """The MGT in the year after `day` on the heaviest stretch that is long enough to count."""
        years = [-round(odometer.between(day, day + DAYS_PER_YEAR), 9) for odometer in self.odometers]
        if len(years) == 1:
            return -years[0]
        return -first_on_any_stretch(np.diff(self.edges).tolist(), years, self.least_miles)


def traffic_of(
    sources: TonnageSources, limits: Span, stated_mgt: float | None, as_of: int, least_miles: float
) -> tuple[Traffic, StretchTraffic] | None:
    """A segment's mean tonnage and its tonnage piece by piece. None if no tonnage is known.

    `stated_mgt` is the `annual_mgt` of the segment row for which this is worked out.
    """
    ends = sorted({*limits, *sources.ends})
    edges = np.array(ends)
    miles, actual = edges[1:] - edges[:-1], add_up(sources.actual, edges, (stated_mgt or 0) / 12)
    expected = _expected(sources, edges, actual, as_of)
    if stated_mgt is None and not len(actual.months):
        if not len(sources.forecast.month):
            return None
        stated_mgt = 12 * float(mean_over_track(expected[0].mgt, miles)[:RECENT_MONTHS].mean())

    months, rows = actual.months.tolist(), _with_mean(actual.mgt, miles).tolist()
    fallback = None if months else stated_mgt
    assumed = [[_assumed(fallback if mgt is None else mgt, row) for _, mgt in sources.stated] for row in rows]
    rates = [own + [_risen(rate, row) for rate in own] for own, row in zip(assumed, rows, strict=True)]
    lists_of_months = tuple(months), *[tuple(each.months.tolist()) for each in expected]
    calendar = tonnage_calendar(lists_of_months, tuple([day for day, _ in sources.stated]))
    odometers = _odometers(calendar, rows, rates, expected, miles)
    usual = [_assumed(stated_mgt, row) for row in rows]
    now = list(map(_risen, usual, rows))
    risen = list(map(gt, now, usual))
    traffic = Traffic(
        months=months,
        month_mgt=rows[0],
        stated_annual_mgt=stated_mgt,
        annual_mgt=now[0],
        odometer=odometers[0],
        rising=risen[0] or (any(risen) and bool(miles @ risen[-len(miles) :] > least_miles + TOLERANCE)),
        rows_overlap=actual.rows_overlap,
        late_months=actual.late_months.tolist(),
    )
    return traffic, StretchTraffic(ends, odometers[-len(miles) :], least_miles, actual)


class _Expected(NamedTuple):
    """Tonnage that is not yet final, by piece and month, with NaN where there is none."""

    months: Ints
    mgt: Floats
    is_extra: Mask  # by month: it is another carrier's, and so comes on top of the assumed tonnage
    may_be_lower: Mask  # by month: it replaces the assumed tonnage even where that is higher


def _expected(sources: TonnageSources, edges: Floats, actual: MonthlyTonnage, as_of: int) -> list[_Expected]:
    found = []
    for rows, is_forecast in ((sources.forecast, True), (sources.unfinished, False)):
        if not len(rows.month):
            continue
        given = add_up(rows, edges)
        whole = np.isin(given.months, rows.month[np.isin(rows.carrier, (UNNAMED, actual.main_carrier))])
        # Once a month has begun, a forecast that was never confirmed can only raise its tonnage.
        ahead = whole & is_forecast & (month_ends(given.months - 1) >= as_of)
        extra = ~whole & (actual.main_carrier != UNNAMED) & is_forecast
        mgt = np.where(given.recorded, given.mgt, np.nan)
        if is_forecast and actual.main_carrier != UNNAMED:
            mgt += whole * _of_other_carriers(sources.actual, rows, edges, given.months)
        found.append(_Expected(given.months, mgt, extra, ahead))
    return found


def _of_other_carriers(actual: MonthlyRows, forecast: MonthlyRows, edges: Floats, months: Ints) -> Floats:
    """By piece and month, the usual tonnage of the carriers that a forecast leaves out. A blank one stands for all."""
    recent = actual.take(actual.month > actual.month.max() - RECENT_MONTHS)
    total = np.zeros((len(edges) - 1, len(months)))
    for carrier in np.unique(recent.carrier).tolist():
        own = add_up(recent.take(recent.carrier == carrier), edges)
        usual = (own.mgt * own.recorded).sum(axis=1) / len(np.unique(recent.month))
        total += np.outer(usual, ~np.isin(months, forecast.month[np.isin(forecast.carrier, (UNNAMED, carrier))]))
    return total


def _with_mean(mgt: Floats, miles: Floats) -> Floats:
    """The pieces' rows below a first row for the segment's mean. A single piece is its own mean."""
    return mgt if len(miles) == 1 else np.vstack([mean_over_track(mgt, miles), mgt])


def _assumed(stated_mgt: float | None, month_mgt: list[float]) -> float:
    """The MGT a year to assume: the stated figure, or else the rate of the last twelve months."""
    if stated_mgt is not None:
        return stated_mgt
    recent = month_mgt[-RECENT_MONTHS:]
    return 12 * (sum(recent) / len(recent))


def _risen(assumed: float, month_mgt: list[float]) -> float:
    """The rate of the latest months if it is well above the assumed one, and otherwise that."""
    latest = 12 * sum(month_mgt[-RISING_MONTHS:]) / RISING_MONTHS if len(month_mgt) >= RISING_MONTHS else 0.0
    return latest if latest > RISING_FACTOR * assumed + TOLERANCE else assumed


def _odometers(
    calendar: TonnageCalendar,
    month_mgt: list[list[float]],
    rates: list[list[float]],
    expected: list[_Expected],
    miles: Floats,
) -> list[Odometer]:
    """One for each row of `month_mgt`. A day with no tonnage takes the one of its `rates` that the calendar names."""
    figures = [row + [rate / DAYS_PER_YEAR for rate in own] for row, own in zip(month_mgt, rates, strict=True)]
    steps = np.array(figures).take(calendar.figure, axis=1) * calendar.times
    for each, (month, step, share) in zip(expected, calendar.steps_in, strict=True):
        given = _with_mean(each.mgt, miles)[:, month] * share + each.is_extra[month] * steps[:, step]
        steps[:, step] = np.where(np.isnan(given) | ~each.may_be_lower[month], np.fmax(given, steps[:, step]), given)
    return [Odometer(calendar.days, [0.0, *row]) for row in steps.cumsum(axis=1).tolist()]
