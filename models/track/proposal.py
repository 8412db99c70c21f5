"""Proposing segments for a network that has no segments table: 20 to 50 miles each, cut where the tonnage changes.

The lengths are those for which Orringer 1990 fitted the scheduling chart. The method is our own.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from models.inspection.chart import SEGMENT_MILES
from models.numerics import Floats
from models.records import Records, Segments, folded
from models.records.places import letters_of
from models.records.track_names import EVERY_TRACK, plain_track
from models.track.numbering import PLAIN, Post
from models.track.spans import Span, joined
from models.track.track_numberings import TrackNumberings
from models.track.true_distance import at_true_distance

_BREAK_MILES = 1.0  # a longer stretch with no record of any kind ends a segment
_LEAST_CHANGE = 0.2  # the least change in tonnage at which to cut, as a share of the heavier side


def with_segments(records: Records, as_of: int) -> Records:
    """The records with proposed segments, if they have none of their own."""
    return records if len(records.segments) else replace(records, segments=propose_segments(records.up_to(as_of)))


def propose_segments(records: Records) -> Segments:
    """Records that name a segment and give mileposts define that segment. The others are divided by line and track."""
    numberings = TrackNumberings(records)
    records, doubts = at_true_distance(records, numberings)
    spans: dict[tuple[str, str, str], list[Span]] = {}
    spelling: dict[tuple[str, str, str], tuple[str, str, str]] = {}
    loads: dict[tuple[str, str, str], list[tuple[float, float, float]]] = {}
    for table, in_doubt in ((records.tonnage, doubts.get("tonnage", ())), (records.tests, doubts.get("tests", ()))):
        names = zip(table.segment_id, table.line, table.track, strict=True)
        keys = zip(folded(table.segment_id), folded(table.line), map(plain_track, table.track), strict=True)
        for row, (spelt, key) in enumerate(zip(names, keys, strict=True)):
            span = float(table.from_mp[row]), float(table.to_mp[row])
            if span[1] > span[0] and row not in in_doubt and (key[0] or key[2] != EVERY_TRACK):
                key = (key[0], "", "") if key[0] else key
                spans.setdefault(key, []).append(span)
                spelling[key] = min(spelling.get(key, spelt), spelt)
                if table is records.tonnage:
                    months = 1 if records.tonnage.month[row] else 12
                    loads.setdefault(key, []).append((*span, float(records.tonnage.mgt[row]) / months))

    proposed: list[tuple[str | float, ...]] = []
    for key in sorted(spans):
        name, line, track = spelling[key]
        stretches = joined(spans[key], across=math.inf if name else _BREAK_MILES)
        if not name:
            tonnage = np.reshape(loads.get(key, []), (-1, 3))
            stretches = [part for stretch in stretches for part in pairwise(_cuts(stretch, tonnage))]
        numbering = PLAIN if numberings.are_plain else numberings.of(numberings.key(name, line, track))
        for start, end in (numbering.ends_of(*each) for each in stretches):
            own_name = name or f"{line}{'/' * bool(track)}{track} {_in_a_name(start)}-{_in_a_name(end)}"
            proposed.append((own_name, line, track, start.number, end.number, *start[1:3], *end[1:3]))
    columns = ("segment_id", "line", "track", "from_mp", "to_mp", *letters_of("from_mp", "to_mp"))
    return Segments.of(**{column: [row[index] for row in proposed] for index, column in enumerate(columns)})


def _in_a_name(post: Post) -> str:
    return f"{post.prefix}{post.number:g}{post.suffix}"


def _cuts(stretch: Span, tonnage: Floats) -> list[float]:
    """Cut at the largest changes in tonnage first, while every part stays long enough. Then divide long parts
    evenly.
    """
    shortest, longest = SEGMENT_MILES

    def monthly_mgt(milepost: float) -> float:
        over = tonnage[(tonnage[:, 0] <= milepost) & (milepost < tonnage[:, 1]), 2]
        return float(np.sort(over).mean()) if len(over) else math.nan

    edges = np.unique(tonnage[:, :2]).tolist()
    levels = [(start, monthly_mgt((start + end) / 2)) for start, end in pairwise(edges) if end - start > 0.01]
    levels = [(start, level) for start, level in levels if not math.isnan(level)]
    changes = [(abs(after - before) / (max(after, before) or 1), at) for (_, before), (at, after) in pairwise(levels)]
    cuts = list(stretch)
    for change, at in sorted(changes, reverse=True):
        if change >= _LEAST_CHANGE and stretch[0] < at < stretch[1] and all(abs(at - cut) >= shortest for cut in cuts):
            cuts.append(at)
    inner = (
        round(cut, 3)
        for start, end in pairwise(sorted(cuts))
        for cut in np.linspace(start, end, math.ceil((end - start) / longest) + 1)[1:-1].tolist()
    )
    return sorted([*cuts, *inner])
