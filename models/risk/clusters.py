"""The stretches of track that hold more defects than chance would put there.

A scan statistic of our own design. A window of each width starts at each defect.
If the segment's other defects had fallen uniformly, the number in a window would be binomial. That tail probability,
multiplied by the segment's number of windows, bounds the chance of such an excess anywhere on the segment.
The Benjamini-Hochberg procedure is then applied to clusters and not to windows, because one real cluster fills many
windows, and counting them all would loosen the threshold enough to admit false clusters.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.numerics import TOLERANCE, Floats, Ints
from models.risk.special_functions import bdtrc, rel_entr

WINDOW_MILES = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)  # a segment uses the widths up to half its length
FEWEST_DEFECTS = 3  # a pair is often one cause in both rails
TICKS_PER_MILE = 1_000_000  # positions are whole ticks, so that a defect on a window's edge is always inside it


@dataclass(frozen=True)
class Cluster:
    """A stretch with more defects than chance explains. Positions are mileposts."""

    segment: int  # index into the segments given
    from_mp: float  # its first defect
    to_mp: float  # its last
    defects: int
    expected_defects: float  # at the segment's mean rate, over this stretch or the narrowest window if longer
    p_value: float  # bounds the chance of so strong an excess anywhere on the segment


class _Defects(NamedTuple):
    """The defects in track order. The segments are laid end to end, too far apart for a window to span two."""

    segment: Ints
    mileposts: Floats
    ticks: Ints
    on_segment: Ints  # the number of defects on each defect's segment
    segment_miles: Floats  # the length of that segment
    rounding_ticks: Ints  # the precision to which its mileposts are written


class _Windows(NamedTuple):
    first: Ints  # index of its first defect
    stop: Ints  # one past its last
    width_ticks: Ints
    p_value: Floats
    surprise: Floats  # log-likelihood ratio, to rank those whose p-value underflows

    def at(self, rows: Ints) -> "_Windows":
        return _Windows(
            self.first[rows], self.stop[rows], self.width_ticks[rows], self.p_value[rows], self.surprise[rows]
        )


def find_clusters(
    segment_of_defect: Ints,
    mileposts: Floats,
    from_mp: Floats,
    to_mp: Floats,
    *,
    false_discovery_rate: float = 0.05,
    as_posted: Floats | None = None,
) -> list[Cluster]:
    """Clusters by segment and milepost. Each segment is judged against its own rate, and all share one error rate.

    `from_mp` and `to_mp` are by segment. A defect is left out if its segment is negative, or its milepost is NaN or
    beyond that segment's limits. If the positions are true distances, `as_posted` has the mileposts that were written,
    which show how they were rounded.
    """
    defects = _in_order(segment_of_defect, mileposts, from_mp, to_mp, mileposts if as_posted is None else as_posted)
    if not len(defects.segment):
        return []
    windows = _strongest_apart(_scan(defects, false_discovery_rate), len(defects.segment))
    segments = len(np.unique(defects.segment))

    # Step down to the highest threshold at which chance would give only the allowed share of the clusters.
    threshold = false_discovery_rate
    while True:
        windows = windows.at(np.flatnonzero(windows.p_value <= threshold))
        if not len(windows.first):
            return []
        opens = _cluster_openings(defects, windows)
        allowed = false_discovery_rate * len(opens) / segments
        if windows.p_value.max() <= allowed:
            return _clusters(defects, windows, opens)
        threshold = allowed


def as_ticks(miles: Floats) -> Ints:
    """Miles as whole millionths of a mile, which can be compared exactly."""
    return np.rint(miles * TICKS_PER_MILE).astype(np.int64)


def _in_order(segment: Ints, mileposts: Floats, from_mp: Floats, to_mp: Floats, as_posted: Floats) -> _Defects:
    """Only the defects of segments that can be scanned."""
    miles = to_mp - from_mp
    rows = np.flatnonzero(segment >= 0)
    rows = rows[(mileposts[rows] >= from_mp[segment[rows]]) & (mileposts[rows] <= to_mp[segment[rows]])]
    counts = np.bincount(segment[rows], minlength=len(miles))
    scanned = (counts >= FEWEST_DEFECTS) & np.isfinite(miles) & (miles >= 2 * WINDOW_MILES[0] - TOLERANCE)
    rows = rows[scanned[segment[rows]]]
    rows = rows[np.argsort(mileposts[rows])]
    rows = rows[np.sort(segment[rows] * len(rows) + np.arange(len(rows))) % max(len(rows), 1)]  # quicker than `lexsort`
    segment, mileposts = segment[rows], mileposts[rows]

    rounding = np.full(len(miles), TICKS_PER_MILE)
    np.gcd.at(rounding, segment, as_ticks(as_posted[rows]))
    steps = np.diff(as_ticks(mileposts), prepend=0)
    steps[np.diff(segment, prepend=-1) != 0] = round(2 * WINDOW_MILES[-1] * TICKS_PER_MILE)
    return _Defects(segment, mileposts, np.cumsum(steps), counts[segment], miles[segment], rounding[segment])


def _scan(defects: _Defects, most_p_value: float) -> _Windows:
    """Every window whose excess would be significant if its segment were the only one."""
    starts = np.flatnonzero(np.diff(defects.segment, prepend=-1))  # of the segments
    counts, miles, step = defects.on_segment[starts], defects.segment_miles[starts], defects.rounding_ticks[starts]
    windows_tried = counts * np.searchsorted(WINDOW_MILES, miles / 2 + TOLERANCE, side="right")
    least_surprise = np.maximum(np.log(windows_tried / np.sqrt(8 * counts) / most_p_value), 0)
    segment, each = np.repeat(np.arange(len(starts)), counts), np.arange(len(defects.ticks))
    found = []
    for width_miles in WINDOW_MILES:
        width = round(width_miles * TICKS_PER_MILE)
        # Rounded mileposts pile up: a window takes in the whole step of each one that it touches.
        shares = np.minimum((width // step + 1) * step / TICKS_PER_MILE / miles, 1.0)
        # The surprise is at most the chi-square statistic, so most windows can be ruled out without being counted.
        mean = (counts - 1) * shares
        fewest = np.maximum(mean + np.sqrt(least_surprise * mean * (1 - shares)), FEWEST_DEFECTS - 1).astype(np.int64)
        is_full = defects.ticks.take(each + np.repeat(fewest, counts), mode="clip") <= defects.ticks + width
        first = np.flatnonzero(is_full & np.repeat(miles / 2 + TOLERANCE >= width_miles, counts))
        stop = np.searchsorted(defects.ticks, defects.ticks[first] + width, side="right")
        inside, others, share = stop - first - 1, defects.on_segment[first] - 1, shares[segment[first]]
        excess = (inside >= FEWEST_DEFECTS - 1) & (inside > others * share)
        first, stop, share, inside, others = (column[excess] for column in (first, stop, share, inside, others))
        surprise = np.asarray(rel_entr(inside, others * share) + rel_entr(others - inside, others * (1 - share)))
        # The binomial tail is slow to compute. Stirling's formula gives this lower bound, which rules most out.
        may_count = windows_tried[segment[first]] * np.exp(-surprise) / np.sqrt(8 * inside) <= most_p_value
        first, stop, share, inside, others = (column[may_count] for column in (first, stop, share, inside, others))
        p_value = windows_tried[segment[first]] * bdtrc(inside - 1, others, share)
        windows = _Windows(first, stop, np.full(len(first), width), p_value, surprise[may_count])
        found.append(windows.at(np.flatnonzero(p_value <= most_p_value)))
    return _Windows(*map(np.concatenate, zip(*found, strict=True)))


def _strongest_apart(windows: _Windows, defects: int) -> _Windows:
    """The strongest window, then the strongest that shares no defect with it, and so on; in order along the track."""
    ranked = np.lexsort((-windows.surprise, windows.p_value))
    taken, kept = bytearray(defects), []
    for row, first, stop in zip(ranked.data, windows.first[ranked].data, windows.stop[ranked].data, strict=True):
        if taken.find(1, first, stop) < 0:
            taken[first:stop] = b"\1" * (stop - first)
            kept.append(row)
    rows = np.array(kept, dtype=np.int64)
    return windows.at(rows[np.argsort(windows.first[rows])])


def _cluster_openings(defects: _Defects, windows: _Windows) -> Ints:
    """The windows that start a cluster. One that follows closely on another carries on the same stretch."""
    gaps = defects.ticks[windows.first[1:]] - defects.ticks[windows.stop[:-1] - 1]
    near = np.minimum(windows.width_ticks[1:], windows.width_ticks[:-1]) // 2
    return np.flatnonzero(np.append(True, gaps > np.maximum(near, defects.rounding_ticks[windows.first[1:]])))


def _clusters(defects: _Defects, windows: _Windows, opens: Ints) -> list[Cluster]:
    first, last = windows.first[opens], np.maximum.reduceat(windows.stop, opens) - 1
    miles = (defects.ticks[last] - defects.ticks[first] + defects.rounding_ticks[first]) / TICKS_PER_MILE
    columns = (
        defects.segment[first],
        defects.mileposts[first],
        defects.mileposts[last],
        last - first + 1,
        defects.on_segment[first] * np.minimum(np.maximum(miles, WINDOW_MILES[0]) / defects.segment_miles[first], 1.0),
        np.minimum.reduceat(windows.p_value, opens),
    )
    return [Cluster(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
