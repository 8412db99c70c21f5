"""Putting the records that name no one track on the tracks that they mean.

"Both" and "All" mean each main track that the record overlaps. "SGL" and "Main" mean the only one there, if there is
only one. Such a record is first copied to every main track of its line. The copies that do not apply are then dropped.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from models.days import FIRST_DAY, LAST_DAY
from models.numerics import Ints, Mask
from models.records import TABLES, Records
from models.records.arrays import distinct_rows
from models.records.declaration import RecordTable
from models.records.track_names import EVERY_TRACK, ONLY_TRACK
from models.track.placement import Layout, lay_out, locate, place_rows, place_stretches, ranges_expanded
from models.track.renaming import SegmentNames

UNSAID = "unsaid"  # in `both_tracks`, for tonnage that was put whole on each track because its row does not say
_ROUNDING_MILES = 0.1


class Copies(NamedTuple):
    """How one table's rows were copied. Each array has an entry for each row of the longer table."""

    source: Ints  # the row that it was copied from
    is_copy: Mask  # false for the source itself, which is kept in case no copy applies
    on_every_track: Mask


def copied_to_each_track(records: Records, names: SegmentNames) -> tuple[Records, dict[str, Copies]]:
    """The records with their copies, and how each table that has any was copied."""
    tables, copies = {}, {}
    for name, table in TABLES.items():
        if not table.place or name == "segments":
            continue
        rows = records.rows_of(table)
        distinct = distinct_rows(rows.line, rows.track)
        meant = (ONLY_TRACK, EVERY_TRACK) if table.place.is_stretch else (ONLY_TRACK,)
        loose = {each for each in distinct if names.plain.track(*each) in meant and not names.has_track(*each)}
        if not loose:
            continue
        places = list(zip(rows.line.tolist(), rows.track.tolist(), strict=True))
        tracks = {each: [each[1], *(names.main_tracks(each[0]) if each in loose else ())] for each in distinct}
        named = (rows.segment_id != "").tolist()
        listed = [tracks[each][: 1 if by_name else None] for each, by_name in zip(places, named, strict=True)]
        source = np.repeat(np.arange(len(rows)), list(map(len, listed)))
        tables[name] = replace(rows.take(source), track=np.array([t for each in listed for t in each], dtype=object))
        every = {each for each in loose if names.plain.track(*each) == EVERY_TRACK}
        on_every_track = np.array([each in every for each in places])[source]
        copies[name] = Copies(source, np.diff(source, prepend=-1) == 0, on_every_track)
    return replace(records, **tables), copies


def on_their_tracks(records: Records, copies: dict[str, Copies]) -> tuple[Records, dict[str, Ints]]:
    """The records with only the copies that apply, and for each copied table the positions of the rows it keeps."""
    if not copies:
        return records, {}
    layout, tables, positions = lay_out(records, LAST_DAY), {}, {}
    for name, (source, is_copy, on_every_track) in copies.items():
        rows: Any = records.rows_of(TABLES[name])
        applies = is_copy & _on_a_segment(layout, TABLES[name], rows)
        applies &= on_every_track | (np.bincount(source, applies)[source] == 1)
        count = np.bincount(source, applies)[source]
        if name == "tonnage":
            shared = applies & on_every_track
            rows = replace(
                rows,
                mgt=rows.mgt
                / np.where(shared & (rows.both_tracks == "sum"), _tracks_abreast(layout, rows, source, applies), 1),
                both_tracks=np.where(shared, np.where(rows.both_tracks == "", UNSAID, rows.both_tracks), ""),
            )
        kept = applies | (~is_copy & (count == 0))
        tables[name], positions[name] = rows.take(kept), np.flatnonzero(kept)
    return replace(records, **tables), positions


def _on_a_segment(layout: Layout, table: RecordTable[Any], rows: Any) -> Mask:
    """Which rows lie on a segment that had not ended by their date."""
    placed, days = place_rows(layout, table, rows, undated=FIRST_DAY)
    row = np.repeat(np.arange(len(layout.rows)), np.diff(placed.starts))
    return np.isin(np.arange(len(rows)), placed.record[layout.last_day[row] >= days[placed.record]])


def _tracks_abreast(layout: Layout, rows: Any, source: Ints, applies: Mask) -> Ints:
    """For each copy, how many tracks run beside all of the track that it lies on, counting its own.

    A sum is shared only among those. Where double track ends, the single track beyond carries all the traffic.
    """
    placed = place_stretches(layout, locate(layout, rows, rows.from_mp, rows.to_mp, np.full(len(rows), LAST_DAY)))
    current = np.repeat(layout.last_day == layout.last_day.max(), np.diff(placed.starts))
    record, low, high = placed.record[current], np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
    np.minimum.at(low, record, placed.from_mp[current])
    np.maximum.at(high, record, placed.to_mp[current])
    miles = np.bincount(record, (placed.to_mp - placed.from_mp)[current], len(rows))
    own, other = ranges_expanded(np.searchsorted(source, source), np.searchsorted(source, source, "right"))
    is_beside = (low[other] <= low[own] + _ROUNDING_MILES) & (high[other] >= high[own] - _ROUNDING_MILES)
    is_beside &= applies[other] & (miles[other] >= high[other] - low[other] - _ROUNDING_MILES) & (miles[own] > 0)
    return np.maximum(np.bincount(own, is_beside, len(rows)), 1).astype(np.int64)
