"""Adding up a segment's tonnage rows, by carrier and direction, into one figure for each piece of track and month.

Rows of different carriers add, and so do rows for different directions. Where rows of the same carrier and direction
overlap, the larger counts. A carrier whose export is late must not make the total fall, so its missing months are
filled in. Tonnage is in MGT, and January 1970 is month 0. The method is our own.
"""

from typing import NamedTuple

import numpy as np

from models.numerics import TOLERANCE, Floats, Ints, Mask
from models.track.placement import ranges_expanded

RECENT_MONTHS = 12
UNNAMED = 0  # the number of a blank carrier or direction

_REGULAR_MONTHS = 3  # a minor carrier with this many rows is expected to have one in each of as many following months
_REMEMBERED_MONTHS = 24  # rows that stopped longer ago than this are taken for traffic that has gone
_LEAST_OVERLAP_MILES = 0.01  # rows that overlap by less than this only differ in their rounding


class MonthlyRows(NamedTuple):
    """A segment's tonnage rows, each for one month. Carriers and directions are numbered in alphabetical order."""

    month: Ints
    from_mp: Floats
    to_mp: Floats
    mgt: Floats
    carrier: Ints
    direction: Ints

    def take(self, rows: Mask | Ints | slice) -> "MonthlyRows":
        """The rows that a mask, a slice or an array of positions selects."""
        return MonthlyRows._make([column[rows] for column in self])


class MonthlyTonnage(NamedTuple):
    """The total MGT on each piece of track (rows) in each month that has any record (columns)."""

    months: Ints
    mgt: Floats
    recorded: Mask  # where some row gave a figure; the rest is filled in
    main_carrier: int  # the one with the most tonnage
    rows_overlap: bool
    late_months: Ints  # those in which a carrier's or a direction's usual tonnage stands in for its missing rows
    unreported: Floats  # what more there would be if a carrier, direction or stretch whose rows stopped still ran


def add_up(rows: MonthlyRows, edges: Floats, least_monthly_mgt: float = 0.0) -> MonthlyTonnage:
    """The totals on the pieces between `edges`.

    A month that lacks the main carrier gets `least_monthly_mgt` or more.
    """
    if len(edges) == 2 and not (np.count_nonzero(rows.carrier) or np.count_nonzero(rows.direction)):
        order, shape = rows.month.argsort(), (1, len(rows.month))
        if not np.count_nonzero((months := rows.month[order])[1:] == months[:-1]):
            recorded, unreported = np.ones(shape, bool), np.zeros(shape)
            return MonthlyTonnage(months, rows.mgt[order][None], recorded, UNNAMED, False, months[:0], unreported)
    months, column = np.unique(rows.month, return_inverse=True)
    miles, shape = np.diff(edges), (len(edges) - 1, len(months))
    if not len(months):
        return MonthlyTonnage(months, np.empty(shape), np.empty(shape, bool), UNNAMED, False, months, np.empty(shape))

    row, piece = ranges_expanded(np.searchsorted(edges, rows.from_mp), np.searchsorted(edges, rows.to_mp))
    overlaps, late, unreported = [], np.zeros(len(months), bool), np.zeros(shape)

    def largest(these: Mask) -> Floats:
        at, layer, count = (piece[these[row]], column[row][these[row]]), np.full(shape, np.nan), np.zeros(shape)
        np.fmax.at(layer, at, rows.mgt[row][these[row]])
        np.add.at(count, at, 1)
        overlaps.append(bool((miles @ (count > 1)).max() >= _LEAST_OVERLAP_MILES - TOLERANCE))
        return layer

    def of_carrier(these: Mask) -> Floats:
        both_ways = largest(these & (rows.direction == UNNAMED))
        directions = np.unique(rows.direction[these & (rows.direction != UNNAMED)])
        if not len(directions):
            return both_ways
        layers = np.array([largest(these & (rows.direction == each)) for each in directions])
        added, _, filled, stopped = _added(layers, months, miles, 0.0)
        given = ~np.isnan(layers).all(axis=0)
        unreported[:] += stopped * (given & np.isnan(both_ways))
        late[:] |= filled & given.any(axis=0)
        overlaps.append(bool((given & ~np.isnan(both_ways)).any()))
        return np.asarray(np.fmax(both_ways, np.where(given, added, np.nan)))

    carriers = np.unique(rows.carrier)
    layers = np.array([of_carrier(rows.carrier == each) for each in carriers])
    total, main, filled, stopped = _added(layers, months, miles, least_monthly_mgt)
    return MonthlyTonnage(
        months,
        total,
        ~np.isnan(layers).all(axis=0),
        int(carriers[main]),
        any(overlaps),
        months[late | filled],
        unreported + stopped,
    )


def mean_over_track(mgt: Floats, miles: Floats) -> Floats:
    """Each month's mean MGT over the pieces that have a figure, weighted by their miles. NaN if none has."""
    if len(miles) == 1:
        return np.asarray(mgt[0])
    known = miles @ ~np.isnan(mgt)
    return np.asarray(np.divide(miles @ np.nan_to_num(mgt), known, out=np.full(len(known), np.nan), where=known > 0))


def _added(layers: Floats, months: Ints, miles: Floats, least_mgt: float) -> tuple[Floats, int, Mask, Floats]:
    """Add layers of (piece, month) that have NaN for no row.

    Also gives the main layer, the months filled in, and the usual tonnage of rows that have stopped and is not counted.
    """
    present, total = ~np.isnan(layers), np.nansum(layers, axis=0)
    main = int((np.nansum(layers, axis=2) @ miles).argmax())
    filled, stopped = np.zeros(len(months), bool), np.zeros(total.shape)
    for index in sorted(range(len(layers)), key=lambda index: index == main):
        # A name that never appears beside another may be the same traffic under a new name, so it is not added to it.
        distinct = (present & present[index]).any(axis=2)
        adds = (distinct[:, :, None] | ~present).all(axis=0)
        usual = _recent_mean(layers[index])[:, None]
        since_last = months - np.maximum.accumulate(np.where(present[index], months, -(10**9)), axis=1)
        missed = ~present[index] & (present[index].sum(axis=1, keepdims=True) >= _REGULAR_MONTHS) & adds
        missed &= since_last <= _REMEMBERED_MONTHS
        if index == main:
            mean = mean_over_track(layers[index], miles)
            absent = np.isnan(mean)
            fill = np.where(absent, np.where(np.isnan(usual), _recent_mean(mean[None]), usual), mean)
            others, total = (
                total,
                np.where(present[index], total, np.where(adds, total + fill, np.maximum(total, fill))),
            )
            filled |= (present.any(axis=0) & (total > others)).any(axis=0)
            total[:, absent] = np.maximum(total[:, absent], least_mgt)
            filled |= absent
            stopped += np.where(missed, np.maximum(usual - fill, 0), 0)
        else:
            expected = missed & (since_last <= _REGULAR_MONTHS)
            stopped += np.where(missed & ~expected, usual, 0)
            total += np.where(expected, usual, 0)
            filled |= expected.any(axis=0)
    return total, main, filled, stopped


def _recent_mean(mgt: Floats) -> Floats:
    """For each row, the mean of its last twelve figures, or NaN if it has none."""
    known = ~np.isnan(mgt)
    recent = known & (np.cumsum(known[:, ::-1], axis=1)[:, ::-1] <= RECENT_MONTHS)
    count = recent.sum(axis=1)
    return np.asarray(np.where(count > 0, np.where(recent, mgt, 0).sum(axis=1) / np.maximum(count, 1), np.nan))
