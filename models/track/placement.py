"""Placing records on segments, by line, track and milepost or by the segment that they name."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from models.days import FIRST_DAY, LAST_DAY
from models.numerics import Floats, Ints, Mask
from models.records import Columns, Defects, Records, Segments, folded, in_force
from models.records.arrays import distinct_rows, looked_up
from models.records.declaration import RecordTable

_TRACK_APART = 1e7  # miles between tracks, when they are laid end to end for searching
_SEARCH_SLACK = 1e-3


class Located(NamedTuple):
    """Where each record of a table is. `track` is -1 if no segment lies on its track."""

    track: Ints
    from_mp: Floats  # NaN for a defect that only names its segment
    to_mp: Floats
    named: Ints  # the segment that it names, or -1


class Placed(NamedTuple):
    """The records on each row of the segments table, whatever their dates, cut to the row's limits."""

    starts: Ints
    record: Ints
    from_mp: Floats
    to_mp: Floats
    on_no_segment: Ints

    def on(self, row: int) -> slice:
        """The positions in these arrays of the records on one row of the segments table."""
        return slice(self.starts.item(row), self.starts.item(row + 1))

    def has_any_on(self, row: int) -> bool:
        """Whether any record is on one row of the segments table."""
        return bool(self.starts.item(row) < self.starts.item(row + 1))

    def any_on_each(self, marked: Mask) -> Mask:
        """For each row of the segments table, whether any of its positions in these arrays is marked."""
        return np.asarray(np.diff(np.searchsorted(np.flatnonzero(marked), self.starts)) > 0)


@dataclass(frozen=True)
class Layout:
    """The rows of the segments table that had come into force by a day, grouped by segment and oldest first."""

    rows: Segments
    source: Ints  # each row's position in the segments table
    segment: Ints
    track: Ints
    from_mp: Floats  # a segment with only a length starts at the lowest milepost in its records, or at 0
    to_mp: Floats
    first_day: Ints
    last_day: Ints
    current: Mask
    segment_numbers: dict[str, int]
    track_numbers: dict[tuple[str, str], int]

    def rows_of(self, segment: int) -> range:
        """The rows of one segment."""
        return range(*self.segment.searchsorted([segment, segment + 1]).tolist())

    def row_on(self, segments: Ints, days: Ints) -> Ints:
        """The row of each segment that was in force on each day. A day outside all the segment's rows gets the
        nearest.
        """
        span = LAST_DAY - FIRST_DAY + 1
        row = np.searchsorted(self.segment * span + self.first_day, segments * span + days, side="right") - 1
        return np.maximum(row, np.searchsorted(self.segment, segments))


def lay_out(records: Records, as_of: int) -> Layout:
    """Number the segments and tracks that had come into force by the day `as_of`."""
    first, last = (days.astype(np.int64) for days in in_force(records.segments))
    ids = folded(records.segments.segment_id)
    order = np.array([row for row in np.lexsort((first, ids)) if first[row] <= as_of], dtype=np.int64)
    rows, ids, first, last = records.segments.take(order), ids[order], first[order], last[order]
    segment_numbers = {name: number for number, name in enumerate(dict.fromkeys(ids))}
    unmapped = np.isnan(rows.from_mp)
    # A segment with no line or no mileposts is on a track of its own, which only its name can reach.
    keys = [
        ("", name) if alone or not line else (line, track)
        for name, line, track, alone in zip(ids, folded(rows.line), folded(rows.track), unmapped, strict=True)
    ]
    track_numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    from_mp = rows.from_mp.copy()
    if unmapped.any():
        lowest = _lowest_mileposts(records)
        from_mp[unmapped] = [lowest.get(name, 0.0) for name in ids[unmapped]]
    return Layout(
        rows=rows,
        source=order,
        segment=np.array([segment_numbers[name] for name in ids], dtype=np.int64),
        track=np.array([track_numbers[key] for key in keys], dtype=np.int64),
        from_mp=from_mp,
        to_mp=np.where(unmapped, from_mp + rows.track_miles, rows.to_mp),
        first_day=first,
        last_day=last,
        current=last >= as_of,
        segment_numbers=segment_numbers,
        track_numbers=track_numbers,
    )


def locate(layout: Layout, table: Columns, from_mp: Floats, to_mp: Floats, days: Ints) -> Located:
    """Find each record's track and mileposts. For a table of points, pass the same array as `from_mp` and `to_mp`."""
    places = table.line, table.track
    track = looked_up(_track_numbers(layout, distinct_rows(*places)), places, np.int64)
    known = {key: layout.segment_numbers.get(key[0].casefold(), -1) for key in distinct_rows(table.segment_id)}
    named = looked_up(known, [table.segment_id], np.int64)
    if from_mp is to_mp and len(unmarked := np.flatnonzero(np.isnan(from_mp) & (named < 0) & (track >= 0))):
        named[unmarked] = _only_segments(layout)[track[unmarked]]
    by_name = np.flatnonzero(named >= 0)
    rows = layout.row_on(named[by_name], days[by_name])
    track[by_name] = layout.track[rows]
    if from_mp is not to_mp:  # a stretch with no mileposts is the whole segment, as it was on that day
        whole = np.isnan(from_mp[by_name])
        from_mp, to_mp = from_mp.copy(), to_mp.copy()
        from_mp[by_name[whole]], to_mp[by_name[whole]] = layout.from_mp[rows[whole]], layout.to_mp[rows[whole]]
    return Located(track, from_mp, to_mp, named)


