"""Clusters of defects that recur year after year, which points to a cause in the track. The method is our own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.risk.clusters import Cluster, find_clusters
from models.track.history import DAY, MILEPOST, RELAID, Period, stacked
from models.track.spans import Span

YEARS = 5
_LEAST_YEARS = 2


class RecurringCluster(NamedTuple):
    """A cluster that had an excess of defects in at least two of the last five years."""

    cluster: Cluster
    years: int  # how many of the last five years had two or more defects here, and more than its share


class SegmentParts(NamedTuple):
    """The stretches whose clusters are judged by their own rates, and their defects of the last five years.

    Every array runs through the segments in turn along its first axis, so that of several can simply be joined.
    """

    parts_of_each: Ints  # segment
    spans: Floats
    defects_on_each: Ints  # part
    defects: Floats  # three columns: true distance, whole years ago, and milepost


def parts_of(periods: Sequence[Period], as_of: int) -> SegmentParts:
    """Some segments cut at the ends of each relay, with the defects in rail that is still in the track.

    Without the cuts, all their old rail would look like one long cluster.
    """
    table = stacked(now.defects.table for now in periods)
    positions, years_ago = table[:, MILEPOST], (as_of - table[:, DAY]) // DAYS_PER_YEAR
    part, mileposts, counts = np.zeros(len(table), np.int64), positions.copy(), [len(now.defects) for now in periods]
    spans, first_parts, own = list[Span](), [0], slice(0, 0)
    for now, count in zip(periods, counts, strict=True):
        own = slice(own.stop, own.stop + count)
        edges = sorted(set(now.limits).union(*[(relay.from_mp, relay.to_mp) for relay in now.relays]))
        if now.relays:
            part[own] = np.searchsorted(edges[1:-1], positions[own], side="right")
        if not now.numbering.is_true_distance:
            mileposts[own] = now.numbering.numbers_at(positions[own])
        spans += pairwise(edges)
        first_parts.append(len(spans))
    part += np.array(first_parts[:-1], np.int64).repeat(counts)
    counted = np.flatnonzero((table[:, RELAID] > as_of) & (years_ago < YEARS) & ~np.isnan(positions))
    counted = counted[np.argsort(part[counted], kind="stable")]
    return SegmentParts(
        np.diff(first_parts),
        np.reshape(spans, (-1, 2)),
        np.bincount(part[counted], minlength=len(spans)),
        np.column_stack([positions, years_ago, mileposts])[counted],
    )


def recurring_clusters(batches: Sequence[SegmentParts]) -> list[RecurringCluster]:
    """The recurring clusters. Their `segment` is a position among the segments of all the `batches`."""
    parts = SegmentParts._make(map(np.concatenate, zip(*batches, strict=True)))
    segment_of = np.repeat(np.arange(len(parts.parts_of_each)), parts.parts_of_each).tolist()
    part_of, ends = np.repeat(np.arange(len(parts.spans)), parts.defects_on_each), np.cumsum(parts.defects_on_each)
    positions, _, mileposts = parts.defects.T.copy()
    found = []
    for cluster in find_clusters(part_of, positions, *parts.spans.T, as_posted=mileposts):
        end = ends[cluster.segment]
        years = _years_in_excess(cluster, parts.defects[end - parts.defects_on_each[cluster.segment] : end])
        if years >= _LEAST_YEARS:
            found.append(RecurringCluster(replace(cluster, segment=segment_of[cluster.segment]), years))
    return found


def _years_in_excess(cluster: Cluster, on_its_part: Floats) -> int:
    positions, years_ago, _ = on_its_part.T
    inside = (cluster.from_mp <= positions) & (positions <= cluster.to_mp)
    held, of_all = (np.bincount(years.astype(int), minlength=YEARS) for years in (years_ago[inside], years_ago))
    return int(((held >= 2) & (held > of_all * cluster.expected_defects / len(positions))).sum())
