"""How to count miles and defects on a line where single and double track alternate. Orringer 1990, section 5.1."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Counting = Literal["single_track_only", "both_tracks", "worse_track"]

INTERLOCKED_SHARE = 0.5  # each track's share of the tonnage, where only the total of two tracks is known


class DefectCounts(NamedTuple):
    """A length of track in miles, with its numbers of detected defects and service defects."""

    miles: float
    detected: int
    service: int


def count_alternating(
    single_track: DefectCounts, double_track: Iterable[tuple[DefectCounts, DefectCounts]], counting: Counting
) -> DefectCounts:
    """The miles and defects to enter on the scheduling chart for the whole line.

    `double_track` has the counts on both tracks of each double-track stretch, whose miles count only once. The three
    values of `counting` are procedures 1, 2 and 3 of Orringer 1990, section 5.1.
    """
    if counting == "single_track_only":
        return single_track
    miles, detected, service = single_track
    for tracks in double_track:
        # If the tracks have equal totals, take the one with more service defects, which gives the shorter interval.
        worse = max(tracks, key=lambda track: (track.detected + track.service, track.service))
        counted = tracks if counting == "both_tracks" else (worse,)
        miles += worse.miles
        detected += sum(track.detected for track in counted)
        service += sum(track.service for track in counted)
    return DefectCounts(miles, detected, service)
