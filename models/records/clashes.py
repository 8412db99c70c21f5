"""Segment rows that cannot both be true: two on the same track at once, or one segment twice for one period."""

import numpy as np

from models.numerics import Ints
from models.records import Segments, Texts, folded, in_force

_TOUCHING_MILES = 1e-6  # ends this close meet, and do not overlap


def clashes(segments: Segments) -> Ints:
    """For each row, the position of one that it clashes with, or -1."""
    other = np.full(len(segments), -1)
    if len(segments):
        _mark_shared_track(segments, other)
        _mark_shared_period(segments, other)
    return other


def _mark_shared_track(segments: Segments, other: Ints) -> None:
    first, last = in_force(segments)
    track = _numbered(segments.line) * len(segments) + _numbered(segments.track)
    placed = np.flatnonzero((segments.line != "") & ~np.isnan(segments.from_mp))
    order = placed[np.lexsort((segments.from_mp[placed], track[placed]))]
    # In this order, a row that stops short of the k-th row after it stops short of all the rest.
    reaching = np.arange(len(order))
    for step in range(1, len(order)):
        reaching = reaching[reaching + step < len(order)]
        low, high = order[reaching], order[reaching + step]
        overlap = (track[low] == track[high]) & (segments.from_mp[high] < segments.to_mp[low] - _TOUCHING_MILES)
        if not overlap.any():
            return
        reaching = reaching[overlap]
        clash = overlap & (first[low] <= last[high]) & (first[high] <= last[low])
        other[low[clash]], other[high[clash]] = high[clash], low[clash]


def _mark_shared_period(segments: Segments, other: Ints) -> None:
    first, _ = in_force(segments)
    segment = _numbered(segments.segment_id)
    order = np.lexsort((first, segment))
    earlier, later = order[:-1], order[1:]
    # A row may end on the day that the next begins, as many exports have it; that day is the next row's.
    overlap = (first[earlier] == first[later]) | (segments.effective_to[earlier] > first[later])
    clash = overlap & (segment[earlier] == segment[later])
    other[earlier[clash]], other[later[clash]] = later[clash], earlier[clash]


def _numbered(texts: Texts) -> Ints:
    return np.unique(folded(texts), return_inverse=True)[1]
