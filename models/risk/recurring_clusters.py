"""Clusters of defects that recur year after year, which points to a cause in the track. The method is our own."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.risk.clusters import Cluster, find_clusters
from models.track.history import History
from models.track.spans import Span

YEARS = 5
_LEAST_YEARS = 2


class RecurringCluster(NamedTuple):
    """A cluster that had an excess of defects in at least two of the last five years."""

    cluster: Cluster
    years: int  # how many of the last five years had two or more defects here, and more than its share


class ClusterGatherer:
    """Takes the segments one at a time, and finds their recurring clusters.

    The ends of each relay cut a segment into parts that are judged separately. Otherwise all its old rail would look
    like one long cluster.
    """

    def __init__(self, as_of: int) -> None:
        self._as_of = as_of
        self._segments = 0
        self._parts: list[tuple[int, Span]] = []  # each with its segment's number
        self._defects: list[Floats] = []  # of each part: true distance, whole years ago, and milepost

    def add(self, history: History) -> None:
        """Add the next segment, with the defects of its last five years in rail that is still in the track."""
        now = history.now
        in_track = [found for found in now.defects if found.relaid > self._as_of]
        mileposts = np.array([found.milepost for found in in_track], float)
        years_ago = (self._as_of - np.array([found.day for found in in_track], float)) // DAYS_PER_YEAR
        defects = np.array([mileposts, years_ago, now.numbering.numbers_at(mileposts)])
        defects = defects[:, (years_ago < YEARS) & ~np.isnan(mileposts)]
        edges = sorted({*now.limits, *(edge for relay in now.relays for edge in (relay.from_mp, relay.to_mp))})
        self._parts += [(self._segments, span) for span in pairwise(edges)]
        if len(edges) == 2:
            self._defects.append(defects)
        else:
            part_of = np.searchsorted(edges[1:-1], defects[0], side="right")
            order = np.argsort(part_of, kind="stable")
            self._defects += np.split(
                defects[:, order], np.searchsorted(part_of[order], range(1, len(edges) - 1)), axis=1
            )
        self._segments += 1

    def clusters(self) -> list[RecurringCluster]:
        """The recurring clusters. Their `segment` counts the segments in the order added."""
        if not self._parts:
            return []
        parts = np.repeat(np.arange(len(self._parts)), [defects.shape[1] for defects in self._defects])
        positions, _, mileposts = np.hstack(self._defects)
        found = find_clusters(parts, positions, *np.transpose([span for _, span in self._parts]), as_posted=mileposts)
        return [
            RecurringCluster(replace(cluster, segment=self._parts[cluster.segment][0]), years)
            for cluster in found
            if (years := self._years_in_excess(cluster)) >= _LEAST_YEARS
        ]

    def _years_in_excess(self, cluster: Cluster) -> int:
        mileposts, years_ago, _ = self._defects[cluster.segment]
        inside = (cluster.from_mp <= mileposts) & (mileposts <= cluster.to_mp)
        held, of_all = (np.bincount(years.astype(int), minlength=YEARS) for years in (years_ago[inside], years_ago))
        return int(((held >= 2) & (held > of_all * cluster.expected_defects / len(mileposts))).sum())
