"""Clusters of defects that recur year after year, which points to a cause in the track. The method is our own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.risk.clusters import Cluster, find_clusters
from models.track.history import DAY, MILEPOST, RELAID, Period
from models.track.spans import Span

YEARS = 5
_LEAST_YEARS = 2


class RecurringCluster(NamedTuple):
    """A cluster that had an excess of defects in at least two of the last five years."""

    cluster: Cluster
    years: int  # how many of the last five years had two or more defects here, and more than its share


class SegmentPart(NamedTuple):
    """A stretch whose clusters are judged by its own rate, and its defects of the last five years."""

    span: Span
    defects: Floats  # three rows: true distance, whole years ago, and milepost


def parts_of(now: Period, as_of: int) -> list[SegmentPart]:
    """A segment cut at the ends of each relay, with the defects in rail that is still in the track.

    Without the cuts, all its old rail would look like one long cluster.
    """
    table = now.defect_table
    mileposts, years_ago = table[:, MILEPOST], (as_of - table[:, DAY]) // DAYS_PER_YEAR
    counted = (table[:, RELAID] > as_of) & (years_ago < YEARS) & ~np.isnan(mileposts)
    defects = np.array([mileposts, years_ago, now.numbering.numbers_at(mileposts)]).compress(counted, axis=1)
    edges = sorted({*now.limits, *(edge for relay in now.relays for edge in (relay.from_mp, relay.to_mp))})
    if len(edges) == 2:
        return [SegmentPart((edges[0], edges[1]), defects)]
    part_of = np.searchsorted(edges[1:-1], defects[0], side="right")
    order = np.argsort(part_of, kind="stable")
    split = np.split(defects[:, order], np.searchsorted(part_of[order], range(1, len(edges) - 1)), axis=1)
    return list(map(SegmentPart, pairwise(edges), split))


def recurring_clusters(segments: Sequence[list[SegmentPart]]) -> list[RecurringCluster]:
    """The recurring clusters. Their `segment` is a position among `segments`."""
    parts = [part for own in segments for part in own]
    if not parts:
        return []
    segment_of = [segment for segment, own in enumerate(segments) for _ in own]
    part_of = np.repeat(np.arange(len(parts)), [part.defects.shape[1] for part in parts])
    positions, _, mileposts = np.concatenate([part.defects for part in parts], axis=1)
    found = find_clusters(part_of, positions, *np.transpose([part.span for part in parts]), as_posted=mileposts)
    return [
        RecurringCluster(replace(cluster, segment=segment_of[cluster.segment]), years)
        for cluster in found
        if (years := _years_in_excess(cluster, parts[cluster.segment])) >= _LEAST_YEARS
    ]


def _years_in_excess(cluster: Cluster, part: SegmentPart) -> int:
    mileposts, years_ago, _ = part.defects
    inside = (cluster.from_mp <= mileposts) & (mileposts <= cluster.to_mp)
    held, of_all = (np.bincount(years.astype(int), minlength=YEARS) for years in (years_ago[inside], years_ago))
    return int(((held >= 2) & (held > of_all * cluster.expected_defects / len(mileposts))).sum())
