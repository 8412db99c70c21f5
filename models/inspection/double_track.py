"""Counting miles and defects where single and double track alternate. Orringer 1990, section 5.1."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Counting = Literal["single_track_only", "both_tracks", "worse_track"]


class DefectCounts(NamedTuple):
    miles: float
    detected: int
    service: int


def count_alternating(
    single_track: DefectCounts, double_track: Iterable[tuple[DefectCounts, DefectCounts]], counting: Counting
) -> DefectCounts:
    """What to enter on the chart, by the report's procedures 1, 2 and 3. A double stretch's miles count once."""
    if counting == "single_track_only":
        return single_track
    miles, detected, service = single_track
    for tracks in double_track:
        # Of two tracks with as many defects, the one with more breaks gives the shorter interval.
        worse = max(tracks, key=lambda track: (track.detected + track.service, track.service))
        counted = tracks if counting == "both_tracks" else (worse,)
        miles += worse.miles
        detected += sum(track.detected for track in counted)
        service += sum(track.service for track in counted)
    return DefectCounts(miles, detected, service)