def place_stretches(layout: Layout, where: Located) -> Placed:
    """Place records that cover a stretch on every segment that they overlap."""
    record, row = _touching(layout, where)
    from_mp = np.maximum(where.from_mp[record], layout.from_mp[row])
    to_mp = np.minimum(where.to_mp[record], layout.to_mp[row])
    # An empty range is on its segment, though it covers nothing. A stretch that only touches one is not.
    kept = (to_mp > from_mp) | (where.from_mp[record] == where.to_mp[record])
    return _by_row(layout, where, record[kept], row[kept], from_mp[kept], to_mp[kept])


def place_defects(layout: Layout, where: Located, days: Ints) -> Placed:
    """Place defects on segments. A milepost on the boundary between two belongs to the higher segment."""
    record, row = _touching(layout, where)
    mileposts = where.from_mp[record]
    # A current row uses today's boundaries, and an older row uses those of the day when the defect was found.
    then = (layout.first_day[row] <= days[record]) & (days[record] <= layout.last_day[row])
    below_the_top = mileposts < layout.to_mp[row]
    higher_now, higher_then = (
        (np.bincount(record[below_the_top & when], minlength=len(days)) > 0)[record]
        for when in (layout.current[row], then)
    )
    kept = below_the_top | ~np.where(layout.current[row], higher_now, higher_then)
    record, row = record[kept], row[kept]

    unmarked = np.flatnonzero(np.isnan(where.from_mp) & (where.named >= 0))
    first, stop = (np.searchsorted(layout.segment, where.named[unmarked], side=side) for side in ("left", "right"))
    which, named_rows = ranges_expanded(first, stop)
    record, row = np.concatenate([record, unmarked[which]]), np.concatenate([row, named_rows])
    return _by_row(layout, where, record, row, where.from_mp[record], where.from_mp[record])


def place_rows(layout: Layout, table: RecordTable[Any], rows: Any, *, undated: int) -> tuple[Placed, Ints]:
    """Place the rows of any table that has a place. Also returns their days, which are `undated` if it has none."""
    assert table.place is not None
    days = table.dated.counts_from(rows) if table.dated else np.full(len(rows), undated)
    start, end = (getattr(rows, name) for name in table.place.ends)
    where = locate(layout, rows, start, end, days)
    return place_stretches(layout, where) if table.place.is_stretch else place_defects(layout, where, days), days


def ranges_expanded(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with starts[i] <= j < stops[i], as two arrays."""
    counts = np.maximum(stops - starts, 0)
    which = np.repeat(np.arange(len(starts)), counts)
    return which, np.arange(len(which)) - np.repeat(np.cumsum(counts) - counts - starts, counts)


def _only_segments(layout: Layout) -> Ints:
    """For each track, its segment if it has only one, or else -1. A point with no milepost must be on that segment."""
    tracks, segments = np.unique([layout.track, layout.segment], axis=1)
    only = np.full(len(layout.track_numbers), -1)
    only[tracks] = np.where(np.bincount(tracks)[tracks] == 1, segments, -1)
    return only


def _lowest_mileposts(records: Records) -> dict[str, float]:
    lowest: dict[str, float] = {}
    for table in (records.tests, records.tonnage, records.relays, records.defects):
        mileposts = table.milepost if isinstance(table, Defects) else table.from_mp
        marked = ~np.isnan(mileposts)
        for name, milepost in zip(folded(table.segment_id[marked]), mileposts[marked].tolist(), strict=True):
            lowest[name] = min(lowest.get(name, milepost), milepost)
    return lowest


def _track_numbers(layout: Layout, places: set[tuple[str, ...]]) -> dict[tuple[str, ...], int]:
    """Each place's track number. On a line that has only one track, the records or the segments may leave it
    unnamed.
    """
    laid: dict[str, list[tuple[str, int]]] = {}
    for (line, track), number in layout.track_numbers.items():
        laid.setdefault(line, []).append((track, number))
    recorded: dict[str, set[str]] = {}
    for line, track in places:
        recorded.setdefault(line.casefold(), set()).add(track.casefold())

    def number_of(line: str, track: str) -> int:
        if not line or line not in laid:
            return -1
        (only_track, only_number), *others = laid[line]
        if not others and (not track or (not only_track and len(recorded[line] - {""}) == 1)):
            return only_number
        return layout.track_numbers.get((line, track), -1)

    return {(line, track): number_of(line.casefold(), track.casefold()) for line, track in places}


def _touching(layout: Layout, where: Located) -> tuple[Ints, Ints]:
    """Each pair of a record and a segment row that overlap or touch."""
    order = np.lexsort((layout.from_mp, layout.track))
    offsets = layout.track[order] * _TRACK_APART
    marked = np.flatnonzero((where.track >= 0) & ~np.isnan(where.from_mp))
    along = where.track[marked] * _TRACK_APART
    reach = np.maximum.accumulate(offsets + layout.to_mp[order])
    which, candidate = ranges_expanded(
        np.searchsorted(reach, along + where.from_mp[marked] - _SEARCH_SLACK),
        np.searchsorted(offsets + layout.from_mp[order], along + where.to_mp[marked] + _SEARCH_SLACK),
    )
    record, row = marked[which], order[candidate]
    touches = (where.from_mp[record] <= layout.to_mp[row]) & (where.to_mp[record] >= layout.from_mp[row])
    touches &= where.track[record] == layout.track[row]
    return record[touches], row[touches]


def _by_row(layout: Layout, where: Located, record: Ints, row: Ints, from_mp: Floats, to_mp: Floats) -> Placed:
    order = np.argsort(row * len(where.track) + record, kind="stable")
    starts = np.searchsorted(row[order], np.arange(len(layout.rows) + 1))
    unplaced = np.flatnonzero(np.bincount(record, minlength=len(where.track)) == 0)
    return Placed(starts, record[order], from_mp[order], to_mp[order], unplaced)
