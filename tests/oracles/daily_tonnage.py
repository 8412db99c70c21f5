"""The tonnage on each piece of a segment on each day, read plainly from the records and the manual."""

import calendar
from collections import defaultdict
from datetime import date

import numpy as np


class DailyTonnage:
    """Arrays by day and piece, for the limits of one row of the segments.

    `least` has only the months that have ended and are recorded. `estimated` fills in the rest. How the plan fills in a
    month that several carriers cover only in part is its own choice: there `in_doubt` is set, and the plan's figure
    need only lie between `least` and `most`.
    """

    def __init__(self, line, segment, stated):
        """`stated` has each day's `annual_mgt`, or NaN."""
        inside = np.zeros(len(line.widths), dtype=bool)
        inside[line.pieces(segment)] = True
        rows = [row for row in line.tables["tonnage"] if not row.get("forecast")]
        rows = [row for row in rows if row["from_mp"] < segment["to_mp"] and segment["from_mp"] < row["to_mp"]]
        starts = [
            date(year, month, 1) for year in range(line.first.year, line.as_of.year + 1) for month in range(1, 13)
        ]
        lengths = np.array([[calendar.monthrange(start.year, start.month)[1]] for start in starts])

        def by_day(mgt):
            return np.repeat(mgt / lengths, lengths[:, 0], axis=0)[: len(line.dates)]

        # From here on, the arrays are by month and piece.
        totals, unknown = _totals(line, rows), np.full(len(inside), np.nan)
        monthly = np.array([totals.get((start.year, start.month), unknown) for start in starts])
        yearly = np.array([totals.get((start.year, None), unknown) for start in starts])
        yearly *= lengths / [[365 + calendar.isleap(start.year)] for start in starts]
        month_ended = np.cumsum(lengths)[:, None] <= len(line.dates)
        year_ended = np.array([[date(start.year, 12, 31) <= line.as_of] for start in starts])
        given = np.where(np.isnan(monthly), yearly, monthly)
        known = inside & np.where(np.isnan(monthly), year_ended & ~np.isnan(yearly), month_ended)
        months = np.flatnonzero(known.any(axis=1)).tolist()
        recorded = np.full(given.shape, np.nan)
        means = np.where(known, given, 0)[months] @ line.widths / (known[months] @ line.widths)
        recorded[months] = np.where(known[months], given[months], means[:, None])
        self.least = by_day(np.where(known, given, 0))

        usual = 12 * recorded[months[-12:]].mean(axis=0) if months else segment.get("annual_mgt", 0)
        assumed = np.where(np.isnan(stated), usual, stated)
        self.risen = np.zeros(self.least.shape, dtype=bool)
        if len(months) >= 3:  # a rise is carried back over twelve months, and no further
            recent, first = 12 * recorded[months[-3:]].mean(axis=0), line.number(starts[max(months[-1] - 11, 0)])
            self.risen = (recent > 1.25 * assumed + 1e-9) & (line.days >= first) & inside
            assumed = np.where(self.risen, recent, assumed)
        daily = by_day(recorded)
        # A row for the month or year under way can only raise the estimate.
        self.estimated = np.fmax(np.where(np.isnan(daily), assumed / 365, daily), by_day(np.where(known, 0, given)))
        partly = (known[months] != inside).any()
        if not months and "annual_mgt" not in segment:
            self.estimated = self.least
        self.in_doubt = partly and len({row.get("carrier") for row in rows}) > 1
        self.most = np.full_like(self.least, 2 * self.estimated[:, inside].max())


def _totals(line, rows):
    """By year and month, each piece's tonnage, or NaN. Carriers and directions add; of overlapping rows, the larger."""
    flows = defaultdict(lambda: np.full(len(line.widths), np.nan))
    for row in rows:
        mgt, pieces = flows[row["year"], row.get("month"), row.get("carrier"), row.get("direction")], line.pieces(row)
        mgt[pieces] = np.fmax(mgt[pieces], row["mgt"])
    totals = {}
    for (year, month, *_), mgt in flows.items():
        other = totals.get((year, month))
        totals[year, month] = (
            mgt if other is None else np.where(np.isnan(mgt + other), np.fmax(mgt, other), mgt + other)
        )
    return totals
